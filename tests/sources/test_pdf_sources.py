"""A PDF is read from a server or a crawl as it is from a file."""

import io

from pdfs import pdf, text
from servers import sitemap
from warcio.statusandheaders import StatusAndHeaders
from warcio.warcwriter import WARCWriter

import dml_rdf

PAPER = pdf([text("Where the Eels Go", 700, 20)])


def test_from_a_url_and_a_sitemap_whatever_type_it_is_served_as(site):
    site.routes["/a"] = 200, {"Content-Type": "application/pdf"}, PAPER
    site.routes["/b.pdf"] = 200, {"Content-Type": "application/octet-stream"}, PAPER
    site.routes["/sitemap.xml"] = sitemap(site.url + "/a", site.url + "/b.pdf")
    assert dml_rdf.extract(site.url + "/a", full=True).record["title"] == "Where the Eels Go"
    with dml_rdf.Collection() as collection:
        collection.harvest(sitemap=site.url + "/sitemap.xml", full=True, jobs=1)
        assert [work["title"] for work in collection.catalogue()] == ["Where the Eels Go"] * 2


def test_from_a_warc_file(tmp_path):
    with open(tmp_path / "a.warc", "wb") as file:
        writer = WARCWriter(file, gzip=False)
        headers = StatusAndHeaders("200 OK", [("Content-Type", "application/pdf")], "HTTP/1.1")
        url = "https://example.org/a"
        writer.write_record(writer.create_warc_record(url, "response", io.BytesIO(PAPER), http_headers=headers))
    assert [(one["iri"], one["title"]) for one in dml_rdf.catalogue(tmp_path / "a.warc")] == [
        (url, "Where the Eels Go")
    ]
