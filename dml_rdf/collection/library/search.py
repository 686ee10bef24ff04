"""Finding words in a collection's text and records."""

import json
import re
import sys
from collections.abc import Iterator
from functools import cache
from itertools import groupby, islice
from operator import itemgetter
from typing import Any, NamedTuple

from dml_rdf.collection.library.documents import PASSAGES, Documents, Paragraph, Section, StoredDocument, section_of
from dml_rdf.collection.library.filters import Filters
from dml_rdf.collection.library.reader import kept
from dml_rdf.collection.store.words import Mark, Phrase, find_marks, fold, parse_search
from dml_rdf.record.work import Record

# BM25 levels off as a word repeats, so with these weights no repeating in the text beats a title, nor a heading.
_RANK = "bm25(words, 1e8, 1e4, 3, 1)"
# A chapter counts as its book.
_WORK = """coalesce(
    (SELECT id FROM parts JOIN documents ON iri = whole WHERE parts.document = passages.document), passages.document
)"""
WORKS_WITH_WORDS = f"SELECT {_WORK} FROM words CROSS JOIN passages ON id = words.rowid WHERE words MATCH :words"
# Ids tell when a passage was harvested, so they order only the passages of one document.
_BY_PATH = """
SELECT passages.id, iri FROM json_each(?) AS chosen CROSS JOIN passages ON passages.id = chosen.value
CROSS JOIN documents ON documents.id = document ORDER BY documents.path, iri, passages.id
"""
_SPARE = 200  # matches that are ranked beyond those asked for, as they may be equal to the last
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
    record: Record | None  # of the work, which for a chapter is its book


class Search(Documents):
    @kept(256)
    def hits(self, words: str, filters: Filters, offset: int = 0, limit: int | None = 20) -> list[Hit]:
        """Find the passages that hold all the words, best first."""
        phrases, document_named = parse_search(words).wanted, cache(self.document)
        end = None if limit is None else min(offset + limit, sys.maxsize - _SPARE)
        hits = []
        for passage, iri in islice(self._ranked(words, filters, end), offset, end):
            row = self.database.execute(f"{PASSAGES} WHERE passages.id = ?", [passage]).fetchone()
            if document := document_named(iri):
                hits.append(_hit(row, document, document_named(document.whole) if document.whole else None, phrases))
        return hits

    @kept(256)
    def count_hits(self, words: str, filters: Filters) -> int:
        matches, parameters = self._matches(words, filters)
        return int(self.database.execute(f"SELECT count(*) FROM {matches}", parameters).fetchone()[0])

    @kept(1)
    def has_text(self) -> bool:
        return self.database.execute("SELECT 1 FROM passages WHERE text LIMIT 1").fetchone() is not None

    def _ranked(self, words: str, filters: Filters, end: int | None) -> Iterator[tuple[int, str]]:
        """Yield the best passages' ids and documents, at least up to `end`: by rank, and among equals by path."""
        matches, parameters = self._matches(words, filters)
        best = f"SELECT {_RANK}, rowid FROM {matches} ORDER BY 1 LIMIT :most"
        rows = self.database.execute(best, parameters | {"most": -1 if end is None else end + _SPARE}).fetchall()
        if end and len(rows) == end + _SPARE and rows[-1][0] == rows[end - 1][0]:  # the LIMIT has cut off some equals
            rows = self.database.execute(best, parameters | {"most": -1}).fetchall()
        # Looking up the path of every match would cost as much again as ranking it.
        for _, equals in groupby(rows, key=itemgetter(0)):
            yield from self.database.execute(_BY_PATH, [json.dumps([passage for _, passage in equals])])

    def _matches(self, words: str, filters: Filters) -> tuple[str, dict[str, object]]:
        passes, parameters = filters.condition(self.database)
        work = f"(SELECT {_WORK} FROM passages WHERE id = words.rowid)"
        chosen = f" AND EXISTS (SELECT 1 FROM records WHERE records.document = {work} AND {passes})" if filters else ""
        return f"words WHERE words MATCH :words{chosen}", parameters | {"words": parse_search(words).for_sqlite()}


def _hit(row: Any, document: StoredDocument, book: StoredDocument | None, phrases: list[Phrase]) -> Hit:
    section = section_of(row, document.paths)
    title, heading = document.title, section.title
    if document.whole:
        title, heading = (book and book.title) or title, heading or title
    places = _places(section, document, row[-2])
    place, count = _best_place(places, phrases)
    if not count:  # a phrase may run from one paragraph into the next; its words are then shown where they stand
        phrases = [Phrase((word,), phrase.is_prefix) for phrase in phrases for word in phrase.words]
        place, _ = _best_place(places, phrases)
    # A heading alone would only repeat the hit's title, so its snippet goes on into the text.
    is_heading = len(section.paragraphs) > 1 and place is places[0] and place.text == (heading or title)
    snippet = _snippet(f"{place.text} {places[1].text}" if is_heading else place.text, phrases)
    found = (snippet, place.path, place.line, list(find_marks(snippet, phrases)))
    offset = None if place.offset < 0 else place.offset
    return Hit(document.iri, title, section.iri, heading, *found, offset, (book or document).record)


def _places(section: Section, document: StoredDocument, fields: str) -> list[Paragraph]:
    """List where a passage's words may stand: in its paragraphs, in the values of the record, and in its heading."""
    values = [value for field in fields.split() for value in document.values.get(field, ())]
    places = section.paragraphs + [Paragraph(value.text, -1, value.source, value.line) for value in values]
    return [*places, places[0]._replace(text=section.title)] if section.title else places


def _best_place(places: list[Paragraph], phrases: list[Phrase]) -> tuple[Paragraph, int]:
    """Find the first paragraph that holds the most of the phrases, and how many those are."""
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
    """Cut out the text around the first match, between words where the script has spaces."""
    first, last = next(find_marks(text, phrases), (0, 0))
    start = max(0, min(first - _BEFORE, len(text) - _LENGTH))
    end = max(start + _LENGTH, last)
    if start and (space := text.find(" ", start - 1, min(first, start + 20))) >= 0:
        start = space + 1
    if end < len(text) and (space := text.rfind(" ", max(last, end - 20), end + 1)) >= 0:
        end = space
    return ("…" if start else "") + text[start:end] + ("…" if end < len(text) else "")
