"""What a notebook waits for, within one process. A query runs in a child, so this is wall time."""

import time
from statistics import median

import workloads
from measuring import Row, faster


def _timed(work, check):
    began = time.perf_counter()
    found = work()
    seconds = time.perf_counter() - began
    if not check(found):
        raise SystemExit(f"wrong result: {str(found)[:500]}")
    return seconds


def _result(bench, statements):
    import dml_rdf

    triples = workloads.catalogue(path := bench.folder / "shown.dml", statements * 72)
    return dml_rdf.extract(path), triples


def _time_to_show(bench, statements):
    result, triples = _result(bench, statements)
    return median(_timed(result._repr_html_, lambda page: f"{triples:,}" in page) for _ in range(5 * bench.rounds))


def notebook(bench):
    import pandas

    few, many = (1000 * _time_to_show(bench, statements) for statements in (1_000, 1_000_000))
    ratio = many / few
    yield Row(
        "showing a million statements",
        f"{many:.1f} ms",
        f"a thousand {few:.1f} ms",
        f"{ratio:.2f} of it",
        "at most 3",
        ratio <= 3,
    )

    result, triples = _result(bench, 100_000)
    query, graph = "SELECT ?s ?p ?o { ?s ?p ?o }", result.graph
    result.query("ASK {}")  # both sides start with their store loaded

    def from_rdflib():
        return pandas.DataFrame([[term.toPython() for term in row] for row in graph.query(query)])

    ways = (lambda: result.query(query).to_pandas(), from_rdflib)
    runs = [[_timed(way, lambda frame: len(frame) == triples) for way in ways] for _ in range(bench.rounds)]
    yield faster("100,000 rows, query and `to_pandas()`", *map(median, zip(*runs, strict=True)), "rdflib's rows", 3)
