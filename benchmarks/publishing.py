"""A book as a web page, in CPU time."""

import workloads
from documents import enrich
from measuring import OURS, Job, within


def publishing(bench):
    path = bench.folder / "book.dml"
    triples = workloads.book(path, 20e6)
    sections = path.read_bytes().count(b"<section ")
    render = Job([OURS, "render", path], lambda output: output.read_bytes().count(b"<section ") == sections)
    ours, enriched = bench.compare(render, enrich(path, triples))
    yield within("20 MB book, `render`", ours.cpu, enriched.cpu, "`--enrich`", 5)
