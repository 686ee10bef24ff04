"""Which document links to which, and which links are broken."""

import json
import shutil

import pytest
from click.testing import CliRunner
from support import DML, EXAMPLES, dml, write

import dml_rdf
from dml_rdf.cli.links import links

SITE = "https://example.org/site/"
TARGETS = {
    "b.html": '<title>B</title><h1 id="top-part">B</h1><a name="old"></a><p id="é" about="#me" typeof="foaf:Person">',
    "sub/index.html": "<title>Sub</title>",
    "saved.html": '<title>Saved</title><link rel="canonical" href="https://news.example/2020/story/">',
    "paper.html": '<title>Paper</title><meta name="citation_doi" content="10.1234/AbC">',
    "book.dml": dml('<title>Book</title><xi:include href="chapter.dml"/>'),
    "chapter.dml": f'<section {DML} xml:id="one"><title>One</title></section>',
    "report.pdf": "%PDF",
}
LEADING = {
    "b.html": "b.html",
    "b": "b.html",
    "http://www.example.org/site/b/#top-part": "b.html",
    "b.html#old": "b.html",
    "b.html#%C3%A9": "b.html",
    "b.html#me": "b.html",
    "sub/": "sub/index.html",
    "sub": "sub/index.html",
    "http://news.example/2020/story/index.html": "saved.html",
    "http://dx.doi.org/10.1234/abc": "paper.html",
    "chapter.dml#one": "book.dml",
}
ELSEWHERE = ["https://other.example/b.html", "../outside.html", "report.pdf", "mailto:a@example.org", "a.html"]
BROKEN = ["gone.html", "sub/gone/", "gone.pdf", "b.html#gone", "chapter.dml#gone"]


def linking(hrefs):
    return "<title>A</title>" + "".join(f'\n<p><a href="{href}">link</a>' for href in hrefs)


def written_as(found, hrefs):
    """Each link stands on a line of its own."""
    return {hrefs[link["line"] - 2]: link["target"] and link["target"].removeprefix(SITE) for link in found}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("links")
    write(folder / "site", {"a.html": linking([*LEADING, *ELSEWHERE, *BROKEN]), **TARGETS})
    collection = dml_rdf.Collection(folder / "c")
    collection.harvest(folder / "site", enrich=True, base_folder=SITE, jobs=1)
    return collection


def test_a_target_matches_by_iri_canonical_address_or_doi(site):
    with_a_wrong_id = {"b.html#gone": "b.html", "chapter.dml#gone": "book.dml"}
    assert written_as(site.links(), [*LEADING, *ELSEWHERE, *BROKEN]) == LEADING | with_a_wrong_id
    assert {link["source"] for link in site.links()} == {SITE + "a.html"}


def test_a_link_is_broken_if_its_file_or_id_is_missing(site):
    assert written_as(site.links(broken=True), [*LEADING, *ELSEWHERE, *BROKEN]) == dict.fromkeys(BROKEN)
    done = CliRunner().invoke(links, ["-c", site.path, "--broken", "-f", "json"])
    assert (done.exit_code, json.loads(done.stdout)) == (0, site.links(broken=True))


def test_the_example_query_matches_alike(site):
    rows = site.query((EXAMPLES / "queries" / "links.rq").read_text("utf-8"))
    assert [str(row.to) for row in rows] == ["B", "Paper", "Saved", "Sub"]


def test_links_follow_their_targets_without_being_read_again(tmp_path):
    folder = write(tmp_path / "site", {"a.html": linking(["b.html#x"])}).parent
    collection = dml_rdf.Collection(tmp_path / "c")
    for target, counts in (("<p id=x>", (1, 0)), ("<p id=why>", (1, 1)), (None, (0, 1))):
        write(folder, {"b.html": target}) if target else (folder / "b.html").unlink()
        collection.harvest(folder, enrich=True, jobs=1)
        assert (len(collection.links()), len(collection.links(broken=True))) == counts


@pytest.mark.parametrize("source", ["library", "library/site.zip"])
def test_in_an_archive_only_a_document_can_be_known_to_be_missing(tmp_path, source):
    hrefs = ["b.html", "gone.html", "report.pdf"]
    write(tmp_path / "site", {"sub/a.html": linking(hrefs), "sub/b.html": "<p>", "sub/report.pdf": "%PDF"})
    shutil.make_archive(tmp_path / "library" / "site", "zip", tmp_path / "site")
    done = CliRunner().invoke(links, [str(tmp_path / source), "--broken", "-f", "json"])
    assert written_as(json.loads(done.stdout), hrefs) == {"gone.html": None}


def test_a_link_within_a_book_is_listed_only_if_broken(tmp_path):
    book = write(tmp_path, {"a.dml": dml('<title>A</title><p xml:id="p"><span href="#p"/>\n<span href="#q"/></p>')})
    found = [
        json.loads(CliRunner().invoke(links, [str(book), "-f", "json", *flag]).stdout) for flag in ([], ["--broken"])
    ]
    assert [[link["line"] for link in listed] for listed in found] == [[], [2]]


def test_a_saved_pages_link_from_the_root_means_its_own_site(tmp_path):
    canonical = '<link rel="canonical" href="https://news.example/{}">'.format
    write(tmp_path, {"a.html": canonical("a") + linking(["/story/b", "/about"]), "b.html": canonical("story/b")})
    found = [
        json.loads(CliRunner().invoke(links, [str(tmp_path), "-f", "json", *f]).stdout) for f in ([], ["--broken"])
    ]
    assert [[link["target"] for link in listed] for listed in found] == [[(tmp_path / "b.html").as_uri()], []]
