"""Finding words in a collection's text and records."""

import json
import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import chain, groupby, islice
from sys import maxsize
from typing import NamedTuple

from dml_rdf.collection.library.documents import PASSAGES, Documents, Paragraph, StoredDocument, section_of
from dml_rdf.collection.library.filters import Filters
from dml_rdf.collection.library.matching import TIER, WORK, Matching
from dml_rdf.collection.library.phrases import Mark, Phrase, Wish, find_marks, parse_search
from dml_rdf.collection.library.reader import kept
from dml_rdf.collection.store.tokens import Tokens, tokens_in
from dml_rdf.record.work import Record

# Ids tell when a passage was harvested, so they order only the passages of one document.
_BY_PATH = f"""
SELECT passages.id, iri, {WORK} FROM json_each(?) AS chosen CROSS JOIN passages ON passages.id = chosen.value
CROSS JOIN documents ON documents.id = document ORDER BY documents.path, iri, passages.id
"""
_OF_SAME_DOCUMENT = f"{PASSAGES} WHERE document = (SELECT document FROM passages WHERE id = ?1) AND passages.id"
_SPREAD, _OF_ONE_WORK = 200, 2  # among so many best hits, a work has so many before the other works have had theirs
_BEFORE, _LENGTH = 70, 200  # characters of a snippet
_LABEL = 20  # characters; a shorter paragraph makes a poor snippet
_MOST_MARKS = 200  # that are weighed for a snippet


class Hit(NamedTuple):
    document: str
    title: str | None
    section: str | None  # None for the document's own text, or its record
    section_title: str | None
    snippet: str
    path: str
    line: int
    partial: bool  # it lacks one of the words
    marks: list[Mark]  # in the snippet
    offset: int | None  # of the word in its section's text; None for a value of the record
    trail: list[str]  # the titles from the work down to the section, such as a play, an act and a scene
    language: str
    record: Record | None  # of the work, which for a chapter is its book


