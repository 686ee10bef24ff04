"""What real servers do: go down, ask for passwords, stall, and mislabel what they send."""

import gzip
import json
import shutil
import sqlite3
import ssl
import subprocess
import threading
import time
import zlib
from base64 import b64encode
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import brotli
import pytest
import rdflib
from servers import HTML, Harvested, pace, page, redirect, serving, several, sitemap, zstd
from support import codes, run, write

import dml_rdf
from dml_rdf.sources.web import lanes


def titles_at(*urls):
    return [str(found.object) for result in dml_rdf.extract_all(*urls, jobs=1) for found in result.statements]


OUTAGES = {
    "302 to a notice": redirect("/maintenance"),
    "307 to a notice": redirect("/maintenance", 307),
    "301 to a notice": redirect("/maintenance", 301),
    "302 to a 404": redirect("/none"),
    "301 to a 404": redirect("/none", 301),
    "a notice": (200, HTML, b"<p>Back soon"),
    "a notice that names the request": lambda asked: page(
        f"Down</p>No {asked.path} at {time.time()}<!--{asked.path[1]}-->"
    ),
    "a notice with a title": page("Back soon"),
    "301 to a notice that names the page": lambda asked: redirect(f"/maintenance?from={asked.path}", 301),
    "JSON": (200, {"Content-Type": "application/json"}, b"{}"),
    "JSON as HTML": (200, HTML, b'{"error": "<b>down</b>"}'),
    "plain text": (200, {"Content-Type": "text/plain"}, b"Back soon"),
    "text as HTML": (200, HTML, b"Back soon"),
    "nothing": (200, HTML, b""),
    "204": (204, {}, b""),
}


@pytest.mark.parametrize("outage", OUTAGES.values(), ids=OUTAGES)
@pytest.mark.parametrize("is_named", [False, True])
def test_a_site_that_is_down_loses_nothing(site, stored, outage, is_named):
    good = {"/a.html": page("a", ETag='"1"'), "/b": page("b")}
    site.routes |= good | {"/map": sitemap(*good), "/maintenance": (200, HTML, b"<p>Back soon")}
    stored.update(*(site.url + path for path in good)) if is_named else stored.update(sitemap=site.url + "/map")
    site.routes |= dict.fromkeys(good, outage)
    for _ in range(2):
        assert (stored.update()["failed"], stored.titles()) == (2, ["a", "b"])
    site.routes |= good
    assert ("failed" in stored.update(), stored.titles(), len(stored.documents())) == (False, ["a", "b"], 2)


@pytest.mark.parametrize("outage", OUTAGES.values(), ids=OUTAGES)
def test_shards_outlast_a_site_that_is_down(site, stored, tmp_path, outage):
    def failed(**options):
        sources = {"sitemap": site.url + "/map", "output": tmp_path / "s"}
        return dml_rdf.write_shards(local, **sources, jobs=1, **options).failed

    local = write(tmp_path, {"local.html": page("local")[2]})
    site.routes = {"/map": sitemap("/a", "/b"), "/a": page("a"), "/b": page("b"), "/maintenance": page("Back soon")}
    assert failed() == 0
    before = {path: path.read_bytes() for path in (tmp_path / "s").iterdir()}
    site.routes |= {"/a": outage, "/b": outage}
    assert failed() and failed()
    assert before == {path: path.read_bytes() for path in before}
    failed(prune=True)
    assert (tmp_path / "s" / "manifest.json").read_bytes() != before[tmp_path / "s" / "manifest.json"]


def test_a_notice_does_not_replace_pages_that_state_as_little(site, stored):
    site.routes = {f"/{name}": (200, HTML, f"<title>Letter {name}</title><p>Dear Sir".encode()) for name in "123"}
    stored.update(*(site.url + path for path in site.routes), full=True)
    notice = "<title>Maintenance</title><p>Back soon. Request {0.path}, id f{0.client_address[1]}"
    site.routes = dict.fromkeys(site.routes, lambda asked: (200, HTML, notice.format(asked).encode()))
    assert (stored.update(), stored.titles()) == ({"failed": 3}, ["Letter 1", "Letter 2", "Letter 3"])
    assert stored.update(prune=True) == {"changed": 3}


EDITS = {
    "numbered titles that lose a statement": ('Letter {}</p><p property="dc:creator">Ada', "Note {}"),
    "one title over different texts": ("Letter {}", "Letters</p>Dear {1}"),
    "pages that always were alike": ("Old shell", "New shell"),
    "new figures": ('Tide</p><p property="dc:extent">{}.1', 'Tide</p><p property="dc:extent">{}.2'),
}


