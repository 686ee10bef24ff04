"""Harvesting from servers and large archives. The servers run in this process, so their time is not counted."""

import io
import shutil
import tarfile
import threading
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from measuring import OURS, Job, within

RECORDS, PAGE = 20_000, 1_000
_RECORD = (
    '<dc xmlns="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/">'
    "<dc:title>Tides of estuary {0}</dc:title><dc:creator>Pilot, Number {1}</dc:creator><dc:date>1999</dc:date>"
    "<dc:subject>Silt</dc:subject><dc:description>{2}</dc:description></dc>"
)


@contextmanager
def _serving(host, body_for):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(404 if self.path == "/robots.txt" else 200)
            self.end_headers()
            self.wfile.write(b"" if self.path == "/robots.txt" else body_for(self.path).encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer((host, 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield f"http://{host}:{server.server_port}"
        server.shutdown()


def _harvest(bench, added, *arguments):
    """The cost of a first harvest."""
    collection = bench.folder / "collection"
    shutil.rmtree(collection, ignore_errors=True)
    return bench.once(Job([OURS, "harvest", *arguments, "-c", collection], bench.said(f"{added} added")))


def _record(number):
    return _RECORD.format(number, number % 400, "A sounding of the channel at low water. " * 8)


def _repository(path):
    asked = dict(parse_qsl(urlsplit(path).query))
    start = int(asked.get("resumptionToken", 0))
    content = "".join(
        f"<record><header><identifier>oai:example.org:{number}</identifier><datestamp>2020-01-01</datestamp></header>"
        f"<metadata>{_record(number)}</metadata></record>"
        for number in range(start, start + PAGE)
    )
    content += f"<resumptionToken>{start + PAGE if start + PAGE < RECORDS else ''}</resumptionToken>"
    listing = "<Identify/>" if asked["verb"] == "Identify" else f"<ListRecords>{content}</ListRecords>"
    return f"<OAI-PMH><responseDate>2021-01-01T00:00:00Z</responseDate>{listing}</OAI-PMH>"


def _records(bench):
    (folder := bench.folder / "records").mkdir()
    for number in range(RECORDS):
        (folder / f"{number}.xml").write_text(_record(number), "utf-8")
    files = _harvest(bench, RECORDS, folder, "--enrich")
    with _serving("127.0.0.1", _repository) as url:
        ours = _harvest(bench, RECORDS, "--oai", url + "/oai", "--enrich")
    yield within(f"Harvest {RECORDS:,} records by OAI-PMH, CPU time", ours.cpu, files.cpu, "as files", 1.5)


def _site(path):
    pages = "".join(f"<url><loc>/{number}.html</loc></url>" for number in range(10))
    return f"<urlset>{pages}</urlset>" if path == "/map" else f'<p property="dc:title">{path}'


def _hosts(bench):
    with ExitStack() as servers:
        maps = [f"--sitemap={servers.enter_context(_serving(f'127.0.0.{n}', _site))}/map" for n in range(1, 21)]
        one, twenty = _harvest(bench, 10, maps[0]), _harvest(bench, 200, *maps)
    yield within("Harvest 10 pages from each of 20 hosts, wall time", twenty.wall, one.wall, "one host", 2)


def _packed(path, documents):
    """Documents of 32 kB."""
    with tarfile.open(path, "w:gz", compresslevel=1) as archive:
        for number in range(documents):
            content = f'<p property="dc:title">{number}</p><p>{"ebb and flood " * 2340}'.encode()
            member = tarfile.TarInfo(f"{number}.html")
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return path


def _archive(bench):
    small, large = (_harvest(bench, count, _packed(bench.folder / "a.tgz", count)) for count in (1_800, 3_600))
    yield within("Harvest a .tar.gz of 112 MiB unpacked, CPU time", large.cpu, small.cpu, "half of it", 2.2)


def harvesting(bench):
    yield from _records(bench)
    yield from _hosts(bench)
    yield from _archive(bench)
