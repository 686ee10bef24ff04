"""A collection at a glance."""

import json
import os
import sqlite3
from typing import NamedTuple

from dml_rdf.model.terms import RDF_TYPE

MOST_COUNTED = 250_000  # statements; no index serves these counts, and a glance should not take long


class Overview(NamedTuple):
    generation: str
    statements: int  # repeats included
    classes: list[tuple[str, int]]  # with their instances, the commonest first
    properties: list[tuple[str, int]]  # with their distinct triples


def overview(database: sqlite3.Connection, known: Overview | None) -> Overview:
    """`known` is given back if the statements have not changed since it was made."""
    (generation,) = database.execute("SELECT token FROM generations ORDER BY number DESC").fetchone()
    if known and known.generation == generation:
        return known
    (statements,) = database.execute("SELECT coalesce(sum(size), 0) FROM documents").fetchone()
    first = f"(SELECT * FROM statements LIMIT {MOST_COUNTED})"
    classes = database.execute(
        f"SELECT object, count(DISTINCT subject) FROM {first} WHERE predicate = ? AND language IS NULL "
        "GROUP BY 1 ORDER BY 2 DESC, 1",
        [RDF_TYPE],
    )
    triples = f"(SELECT DISTINCT predicate, subject, object, language, datatype FROM {first})"
    properties = database.execute(f"SELECT predicate, count(*) FROM {triples} GROUP BY 1 ORDER BY 2 DESC, 1")
    return Overview(generation, statements, classes.fetchall(), properties.fetchall())


def documents_and_failures(database: sqlite3.Connection) -> tuple[int, int]:
    total, failed = database.execute("SELECT count(*), coalesce(sum(has_failed), 0) FROM documents").fetchone()
    return total, failed


def named_encodings(database: sqlite3.Connection) -> dict[str, str | None]:
    """The `encoding` option of each source."""
    sources = database.execute("SELECT location, options FROM sources")
    return {os.fsdecode(location): json.loads(options).get("encoding") for location, options in sources}
