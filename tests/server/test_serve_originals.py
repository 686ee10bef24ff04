"""`serve --originals`: a work's own file, and no other."""

import gzip
import tarfile

import pytest
from support import write
from test_serve import SITE, assert_refused, serving
from test_serve_site import follow, library_in, visit

import dml_rdf

RECORDS = "<collection>{}</collection>".format(
    "".join(f"<mods><titleInfo><title>{title}</title></titleInfo></mods>\n" for title in ("Eels", "Weirs"))
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = library_in(tmp_path_factory.mktemp("originals") / "lib")
    write(folder, {"records.xml": RECORDS, "private.html": "<title>Private</title>", "notes.txt": "no document"})
    (folder / "packed.html.gz").write_bytes(gzip.compress(b"<title>Packed</title>"))
    with tarfile.open(folder / "box.tgz", "w:gz") as archive:
        for name in ("shores.epub", "records.xml", "twins.html", "notes.txt"):
            archive.add(folder / name, name)
    collection = dml_rdf.Collection(folder.with_name("lib.db"))
    collection.harvest(folder, base_folder=SITE, full=True, exclude=["private.html"], jobs=1)
    return folder


@pytest.fixture(scope="module")
def server(folder):
    with serving(folder.with_name("lib.db"), "--originals") as server:
        yield server


def original(server, name):
    return server.client.get("original", params={"iri": SITE + name})


@pytest.mark.parametrize("place", ["", "box.tgz/"])
@pytest.mark.parametrize(("name", "file"), [("twins.html", "twins.html"), ("shores.epub/North.xhtml", "shores.epub")])
def test_a_work_or_a_chapters_book_is_saved_and_never_shown(server, folder, place, name, file):
    response = original(server, place + name)
    assert response.content == (folder / file).read_bytes()
    assert response.headers["content-type"] == "application/octet-stream"
    assert response.headers["content-disposition"] == f"attachment; filename*=utf-8''{file}"


def test_a_record_is_cut_out_of_its_file_and_a_packed_file_is_unpacked(server):
    hits = visit(server, "search", kind="mods", sort="-title").xpath("//h3/a[.='Weirs']/@href")
    files = [server.client.get(visit(server, hit).xpath("//a[.='Original file']/@href")[0]).text for hit in hits]
    assert files == ["\ufeff<mods><titleInfo><title>Weirs</title></titleInfo></mods>"] * 2
    assert original(server, "packed.html.gz").text == "<title>Packed</title>"


@pytest.mark.parametrize(
    "name", ["private.html", "notes.txt", "box.tgz", "box.tgz/notes.txt", "records.xml", "torn.dml", "../lib.db"]
)
def test_what_is_no_listed_work_is_not_served(server, name):
    assert_refused(original(server, name), 404, "lists no file")


def test_a_hit_in_a_pdf_leads_to_its_page_in_the_browsers_viewer(server, folder):
    [address] = visit(server, "search", q="eels", kind="pdf").xpath("(//a[starts-with(., 'PDF, page')])[1]/@href")
    response = server.client.get(address)
    assert "#page=" in address and response.content == (folder / "papers" / "eels.pdf").read_bytes()
    assert (response.headers["content-type"], response.headers["content-disposition"][:7]) == (
        "application/pdf",
        "inline;",
    )


def test_a_file_that_has_been_replaced_is_not_served(server, folder):
    assert follow(server, visit(server, "document", iri=SITE + "bare.html"), "Original file").text_content()
    (folder / "bare.html").write_text("Something else")
    assert_refused(original(server, "bare.html"), 404, "has changed")
