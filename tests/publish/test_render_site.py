"""A folder as a static site, and the files that `render` may write."""

import hashlib
import json
import re
import sys
from xml.etree import ElementTree

import pytest
from lxml import html
from support import codes, dml, run, titled, write

import dml_rdf

ADDRESS = "https://example.org/shelf/"
LINKS = ["../book/book.dml#two", "../book/one.xml", "../index.dml", "notes.pdf", "/top", "https://else.example/a.dml"]
LIBRARY = {
    "articles/a b.dml": titled(
        "Tides &amp; &lt;b>",
        '<p property="dct:issued">2024-03</p><p property="dct:description">&lt;script></p>'
        + "".join(f'<p href="{link}">link</p>' for link in LINKS)
        + '<object src="../images/é.png"/>',
    ),
    "book/book.dml": titled("Book", '<xi:include href="one.xml"/><section xml:id="two"><title>Two</title></section>'),
    "book/one.xml": dml('<title>One</title><object src="plate.png"/>', 'xml:id="one"', root="section"),
    "book/plate.png": b"plate",
    "images/é.png": b"image",
    "index.dml": titled("Welcome", '<p property="dct:issued">2025-01-02</p>'),
    "articles/notes.pdf": b"%PDF",
    "other.html": "<title>No DML</title>",
}