@pytest.mark.parametrize("versions", EDITS.values(), ids=EDITS)
def test_an_edit_of_a_whole_site_is_taken(site, stored, tmp_path, versions):
    for version, change in zip(versions, ("added", "changed"), strict=True):
        site.routes = {f"/{name}": page(version.format(number, name)) for number, name in enumerate("abc")}
        urls = [site.url + path for path in site.routes]
        assert stored.update(*urls) == {change: 3}
        assert dml_rdf.write_shards(*urls, output=tmp_path / "s", jobs=1).failed == 0


def test_a_page_that_moves_is_followed_and_prune_accepts_a_detour(site, stored):
    site.routes |= {"/map": sitemap("/a", "/b", "/c"), **{f"/{name}": page(name) for name in "abcxy"}, "/c/": page("C")}
    stored.update(sitemap=site.url + "/map")
    site.routes |= {"/a": redirect("/x", 301), "/b": redirect("/y"), "/c": redirect("/c/")}
    assert (stored.update()["failed"], stored.titles()) == (1, ["C", "b", "x"])
    stored.update(prune=True)
    assert (stored.update(), stored.titles()) == ({"unchanged": 3}, ["C", "x", "y"])


def test_shards_outlast_a_site_that_answers_with_nothing(site, stored, tmp_path):
    site.routes = {"/map": sitemap("/a"), "/a": [page("a"), OUTAGES["nothing"]]}
    assert [dml_rdf.write_shards(sitemap=site.url + "/map", output=tmp_path / "s").failed for _ in range(2)] == [0, 1]
    assert json.loads((tmp_path / "s" / "manifest.json").read_bytes())["statements"] == 1


def test_a_page_that_always_was_empty_is_no_failure(site, stored):
    site.routes["/a"] = (200, HTML, b"")
    assert (stored.update(site.url + "/a", enrich=True), stored.update()) == ({"added": 1}, {"unchanged": 1})


def test_the_spellings_of_one_url_are_one_document(site, stored):
    site.routes["/"] = page("home")
    spellings = [site.url, site.url + "/", site.url.upper() + "/x/..#top"]
    assert (stored.update(*spellings), titles_at(*spellings)) == ({"added": 1}, ["home"])
    assert stored.update(forget=site.url) == {"removed": 1}


def protected(route, login="ada:s3cret"):
    expected = "Basic " + b64encode(login.encode()).decode()
    return lambda asked: route if asked.headers["Authorization"] == expected else (401, {}, b"")


def files_with(secret, folder):
    return [path.name for path in Path(folder).rglob("*") if path.is_file() and secret in path.read_bytes()]


@pytest.mark.parametrize(
    ("written", "meant"), [("s3cret", "s3cret"), ("s3cret%40", "s3cret@"), ("s3cret/#?@", "s3cret/#?@")]
)
def test_a_password_is_used_and_never_shown(site, written, meant):
    site.routes["/a"] = protected(page("a"), "ada:" + meant)
    address = site.url.replace("//", f"//ada:{written}@")
    assert dml_rdf.extract(address + "/a").iri == site.url + "/a"
    results = list(dml_rdf.extract_all(address + "/none", address.replace("http", "ftp"), jobs=1))
    assert [len(result.problems) for result in results] == [1, 1]
    assert "s3cret" not in str([(result.iri, *result.problems) for result in results])


@pytest.mark.parametrize("start", ["", "//", "http:", "http:/", "https//"])
@pytest.mark.parametrize("password", ["s3cret", "x@/s3cret*"])
def test_a_password_is_not_shown_when_the_scheme_is_mistyped(stored, tmp_path, start, password):
    name = f"{start}ada:{password}@127.0.0.1:9/a"
    for attempt in (stored.update, dml_rdf.extract, dml_rdf.render, lambda name: stored.update(sitemap=name)):
        with pytest.raises(dml_rdf.Error, match="URL") as raised:
            attempt(name)
        assert "s3cret" not in str(raised.value)
    assert files_with(b"s3cret", tmp_path) == []


def test_the_commands_hints_hold_no_password(site):
    site.routes["/a"] = (200, HTML, b"<p>")
    done = run("extract", site.url.replace("//", "//ada:s3cret@") + "/a")
    assert done.stderr.startswith(f"{site.url}/a:1: info")


def test_a_collection_holds_no_password_and_a_later_harvest_finds_it_in_netrc(site, stored, tmp_path):
    address = site.url.replace("//", "//ada:s3cret@")
    site.routes = {
        "/map": protected(sitemap("/a", address + "/b")),
        "/a": protected(page("a")),
        "/b": protected(page("b")),
    }
    assert stored.update(sitemap=address + "/map") == {"added": 2}
    assert (stored.update(), stored.titles()) == ({"failed": 1}, ["a", "b"])
    assert ".netrc" in stored.problems()[0].message
    write(tmp_path, {"netrc": "default login ada password s3cret"})
    assert stored.update() == {"failed": 1}
    write(tmp_path, {"netrc": "machine 127.0.0.1 login ada password s3cret"})
    assert (stored.update(), files_with(b"s3cret", stored.path)) == ({"unchanged": 2}, [])


