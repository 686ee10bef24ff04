"""Storing and removing documents. One is replaced within one transaction, so it is in or out whole."""

import json
import os
import sqlite3
import time

from dml_rdf.collection.harvest.preparing import Prepared
from dml_rdf.collection.store.database import problems_as_json
from dml_rdf.collection.store.storing import ContentTables
from dml_rdf.model.document import Document

# A commit writes every page of an index that was touched, so a long harvest commits less often.
_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.5, 30  # seconds
_SHARE_AT_RISK = 0.1  # of the time so far


class DocumentWriter:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._tables = ContentTables(database)
        self._has_new_statements = False
        self._began_at = self._committed_at = time.monotonic()
        self._generation: int = database.execute("SELECT max(number) + 1 FROM generations").fetchone()[0]

    def remove(self, document: int, iri: str, size: int) -> None:
        self._note_change(iri, size)
        self._tables.drop(document)
        self._tables.count_problems(document, [])
        for (prefixes,) in self._database.execute("DELETE FROM documents WHERE id = ? RETURNING prefixes", [document]):
            self._tables.count_prefixes(prefixes or "{}", -bool(size))

    def put(self, file: int | None, round: str, document: Document, prepared: Prepared) -> str:
        """Store a document, and return "added", "changed" or "unchanged". Broken statements never replace good ones."""
        outcome, derived = prepared.outcome, prepared.derived
        found = (document.iri, file, os.fsencode(document.path), document.captured, round)
        ((id, digest, was_whole, size, prefixes),) = self._database.execute(
            "INSERT INTO documents (iri, file, path, captured, round, has_failed, problems) "
            "VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7) ON CONFLICT (iri) DO UPDATE "
            "SET file = ?2, path = ?3, captured = ?4, round = ?5, has_failed = ?6, problems = ?7 "
            "RETURNING id, digest, is_whole, size, prefixes",
            (*found, outcome.has_failed(), problems_as_json(outcome.problems)),
        )
        self._tables.count_problems(id, outcome.problems)
        if derived is None or (was_whole and not prepared.is_whole):
            return "unchanged"
        if digest != prepared.digest:
            self._note_change(document.iri, (size or 0) + len(derived.statements))
        if digest != prepared.digest or self._derived_digest(id) != derived.digest:
            if digest is not None:
                self._tables.drop(id)
            self._tables.add(id, derived)
        paths, declared, summary = map(json.dumps, (derived.paths, outcome.prefixes, prepared.summary))
        self._tables.count_prefixes(prefixes or "{}", -bool(size))
        self._tables.count_prefixes(declared, bool(derived.statements))
        self._database.execute(
            "UPDATE documents SET (digest, is_whole, size, paths, prefixes, summary) = (?, ?, ?, ?, ?, ?) WHERE id = ?",
            (prepared.digest, prepared.is_whole, len(derived.statements), paths, declared, summary, id),
        )
        return "added" if digest is None else "unchanged" if digest == prepared.digest else "changed"

    def commit(self, *, if_due: bool = False) -> None:
        """Commit, as a new generation if statements have changed, and begin the next transaction."""
        pause = min(max(_SHORTEST_PAUSE, _SHARE_AT_RISK * (self._committed_at - self._began_at)), _LONGEST_PAUSE)
        if if_due and time.monotonic() < self._committed_at + pause:
            return
        self._tables.flush()
        if self._has_new_statements:
            self._database.execute("INSERT INTO generations VALUES (?, ?)", (self._generation, os.urandom(6).hex()))
            self._generation += 1
        self._database.execute("UPDATE state SET token = hex(randomblob(8))")
        self._database.execute("COMMIT")
        self._database.execute("BEGIN")
        self._has_new_statements, self._committed_at = False, time.monotonic()

    def _derived_digest(self, document: int) -> object:
        return self._database.execute("SELECT digest FROM details WHERE document = ?", [document]).fetchone()[0]

    def _note_change(self, iri: str, size: int) -> None:
        """Tell the query index that this document's graph is to be loaded again, and about how much work that is."""
        self._has_new_statements = True
        self._database.execute("INSERT OR REPLACE INTO changes VALUES (?, ?, ?)", (iri, self._generation, size))
