"""Storing and removing documents. One is replaced within one transaction, so it is in or out whole."""

import json
import os
import sqlite3
import time

from dml_rdf.collection.database import problems_as_json
from dml_rdf.collection.preparing import Prepared
from dml_rdf.model.document import Document

_COMMIT_EVERY = 0.5  # seconds


class DocumentWriter:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._is_dirty = False
        self._committed_at = time.monotonic()
        self._generation: int = database.execute("SELECT max(number) + 1 FROM generations").fetchone()[0]

    def remove(self, document: int, iri: str, size: int) -> None:
        self._drop_statements(document, iri, size)
        self._database.execute("DELETE FROM documents WHERE id = ?", [document])

    def put(self, file: int | None, round: str, document: Document, prepared: Prepared) -> str:
        """Gives "added", "changed" or "unchanged". Good statements are not given up for broken ones."""
        outcome = prepared.outcome
        found = (document.iri, file, os.fsencode(document.path), document.captured, round)
        ((id, digest, was_whole, size),) = self._database.execute(
            "INSERT INTO documents (iri, file, path, captured, round, has_failed, problems) "
            "VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7) ON CONFLICT (iri) DO UPDATE "
            "SET file = ?2, path = ?3, captured = ?4, round = ?5, has_failed = ?6, problems = ?7 "
            "RETURNING id, digest, is_whole, size",
            (*found, outcome.has_failed(), problems_as_json(outcome.problems)),
        )
        if not outcome.is_readable or (was_whole and not prepared.is_whole):
            return "unchanged"
        paths = {path: 0 for _, _, _, path, _ in prepared.statements}
        if digest != prepared.digest:
            self._drop_statements(id, document.iri, (size or 0) + len(prepared.statements))
            self._add_statements(id, prepared, {path: number for number, path in enumerate(paths)})
        described = map(json.dumps, (list(paths), outcome.prefixes, prepared.summary))
        self._database.execute(
            "UPDATE documents SET (digest, is_whole, size, paths, prefixes, summary) = (?, ?, ?, ?, ?, ?) WHERE id = ?",
            (prepared.digest, prepared.is_whole, len(prepared.statements), *described, id),
        )
        return "added" if digest is None else "unchanged" if digest == prepared.digest else "changed"

    def commit(self, *, if_due: bool = False) -> None:
        """Each commit that changes statements is a generation, by which an index says what it holds."""
        if if_due and time.monotonic() < self._committed_at + _COMMIT_EVERY:
            return
        if self._is_dirty:
            self._database.execute("INSERT INTO generations VALUES (?, ?)", (self._generation, os.urandom(6).hex()))
            self._generation += 1
        self._database.execute("COMMIT")
        self._database.execute("BEGIN")
        self._is_dirty, self._committed_at = False, time.monotonic()

    def _drop_statements(self, document: int, iri: str, size_of_change: int) -> None:
        self._is_dirty = True
        self._database.execute("DELETE FROM statements WHERE document = ?", [document])
        self._database.execute(
            "INSERT OR REPLACE INTO changes VALUES (?, ?, ?)", (iri, self._generation, size_of_change)
        )

    def _add_statements(self, document: int, prepared: Prepared, numbers: dict[str, int]) -> None:
        self._database.executemany(
            "INSERT INTO statements VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
            (
                (
                    document,
                    subject,
                    predicate,
                    *((value, None, None) if isinstance(value, str) else value),
                    numbers[path],
                    line,
                )
                for subject, predicate, value, path, line in prepared.statements
            ),
        )