class Search(Documents, Matching):
    @kept(256)
    def hits(self, words: str, filters: Filters, offset: int = 0, limit: int | None = 20) -> list[Hit]:
        """Find the passages that hold the words, best first."""
        wish, scores, document_named = parse_search(words), self.scores(words, filters), cache(self.document)
        end = None if limit is None else min(offset + limit, maxsize)
        hits = []
        for passage, iri, _ in islice(self._ranked(scores), offset, end):
            if document := document_named(iri):
                work = (document.whole and document_named(document.whole)) or document
                hits.append(self._hit(passage, document, work, wish, is_partial=scores[passage] < TIER))
        return hits

    @kept(256)
    def count_hits(self, words: str, filters: Filters) -> int:
        found, parameters = self.passing(self.matches(words, filters).found, filters)
        return int(self.database.execute(f"SELECT count(*) FROM ({found})", parameters).fetchone()[0])

    @kept(1)
    def has_text(self) -> bool:
        return self.database.execute("SELECT 1 FROM passages WHERE text LIMIT 1").fetchone() is not None

    def _ranked(self, scores: dict[int, float]) -> Iterator[tuple[int, str, int]]:
        """Yield each passage's id, document and work: by score, and among equals by path, with the works spread."""
        # Looking up the path of every match would cost as much again as scoring it.
        groups = groupby(sorted(scores, key=scores.__getitem__, reverse=True), key=scores.__getitem__)
        rows = (row for _, equals in groups for row in self.database.execute(_BY_PATH, [json.dumps(list(equals))]))
        best, seen = [], Counter[int]()
        for place, row in enumerate(islice(rows, _SPREAD)):
            seen[row[2]] += 1
            best.append((-(scores[row[0]] // TIER), seen[row[2]] > _OF_ONE_WORK, place, row))
        return chain((row for *_, row in sorted(best)), rows)

    def _hit(self, passage: int, document: StoredDocument, work: StoredDocument, wish: Wish, is_partial: bool) -> Hit:
        row = self.database.execute(f"{PASSAGES} WHERE passages.id = ?", [passage]).fetchone()
        section, (fields, others) = section_of(row, document.paths), row[-3:-1]
        title, heading = work.title or document.title, section.title or (document.title if document.whole else None)
        values = [value[:3] for field in fields.split() for value in document.values.get(field, ())]
        values += [(text, document.paths[path], line) for text, path, line in json.loads(others)]
        places = section.paragraphs + [Paragraph(text, -1, path, line) for text, path, line in values]
        places += [places[0]._replace(text=section.title)] if section.title else []
        trail = [title, document.title, *self._titles_above(passage, section.depth), section.title]
        tokens, phrases = tokens_in(section.language), wish.marked
        place, count = _best_place(places, phrases, tokens, trail)
        if not count:  # a phrase may run from one paragraph into the next; its words are then shown where they stand
            phrases = [phrase._replace(words=(word,)) for phrase in phrases for word in phrase.words]
            place, _ = _best_place(places, phrases, tokens, trail)
        text = place.text
        if text in trail:  # a heading alone would only repeat the hit's title, so its snippet goes on into the text
            record = (value.text for name in ("description", "creators") for value in document.values.get(name, ()))
            following = chain(self._text_from(passage, document), record)
            text = " ".join([text, *islice((more for more in following if more not in trail), 1)])
        snippet, start = _snippet(text, list(islice(find_marks(text, phrases, tokens), _MOST_MARKS)))
        return Hit(
            *(document.iri, title, section.iri, heading, snippet, place.path, place.line, is_partial),
            marks=list(find_marks(snippet, phrases, tokens)),
            offset=None if place.offset < 0 else place.offset + min(start, len(place.text)),
            trail=list(dict.fromkeys(filter(None, trail))),
            language=section.language,
            record=work.record,
        )

    def _titles_above(self, passage: int, depth: int) -> list[str]:
        """Give the title of the nearest section around this one that has any, if there is one."""
        above = f"{_OF_SAME_DOCUMENT} < ?1 AND depth < ?2 ORDER BY passages.id DESC LIMIT 1"
        for level in range(depth, 1, -1):
            if (row := self.database.execute(above, (passage, level)).fetchone()) and row[1]:
                return [row[1]]
        return []

    def _text_from(self, passage: int, document: StoredDocument) -> Iterator[str]:
        for row in self.database.execute(f"{_OF_SAME_DOCUMENT} >= ?1 ORDER BY passages.id LIMIT 5", [passage]):
            section = section_of(row, document.paths)
            yield from (paragraph.text for paragraph in section.paragraphs if paragraph.text != section.title)


def _best_place(
    places: list[Paragraph], phrases: list[Phrase], tokens: Tokens, headings: list[str | None]
) -> tuple[Paragraph, int]:
    """Find the first paragraph that holds the most of the phrases, and how many those are. Headings come last."""
    patterns = [re.compile(phrase.pattern(tokens)) for phrase in phrases]
    best, most = places[0], 0
    for place in sorted(places, key=lambda place: (place.offset < 0, place.text in headings, len(place.text) < _LABEL)):
        line = " " + tokens.of(place.text)
        if (count := sum(1 for pattern in patterns if pattern.search(line))) > most:
            best, most = place, count
        if most == len(patterns):
            break
    return best, most


def _snippet(text: str, marks: list[Mark]) -> tuple[str, int]:
    """Cut out the text where most is marked, between words if the script has spaces; and tell where that mark is."""

    def marked_from(number: int) -> int:
        shown = marks[number : bisect_right(marks, (marks[number][0] + _LENGTH - _BEFORE, 0))]
        return len("".join({text[start:end].lower() for start, end in shown}))

    first, last = marks[max(range(len(marks)), key=marked_from)] if marks else (0, 0)
    start = max(0, min(first - _BEFORE, len(text) - _LENGTH))
    end = max(start + _LENGTH, last)
    if start and (space := text.find(" ", start - 1, min(first, start + 20))) >= 0:
        start = space + 1
    if end < len(text) and (space := text.rfind(" ", max(last, end - 20), end + 1)) >= 0:
        end = space
    return ("…" if start else "") + text[start:end] + ("…" if end < len(text) else ""), first