def files_in(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def addresses(path):
    return re.findall(r'<(?:a href|img src)="(.*?)"', path.read_text("utf-8"))


@pytest.fixture
def library(tmp_path):
    write(tmp_path / "library", LIBRARY)
    return tmp_path / "library"


@pytest.fixture
def site(library):
    assert dml_rdf.render(library, library.parent / "site", base_folder=ADDRESS).problems == []
    return library.parent / "site"


def test_a_site_has_pages_images_and_mended_links(site):
    assert set(files_in(site)) == {
        *("articles/a b.html", "book/book.html", "index.dml.html", "book/plate.png", "images/é.png"),
        *("index.html", "feed.xml", "sitemap.xml", "articles/notes.pdf", ".dml-rdf-site"),
    }
    assert addresses(site / "articles" / "a b.html") == [
        *("../index.html", "../book/book.html#two", "../book/book.html#one", "../index.dml.html", "notes.pdf"),
        *("https://example.org/top", "https://else.example/a.dml", "../images/%C3%A9.png"),
    ]
    assert addresses(site / "index.html") == ["feed.xml", "index.dml.html", "articles/a%20b.html", "book/book.html"]


def test_the_feed_and_the_sitemap_have_whole_addresses_and_inert_text(site):
    items = [{field.tag: field.text for field in item} for item in ElementTree.parse(site / "feed.xml").iter("item")]
    assert [item["title"] for item in items] == ["Welcome", "Tides & <b>", "Book"]
    assert (items[1]["link"], items[1]["description"]) == (ADDRESS + "articles/a%20b.html", "&lt;script&gt;")
    assert items[1]["pubDate"] == "Fri, 01 Mar 2024 00:00:00 +0000"
    listed = [url[0].text for url in ElementTree.parse(site / "sitemap.xml").getroot()]
    assert listed == [ADDRESS + "index.html", *(item["link"] for item in items)]


def test_a_site_is_brought_up_to_date_but_for_files_that_are_not_its_own(library, site):
    before = files_in(site)
    dml_rdf.render(library, site, base_folder=ADDRESS)
    assert files_in(site) == before
    write(library, {"index.dml": titled("Hello"), "new.dml": titled("New"), "book/plate.png": b"better"})
    write(site, {"new.html": "mine", "book/book.html": "edited"})
    problems = dml_rdf.render(library, site, base_folder=ADDRESS).problems
    assert [(problem.code, problem.source) for problem in problems] == [
        ("file-in-the-way", str(site / name)) for name in ("book/book.html", "new.html")
    ]
    after = files_in(site)
    assert (after["new.html"], after["book/book.html"]) == (b"mine", b"edited") and b"Hello" in after["index.dml.html"]


def test_pages_that_the_new_index_leaves_out_are_told(library, site):
    write(library, {"index.dml": titled("Welcome", '<p href="book/book.dml">link</p>')})
    link, index = dml_rdf.render(library / "index.dml", site, base_folder=ADDRESS).problems
    assert (link.code, "not among the documents being rendered" in link.message) == ("broken-link", True)
    assert (index.severity, index.code, "leave out 2 " in index.message) == ("warning", "source-missing", True)
    for page in ("articles/a b.html", "book/book.html"):
        (site / page).unlink()
    assert codes(dml_rdf.render(library / "index.dml", site, base_folder=ADDRESS).problems) == ["broken-link"]


def test_a_site_in_its_own_sources_leaves_them_alone(library):
    before = files_in(library)
    for _ in range(2):
        assert codes(dml_rdf.render(library, library).problems) == ["no-site-address"]
    assert before.items() < files_in(library).items()


def test_only_images_within_the_include_root_are_copied(tmp_path):
    objects = "".join(f'<object src="{name}"/>' for name in ("gone.png", "../out.png", "keys.txt"))
    objects += '<p href="keys.txt">a</p><p href="gone.dml">b</p><p href="index.html">c</p>'
    write(tmp_path, {"in/a.dml": titled("A", objects), "in/keys.txt": "secret", "out.png": b"out"})
    index = dml_rdf.render(tmp_path / "in", tmp_path / "site", base_folder=ADDRESS + "in")
    assert codes(index.problems) == [*["missing-image"] * 3, "broken-link", "broken-link"]
    assert not {b"secret", b"out"} & set(files_in(tmp_path / "site").values())
    dml_rdf.render(tmp_path / "in", tmp_path / "site", include_root=tmp_path)
    assert files_in(tmp_path / "site")["_/out.png"] == b"out"


def test_a_page_on_its_own_points_to_its_images_and_replaces_only_a_page_of_ours(library, tmp_path):
    book, page = library / "book" / "book.dml", tmp_path / "book.html"
    for _ in range(2):
        assert dml_rdf.render(book, page) == page.read_bytes().decode()
    assert "library/book/plate.png" in addresses(page)
    before = files_in(library)
    for output, words in [("book/one.xml", "the source"), ("other.html", "did not write"), ("a.pdf", "pandoc")]:
        with pytest.raises(dml_rdf.Error, match=words):
            dml_rdf.render(book, library / output)
    with pytest.raises(dml_rdf.Error, match="needs a folder as its output, such as"):
        dml_rdf.render(library, page)
    assert files_in(library) == before


def test_the_command_renders_what_it_can_and_fails_on_an_error(library, tmp_path):
    write(library, {"cut.dml": titled("Cut")[:-3], "odd.dml": titled("Odd", "<para>kept</para>")})
    done = run("render", "library", "-o", "site", "--jobs", "2", cwd=tmp_path)
    assert done.returncode == 1
    assert re.findall(r"\[(.*)\]", done.stderr) == ["not-well-formed", "unknown-element", "no-site-address"]
    assert "4 pages in site" in done.stderr and "kept" in (tmp_path / "site" / "odd.html").read_text("utf-8")
    assert run("render", "-", input=titled("Piped")).stdout.count("<title>Piped</title>") == 1


def test_a_page_on_its_own_is_kept_once_it_has_been_edited(library, tmp_path):
    book, page = library / "book" / "book.dml", tmp_path / "book.html"
    first = dml_rdf.render(book, page)
    page.write_bytes(first.replace("\n", "\r\n").encode())  # as Git checks it out on Windows
    write(library, {"book/book.dml": titled("Second")})
    second = dml_rdf.render(book, page)
    assert "Second" in page.read_text("utf-8")
    for edited in (second.replace("</h1>", "!</h1>"), second + "<p>Mine", re.sub("<!--.*-->", "", first)):
        page.write_bytes(edited.encode())
        with pytest.raises(dml_rdf.Error, match="changed since"):
            dml_rdf.render(book, page)
        assert page.read_bytes().decode() == edited


def test_a_page_of_an_earlier_release_is_replaced_if_nothing_is_lost(library, tmp_path):
    page = tmp_path / "index.html"
    html = dml_rdf.render(library / "index.dml", page)
    page.write_bytes(re.sub("<!--.*-->", "", html).encode())
    assert dml_rdf.render(library / "index.dml", page) == html == page.read_bytes().decode()


@pytest.mark.parametrize("tail", [b'["index.dml.html", "4f', b"\0\0\xff", b"\n[1]\n{}\n7"])
def test_a_list_of_files_that_was_cut_short_still_serves(library, site, tail):
    manifest = site / ".dml-rdf-site"
    manifest.write_bytes(manifest.read_bytes() + tail)
    for title in ("Second", "Third"):
        write(library, {"index.dml": titled(title)})
        assert dml_rdf.render(library, site, base_folder=ADDRESS).problems == []
        assert title in (site / "index.dml.html").read_text("utf-8")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
@pytest.mark.parametrize("room", [10, 2000])
def test_a_site_recovers_from_a_full_disk(library, site, tmp_path, room):
    import resource

    write(library, {"index.dml": titled("Second"), "new.dml": titled("New"), "images/é.png": b"other"})
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, ((site / ".dml-rdf-site").stat().st_size + room, limits[1]))
    try:
        with pytest.raises(dml_rdf.Error, match="cannot be written"):
            dml_rdf.render(library, site, base_folder=ADDRESS, jobs=1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    write(library, {"index.dml": titled("Third"), "images/é.png": b"third"})
    for folder in (site, tmp_path / "fresh"):
        assert dml_rdf.render(library, folder, base_folder=ADDRESS).problems == []
    assert files_in(site) == files_in(tmp_path / "fresh")


@pytest.mark.parametrize(("first", "second"), [("a.dml", "a.ctr"), ("a.xml", "a.dml")])
def test_a_page_keeps_its_name_when_a_namesake_arrives(tmp_path, first, second):
    def titles(source=""):
        dml_rdf.render(tmp_path / "in" / source, tmp_path / "site")
        pages = (tmp_path / "site").glob("a.*")
        return {page.name: re.findall("<title>(.*)</title>", page.read_text("utf-8"))[0] for page in pages}

    write(tmp_path / "in", {first: titled("First")})
    assert titles() == {"a.html": "First"}
    write(tmp_path / "in", {second: titled("Second")})
    assert titles(second) == titles() == {"a.html": "First", f"{second}.html": "Second"}


def test_a_site_of_an_earlier_release_keeps_its_names(tmp_path):
    write(tmp_path, {"in/a.dml": titled("First"), "in/a.ctr": titled("Second")})
    pages = {"a.html": b"of a.ctr", "a.dml.html": b"of a.dml"}
    lines = [json.dumps([name, hashlib.sha256(content).hexdigest()]) + "\n" for name, content in pages.items()]
    write(tmp_path / "site", {**pages, ".dml-rdf-site": "".join(lines)})
    assert dml_rdf.render(tmp_path / "in", tmp_path / "site", base_folder=ADDRESS).problems == []
    assert [b"Second" in (tmp_path / "site" / name).read_bytes() for name in pages] == [True, False]


def test_pages_that_were_edited_or_have_failed_stay_listed(library, site):
    before = files_in(site)
    write(site, {"book/book.html": "edited"})
    write(library, {"articles/a b.dml": LIBRARY["articles/a b.dml"][:-9], "index.dml": "", "new.dml": "<dml"})
    problems = dml_rdf.render(library, site, base_folder=ADDRESS).problems
    assert set(codes(problems)) == {"not-well-formed", "file-in-the-way"}
    assert files_in(site) == before | {"book/book.html": b"edited"}


def test_the_pages_of_a_source_that_is_away_stay_listed(library, tmp_path):
    sources, site = [library / "book", library / "articles"], tmp_path / "site"
    before = dml_rdf.render(sources, site)
    write(library, {"book/book.dml": titled("Book")})
    (library / "book" / "one.xml").unlink()
    (library / "articles").rename(tmp_path / "away")
    assert dml_rdf.render(sources, site) == before


LINKED = {
    "src/book.dml": titled(
        "Book",
        '<p><span href="a.pdf">PDF</span><span href="other.dml"/><span href="other.dml#s"/><span href="list.xml"/>'
        '<span href="../secret.dml"/><span href="https://example.org/">Web</span></p><object src="a b.png"/>'
        '<xi:include href="list.xml"/>',
    ),
    "src/list.xml": dml("<item>One</item>", root="list"),
    "src/other.dml": titled("A &lt;b>", '<section xml:id="s"><title>Part</title><p href="list.xml">List</p></section>'),
    "src/a.pdf": b"%PDF",
    "src/a b.png": b"image",
    "secret.dml": titled("Secret"),
    "out/keep.txt": "",
}


def test_a_page_on_its_own_reaches_its_neighbours_and_names_them(tmp_path):
    page = dml_rdf.render(write(tmp_path, LINKED), tmp_path / "out" / "book.html")
    assert re.findall('<a href="(.*?)">(.*?)</a>', page)[:5] == [
        ("../src/a.pdf", "PDF"),
        ("../src/other.dml", "A &lt;b&gt;"),
        ("../src/other.dml#s", "Part"),
        ("#element(/1/4)", "One"),
        ("../secret.dml", "../secret.dml"),  # outside the include root
    ]
    assert '<ul id="element(/1/4)">' in page


def test_a_link_to_an_included_file_with_no_id_leads_to_its_place(tmp_path):
    dml_rdf.render(write(tmp_path, LINKED).parent, tmp_path / "site", jobs=1)
    assert 'href="book.html#element(/1/4)"' in (tmp_path / "site" / "other.html").read_text("utf-8")


def test_in_a_notebook_a_page_has_its_images_and_problems_and_no_link_into_jupyter(tmp_path):
    shown = html.fromstring(dml_rdf.render(write(tmp_path, LINKED), tmp_path / "out" / "book.html")._repr_html_())
    page = html.fromstring(shown.xpath("//iframe/@srcdoc")[0])
    assert page.xpath("//base/@href") == ["about:srcdoc"]
    assert page.xpath("//img/@src") == ["data:image/png;base64,aW1hZ2U="]
    assert [(a.get("href"), a.get("target")) for a in page.xpath("//a[@href]")] == [
        ("#element(/1/4)", None),
        ("https://example.org/", "_blank"),
    ]
    assert "#gone" in dml_rdf.render(data=titled("T", '<p href="#gone">x</p>'))._repr_html_().partition("<iframe")[0]
