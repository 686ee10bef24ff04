"""A format is read alike wherever its bytes lie, and only works are read from a folder or an archive."""

import io
import zipfile

import pytest
from support import XINCLUDE, codes, run, titled, write
from test_sources import archive

import dml_rdf

SITE = "https://example.org/"
OFFICE = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "text"))
DC = 'xmlns:dc="http://purl.org/dc/elements/1.1/"'
PACKAGES = {
    "epub": {
        "mimetype": "application/epub+zip",
        "a.opf": f"""<package xmlns="http://www.idpf.org/2007/opf"><metadata {DC}><dc:title>Eels</dc:title></metadata>
            <manifest><item id="a" href="a.xhtml"/></manifest><spine><itemref idref="a"/></spine></package>""",
        "a.xhtml": '<html xmlns="http://www.w3.org/1999/xhtml"><body><p>They cross the Atlantic.</p></body></html>',
    },
    "odt": {
        "mimetype": "application/vnd.oasis.opendocument.text",
        "content.xml": f"""<office:document-content {OFFICE}><office:body><office:text>
            <text:p>They cross the Atlantic.</text:p></office:text></office:body></office:document-content>""",
        "meta.xml": f"""<office:document-meta {OFFICE} {DC}>
            <office:meta><dc:title>Eels</dc:title></office:meta></office:document-meta>""",
    },
}
SETTINGS = "<settings><server><password>s3cret</password></server></settings>"
UNTIDY = {
    "a.xml": titled("Eels"),
    "notes.xml": '<notes property="dc:title">Pike</notes>',
    "settings.xml": SETTINGS,
    "m2/toolchains": '<?xml version="1.0"?>' + SETTINGS,
    ".draft.html": "<title>s3cret</title><p>s3cret",
    "b/.private.dml": titled("s3cret"),
}


def package(kind, **more):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as packed:
        for name, content in (PACKAGES[kind] | more).items():
            packed.writestr(name, content)
    return file.getvalue()


def warc(path, url, media_type, body):
    head = f"WARC/1.0\r\nWARC-Type: resource\r\nWARC-Target-URI: {url}\r\nWARC-Date: 2024-01-01T00:00:00Z\r\n"
    head += f"Content-Type: {media_type}\r\nContent-Length: {len(body)}\r\n\r\n"
    path.write_bytes(head.encode() + body + b"\r\n\r\n")
    return path


@pytest.fixture(params=["file", "no suffix", "l.zip", "l.tar", "l.tgz", "URL", "vague URL", "WARC"])
def placed(request, tmp_path):
    """A function that puts a package in some place, and gives the source and the IRI that it has there."""

    def place(kind, content):
        where, media_type = request.param, PACKAGES[kind]["mimetype"]
        if where == "WARC":
            return warc(tmp_path / "c.warc", SITE + "a", media_type, content), SITE + "a"
        if where.endswith("URL"):
            site = request.getfixturevalue("site")
            served = media_type if where == "URL" else "application/octet-stream"
            site.routes["/a"] = (200, {"Content-Type": served}, content)
            return site.url + "/a", site.url + "/a"
        name = "a" if where == "no suffix" else f"a.{kind}"
        if "." in where:
            return archive(tmp_path / where, {name: content}), (tmp_path / where / name).as_uri()
        return write(tmp_path / "l", {name: content}).parent, (tmp_path / "l" / name).as_uri()

    return place


@pytest.mark.parametrize("kind", PACKAGES)
def test_a_package_is_read_alike_from_every_place(placed, kind, stored):
    source, iri = placed(kind, package(kind))
    assert [(work["iri"], work["kind"], work["title"]) for work in dml_rdf.catalogue(source)] == [(iri, kind, "Eels")]
    added = stored.update(source, full=True)
    assert set(added) == {"added"}
    assert stored.update() == {"unchanged": added["added"]}
    assert [work["title"] for work in stored.catalogue()] == ["Eels"]
    assert len(stored.search("Atlantic")) == 1


@pytest.mark.parametrize("kind", PACKAGES)
def test_a_cut_package_is_an_error_in_every_place(placed, kind):
    with pytest.raises(dml_rdf.DocumentError) as refusal:
        dml_rdf.catalogue(placed(kind, package(kind)[:200])[0])
    assert codes(refusal.value.problems) == ["damaged-archive"]