def test_a_password_does_not_follow_a_redirect_to_another_server(site):
    with serving() as other:
        site.routes["/a"], other.routes["/b"] = protected(redirect(other.url + "/b")), page("b")
        assert (titles_at(site.url.replace("//", "//ada:s3cret@") + "/a"), set(other.logins)) == (["b"], {None})


def test_a_password_that_format_1_stored_is_erased(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "stored" / "version-1", tmp_path / "c")
    url = "http://ada:s3cret@127.0.0.1:9"
    with closing(sqlite3.connect(folder / "collection.sqlite")) as database, database:
        for table, column in [("sources", "location"), ("files", "path"), ("documents", "path")]:
            database.execute(f"UPDATE {table} SET {column} = CAST(replace({column}, '/srv/library', ?) AS BLOB)", [url])
        for table, column in [("documents", "iri"), ("statements", "subject"), ("changes", "iri")]:
            database.execute(f"UPDATE {table} SET {column} = replace({column}, 'file:///srv/library', ?)", [url])
        database.execute("UPDATE documents SET paths = replace(paths, '/srv/library', ?)", [url])
    write(folder, {"index/1-a-b/store/1.sst": url})
    collection = Harvested(folder)
    assert (files_with(b"s3cret", folder), collection.titles()) == ([], ["Book", "Café", "Part"])
    assert "<http://127.0.0.1:9/book.dml>" in collection.export("nquads")
    assert collection.update(forget=url) == {"removed": 2}


def zstandard(data):
    return zstd.compress(data[:9]) + zstd.compress(data[9:])


PACKINGS = {
    "gzip": lambda data: gzip.compress(data[:25]) + gzip.compress(data[25:]) + bytes(9),
    "deflate": zlib.compress,
    "Deflate": lambda data: zlib.compress(data)[2:-4],
    "br": brotli.compress,
    "zstd": zstandard,
    "gzip, br": lambda data: brotli.compress(gzip.compress(data)),
    "BR": bytes,
}


@pytest.mark.parametrize("encoding", PACKINGS)
def test_each_compression_is_unpacked_whole_and_within_the_limit(site, encoding):
    served = HTML | {"Content-Encoding": encoding}
    site.routes["/a"] = (200, served, PACKINGS[encoding](page("the whole title")[2]))
    site.routes["/bomb"] = (200, served, PACKINGS[encoding](b"<p>" + bytes(200_000)))
    assert titles_at(site.url + "/a") == ["the whole title"]
    assert codes(next(dml_rdf.extract_all(site.url + "/bomb", max_size="100KB")).problems) == ["limit-exceeded"]


@pytest.mark.parametrize(
    "types",
    [
        ["text/html; charset=koi8-r"] * 2,
        ["text/html;charset=koi8-r", "text/html"],
        ["text/plain", "text/html; charset=koi8-r"],
    ],
)
def test_a_repeated_content_type(site, types):
    site.routes["/a"] = (200, {"Content-Type": types}, '<p property="dc:title">Да'.encode("koi8-r"))
    assert titles_at(site.url + "/a") == ["Да"]
    assert list(map(str, rdflib.Graph().parse(site.url + "/a", format="rdfa").objects())) == ["Да"]


@pytest.mark.parametrize(
    ("header", "start", "language"),
    [
        ("de", "", "de"),
        ("de, en", "", None),
        ("de_DE", "", None),
        ("de", '<html lang="fr">', "fr"),
        ("de", '<html lang="">', None),
        ("de", '<meta http-equiv="Content-Language" content="fr">', "fr"),
    ],
)
def test_content_language_is_the_language_of_last_resort(site, header, start, language):
    site.routes["/a"] = (200, HTML | {"Content-Language": header}, start.encode() + page("a")[2])
    assert dml_rdf.extract(site.url + "/a").statements[0].object.language == language
    if "meta" not in start:
        assert next(rdflib.Graph().parse(site.url + "/a").objects()).language == language


def test_rdflib_still_gets_rdf_from_a_server_that_looks_at_the_first_type(site):
    rdf = f'<RDF xmlns="{rdflib.RDF}"><Property xmlns:r="{rdflib.RDF}" r:about="urn:p"/></RDF>'.encode()
    vocabulary = (200, {"Content-Type": "application/rdf+xml"}, rdf)
    site.routes["/v"] = lambda asked: (
        vocabulary if asked.headers["Accept"].startswith("application/rdf+xml") else page("")
    )
    assert list(rdflib.Graph().parse(site.url + "/v").subjects()) == [rdflib.URIRef("urn:p")]


