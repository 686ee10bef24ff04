"""The catalogue of a collection: the stored record of each work."""

import json
import os
import sqlite3
import sys
from collections.abc import Iterator
from itertools import islice

from dml_rdf.collection.library.filters import Filters, condition
from dml_rdf.record.work import FIELDS, LIST_FIELDS, WORK_FIELDS, Record

_MOST_KEPT_IN_ORDER = 2_000  # with a LIMIT above this, SQLite is slower than if it sorts all the rows
ORDERS = {
    "path": "(SELECT path FROM documents WHERE id = document)",
    "title": "title_order",
    "date": "date",
    "creator": "creator_order",
}


def whole_record(iri: str, path: bytes, kind: str, stored: str) -> Record:
    """A record from its columns. Empty fields are not stored."""
    empty: Record = {field: [] if field in LIST_FIELDS else None for field in FIELDS}
    return empty | {"iri": iri, "path": os.fsdecode(path), "kind": kind, **json.loads(stored)}


def records(
    database: sqlite3.Connection,
    filters: Filters,
    sort: str = "path",
    descending: bool = False,
    offset: int = 0,
    limit: int = -1,
) -> Iterator[Record]:
    """In one of the `ORDERS`. Works that lack the value come last."""
    passes, parameters = condition(database, filters)
    order = f"{ORDERS[sort]} {'DESC' if descending else ''} NULLS LAST, document"
    end = None if limit < 0 else min(offset + limit, sys.maxsize)
    first_few = f"LIMIT {end}" if end is not None and end <= _MOST_KEPT_IN_ORDER else ""
    rows = database.execute(f"SELECT document FROM records WHERE {passes} ORDER BY {order} {first_few}", parameters)
    chosen = islice(rows, min(offset, sys.maxsize), end)
    columns = "SELECT iri, path, kind, record FROM documents JOIN details ON document = id WHERE id = ?"
    return (whole_record(*database.execute(columns, document).fetchone()) for document in chosen)


def count_records(database: sqlite3.Connection, filters: Filters) -> int:
    passes, parameters = condition(database, filters)
    return int(database.execute(f"SELECT count(*) FROM records WHERE {passes}", parameters).fetchone()[0])


def lacking(database: sqlite3.Connection) -> dict[str, int]:
    """For each field, the number of records without it."""
    groups = database.execute("SELECT lacks, count(*) FROM records GROUP BY lacks").fetchall()
    return {field: sum(count for lacks, count in groups if lacks >> bit & 1) for bit, field in enumerate(WORK_FIELDS)}
