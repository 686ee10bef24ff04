"""Reading what a collection holds, as written, from SQLite."""

import json
import os
import sqlite3
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from dml_rdf.collection.database import FORMAT_VERSION, connected, problems_from_json
from dml_rdf.model.data import common_prefixes
from dml_rdf.model.problems import Problem
from dml_rdf.model.terms import RDF_TYPE, Statement

_COLUMNS = "subject, predicate, object, language, datatype, statements.path, line"
_BATCH = 5_000
_NO_SUMMARY: dict[str, Any] = {"host": None, "triples": 0, "title": None, "creators": [], "date": None}
_paths = lru_cache(maxsize=16)(json.loads)


def _statement(row: Any, paths: list[str]) -> Statement:
    return row[0], row[1], row[2] if row[3] is None else row[2:5], paths[row[5]], row[6]


def graphs(database: sqlite3.Connection, iri: str | None = None) -> Iterator[tuple[str, list[Statement]]]:
    """Batches of statements with their document's IRI, of one document or of all, in the order of their paths."""
    chosen = "SELECT id, iri, paths FROM documents WHERE size AND " + ("iri = ?" if iri else "? IS NULL ORDER BY path")
    for document, name, paths in database.execute(chosen, [iri]):
        rows = database.execute(f"SELECT {_COLUMNS} FROM statements WHERE document = ? ORDER BY rowid", [document])
        files = json.loads(paths)
        while batch := rows.fetchmany(_BATCH):
            yield name, [_statement(row, files) for row in batch]


def files_in_use(folder: str) -> Iterator[str]:
    """What no output may overwrite: the collection's own files, and the markup that it was made from."""
    yield from (os.path.join(folder, name) for name in os.listdir(folder))
    with connected(folder) as database:
        read = "SELECT path FROM files WHERE is_part OR id IN (SELECT file FROM documents)"
        yield from [os.fsdecode(path) for (path,) in database.execute(read)]


def declarations(database: sqlite3.Connection) -> Iterator[dict[str, str]]:
    rows = database.execute("SELECT prefixes FROM documents WHERE size GROUP BY prefixes ORDER BY min(path)")
    return (json.loads(text) for (text,) in rows)


def prefixes(database: sqlite3.Connection) -> dict[str, str]:
    """Each prefix as the first document to declare it does."""
    merged: dict[str, str] = {}
    for declared in declarations(database):
        merged |= {name: iri for name, iri in declared.items() if name not in merged}
    return merged


def _meanings(database: sqlite3.Connection, name: str) -> list[str]:
    """The IRIs that a user may mean: documents do not all give a prefix the same one."""
    if name.startswith("<") and name.endswith(">"):
        return [name[1:-1]]
    prefix, colon, local = name.partition(":")
    tables = [common_prefixes(), *declarations(database)] if colon else []
    return [name, *{table[prefix] + local for table in tables if prefix in table}]


def locate(
    database: sqlite3.Connection, subject: str | None, predicate: str | None, value: str | None
) -> Iterator[Statement]:
    conditions, parameters = ["1"], []
    for column, name in (
        ("subject", subject),
        ("predicate", RDF_TYPE if predicate == "a" else predicate),
        ("object", value),
    ):
        if name is not None:
            iris = _meanings(database, name := name.encode(errors="replace").decode())
            condition = f"{column} IN ({', '.join('?' * len(iris))})"
            parameters += iris
            if column == "object":
                condition = f"({condition} AND language IS NULL OR object = ? AND language IS NOT NULL)"
                parameters.append(name)
            conditions.append(condition)
    rows = database.execute(
        f"SELECT {_COLUMNS}, paths FROM statements CROSS JOIN documents ON documents.id = document "
        f"WHERE {' AND '.join(conditions)} ORDER BY documents.path, statements.rowid",
        parameters,
    )
    return (_statement(row, _paths(row[7])) for row in rows)


def documents(database: sqlite3.Connection, limit: int = -1) -> Iterator[dict[str, Any]]:
    rows = database.execute("SELECT iri, path, has_failed, summary FROM documents ORDER BY path LIMIT ?", [limit])
    for iri, path, has_failed, summary in rows:
        found = {"iri": iri, "path": os.fsdecode(path)} | (json.loads(summary) if summary else _NO_SUMMARY)
        yield found | {"state": "failed" if has_failed else "ok"}


def problems(database: sqlite3.Connection) -> Iterator[Problem]:
    for table, order in (("sources", "rank"), ("files", "path"), ("documents", "path")):
        for (text,) in database.execute(f"SELECT problems FROM {table} WHERE problems != '[]' ORDER BY {order}"):
            yield from problems_from_json(text)


def status(database: sqlite3.Connection) -> dict[str, Any]:
    def count(rows: str) -> int:
        return int(database.execute(f"SELECT count(*) FROM ({rows})").fetchone()[0])

    unread = database.execute(
        "SELECT problems FROM sources UNION ALL SELECT problems FROM files WHERE problems != '[]'"
    )
    failures = sum(problem.severity == "error" for (text,) in unread for problem in problems_from_json(text))
    sources = database.execute("SELECT location, options FROM sources ORDER BY rank")
    return {
        "documents": count("SELECT 1 FROM documents WHERE digest IS NOT NULL"),
        "triples": count("SELECT DISTINCT subject, predicate, object, language, datatype FROM statements"),
        "failed": count("SELECT 1 FROM documents WHERE has_failed") + failures,
        "format": FORMAT_VERSION,
        "sources": [
            {
                "source": os.fsdecode(location),
                "options": {k: v for k, v in json.loads(options).items() if v is not None},
            }
            for location, options in sources
        ],
    }
