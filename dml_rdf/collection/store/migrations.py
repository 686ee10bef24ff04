"""Bringing a database of format 1 up to format 2, from its statements alone."""

import json
import os
import sqlite3
from contextlib import suppress

from dml_rdf.collection.store.deriving import Extracted, derive
from dml_rdf.collection.store.old_urls import respell_urls
from dml_rdf.collection.store.schema import CONTENT_TABLES
from dml_rdf.collection.store.storing import ContentTables
from dml_rdf.model.terms import BIBO, RDF_TYPE, Node, Statement

# Generations are kept, as the statements are the same, so the query index need not be built again.
_BEGIN = f"""
BEGIN IMMEDIATE;
ALTER TABLE sources ADD COLUMN cursor TEXT;
ALTER TABLE files ADD COLUMN gist TEXT NOT NULL DEFAULT '';
ALTER TABLE statements RENAME TO old_statements;
DROP INDEX changes_by_generation;
{CONTENT_TABLES}
"""
# With this, format 1 has all that a query needs, even where it cannot be migrated.
PREFIXES_VIEW = """
CREATE TEMP VIEW prefixes AS SELECT DISTINCT key AS name, value AS iri
FROM (SELECT DISTINCT prefixes AS declared FROM documents WHERE size), json_each(declared)
"""
_KINDS = {"xhtml": "html"}  # every other host of format 1 has a kind of the same name
_DOCUMENT_CLASSES = (BIBO + "Document", BIBO + "Report")


def migrate(database: sqlite3.Connection) -> bool:
    """One transaction, so a crash or a full disk leaves format 1 as it was. Returns whether it held passwords."""
    database.execute("PRAGMA secure_delete = OFF")  # or dropping the old table would write as much as it holds
    database.executescript(_BEGIN)
    had_passwords = respell_urls(database)
    tables = ContentTables(database)
    documents = database.execute("SELECT id, iri, path, problems, size, paths, prefixes, summary FROM documents")
    for document, iri, path, problems, size, paths, prefixes, summary in documents:
        tables.count_problems(document, json.loads(problems))
        if size is not None:
            statements, host = _old_statements(database, document, json.loads(paths)), json.loads(summary)["host"]
            kind, subject = _KINDS.get(host, host), _subject(statements, iri)
            tables.add(document, derive(Extracted(iri, os.fsdecode(path), kind, subject, statements, set(), {}, None)))
            tables.count_prefixes(prefixes, 1 if size else 0)
    tables.flush()
    database.execute("DROP TABLE old_statements")
    database.execute("COMMIT")
    return had_passwords


def shrink(database: sqlite3.Connection) -> None:
    """Give back the room that the old statements took. If there is no room to do so, later harvests fill it."""
    with suppress(sqlite3.OperationalError):
        database.execute("VACUUM")
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")  # so that no file holds an old page, even beside a reader


def _old_statements(database: sqlite3.Connection, document: int, paths: list[str]) -> list[Statement]:
    rows = database.execute("SELECT * FROM old_statements WHERE document = ? ORDER BY rowid", [document])
    return [(row[1], row[2], row[3] if row[4] is None else row[3:6], paths[row[6]], row[7]) for row in rows]


def _subject(statements: list[Statement], iri: str) -> Node:
    """Format 1 did not store the IRI by which a document calls itself, but enrichment has given that a class."""
    typed = [s[0] for s in statements if s[1] == RDF_TYPE and s[2] in _DOCUMENT_CLASSES and "#" not in s[0]]
    is_described = any(statement[0] == iri for statement in statements)
    return iri if is_described or not typed else typed[0]
