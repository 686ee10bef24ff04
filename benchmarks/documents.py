"""One document at a time, in CPU time."""

import os
import sys
from pathlib import Path

import workloads
from measuring import OURS, Job, faster, lines, memory_under, parses_to, prints, within

TO_GRAPH = "import sys, dml_rdf; print(len(dml_rdf.extract(sys.argv[1]).graph))"
DML = (("book", workloads.book, 20), ("catalogue", workloads.catalogue, 10))


def extract(path, triples, *options):
    return Job([OURS, "extract", path, "-f", "ntriples", *options], lines(triples))


def enrich(path, triples):
    return extract(path, lambda count: count > 2 * triples, "--enrich")


def check(path):
    return Job([OURS, "check", path], lines(0))


def extraction(bench):
    for name, write, megabytes in DML:
        path, work = bench.folder / f"{name}.dml", f"{megabytes} MB {name} to"
        triples = write(path, megabytes * 1e6)
        rapper = Job(["rapper", "-q", "-i", "rdfa", "-o", "ntriples", path], lines(triples))
        ours, theirs = bench.compare(extract(path, triples), rapper, rounds=3)
        yield within(f"{work} N-Triples", ours.cpu, theirs.cpu, "rapper", 0.5)
        ours, theirs = bench.compare(extract(path, triples), Job(bench.peer("write", path, "nt"), lines(triples)))
        yield faster(f"{work} N-Triples", ours.cpu, theirs.cpu, "pyRdfa3", 15)
        commands = [sys.executable, "-P", "-c", TO_GRAPH, path], bench.peer("graph", path)
        ours, theirs = bench.compare(*(Job(command, prints(triples)) for command in commands))
        yield faster(f"{work} an rdflib graph", ours.cpu, theirs.cpu, "pyRdfa3", 4)
    turtle = Job([OURS, "extract", path], parses_to(triples, "ttl"))
    ours, plain = bench.compare(turtle, extract(path, triples), rounds=3)
    yield within(f"{work} Turtle", ours.cpu, plain.cpu, "our N-Triples", 2)
    commands = [OURS, "extract", path, "-f", "jsonld"], bench.peer("write", path, "json-ld")
    jobs = [Job(command, parses_to(triples, "jsonld")) for command in commands]
    ours, theirs, plain = bench.compare(*jobs, extract(path, triples))
    yield within(f"{work} JSON-LD", ours.cpu, plain.cpu, "our N-Triples", 3)
    yield faster(f"{work} JSON-LD", ours.cpu, theirs.cpu, "pyRdfa3", 3)


def small(bench):
    path = bench.folder / "small.dml"
    is_right = parses_to(workloads.book(path, 8_000), "ttl")
    commands = [OURS, "extract", path], bench.peer("write", path, "turtle")
    ours, theirs = bench.compare(*(Job(command, is_right) for command in commands), rounds=7)
    yield within("10 kB document to Turtle", ours.cpu, theirs.cpu, "pyRdfa3", 0.5)


def html(bench):
    if real := os.environ.get("DML_RDF_REAL_DOCUMENTS"):
        path, triples, work = Path(real, "pages", "schemaorg-8.0.rdfa"), 8741, "schema.org 8.0 (1 MB of HTML)"
    else:
        triples, work = workloads.page(path := bench.folder / "page.html", 3000), "1 MB of HTML"
    peer = Job(bench.peer("write", path, "nt"), lines(triples))
    ours, theirs = bench.compare(extract(path, lambda count: triples <= count < 1.01 * triples), peer, rounds=3)
    yield faster(f"{work} to N-Triples", ours.cpu, theirs.cpu, "pyRdfa3", 10)
    yield within(f"{work}, memory", ours.memory, theirs.memory, "pyRdfa3", 1, "MB")
    paths = {cards: bench.folder / f"hard-{cards}.html" for cards in (30_000, 3_000)}
    large, tenth = bench.compare(*(extract(path, workloads.hard_page(path, cards)) for cards, path in paths.items()))
    yield within("10 MB of copies, lists and nested literals", large.cpu, tenth.cpu, "a tenth of it", 12)


def scale(bench):
    path, large_path = bench.folder / "tenth.dml", bench.folder / "large.dml"
    for name, write, megabytes in reversed(DML):
        triples, large_triples = write(path, megabytes * 1e6), write(large_path, megabytes * 1e7)
        large, tenth = bench.compare(extract(large_path, large_triples), extract(path, triples))
        yield within(f"{10 * megabytes} MB {name} to N-Triples", large.cpu, tenth.cpu, "a tenth of it", 12)
        yield memory_under(f"{10 * megabytes} MB {name}, memory", large.memory, 100)
    plain, enriched, checked = bench.compare(extract(path, triples), enrich(path, triples), check(path), rounds=2)
    yield within("20 MB book, `--enrich`", enriched.cpu, plain.cpu, "plain", 2)
    yield memory_under("200 MB book, `--enrich`, memory", bench.once(enrich(large_path, large_triples)).memory, 150)
    yield within("20 MB book, `check`", checked.cpu, plain.cpu, "plain", 10)
    yield within("200 MB book, `check`", bench.once(check(large_path)).cpu, checked.cpu, "a tenth of it", 12)
