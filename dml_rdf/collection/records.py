"""Writing to a collection. A document is replaced within one transaction, so it is in or out whole."""

import json
import os
import sqlite3
import time
from dataclasses import dataclass, field
from itertools import starmap
from typing import Any, NamedTuple

from dml_rdf.collection.database import problems_as_json, problems_from_json
from dml_rdf.collection.tasks import Reading
from dml_rdf.model.document import Document
from dml_rdf.model.problems import Problem

_COMMIT_EVERY = 0.5  # seconds


@dataclass(slots=True)
class FileRecord:
    id: int | None
    path: str
    source: int
    signature: str = ""
    stamp: str = ""
    watched: dict[str, str] = field(default_factory=dict)
    includes: dict[str, list[str]] = field(default_factory=dict)
    is_part: bool = False
    is_shadowed: bool = False
    skipped: int = 0
    problems: list[Problem] = field(default_factory=list)
    documents: int = 0  # before this harvest
    is_whole: bool = False  # one of them is stored with no include missing


class Claim(NamedTuple):
    """A file's document of some IRI."""

    file: str
    path: str
    captured: str | None

    def precedence(self) -> tuple[str, bool, str]:
        """The later capture wins, and a page wins over a URL that redirects to it."""
        return self.captured or "", self.file == self.path, self.file


def _file_record(id: int, path: bytes, source: int, signature: str, stamp: str, *columns: Any) -> FileRecord:
    watched, includes, is_part, is_shadowed, skipped, problems, documents, is_whole = columns
    record = FileRecord(id, os.fsdecode(path), source, signature, stamp)
    record.watched, record.includes = ({} if text == "{}" else json.loads(text) for text in (watched, includes))
    record.is_part, record.is_shadowed, record.skipped = is_part, is_shadowed, skipped
    record.problems, record.documents, record.is_whole = problems_from_json(problems), documents, bool(is_whole)
    return record


class Records:
    def __init__(self, database: sqlite3.Connection) -> None:
        self.has_lost_capture = False
        self._database = database
        self._is_dirty = False
        self._committed_at = time.monotonic()
        self._generation: int = database.execute("SELECT max(number) + 1 FROM generations").fetchone()[0]

    def files(self) -> dict[str, FileRecord]:
        rows = self._database.execute(
            "SELECT files.*, count(documents.id), max(is_whole) FROM files "
            "LEFT JOIN documents ON file = files.id GROUP BY files.id"
        )
        return {record.path: record for record in starmap(_file_record, rows)}

    def document_problems(self) -> dict[int, list[list[Problem]]]:
        """By file, the problems of each of its documents that has any."""
        found: dict[int, list[list[Problem]]] = {}
        for file, problems in self._database.execute("SELECT file, problems FROM documents WHERE problems != '[]'"):
            found.setdefault(file, []).append(problems_from_json(problems))
        return found

    def iri_of(self, file: FileRecord) -> str | None:
        row = self._database.execute("SELECT iri FROM documents WHERE file = ?", [file.id]).fetchone()
        return row[0] if row else None

    def save_file(self, file: FileRecord) -> None:
        file.id = self._database.execute(
            "INSERT OR REPLACE INTO files VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (
                file.id,
                os.fsencode(file.path),
                file.source,
                file.signature,
                file.stamp,
                json.dumps(file.watched),
                json.dumps(file.includes),
                file.is_part,
                file.is_shadowed,
                file.skipped,
                problems_as_json(file.problems),
            ),
        ).lastrowid

    def remove_file(self, file: FileRecord) -> int:
        self._database.execute("DELETE FROM files WHERE id = ?", [file.id])
        return self.remove_documents(file)

    def remove_documents(self, file: FileRecord, but_of_round: str = "") -> int:
        """Gives how many had statements stored."""
        rows = self._database.execute(
            "SELECT id, iri, size, captured FROM documents WHERE file = ? AND round != ?", (file.id, but_of_round)
        ).fetchall()
        for document, iri, size, captured in rows:
            self._drop_statements(document, iri, size or 0)
            self._database.execute("DELETE FROM documents WHERE id = ?", [document])
            if captured is not None:
                self._lose_capture()
        return sum(size is not None for _, _, size, _ in rows)

    def _lose_capture(self) -> None:
        """A capture that was passed over may now be the latest, so the files that hold one are to be read again."""
        if not self.has_lost_capture:
            self.has_lost_capture = True
            self.unread_shadowed()

    def unread_shadowed(self) -> set[int]:
        """Gives their sources."""
        rows = self._database.execute("UPDATE files SET signature = '' WHERE is_shadowed RETURNING source")
        return {source for (source,) in rows.fetchall()}

    def rival(self, file: FileRecord, document: Document) -> Claim | None:
        """Another file's claim on the document's IRI."""
        row = self._database.execute(
            "SELECT files.path, documents.path, captured FROM documents JOIN files ON files.id = file WHERE iri = ?",
            [document.iri],
        ).fetchone()
        claim = row and Claim(os.fsdecode(row[0]), os.fsdecode(row[1]), row[2])
        if claim and claim.file == file.path and (document.captured or "") < (claim.captured or ""):
            self._lose_capture()
        return claim if claim and claim.file != file.path else None

    def put(self, file: FileRecord, round: str, document: Document, reading: Reading) -> str:
        """Gives "added", "changed" or "unchanged". Good statements are not given up for broken ones."""
        outcome = reading.outcome
        found = (document.iri, file.id, os.fsencode(document.path), document.captured, round)
        ((id, digest, was_whole, size),) = self._database.execute(
            "INSERT INTO documents (iri, file, path, captured, round, has_failed, problems) "
            "VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7) ON CONFLICT (iri) DO UPDATE "
            "SET file = ?2, path = ?3, captured = ?4, round = ?5, has_failed = ?6, problems = ?7 "
            "RETURNING id, digest, is_whole, size",
            (*found, outcome.has_failed(), problems_as_json(outcome.problems)),
        )
        if not outcome.is_readable or (was_whole and not reading.is_whole):
            return "unchanged"
        paths = {path: 0 for _, _, _, path, _ in reading.statements}
        if digest != reading.digest:
            self._drop_statements(id, document.iri, (size or 0) + len(reading.statements))
            self._add_statements(id, reading, {path: number for number, path in enumerate(paths)})
        described = map(json.dumps, (list(paths), outcome.prefixes, reading.summary))
        self._database.execute(
            "UPDATE documents SET (digest, is_whole, size, paths, prefixes, summary) = (?, ?, ?, ?, ?, ?) WHERE id = ?",
            (reading.digest, reading.is_whole, len(reading.statements), *described, id),
        )
        return "added" if digest is None else "unchanged" if digest == reading.digest else "changed"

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

    def _add_statements(self, document: int, reading: Reading, numbers: dict[str, int]) -> None:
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
                for subject, predicate, value, path, line in reading.statements
            ),
        )
