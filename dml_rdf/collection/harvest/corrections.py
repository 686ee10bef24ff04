"""Comparing the stored works with their files of corrections, so that an edit has only those it touches read again."""

import json
import os
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from dml_rdf.collection.harvest.sources import StoredSource
from dml_rdf.collection.store.derived import compact_json
from dml_rdf.extraction.corrections_file import Correction, Corrections, read_corrections
from dml_rdf.model.problems import Problem, UsageError

_WORKS = """
SELECT documents.id, file, iri, documents.path, is_record, corrected, record FROM documents
JOIN files ON files.id = file JOIN records ON records.document = documents.id
JOIN details ON details.document = documents.id WHERE source IN (SELECT value FROM json_each(?))
"""


class _Work(NamedTuple):
    id: int
    file: int
    iri: str
    corrected: str | None  # a `Corrected` as JSON
    rows: list[Correction]  # that match it now


def _works(database: sqlite3.Connection, sources: list[int], corrections: Corrections | None) -> Iterator[_Work]:
    """The works of some sources that are corrected, or are to be."""
    only_corrected = "" if corrections else "AND corrected IS NOT NULL"
    for id, file, iri, path, is_record, corrected, record in database.execute(_WORKS + only_corrected, [str(sources)]):
        rows = []
        if corrections and (names := corrections.names_for(iri, os.fsdecode(path), is_record)):
            values = json.loads(record) | (json.loads(corrected)[2] if corrected else {})
            rows = corrections.touching(names, {k: [v] if isinstance(v, str) else v for k, v in values.items()})
        if rows or corrected:
            yield _Work(id, file, iri, corrected, rows)


def _by_corrections(sources: list[StoredSource]) -> Iterator[tuple[Corrections | None, list[int]]]:
    """Each file of corrections that can be read, with the ids of the sources that have it."""
    ids = defaultdict(list)
    for source in sources:
        ids[source.options.corrections].append(source.id)
    for path in ids:
        try:
            yield read_corrections(path) if path else None, ids[path]
        except UsageError:  # it is reported with its sources, whose works stay as they are
            continue


def outdated_works(database: sqlite3.Connection, sources: list[StoredSource]) -> dict[int, set[str]]:
    """By file, the IRIs of the works whose corrections have changed. Rows that have only moved get their new lines."""
    outdated = defaultdict(set)
    for corrections, ids in _by_corrections(sources):
        for work in list(_works(database, ids, corrections)):
            path, rows, before = json.loads(work.corrected or '["", [], {}]')
            is_same = [tuple(row[:-1]) for row in rows] == [row[:-1] for row in work.rows]  # but for their lines
            if not (is_same and corrections and corrections.path == path):
                outdated[work.file].add(work.iri)
            elif moved := {old[-1]: new.line for old, new in zip(rows, work.rows, strict=True) if old[-1] != new.line}:
                _move_lines(database, work.id, path, moved)
                corrected = compact_json([path, work.rows, before])
                database.execute("UPDATE documents SET corrected = ? WHERE id = ?", (corrected, work.id))
    return outdated


def _move_lines(database: sqlite3.Connection, document: int, path: str, moved: dict[int, int]) -> None:
    query = "SELECT paths, places FROM documents JOIN details ON document = id WHERE id = ?"
    paths, places = map(json.loads, database.execute(query, [document]).fetchone())
    number = paths.index(path)
    for place in (place for field in places.values() for place in field if place[0] == number):
        place[1] = moved.get(place[1], place[1])
    database.execute("UPDATE details SET places = ? WHERE document = ?", (compact_json(places), document))
    database.execute(
        "UPDATE statements SET line = ifnull(json_extract(?, '$.' || line), line) WHERE document = ? AND path = ?",
        (compact_json(moved), document, number),
    )


def unmatched_rows(database: sqlite3.Connection, known: list[StoredSource], path: str) -> list[Problem]:
    """A warning for each row of a file that matches no work of the `known` sources. Earlier ones are deleted."""
    database.execute("DELETE FROM problems WHERE code = 'unmatched-correction' AND source = ?", [os.fsencode(path)])
    for corrections, ids in _by_corrections([source for source in known if source.options.corrections == path]):
        if corrections:
            matched = {row.line for work in _works(database, ids, corrections) for row in work.rows}
            return list(corrections.unmatched(matched))
    return []
