"""URLs and sitemaps, against servers on 127.0.0.1."""

import gzip
import json
import socket
import sys
import time
from itertools import pairwise, repeat

import pytest
from servers import HTML, page, sitemap
from support import changes, codes, run, titled, titles

import dml_rdf


def test_the_final_url_is_the_base_and_the_header_gives_host_and_charset(site):
    body = gzip.compress('<p property="dc:title">Привет<br>'.encode("koi8-r"))
    headers = {"Content-Type": "text/html; charset=KOI8-R", "Content-Encoding": "gzip"}
    site.routes = {"/old": (301, {"Location": "new.xml"}, b""), "/new.xml": (200, headers, body)}
    done = run("extract", site.url + "/old", "-f", "nt")
    assert done.stdout == f'<{site.url}/new.xml> <http://purl.org/dc/terms/title> "Привет" .\n'
    assert {agent for *_, agent in site.log} == {f"dml-rdf/{dml_rdf.__version__}"}


def test_includes_are_reported_and_not_followed(site):
    site.routes["/a.dml"] = (200, {}, titled("a", '<xi:include href="b.dml"/>').encode())
    assert codes(dml_rdf.extract(site.url + "/a.dml").problems) == ["include-failed"]
    assert [path for path, *_ in site.log] == ["/robots.txt", "/a.dml"]


def trickle(start):
    def answer(handler):
        handler.wfile.write(start)
        for _ in range(200):
            handler.wfile.write(b"x")
            time.sleep(0.05)

    return answer


@pytest.mark.parametrize(
    ("routes", "cause"),
    [
        ({}, "404"),
        ({"/a": (200, {"Content-Type": "application/json"}, b"{}")}, "not markup"),
        ({"/a": (302, {"Location": "/a"}, b"")}, "loop"),
        ({"/a": (302, {"Location": "file:///a.html"}, b"")}, "no HTTP or HTTPS URL"),
        ({"/a": (200, HTML, repeat(b"x" * 65536))}, "size limit"),
        ({"/a": (200, HTML | {"Content-Encoding": "gzip"}, gzip.compress(bytes(20_000_000)))}, "size limit"),
        ({"/a": (200, HTML | {"Content-Encoding": "gzip"}, gzip.compress(b"<p>x" * 99)[:-12])}, "cut short"),
        ({"/a": (200, HTML | {"Content-Length": "99"}, b"<p>")}, "request failed"),
        ({"/a": trickle(b"HTTP/1.1 200 OK\r\n\r\n")}, "too slowly"),
        ({"/a": trickle(b"HTTP/1.1 200 OK\r\nX: ")}, "too slowly"),
        ({"/a": lambda _: time.sleep(3)}, "timed out"),
        ({"/a": (503, {"Retry-After": "86400"}, b"")}, "503"),
        ({"/a": page("a"), "/robots.txt": (200, {}, b"User-agent: dml-rdf\nDisallow: /*a$")}, "does not allow"),
        ({"/a": page("a"), "/robots.txt": (500, {}, b"")}, "robots.txt"),
    ],
)
def test_a_bad_server_gives_an_error_with_url_and_cause(site, routes, cause):
    site.routes = routes
    with pytest.raises(dml_rdf.DocumentError, match=f"^{site.url}/a:1: error: .*{cause}"):
        dml_rdf.extract(site.url + "/a", max_size="5MB")


def test_a_refused_connection():
    with socket.socket() as unlistened:
        unlistened.bind(("127.0.0.1", 0))
        with pytest.raises(dml_rdf.DocumentError, match="refused"):
            dml_rdf.extract(f"http://127.0.0.1:{unlistened.getsockname()[1]}/a")


def test_retry_after_and_crawl_delay_are_honoured(site):
    site.routes = {
        "/robots.txt": (200, {}, b"User-agent: *\nCrawl-delay: 0.2"),
        "/a": [(429, {"Retry-After": "1"}, b""), page("a")],
    }
    assert len(dml_rdf.extract(site.url + "/a").statements) == 1
    first, second = (later[2] - earlier[2] for earlier, later in pairwise(site.log))
    assert first >= 0.2 and second >= 1