@pytest.mark.parametrize("kind", PACKAGES)
def test_a_package_may_be_given_as_data_or_as_an_open_file(tmp_path, kind):
    path, options = write(tmp_path, {f"a.{kind}": package(kind)}), {"base": SITE + "a", "full": True}
    expected = dml_rdf.extract(path, **options).serialize("nt")
    assert "Eels" in expected and "Atlantic" in expected
    assert dml_rdf.extract(data=package(kind), **options).serialize("nt") == expected
    with open(path, "rb") as file:
        assert dml_rdf.extract(file, **options).serialize("nt") == expected
    with open(path, "rb") as file, pytest.raises(dml_rdf.DocumentError, match="size limit"):
        dml_rdf.extract(file, max_size=100, **options)


def test_a_package_in_an_archive_meets_the_size_limit_and_holds_no_other(tmp_path):
    files = {"a.epub": package("epub", **{"b.odt": package("odt")}), "big.odt": package("odt", padding=" " * 99_000)}
    found = dml_rdf.catalogue(archive(tmp_path / "l.zip", files), max_size="50KB")
    assert ([work["kind"] for work in found], codes(found.problems)) == (["epub"], ["limit-exceeded"])


def test_children_read_the_packages_of_an_archive(tmp_path):
    source = archive(tmp_path / "l.tgz", {f"{n}.{kind}": package(kind) for n in range(4) for kind in PACKAGES})
    with dml_rdf.Collection() as collection:
        assert collection.harvest(source, full=True, jobs=2).added == 12


@pytest.mark.parametrize("name", ["folder", "l.zip"])
def test_hidden_files_and_xml_that_states_nothing_are_no_works(tmp_path, name, stored):
    source = tmp_path / name
    write(source, UNTIDY) if name == "folder" else archive(source, UNTIDY)
    assert [work["title"] for work in dml_rdf.catalogue(source)] == ["Eels", "Pike"]
    assert stored.update(source, full=True) == {"added": 2, "skipped": 2}
    assert not stored.search("s3cret")
    done = run("extract", source, "--full")
    assert (done.returncode, "s3cret" in done.stdout) == (0, False)
    assert "Skipped 2 files that are XML of no known type" in done.stderr


@pytest.mark.parametrize("command", [["extract"], ["extract", "-f", "nt"], ["check"], ["query", "ASK {}"]])
@pytest.mark.parametrize("others", [0, 1])
def test_every_command_skips_xml_that_states_nothing(tmp_path, command, others):
    write(tmp_path, {"settings.xml": SETTINGS} | {f"{n}.dml": titled("Eels") for n in range(others)})
    done = run(*command, tmp_path, "--full")
    assert ("s3cret" in done.stdout, "Skipped 1 file that is XML" in done.stderr) == (False, True)


def test_the_entities_of_plain_xml_count_towards_what_it_states(tmp_path):
    files = {"a.ent": SETTINGS, "b.ent": '<p property="dc:title">Eels</p>'}
    files |= {f"{name}.xml": f'<!DOCTYPE doc [<!ENTITY e SYSTEM "{name}.ent">]><doc>&e;</doc>' for name in "ab"}
    assert [work["title"] for work in dml_rdf.catalogue(write(tmp_path, files).parent)] == ["Eels"]


def test_a_crawl_holds_no_work_in_xml_that_states_nothing(tmp_path):
    assert not dml_rdf.catalogue(warc(tmp_path / "c.warc", SITE + "a", "application/rss+xml", b"<rss>Eels</rss>"))


def test_what_is_named_mapped_or_broken_is_not_skipped(tmp_path):
    write(tmp_path / "l", UNTIDY | {"cut.xml": "<notes><p>"})
    assert len(dml_rdf.catalogue(tmp_path / "l/settings.xml", tmp_path / "l/.draft.html")) == 2
    mapping = write(tmp_path, {"settings.toml": 'name = "settings"\nroot = "settings"'})
    found = dml_rdf.catalogue(tmp_path / "l", mappings=[mapping])
    assert [work["kind"] for work in found] == ["dml", "settings", "xml", "settings"]
    assert [problem.source[-7:] for problem in found.problems if problem.severity == "error"] == ["cut.xml"]


@pytest.mark.parametrize("name", ["folder", "l.zip"])
def test_a_skipped_file_takes_no_work_along_and_a_piece_is_not_counted(tmp_path, name, stored):
    files = {
        "a.dml": titled("Eels", '<xi:include href="piece.xml"/>'),
        "piece.xml": "<piece/>",
        "b.html": "<title>Pike</title>",
        "c.xml": "<article><front><article-meta/></front></article>",
        "list.xml": f'<list {XINCLUDE}><xi:include href="c.xml"/></list>',
    }
    source = tmp_path / name
    write(source, files) if name == "folder" else archive(source, files)
    assert [work["kind"] for work in dml_rdf.catalogue(source)] == ["dml", "html", "jats"]
    assert stored.update(source, full=True) == {"added": 3, "skipped": 1}
