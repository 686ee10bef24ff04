"""One stored document, for a reader: its record, its outline and its text."""

import json
import os
import sqlite3
from collections.abc import Iterable
from typing import Any, NamedTuple

from dml_rdf.collection.library.reading import storable, term_ids
from dml_rdf.collection.library.records import whole_record
from dml_rdf.collection.store.database import problems_from_json
from dml_rdf.model.problems import Problem
from dml_rdf.model.terms import DCT
from dml_rdf.record.work import LIST_FIELDS, Record, Value

PASSAGES = """
SELECT section.text, title.text, depth, body.text, blocks, fields, document FROM passages
LEFT JOIN terms AS section ON section.id = passages.section
LEFT JOIN terms AS title ON title.id = passages.title
LEFT JOIN terms AS body ON body.id = passages.text
"""


class StoredDocument(NamedTuple):
    iri: str
    path: str
    kind: str | None  # None if it was never readable
    subject: str  # the IRI by which it calls itself
    record: Record | None
    whole: str | None  # the IRI of the book, for a chapter
    values: dict[str, list[Value]]  # those of the record, or a chapter's title
    problems: list[Problem]
    paths: list[str]


class Paragraph(NamedTuple):
    text: str
    offset: int  # in its section's text
    path: str
    line: int


class Section(NamedTuple):
    iri: str | None  # None for the document's own text
    title: str | None
    depth: int
    paragraphs: list[Paragraph]


def stored_document(database: sqlite3.Connection, iri: str) -> StoredDocument | None:
    row = database.execute(
        "SELECT path, details.kind, subject, record, places, whole, records.document, problems, paths FROM documents "
        "LEFT JOIN details ON details.document = id LEFT JOIN parts ON parts.document = id "
        "LEFT JOIN records ON records.document = id WHERE iri = ?",
        [storable(iri)],
    ).fetchone()
    if row is None:
        return None
    path, kind, subject, fields, places, whole, is_work, problems, paths = row
    files, record = json.loads(paths or "[]"), whole_record(iri, path, kind, fields or "{}")
    found = (record if is_work else None, whole, _values(record, json.loads(places or "{}"), files))
    return StoredDocument(iri, os.fsdecode(path), kind, subject or iri, *found, problems_from_json(problems), files)


def _values(record: Record, places: dict[str, Any], files: list[str]) -> dict[str, list[Value]]:
    return {
        field: [
            Value(text, files[path], line, orcid)
            for text, (path, line, orcid) in zip(value if field in LIST_FIELDS else [value], places[field], strict=True)
        ]
        for field, value in record.items()
        if value and field in places
    }


def section_of(row: Any, paths: list[str]) -> Section:
    """From a row of `PASSAGES`."""
    iri, title, depth, text, blocks = row[:5]
    paragraphs = [Paragraph(text[start:end], start, paths[path], line) for start, end, path, line in json.loads(blocks)]
    return Section(iri, title, depth, paragraphs)


def sections(database: sqlite3.Connection, iri: str) -> list[Section]:
    """The document's own text, without what its sections hold, and then each section in reading order."""
    found = database.execute("SELECT id, paths FROM documents WHERE iri = ? AND size", [storable(iri)]).fetchone()
    if found is None:
        return []
    rows, paths = (
        database.execute(f"{PASSAGES} WHERE document = ? ORDER BY passages.id", found[:1]),
        json.loads(found[1]),
    )
    return [section_of(row, paths) for row in rows]


def titles(database: sqlite3.Connection, iris: Iterable[str]) -> dict[str, str]:
    """The title of each of these documents that has one."""
    rows = database.execute(
        "SELECT iri, json_extract(record, '$.title') FROM documents JOIN details ON document = id "
        "WHERE iri IN (SELECT value FROM json_each(?))",
        [json.dumps(list(iris))],
    )
    return {iri: title for iri, title in rows if title}


def wholes(database: sqlite3.Connection, iris: Iterable[str]) -> dict[str, str]:
    """The book of each of these documents that is a chapter."""
    chapters = (
        "SELECT iri, whole FROM documents JOIN parts ON document = id WHERE iri IN (SELECT value FROM json_each(?))"
    )
    return dict(database.execute(chapters, [json.dumps(list(iris))]))


def parts_of(database: sqlite3.Connection, iri: str) -> list[str]:
    """The documents that a book has as its chapters, in order."""
    rows = database.execute(
        "SELECT part.iri FROM documents AS book CROSS JOIN statements ON statements.document = book.id "
        "CROSS JOIN terms ON terms.id = object CROSS JOIN documents AS part ON part.iri = terms.text "
        "CROSS JOIN parts ON parts.document = part.id WHERE book.iri = ? AND +predicate = ? ORDER BY position",
        (storable(iri), *(term_ids(database, DCT + "hasPart") or [0])),
    )
    return list(dict.fromkeys(part for (part,) in rows))
