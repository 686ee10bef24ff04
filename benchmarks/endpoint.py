"""The server: how long each page takes, and many clients that check every answer while harvests go on."""

import csv
import http.client
import io
import json
import os
import random
import re
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from itertools import accumulate
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from urllib.parse import urlencode

from measuring import OURS, Row

EX = "urn:load:"
CHANGING, VALUES = 20, 25  # documents that each harvest rewrites, and the statements of each
VERSIONS = f"SELECT ?g ?v (COUNT(*) AS ?n) {{ GRAPH ?g {{ ?s <{EX}version> ?v }} }} GROUP BY ?g ?v"
TITLE = "http://purl.org/dc/terms/title"
SITE = "https://example.org/works/"
MOST_MS = 200
PAUSE_SECONDS = 5  # in which the server counts the whole collection again
# Each page with its address, and words that a right answer holds.
PAGES = {
    "the front page": ("/", "Most recent"),
    "the catalogue": ("/search", "Work "),
    "its last page, by creator": ("/search?sort=creator&page=999999", "Previous"),
    "the catalogue, filtered": ("/search?subject=topic+1&since=2000&sort=-date", "Work "),
    "the catalogue, with a filter that all pass": ("/search?kind=dml", "Work "),
    "a search for an ordinary word": ("/search?q=word500", "<mark>word500</mark>"),
    "a search for the commonest word": ("/search?q=word0", "<mark>word0</mark>"),
    "a much-cited document": (f"/document?iri={SITE}0/0.dml", "Cited by"),
    "its statements": (f"/statements?iri={SITE}0/0.dml", "dct:title"),
    "a creator": ("/creator?name=Ada+Writer0", "Work "),
    "a subject": ("/subject?name=topic+0", "Work "),
    "all creators": ("/creators", "Ada Writer0"),
    "curation": ("/curation", "gone.dml"),
    "problems of one code": ("/problems?code=untyped-date", "long ago"),
    "a resource that every work uses": ("/resource?iri=dct:title", "As predicate"),
    "the query editor": ("/query", "SPARQL query"),
}
_WORK = """<dml xmlns="http://purl.oclc.org/NET/dml/1.0/" xmlns:dct="http://purl.org/dc/terms/" xml:lang="en">
<title property="dct:title">Work {title}</title>
<metadata><list>{creators}{subjects}<item property="dct:issued">{date}</item></list></metadata>
<section xml:id="one"><title>Opening</title><p>{first}</p><p>See <span href="{cited}">this</span>.</p></section>
<section xml:id="two"><title>Closing</title><p>{second}</p></section>
</dml>"""


@dataclass
class Truth:
    """What a right answer holds."""

    titles: dict[str, set[str]] = field(default_factory=dict)  # by document; taken from the export, not from a query
    finished: int = 0  # the version of the last harvest that ended
    begun: int = 0


