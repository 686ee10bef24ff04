"""Filters for records that are in no collection. They go into a scratch database, so that the same SQL judges them."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing

from dml_rdf.collection.library.filters import Filters, condition
from dml_rdf.collection.store.deriving import record_rows
from dml_rdf.collection.store.schema import CONTENT_TABLES
from dml_rdf.collection.store.storing import INSERT
from dml_rdf.record.work import Record, Value


def sifted(works: Iterable[tuple[Record, dict[str, list[Value]]]], filters: Filters) -> Iterator[Record]:
    """The records that pass, in their order. Each comes with the values of its creators and subjects."""
    with closing(sqlite3.connect("")) as database:  # a temporary file, which SQLite deletes
        database.executescript(f"{CONTENT_TABLES} CREATE TABLE whole (document INTEGER PRIMARY KEY, record TEXT);")
        for number, (record, values) in enumerate(works):
            database.execute("INSERT INTO whole VALUES (?, ?)", (number, json.dumps(record)))
            filled = {field: value for field, value in record.items() if value}
            for table, rows in record_rows(record["kind"], filled, values).items():
                database.executemany(INSERT[table], [(number, *row) for row in rows])
        passes, parameters = condition(database, filters)
        chosen = f"SELECT record FROM records JOIN whole USING (document) WHERE {passes} ORDER BY document"
        yield from (json.loads(record) for (record,) in database.execute(chosen, parameters))