@pytest.mark.parametrize("wait", ["3600", "9" * 400, "Fri, 31 Dec 99999999999 23:59:59 GMT"])
def test_a_server_that_asks_for_a_long_wait_is_given_up(site, stored, wait):
    site.routes = {"/map": sitemap("/a", "/b", "/c"), "/a": (429, {"Retry-After": wait}, b"")}
    assert (stored.update(sitemap=site.url + "/map"), site.paths()[2:]) == ({"failed": 3}, ["/a"])
    assert "given up" in stored.problems()[-1].message


def test_a_silent_server_is_given_up_but_not_for_one_page(site, stored, monkeypatch):
    pace(monkeypatch, silence=0.7)
    done = threading.Event()
    site.routes = {f"/{name}": page(name) if name in "be" else lambda _: done.wait(30) and None for name in "abcde"}
    site.routes["/map"] = sitemap(*site.routes)
    assert (stored.update(sitemap=site.url + "/map"), stored.titles()) == ({"added": 1, "failed": 4}, ["b"])
    done.set()


@pytest.mark.parametrize("exempt", ["fd00::/8,[::1],127.0.0.0/8", "127.0.0.1", "*"])
def test_no_proxy(site, monkeypatch, exempt):
    site.routes["/a"] = page("a")
    with serving() as proxy:
        monkeypatch.setenv("ALL_PROXY", proxy.url.replace("http", "socks5"))
        monkeypatch.setenv("NO_PROXY", exempt)
        assert titles_at(site.url + "/a") == ["a"]


@pytest.mark.parametrize("scheme", ["http", "socks5", "socks4", "http://["])
def test_a_proxy_is_used_or_its_fault_is_told_without_its_password(site, monkeypatch, scheme):
    with serving() as proxy:
        proxy.routes[site.url + "/a"] = page("by proxy")
        monkeypatch.setenv("ALL_PROXY", proxy.url.replace("http://", f"{scheme}://ada:s3cret@"))
        monkeypatch.setenv("NO_PROXY", "fd00::/8")
        (result,) = dml_rdf.extract_all(site.url + "/a")
    assert (len(result.statements), codes(result.problems)) == ((1, []) if scheme == "http" else (0, ["fetch-failed"]))
    assert ("s3cret" in str(list(result.problems)), site.log) == (False, [])


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl, to make a certificate")
def test_the_systems_certificates_are_trusted(site, monkeypatch, tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    making = (
        "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=x -addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run(["openssl", *making.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with serving(certificate=context) as secure:
        secure.routes["/a"], url = page("a"), secure.url.replace("http", "https") + "/a"
        with pytest.raises(dml_rdf.DocumentError, match="certificate"):
            dml_rdf.extract(url)
        monkeypatch.setattr(
            ssl.SSLContext, "load_default_certs", lambda self, _: self.load_verify_locations(certificate)
        )
        assert titles_at(url) == ["a"]


def meeting(servers, path):
    """Let each server answer for `path` only while all the others are being asked for it too."""
    barrier = threading.Barrier(len(servers), timeout=20)
    for server in servers:
        server.routes[path] = lambda _, route=server.routes[path]: (barrier.wait(), route)[1]


@pytest.mark.parametrize("into_shards", [False, True])
def test_hosts_are_asked_at_once_and_each_as_politely_as_one(site, stored, monkeypatch, tmp_path, into_shards):
    pace(monkeypatch, silence=30, pause=0.05)
    with several(4) as servers:
        for server in servers:
            server.routes = {"/map": sitemap("/a", "/b", "/c"), **{f"/{name}": page(name) for name in "abc"}}
        meeting(servers, "/map")
        meeting(servers, "/b")
        maps = [server.url + "/map" for server in servers]
        if into_shards:
            assert dml_rdf.write_shards(sitemap=maps, output=tmp_path / "s").added == 12
        else:
            assert stored.update(sitemap=maps) == {"added": 12}
    assert all(later[2] - earlier[2] > 0.03 for server in servers for earlier, later in pairwise(server.log))


@pytest.mark.parametrize(("most_lanes", "most_waiting"), [(32, 1 << 30), (2, 1)])
def test_many_hosts_keep_the_order_however_little_room_there_is(site, monkeypatch, most_lanes, most_waiting):
    monkeypatch.setattr(lanes, "MOST_LANES", most_lanes)
    monkeypatch.setattr(lanes, "MOST_WAITING", most_waiting)
    with several(4) as servers:
        urls = [f"{server.url}/{name}" for name in "ab" for server in servers] + [servers[0].url + "/c"]
        for server in servers:
            server.routes = {f"/{name}": page(f"{server.url}/{name}") for name in "abc"}
        assert titles_at(*urls) == urls
