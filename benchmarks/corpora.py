"""Many documents at a time. Parallel work is in wall time, unless it stands beside a peer that has one core."""

import hashlib
import json
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from statistics import median

import workloads
from measuring import OURS, Job, faster, lines, memory_under, prints, within

JOIN = "SELECT ?who (COUNT(*) AS ?n) (MAX(?title) AS ?last) { ?part dct:creator ?who ; dct:title ?title } GROUP BY ?who"


def _library(bench, documents):
    folder = bench.folder / f"library-{documents}"
    return folder, workloads.library(folder, documents)


def _harvest(bench, library, summary, *target):
    return Job([OURS, "harvest", library, *(target or ("-c", f"{library}.db"))], bench.said(summary))


def _queries(bench, library, triples):
    """The time that the peer takes to load the library, and the times of its query and of ours, in turns."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen(bench.peer("dataset", library, JOIN), **pipes) as peer:
        loaded, loop = map(float, peer.stdout.readline().split())
        if loaded != triples:
            raise SystemExit(f"the peer found {loaded} statements, not {triples}")
        turns = []
        for _ in range(5 * bench.rounds):
            print(file=peer.stdin, flush=True)
            rows, theirs = map(float, peer.stdout.readline().split())
            ours = bench.once(Job([OURS, "query", JOIN, "-c", f"{library}.db", "-f", "tsv"], lines(rows + 1)))
            turns.append((ours.wall, theirs))
    return loop, *map(median, zip(*turns, strict=True))


def collection(bench):
    library, triples = _library(bench, 10_000)
    firsts, edits = [], []
    edited = library / "000" / "0.dml"
    for _ in range(bench.rounds):
        shutil.rmtree(f"{library}.db", ignore_errors=True)
        firsts.append(bench.once(_harvest(bench, library, "10000 added")))
        edited.write_text(edited.read_text("utf-8").replace('title">', 'title">a ', 1), "utf-8")
        edits.append(bench.once(_harvest(bench, library, "1 changed")).wall)
    first, first_cpu = median(cost.wall for cost in firsts), median(cost.cpu for cost in firsts)
    (again,) = bench.compare(_harvest(bench, library, "10000 unchanged"), rounds=2)
    loop, our_query, their_query = _queries(bench, library, triples)
    yield faster("10,000 documents, first harvest, CPU time", first_cpu, loop, "pyRdfa3 into a `Dataset`", 4)
    yield within("the same, nothing changed", again.wall, first, "the first", 0.1)
    yield within("the same, one document changed", median(edits), first, "the first", 0.1)
    yield faster(
        "a join with `GROUP BY`, whole process (Oxigraph against rdflib)",
        our_query,
        their_query,
        "rdflib's query alone",
        3,
    )

    large, sizes = _library(bench, 100_000)[0], []

    def all_processes(process):
        sizes.append(sum(child.memory_info().rss for child in process.children(recursive=True)) / 1e6)

    cost = bench.once(_harvest(bench, large, "100000 added"), all_processes)
    yield within("100,000 documents, first harvest", cost.wall, first, "10,000", 12)
    yield memory_under("the same, memory of all processes", max(sizes), 1000)
    shutil.rmtree(large)


def jobs(bench):
    library, triples = _library(bench, 10_000)
    for format, check in (("nquads", lines(triples)), ("turtle", lines(lambda count: count > 10_000))):
        digests = set()

        def is_same(output, check=check, digests=digests):
            digests.add(hashlib.sha256(output.read_bytes()).digest())
            return len(digests) == 1 and check(output)

        one, two = bench.compare(*(Job([OURS, "extract", library, "-f", format, "-j", n], is_same) for n in "12"))
        yield faster(f"10,000 documents to {format}, `--jobs 2`", two.wall, one.wall, "`--jobs 1`", 1.6)


def warc(bench):
    path, large = bench.folder / "crawl.warc.gz", bench.folder / "large.warc.gz"
    triples = workloads.crawl(path, 5_000)
    (ours,) = bench.compare(Job([OURS, "extract", path, "-f", "nquads"], lines(triples)))
    theirs = bench.once(Job(bench.peer("crawl", path), prints(triples)))
    yield faster("WARC of 5,000 pages", ours.cpu, theirs.cpu, "warcio and extruct", 10)
    cost = bench.once(Job([OURS, "extract", large, "-f", "nquads"], lines(workloads.crawl(large, 50_000))))
    yield within("WARC of 50,000 pages, memory", cost.memory, ours.memory, "5,000", 1.2, "MB")


@contextmanager
def _cluster(workers, folder):
    from distributed import Client

    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--nthreads", "1", "--no-nanny", *local]
    with ExitStack() as stack:
        for arguments in [["scheduler", "--port", str(port), *local], *[worker] * workers]:
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *arguments], stderr=subprocess.DEVNULL, cwd=folder
            )
            stack.callback(stack.enter_context(process).kill)
        with Client(address, timeout=60) as client:
            client.wait_for_workers(workers, timeout=60)
        yield address


def cluster(bench):
    out = bench.folder / "shards"

    def shard(library, triples, workers):
        def is_whole(_):
            return json.loads((out / "manifest.json").read_text())["statements"] == triples

        shutil.rmtree(out, ignore_errors=True)
        with _cluster(workers, bench.folder) as address:
            return bench.once(Job([OURS, "harvest", library, "--shards", out, "--scheduler", address], is_whole))

    small, large = _library(bench, 5_000), _library(bench, 50_000)
    runs = [(shard(*large, 1), shard(*large, 2)) for _ in range(bench.rounds)]
    one, two = (median(cost.wall for cost in costs) for costs in zip(*runs, strict=True))
    yield faster("50,000 documents to shards, two Dask workers", two, one, "one worker", 1.6)
    yield within("the same, the driver's memory", runs[0][1].memory, shard(*small, 2).memory, "5,000", 1.2, "MB")
    shutil.rmtree(large[0])
