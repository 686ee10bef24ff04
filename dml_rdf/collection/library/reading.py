"""Reading what a collection holds, as written, from SQLite."""

import json
import os
import sqlite3
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import Any

from dml_rdf.collection.store.database import connected, problems_from_json
from dml_rdf.collection.store.schema import FORMAT_VERSION, checksum
from dml_rdf.model.data import common_prefixes
from dml_rdf.model.problems import Problem
from dml_rdf.model.terms import RDF_TYPE, Node, Statement

_ROLES = ("subject", "predicate", "object")
_COLUMNS = "s.text, p.text, o.text, o.language, o.datatype, statements.path, line"
_TERMS = (
    "CROSS JOIN terms s ON s.id = subject CROSS JOIN terms p ON p.id = predicate CROSS JOIN terms o ON o.id = object"
)
_BATCH = 5_000
_paths = lru_cache(maxsize=16)(json.loads)


def storable(text: str) -> str:
    """What a user typed, as SQLite accepts it. An argument that is not UTF-8 reaches us with lone surrogates."""
    return text.encode(errors="replace").decode()


def state_token(database: sqlite3.Connection) -> str:
    """It changes whenever anything in the database does."""
    return str(database.execute("SELECT token FROM state").fetchone()[0])


def _statement(row: Any, paths: list[str]) -> Statement:
    return row[0], row[1], row[2] if row[3] is None else row[2:5], paths[row[5]], row[6]


def graphs(database: sqlite3.Connection, iri: str | None = None) -> Iterator[tuple[str, list[Statement]]]:
    """Batches of statements with their document's IRI, of one document or of all, in the order of their paths."""
    chosen = "SELECT id, iri, paths FROM documents WHERE size AND " + ("iri = ?" if iri else "? IS NULL ORDER BY path")
    statements = f"SELECT {_COLUMNS} FROM statements {_TERMS} WHERE document = ? ORDER BY position"
    for document, name, paths in database.execute(chosen, [iri]):
        rows, files = database.execute(statements, [document]), json.loads(paths)
        while batch := rows.fetchmany(_BATCH):
            yield name, [_statement(row, files) for row in batch]


def files_in_use(folder: str) -> Iterator[str]:
    """What no output may overwrite: the collection's own files, and the markup that it was made from."""
    yield from (os.path.join(folder, name) for name in os.listdir(folder))
    with connected(folder, any_format=True) as database:
        read = "SELECT path FROM files WHERE is_part OR id IN (SELECT file FROM documents)"
        yield from [os.fsdecode(path) for (path,) in database.execute(read)]


def prefixes(database: sqlite3.Connection) -> dict[str, str]:
    """Each prefix as the first document to declare it does."""
    merged: dict[str, str] = {}
    for (text,) in database.execute("SELECT prefixes FROM documents WHERE size GROUP BY prefixes ORDER BY min(path)"):
        merged |= {name: iri for name, iri in json.loads(text).items() if name not in merged}
    return merged


def agreed_prefixes(database: sqlite3.Connection) -> dict[str, str]:
    """The prefixes that documents declare, but for those that two of them bind differently."""
    return dict(database.execute("SELECT name, min(iri) FROM prefixes GROUP BY name HAVING count(*) = 1"))


def term_ids(database: sqlite3.Connection, text: str, *, of_literals: bool = False) -> list[int]:
    """The IRI or blank node with this text, if it is stored; or the literals, of any language and datatype."""
    rows = database.execute(
        "SELECT id FROM terms WHERE checksum = ? AND text = ? AND (language IS NOT NULL) = ?",
        (checksum(text), storable(text), of_literals),
    )
    return [term for (term,) in rows]


def _meanings(database: sqlite3.Connection, name: str) -> set[str]:
    """The IRIs that a user may mean: documents do not all give a prefix the same one."""
    if name.startswith("<") and name.endswith(">"):
        return {name[1:-1]}
    prefix, colon, local = name.partition(":")
    namespaces = [iri for (iri,) in database.execute("SELECT iri FROM prefixes WHERE name = ?", [storable(prefix)])]
    namespaces += [common_prefixes()[prefix]] if prefix in common_prefixes() else []
    return {name, *(namespace + local for namespace in namespaces if colon)}


def _is_among(role: str, terms: list[int]) -> str:
    return f"{role} IN ({', '.join(map(str, terms))})"


def _located(database: sqlite3.Connection, chosen: str, order: str) -> Iterator[Statement]:
    rows = database.execute(
        f"SELECT {_COLUMNS}, paths FROM ({chosen}) AS statements {_TERMS} "
        f"CROSS JOIN documents ON documents.id = document ORDER BY {order}, position"
    )
    return (_statement(row, _paths(row[7])) for row in rows)


