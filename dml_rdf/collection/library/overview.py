"""The counts that a notebook shows of a collection."""

import sqlite3
from typing import NamedTuple

from dml_rdf.collection.library.reading import source_options, term_ids
from dml_rdf.model.terms import RDF_TYPE

MOST_COUNTED = 250_000  # statements; counting all of a huge collection would keep a notebook waiting


class Overview(NamedTuple):
    generation: str
    statements: int  # repeats included
    classes: list[tuple[str, int]]  # with their instances, the commonest first
    properties: list[tuple[str, int]]  # with their distinct triples


def overview(database: sqlite3.Connection, known: Overview | None) -> Overview:
    """The commonest classes and properties. Returns `known` if the statements have not changed since it was made."""
    (generation,) = database.execute("SELECT token FROM generations ORDER BY number DESC").fetchone()
    if known and known.generation == generation:
        return known
    (statements,) = database.execute("SELECT coalesce(sum(size), 0) FROM documents").fetchone()
    first = f"(SELECT * FROM statements LIMIT {MOST_COUNTED})"
    classes = database.execute(
        f"SELECT text, instances FROM (SELECT object, count(DISTINCT subject) AS instances FROM {first} "
        "WHERE predicate = ? GROUP BY 1) JOIN terms ON id = object WHERE language IS NULL ORDER BY 2 DESC, 1",
        term_ids(database, RDF_TYPE) or [0],
    )
    properties = database.execute(
        "SELECT text, triples FROM (SELECT predicate, count(*) AS triples FROM "
        f"(SELECT DISTINCT predicate, subject, object FROM {first}) GROUP BY 1) "
        "JOIN terms ON id = predicate ORDER BY 2 DESC, 1"
    )
    return Overview(generation, statements, classes.fetchall(), properties.fetchall())


def documents_and_failures(database: sqlite3.Connection) -> tuple[int, int]:
    total, failed = database.execute("SELECT count(*), coalesce(sum(has_failed), 0) FROM documents").fetchone()
    return total, failed


def named_encodings(database: sqlite3.Connection) -> dict[str, str | None]:
    """The `encoding` option of each source."""
    return {location: options.get("encoding") for location, options in source_options(database).items()}
