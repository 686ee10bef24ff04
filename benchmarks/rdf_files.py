"""Harvesting a large file of Turtle, beside Oxigraph's own bulk load of it into a store on disk."""

import shutil
import sys

from measuring import OURS, Job, within

TRIPLES = 1_000_000
_PREFIXES = "@prefix : <https://example.org/concept/> .\n@prefix skos: <http://www.w3.org/2004/02/skos/core#> .\n"
_CONCEPT = """:c{0} a skos:Concept ;
    skos:prefLabel "Concept {0}"@en ;
    skos:notation {0} ;
    skos:broader :c{1} ;
    skos:definition "A sounding of channel {0} at low water." .
"""
_LOAD = "import sys, pyoxigraph as ox; store = ox.Store(sys.argv[2]); store.bulk_load(path=sys.argv[1]); store.flush()"


def turtle(bench):
    import pyoxigraph as ox

    path, store, collection = (bench.folder / name for name in ("thesaurus.ttl", "store", "collection"))
    path.write_text(_PREFIXES + "".join(_CONCEPT.format(n, n // 7) for n in range(TRIPLES // 5)), "utf-8")
    load = Job([sys.executable, "-c", _LOAD, path, store], lambda _: len(ox.Store.read_only(str(store))) == TRIPLES)
    theirs = bench.once(load)
    shutil.rmtree(store)
    ours = bench.once(Job([OURS, "harvest", path, "-c", collection], bench.said("1 added")))
    count = [OURS, "query", "-c", collection, "-f", "csv", "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"]
    bench.once(Job(count, lambda output: output.read_text().split()[-1] == str(TRIPLES)))
    yield within(f"Harvest {TRIPLES:,} triples of Turtle, CPU time", ours.cpu, theirs.cpu, "Oxigraph's bulk load", 5)