def write_works(folder: Path, count: int) -> None:
    """Words, creators, subjects and cited works follow Zipf's law. A few dates and links are faulty."""
    dice, sizes = random.Random(7), (500, 20_000, count // 4, count)
    weights = {size: list(accumulate(1 / rank for rank in range(1, size + 1))) for size in sizes}

    def some(among: int, how_many: int) -> list[int]:
        return dice.choices(range(among), cum_weights=weights[among], k=how_many)

    def words(how_many: int) -> str:
        return " ".join(f"word{rank}" for rank in some(20_000, how_many))

    for number in range(count):
        (cited,) = some(count, 1)
        markup = _WORK.format(
            title=words(4),
            creators="".join(f'<item property="dct:creator">Ada Writer{n}</item>' for n in some(count // 4, 2)),
            subjects="".join(f'<item property="dct:subject">topic {n}</item>' for n in some(500, 3)),
            date="long ago" if number % 100 == 50 else dice.randrange(1950, 2025),
            first=words(100),
            second=words(100),
            cited="gone.dml" if number % 100 == 99 else f"../{cited // 500}/{cited}.dml{'#two' * (number % 5 == 0)}",
        )
        (folder / str(number // 500)).mkdir(parents=True, exist_ok=True)
        (folder / str(number // 500) / f"{number}.dml").write_text(markup, "utf-8")


def harvested_works(folder: Path, count: int) -> tuple[Path, Path]:
    """A library and its collection, with text."""
    library, collection = folder / f"works-{count}", folder / f"works-{count}.db"
    write_works(library, count)
    command = [OURS, "harvest", library, "-c", collection, "--text", "--base-folder", SITE]
    subprocess.run(command, check=True, capture_output=True)
    return library, collection


@contextmanager
def served(command: list[str], collection: Path):
    """Gives the port."""
    arguments = [*command, "serve", "-c", collection, "--bind", "127.0.0.1", "--port", "0"]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as server:
        try:
            greeting = server.stderr.readline()
            if not (address := re.search(r"http://127\.0\.0\.1:(\d+)/", greeting)):
                raise RuntimeError(f"the server did not start: {greeting}")
            yield int(address[1])
        finally:
            server.terminate()


def harvest(command: list[str], collection: Path, library: Path, changing: Path, truth: Truth) -> None:
    truth.begun += 1
    body = "".join(f'<p about="#s{n}" property="ex:version">{truth.begun}</p>' for n in range(VALUES))
    for n in range(CHANGING):
        (changing / f"{n}.xml").write_text(f'<doc xmlns:ex="{EX}">{body}</doc>')
    subprocess.run([*command, "harvest", library, "-c", collection], check=True, capture_output=True)
    truth.finished = truth.begun


def exported_titles(command: list[str], collection: Path) -> dict[str, set[str]]:
    """The resources that have a title, by document."""
    quads = subprocess.check_output([*command, "export", "-c", collection, "-f", "nquads"], encoding="utf-8")
    titles: dict[str, set[str]] = {}
    for subject, graph in re.findall(rf"(?m)^<([^>]*)> <{TITLE}> .* <([^>]*)> \.$", quads):
        titles.setdefault(graph, set()).add(subject)
    return titles


def text_of(response: http.client.HTTPResponse) -> str:
    text = response.read().decode()
    if response.status != 200:
        raise http.client.HTTPException(f"{response.status}: {text}")
    return text


def ask(connection: http.client.HTTPConnection, query: str, chance: random.Random) -> list[list[str]]:
    """By any of the protocol's three ways, in either of two formats."""
    form = urlencode({"query": query})
    method, target, body, media_type = chance.choice(
        [
            ("GET", f"/sparql?{form}", None, "text/plain"),
            ("POST", "/sparql", form, "application/x-www-form-urlencoded"),
            ("POST", "/sparql", query.encode(), "application/sparql-query"),
        ]
    )
    accept = chance.choice(["text/csv", "application/sparql-results+json"])
    connection.request(method, target, body, {"Accept": accept, "Content-Type": media_type})
    text = text_of(connection.getresponse())
    if accept == "text/csv":
        return list(csv.reader(io.StringIO(text)))[1:]
    answer = json.loads(text)
    return [[row[name]["value"] for name in answer["head"]["vars"]] for row in answer["results"]["bindings"]]


def fetch(connection: http.client.HTTPConnection, address: str) -> str:
    connection.request("GET", address)
    return text_of(connection.getresponse())


def is_answered_rightly(connection: http.client.HTTPConnection, truth: Truth, chance: random.Random) -> bool:
    if chance.random() < 0.5:
        address, expected = chance.choice(list(PAGES.values()))
        return expected in fetch(connection, address)
    kind = chance.random()
    if kind < 0.3:  # each changing document is there once, whole, and no older than the last finished harvest
        oldest = truth.finished
        rows = ask(connection, VERSIONS, chance)
        is_whole = all(oldest <= int(version) <= truth.begun and int(count) == VALUES for _, version, count in rows)
        return is_whole and len(rows) == len({row[0] for row in rows}) == CHANGING
    if kind < 0.4:  # across the whole collection
        rows = ask(connection, f"SELECT (COUNT(DISTINCT ?s) AS ?n) {{ ?s <{TITLE}> ?t FILTER isIRI(?s) }}", chance)
        return rows == [[str(len(set().union(*truth.titles.values())))]]
    graph = chance.choice(list(truth.titles))
    rows = ask(connection, f"SELECT DISTINCT ?s {{ GRAPH <{graph}> {{ ?s <{TITLE}> ?t FILTER isIRI(?s) }} }}", chance)
    return sorted(rows) == [[subject] for subject in sorted(truth.titles[graph])]


def client(port: int, truth: Truth, seed: int, deadline: float) -> list[tuple[bool | None, float]]:
    """For each request, whether it was right (None for an error), and its seconds."""
    chance, outcomes = random.Random(seed), []
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        while (start := time.monotonic()) < deadline:
            try:
                is_right = is_answered_rightly(connection, truth, chance)
            except (OSError, http.client.HTTPException):
                is_right = None
                connection.close()
            except (ValueError, KeyError):
                is_right = False
            outcomes.append((is_right, time.monotonic() - start))
    return outcomes


def load(command: list[str], collection: Path, library: Path, seconds: float = 60, clients: int = 32) -> dict:
    """`library` is one of `harvested_works`. It is harvested first, and the files added to it are removed."""
    truth = Truth()
    with TemporaryDirectory(prefix="changing-", dir=library) as changing:
        harvest(command, collection, library, Path(changing), truth)
        truth.titles = exported_titles(command, collection)
        with served(command, collection) as port, ThreadPoolExecutor(clients) as threads:
            deadline = time.monotonic() + seconds
            runs = [threads.submit(client, port, truth, seed, deadline) for seed in range(clients)]
            while time.monotonic() < deadline:
                harvest(command, collection, library, Path(changing), truth)
    verdicts, latencies = zip(*(outcome for run in runs for outcome in run.result()), strict=True)
    ordered = sorted(latencies)
    shares = {"p50_ms": 0.5, "p95_ms": 0.95, "p99_ms": 0.99, "max_ms": 1}
    return {
        "requests": len(verdicts),
        "errors": verdicts.count(None),
        "wrong": verdicts.count(False),
        "harvests": truth.finished - 1,
    } | {name: round(1000 * ordered[int(share * (len(ordered) - 1))], 1) for name, share in shares.items()}


def page_milliseconds(port: int, address: str, expected: str) -> float:
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        start = time.perf_counter()
        if expected not in fetch(connection, address):
            raise SystemExit(f"the page {address} lacks {expected}")
        return 1000 * (time.perf_counter() - start)


def site(bench):
    """The server keeps costly answers until the collection changes, so a harvest and a pause begin each round."""
    count = int(os.environ.get("DML_RDF_SITE_WORKS", 100_000))
    collection, edited = harvested_works(bench.folder, count)[1], bench.folder / "edited.html"
    times = {name: [] for name in PAGES}
    with served([OURS], collection) as port:
        for turn in range(bench.rounds):
            edited.write_text(f'<p property="dc:description">{turn}', "utf-8")
            subprocess.run([OURS, "harvest", edited, "-c", collection], check=True, capture_output=True)
            time.sleep(PAUSE_SECONDS)
            for name, page in PAGES.items():
                times[name].append([page_milliseconds(port, *page) for _ in range(2)])
    for name, turns in times.items():
        first, again = map(median, zip(*turns, strict=True))
        shown = f"{first:.0f} ms", f"asked again {again:.0f} ms"
        yield Row(f"site of {count:,} works, {name}", *shown, "", f"at most {MOST_MS} ms", first <= MOST_MS)


def serving(bench):
    library, collection = harvested_works(bench.folder, 2_000)
    found = load([OURS], collection, library)
    work = f"pages and queries, 32 clients for a minute during {found['harvests']} harvests"
    requests = f"{found['requests']:,} requests, median {found['p50_ms']:.0f} ms"
    faults = f"{found['errors']} errors, {found['wrong']} wrong"
    yield Row(work, requests, "", faults, "none", not found["errors"] and not found["wrong"])
