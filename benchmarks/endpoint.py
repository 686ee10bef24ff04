"""The endpoint under load: many clients check every answer while harvests change the collection."""

import csv
import http.client
import io
import json
import random
import re
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urlencode

EX = "urn:load:"
CHANGING, VALUES = 20, 25  # documents that each harvest rewrites, and the statements of each
VERSIONS = f"SELECT ?g ?v (COUNT(*) AS ?n) {{ GRAPH ?g {{ ?s <{EX}version> ?v }} }} GROUP BY ?g ?v"
TITLE = "http://purl.org/dc/terms/title"


@dataclass
class Truth:
    """What a right answer holds."""

    titles: dict[str, set[str]] = field(default_factory=dict)  # by document; taken from the export, not from a query
    finished: int = 0  # the version of the last harvest that ended
    begun: int = 0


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
    response = connection.getresponse()
    text = response.read().decode()
    if response.status != 200:
        raise http.client.HTTPException(f"{response.status}: {text}")
    if accept == "text/csv":
        return list(csv.reader(io.StringIO(text)))[1:]
    answer = json.loads(text)
    return [[row[name]["value"] for name in answer["head"]["vars"]] for row in answer["results"]["bindings"]]


def is_answered_rightly(connection: http.client.HTTPConnection, truth: Truth, chance: random.Random) -> bool:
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
    """`library` needs documents with a `dct:title`. It is harvested first, and the files added to it are removed."""
    truth = Truth()
    with TemporaryDirectory(prefix="changing-", dir=library) as changing:
        harvest(command, collection, library, Path(changing), truth)
        truth.titles = exported_titles(command, collection)
        arguments = [*command, "serve", "-c", collection, "--bind", "127.0.0.1", "--port", "0"]
        with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as server:
            try:
                greeting = server.stderr.readline()
                if not (address := re.search(r"http://127\.0\.0\.1:(\d+)/", greeting)):
                    raise RuntimeError(f"the server did not start: {greeting}")
                deadline = time.monotonic() + seconds
                with ThreadPoolExecutor(clients) as threads:
                    runs = [threads.submit(client, int(address[1]), truth, seed, deadline) for seed in range(clients)]
                    while time.monotonic() < deadline:
                        harvest(command, collection, library, Path(changing), truth)
            finally:
                server.terminate()
    verdicts, latencies = zip(*(outcome for run in runs for outcome in run.result()), strict=True)
    ordered = sorted(latencies)
    shares = {"p50_ms": 0.5, "p95_ms": 0.95, "p99_ms": 0.99, "max_ms": 1}
    return {
        "requests": len(verdicts),
        "errors": verdicts.count(None),
        "wrong": verdicts.count(False),
        "harvests": truth.finished - 1,
    } | {name: round(1000 * ordered[int(share * (len(ordered) - 1))], 1) for name, share in shares.items()}