def test_a_sitemap_is_harvested_and_only_changes_are_downloaded_again(site):
    pages = sitemap(
        "/a", "/b", "/c", "/d", "/e", "/alias", "/private", "/picture", "http://127.0.0.2:9/other", "ftp://127.0.0.1/"
    )
    site.routes = {
        "/robots.txt": (200, {}, b"User-agent: *\nDisallow: /private"),
        "/map": sitemap("/map", "/pages.xml.gz", root="sitemapindex", entry="sitemap"),
        "/pages.xml.gz": (200, {"Content-Type": "application/gzip"}, gzip.compress(pages[2])),
        "/alias": (301, {"Location": "/a"}, b""),
        "/picture": (200, {"Content-Type": "image/png"}, b"\x89PNG"),
        "/a": page("a", ETag='"1"'),
        "/b": page("b", **{"Last-Modified": "Mon, 01 Jan 2024 00:00:00 GMT"}),
        **{f"/{name}": page(name) for name in ("c", "d", "e", "private")},
    }
    with dml_rdf.Collection() as collection:
        summary = collection.harvest(sitemap=site.url + "/map")
        assert (summary.added, summary.skipped, summary.failed, titles(collection)) == (5, 1, 0, list("abcde"))
        assert codes(collection.problems()) == ["sitemap-entry"] * 3 + ["robots-disallowed"]
        site.log.clear()
        site.routes |= {"/c": page("C"), "/d": (410, {}, b""), "/e": (500, {}, b"")}
        assert changes(collection.harvest()) == {"unchanged": 2, "changed": 1, "removed": 1, "failed": 1, "skipped": 1}
        assert {path for path, status, *_ in site.log if status == 304} == {"/a", "/b"}
        assert titles(collection) == ["C", "a", "b", "e"]

        site.routes["/pages.xml.gz"] = (503, {}, b"")
        assert (changes(collection.harvest()), titles(collection)) == ({"failed": 1}, ["C", "a", "b", "e"])
        site.routes["/pages.xml.gz"] = sitemap("/a", "/e")
        site.routes["/e"] = page("E")
        assert (collection.harvest().failed, titles(collection)) == (0, ["E", "a"])


def test_without_the_extra_the_message_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "httpx", None)
    with pytest.raises(ImportError, match=r"pip install .*\[web]"):
        dml_rdf.extract("http://127.0.0.1:9/")


def test_a_page_stays_fresh_beside_its_alias_and_while_any_source_lists_it(site):
    site.routes = {
        "/map": sitemap("/a", "/b", "/z"),
        "/a": page("a"),
        "/b": page("b"),
        "/z": (301, {"Location": "/a"}, b""),
    }
    with dml_rdf.Collection() as collection:
        collection.harvest(site.url + "/b")
        collection.harvest(sitemap=site.url + "/map")
        site.routes |= {"/map": sitemap("/a", "/z"), "/a": page("A"), "/z": (503, {}, b"")}
        collection.harvest(sitemap=site.url + "/map")
        assert titles(collection) == ["A", "b"]


def test_shards_keep_a_page_that_cannot_be_fetched(site, tmp_path):
    site.routes = {"/map": sitemap("/a", "/a", "/gone"), "/a": page("a")}
    harvest = ["harvest", "--sitemap", site.url + "/map", "--shards", tmp_path]
    assert "1 added" in run(*harvest).stderr
    (shard,) = json.loads((tmp_path / "manifest.json").read_text())["shards"]
    site.routes["/a"] = (503, {}, b"")
    assert run(*harvest).returncode == 1
    assert json.loads((tmp_path / "manifest.json").read_text())["shards"] == [shard]
    assert b'"a"' in gzip.decompress((tmp_path / shard["file"]).read_bytes())
