"""What storing the labelled pages and works costs, beside only reading them. They are in DML_RDF_LABELLED."""

import os
import shutil
from pathlib import Path

from measuring import OURS, Job, lines, memory_under, within

# It needs the default graph and the named ones, so no part of the index can be left for later.
FIRST_QUERY = "SELECT ?graph ?title { ?work dct:title ?title GRAPH ?graph { ?work a bibo:Document } } LIMIT 20"


def _megabytes(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6


def storing(bench):
    if not (labelled := os.environ.get("DML_RDF_LABELLED")):
        return
    sources, store = bench.folder / "sources", bench.folder / "collection"
    for name in ("pages", "works"):
        shutil.unpack_archive(Path(labelled, f"{name}.tar.xz"), sources / name)
        (sources / name / "labels.json").unlink()

    def is_answered(output):
        sizes.append(_megabytes(store))
        shutil.rmtree(store)  # so that each round's harvest is a first one
        return lines(21)(output)

    sizes = []
    extract, harvest, query, search = bench.compare(
        Job([OURS, "extract", sources, "--full", "--jobs", "1", "-f", "nquads"], lines(bool)),
        Job([OURS, "harvest", sources, "--full", "--jobs", "1", "-c", store], bench.said("0 removed, 0 failed")),
        Job([OURS, "query", FIRST_QUERY, "-c", store, "-f", "tsv"], is_answered),
        Job([OURS, "search", "water", sources, "--jobs", "1", "-f", "csv"], lines(lambda count: count > 20)),
    )
    work = "Labelled pages and works, `harvest --full` and the first query"
    yield within(work, harvest.cpu + query.cpu, extract.cpu, "`extract --full`", 2)
    yield memory_under("the same, memory of the largest process", max(harvest.memory, query.memory), 400)
    yield within("the same, on disk", max(sizes), _megabytes(sources), "the sources", 1.4, "MB")
    yield within("the same, `search WORD FOLDER`", search.cpu, extract.cpu, "`extract --full`", 2)