def locate(
    database: sqlite3.Connection, subject: str | None, predicate: str | None, value: str | None
) -> Iterator[Statement]:
    """The statements that match. Each name is an IRI or a CURIE, and `value` may also be a literal's text."""
    conditions = ["1"]
    for role, name in zip(_ROLES, (subject, RDF_TYPE if predicate == "a" else predicate, value), strict=True):
        if name is not None:
            terms = [term for iri in _meanings(database, name) for term in term_ids(database, iri)]
            terms += term_ids(database, name, of_literals=True) if role == "object" else []
            # A predicate has many more statements than a subject or an object, and a plus keeps SQLite off its index.
            conditions.append(_is_among("+predicate" if role == "predicate" and (subject or value) else role, terms))
    return _located(database, f"SELECT * FROM statements WHERE {' AND '.join(conditions)}", "documents.path")


def statements_with(
    database: sqlite3.Connection, role: str, node: Node, offset: int, limit: int
) -> tuple[list[Statement], int]:
    """Some of the statements that have `node` as their subject, predicate or object, and the number of all."""
    matching = f"FROM statements WHERE {_is_among(_ROLES[_ROLES.index(role)], term_ids(database, node))}"
    (total,) = database.execute(f"SELECT count(*) {matching}").fetchone()
    page = f"SELECT document, position {matching} ORDER BY 1, 2 LIMIT {limit:d} OFFSET {min(offset, total):d}"
    return list(
        _located(database, f"SELECT * FROM statements WHERE (document, position) IN ({page})", "document")
    ), total


def _problems_in(database: sqlite3.Connection, *tables: str) -> Iterator[Problem]:
    for table in tables:
        order = "rank" if table == "sources" else "path"
        for (text,) in database.execute(f"SELECT problems FROM {table} WHERE problems != '[]' ORDER BY {order}"):
            yield from problems_from_json(text)


def problems(database: sqlite3.Connection) -> Iterator[Problem]:
    return _problems_in(database, "sources", "files", "documents")


def problem_counts(database: sqlite3.Connection) -> list[tuple[str, str, int]]:
    """Each code with its severity and its number of problems, the commonest first."""
    counts = Counter((problem.code, problem.severity) for problem in _problems_in(database, "sources", "files"))
    for code, severity, count in database.execute(
        "SELECT code, severity, sum(problems) FROM problem_counts GROUP BY 1, 2"
    ):
        counts[code, severity] += count
    return [(code, severity, count) for (code, severity), count in counts.most_common()]


def problems_with(database: sqlite3.Connection, code: str, offset: int, limit: int) -> list[tuple[str | None, Problem]]:
    """Some of the problems of one code, each with the IRI of its document. Those of sources and files have none."""

    def found() -> Iterator[tuple[str | None, Problem]]:
        yield from ((None, problem) for problem in _problems_in(database, "sources", "files"))
        chosen = "SELECT iri, problems FROM documents WHERE id IN (SELECT document FROM problem_counts WHERE code = ?)"
        for iri, text in database.execute(chosen, [storable(code)]):
            yield from ((iri, problem) for problem in problems_from_json(text))

    return list(islice((pair for pair in found() if pair[1].code == code), offset, offset + limit))


def has_documents(database: sqlite3.Connection) -> bool:
    return database.execute("SELECT 1 FROM documents LIMIT 1").fetchone() is not None


def source_options(database: sqlite3.Connection) -> dict[str, dict[str, Any]]:
    """The options that each source was given, by its location."""
    sources = database.execute("SELECT location, options FROM sources ORDER BY rank")
    return {os.fsdecode(location): json.loads(options) for location, options in sources}


def status(database: sqlite3.Connection) -> dict[str, Any]:
    def count(rows: str) -> int:
        return int(database.execute(f"SELECT count(*) FROM ({rows})").fetchone()[0])

    errors = [problem for problem in _problems_in(database, "sources", "files") if problem.severity == "error"]
    return {
        "documents": count("SELECT 1 FROM documents WHERE digest IS NOT NULL"),
        "triples": count("SELECT DISTINCT subject, predicate, object FROM statements"),
        "failed": count("SELECT 1 FROM documents WHERE has_failed") + len(errors),
        "format": FORMAT_VERSION,
        "sources": [
            {"source": location, "options": {k: v for k, v in options.items() if v is not None}}
            for location, options in source_options(database).items()
        ],
        **({"unread": [{"source": error.source, "cause": error.message} for error in errors]} if errors else {}),
    }
