"""Finding words in a collection's text and records."""

import re
import sqlite3
from functools import cache
from typing import Any, NamedTuple

from dml_rdf.collection.library.contents import (
    PASSAGES,
    Paragraph,
    Section,
    StoredDocument,
    section_of,
    stored_document,
    titles,
)
from dml_rdf.collection.library.filters import Filters, condition
from dml_rdf.collection.store.passages import field_names
from dml_rdf.collection.store.words import Mark, Phrase, find_marks, fold, parse_search

# BM25 levels off as a word repeats, so with these weights no repeating in the text beats a title, nor a heading.
_RANK = "bm25(words, 1e8, 1e4, 3, 1)"
# A chapter counts as its book.
_WORK = """coalesce(
    (SELECT id FROM parts JOIN documents ON iri = whole WHERE parts.document = passages.document), passages.document
)"""
WORKS_WITH_WORDS = f"SELECT {_WORK} FROM words CROSS JOIN passages ON id = words.rowid WHERE words MATCH :words"
_BEFORE, _LENGTH = 70, 200  # characters of a snippet


class Hit(NamedTuple):
    document: str
    title: str | None
    section: str | None  # None for the document's own text, or its record
    section_title: str | None
    snippet: str
    path: str
    line: int
    marks: list[Mark]  # in the snippet
    offset: int | None  # of the paragraph in its section's text; None for a value of the record


def has_text(database: sqlite3.Connection) -> bool:
    return database.execute("SELECT 1 FROM passages WHERE text LIMIT 1").fetchone() is not None


def _matches(database: sqlite3.Connection, words: str, filters: Filters) -> tuple[str, dict[str, object]]:
    passes, parameters = condition(database, filters)
    work = f"(SELECT {_WORK} FROM passages WHERE id = words.rowid)"
    chosen = f" AND EXISTS (SELECT 1 FROM records WHERE records.document = {work} AND {passes})" if any(filters) else ""
    return f"words WHERE words MATCH :words{chosen}", parameters | {"words": parse_search(words).for_sqlite()}


def count_hits(database: sqlite3.Connection, words: str, filters: Filters) -> int:
    matches, parameters = _matches(database, words, filters)
    return int(database.execute(f"SELECT count(*) FROM {matches}", parameters).fetchone()[0])


def hits(database: sqlite3.Connection, words: str, filters: Filters, offset: int = 0, limit: int = 20) -> list[Hit]:
    """The passages that hold all the words, best first. A negative `limit` gives all."""
    matches, parameters = _matches(database, words, filters)
    best = database.execute(
        f"SELECT rowid FROM {matches} ORDER BY {_RANK}, rowid LIMIT :limit OFFSET :offset",
        parameters | {"limit": limit, "offset": offset},
    )
    phrases = parse_search(words).wanted

    @cache
    def document_of(id: int) -> StoredDocument:
        found = stored_document(
            database, database.execute("SELECT iri FROM documents WHERE id = ?", [id]).fetchone()[0]
        )
        if found is None:
            raise sqlite3.OperationalError("a document is missing from its index")
        return found

    rows = (database.execute(f"{PASSAGES} WHERE passages.id = ?", passage).fetchone() for passage in best.fetchall())
    # A word stays in the index after its passage is gone, if a newer Unicode folds it differently.
    return [_hit(database, row, document_of(row[-1]), phrases) for row in rows if row]


def _hit(database: sqlite3.Connection, row: Any, document: StoredDocument, phrases: list[Phrase]) -> Hit:
    section = section_of(row, document.paths)
    title, heading = next((value.text for value in document.values.get("title", ())), None), section.title
    if document.whole:
        title, heading = titles(database, [document.whole]).get(document.whole, title), heading or title
    places = _places(section, document, row[-2])
    place, count = _best_place(places, phrases)
    if not count:  # a phrase may run from one paragraph into the next; its words are then shown where they stand
        phrases = [Phrase((word,), phrase.is_prefix) for phrase in phrases for word in phrase.words]
        place, _ = _best_place(places, phrases)
    # A heading alone would only repeat the hit's title, so its snippet goes on into the text.
    is_heading = len(section.paragraphs) > 1 and place is places[0] and place.text == (heading or title)
    snippet = _snippet(f"{place.text} {places[1].text}" if is_heading else place.text, phrases)
    found = (snippet, place.path, place.line, list(find_marks(snippet, phrases)))
    return Hit(document.iri, title, section.iri, heading, *found, None if place.offset < 0 else place.offset)


def _places(section: Section, document: StoredDocument, fields: int) -> list[Paragraph]:
    """Where a passage's words may stand: in its paragraphs, in the values of the record, and in its heading."""
    values = [value for field in field_names(fields) for value in document.values.get(field, ())]
    places = section.paragraphs + [Paragraph(value.text, -1, value.source, value.line) for value in values]
    return [*places, places[0]._replace(text=section.title)] if section.title else places


def _best_place(places: list[Paragraph], phrases: list[Phrase]) -> tuple[Paragraph, int]:
    """The first paragraph that holds the most of the phrases, and how many those are."""
    patterns = [re.compile(phrase.pattern()) for phrase in phrases]
    best, most = places[0], 0
    for place in places:
        folded = fold(place.text)
        if (count := sum(1 for pattern in patterns if pattern.search(folded))) > most:
            best, most = place, count
        if most == len(patterns):
            break
    return best, most


def _snippet(text: str, phrases: list[Phrase]) -> str:
    """The text around the first match, cut between words where the script has spaces."""
    first, last = next(find_marks(text, phrases), (0, 0))
    start = max(0, min(first - _BEFORE, len(text) - _LENGTH))
    end = max(start + _LENGTH, last)
    if start and (space := text.find(" ", start - 1, min(first, start + 20))) >= 0:
        start = space + 1
    if end < len(text) and (space := text.rfind(" ", max(last, end - 20), end + 1)) >= 0:
        end = space
    return ("…" if start else "") + text[start:end] + ("…" if end < len(text) else "")
