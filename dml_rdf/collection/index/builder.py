"""Building an Oxigraph store from the database. Runs in a child process."""

import os
import shutil
import sqlite3
from collections.abc import Iterable, Iterator
from itertools import chain

import pyoxigraph as ox

from dml_rdf.collection.library.library import Library, open_library
from dml_rdf.model.terms import Statement
from dml_rdf.writers.rdf.ntriples import node_text, ntriples

# A batch ends at this many statements, where so many bytes of text count as one more. That takes some 350 MB. The
# fewer the batches, the less RocksDB has to merge, and what it merges it no longer compresses.
_BATCH, _BYTES = 420_000, 250
# The default graph is the union of the named ones. Only the index can say whether another holds a triple too, as
# it takes "007" and "7" for one integer.
_DROP = """
DELETE {{ ?s ?p ?o }} WHERE {{
    GRAPH <{0}> {{ ?s ?p ?o }} FILTER NOT EXISTS {{ GRAPH ?other {{ ?s ?p ?o }} FILTER (?other != <{0}>) }}
}};
DROP SILENT GRAPH <{0}>
"""


def build(folder: str, target: str, scratch: str, start: str | None, generation: int) -> str:
    """Make `target`/store, and return the name of the generation that it holds.

    If few changes follow `generation`, they are applied to a copy of its snapshot, `start`.
    """
    with open_library(folder) as library:
        database = library.database
        number, token = database.execute("SELECT * FROM generations ORDER BY number DESC").fetchone()
        if start is not None and _changes_are_few(database, generation):
            shutil.copytree(os.path.join(start, "store"), scratch, copy_function=_share)
            store = ox.Store(scratch)
            _apply_changes(store, library, generation)
        else:
            store = ox.Store(scratch)
            for quads in _as_quads(library.graphs()):
                store.bulk_extend(quads)
            store.optimize()
    store.flush()
    store.backup(os.path.join(target, "store"))
    return f"{number}-{token}"


def _changes_are_few(database: sqlite3.Connection, generation: int) -> bool:
    """Tell if changing a copy beats a new build: a statement costs several times more to change than to load."""
    changed = database.execute("SELECT total(size + 20) FROM changes WHERE generation > ?", [generation]).fetchone()[0]
    stored = database.execute("SELECT total(size) FROM documents").fetchone()[0]
    return bool(changed <= min(max(1_000, stored / 5), 100_000))


def _share(source: str, target: str) -> None:
    """Copy a file, or link it if it is a table: RocksDB never changes those, so snapshots can share them."""
    try:
        if source.endswith(".sst"):
            return os.link(source, target)
    except OSError:
        pass
    shutil.copy(source, target)
    return None


def _apply_changes(store: ox.Store, library: Library, generation: int) -> None:
    rows = library.database.execute("SELECT iri FROM changes WHERE generation > ?", [generation])
    changed = [iri for (iri,) in rows]
    for iri in changed:
        store.update(_DROP.format(iri))
    for quads in _as_quads(batch for iri in changed for batch in library.graphs(iri)):
        store.extend(quads)


def _as_quads(batches: Iterable[tuple[str, list[Statement]]]) -> Iterator[Iterator[ox.Quad]]:
    """Yield batches of quads, each statement in its graph and in the default graph. Blank node labels stay."""
    # Oxigraph parses N-Quads much faster than Python makes its objects.
    pieces: list[tuple[str, bytes]] = []
    size = 0
    for iri, statements in batches:
        pieces.append((iri, ntriples(statements).encode()))
        size += len(statements) + len(pieces[-1][1]) // _BYTES
        if size >= _BATCH:
            yield from _twice(pieces)
            pieces, size = [], 0
    yield from _twice(pieces)


def _twice(pieces: list[tuple[str, bytes]]) -> Iterator[Iterator[ox.Quad]]:
    """Yield the default graph's quads and then the others. Their keys are in different tables, so nothing overlaps."""
    named = (text.replace(b" .\n", f" {node_text(iri)} .\n".encode()) for iri, text in pieces)
    for texts in ((text for _, text in pieces), named):
        yield chain.from_iterable(ox.parse(text, ox.RdfFormat.N_QUADS, lenient=True) for text in texts)
