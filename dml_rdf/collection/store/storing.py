"""Adding and dropping the rows that hold a document's statements and what is derived from them."""

import json
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from dml_rdf.collection.store.deriving import Derived, Row, compact_json
from dml_rdf.collection.store.passages import indexed_words
from dml_rdf.collection.store.schema import SEARCH_TABLE
from dml_rdf.model.terms import Term

_COLUMNS = {
    "details": "digest kind subject record places ids",
    "parts": "whole",
    "records": "kind language date lacks title_order creator_order creators subjects",
    "names": "field key orcid label",
    "addresses": "address rank",
    "passages": "section title text depth fields blocks",
    "statements": "position subject predicate object path line link",
}
INSERT = {
    table: f"INSERT INTO {table} (document, {', '.join(columns.split())}) VALUES (?{', ?' * len(columns.split())})"
    for table, columns in _COLUMNS.items()
}
_ADD_WORDS = "INSERT INTO words (rowid, title, heading, record, text) VALUES (?, ?, ?, ?, ?)"
_DROP_WORDS = "INSERT INTO words (words, rowid, title, heading, record, text) VALUES ('delete', ?, ?, ?, ?, ?)"
_DROP_UNUSED_TERM = "DELETE FROM terms WHERE id = ?1" + "".join(
    f" AND NOT EXISTS (SELECT 1 FROM statements WHERE {role} = ?1)" for role in ("subject", "predicate", "object")
)
_MOST_PENDING = 16_000_000  # bytes, roughly
_CACHE_KIB = 128_000


class ContentTables:
    """Some work is put off so that it can be done in bulk. Call `flush` before each commit."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._next_term: int = database.execute("SELECT coalesce(max(id), 0) + 1 FROM terms").fetchone()[0]
        # FTS5 writes a new segment whenever another statement runs between two of its own, so its rows wait here.
        self._new_words: dict[int, Row] = {}
        self._old_words: list[Row] = []
        self._old_terms: set[int] = set()
        self._prefix_changes: Counter[str] = Counter()
        self._pending = 0
        database.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")

    def add(self, document: int, derived: Derived) -> None:
        database, ids = self._database, self._term_ids(derived.terms, derived.checksums)
        database.executemany(
            INSERT["statements"],
            (
                (document, position, ids[subject], ids[predicate], ids[value], path, line, derived.links.get(position))
                for position, (subject, predicate, value, path, line) in enumerate(derived.statements)
            ),
        )
        for table, rows in derived.tables.items():
            if rows:
                database.executemany(INSERT[table], [(document, *row) for row in rows])
        for row, words in derived.passages:
            terms = (None if term is None else ids[term] for term in row[:3])
            passage = database.execute(INSERT["passages"], (document, *terms, *row[3:])).lastrowid
            if words and passage:
                self._new_words[passage] = (passage, *words)
                self._pending += sum(map(len, words))
        self._flush_if_full()

    def drop(self, document: int) -> None:
        for words in _indexed_passages(self._database, "document = ?", [document]):
            if not self._new_words.pop(words[0], None):
                self._old_words.append(words)
                self._pending += sum(map(len, words[1:]))
        for terms in self._database.execute(
            "SELECT subject, predicate, object FROM statements WHERE document = ?", [document]
        ):
            self._old_terms.update(terms)
            self._pending += 100
        for table in _COLUMNS:
            self._database.execute(f"DELETE FROM {table} WHERE document = ?", [document])
        self._flush_if_full()

    def count_prefixes(self, declared: str, change: int) -> None:
        """Note that `change` more documents declare these prefixes, which are given as JSON."""
        self._prefix_changes[declared] += change

    def count_problems(self, document: int, problems: Iterable[Sequence[object]]) -> None:
        counts = Counter((code, severity) for severity, code, *_ in problems)
        self._database.execute("DELETE FROM problem_counts WHERE document = ?", [document])
        for kind, count in counts.items():
            self._database.execute("INSERT INTO problem_counts VALUES (?, ?, ?, ?)", (*kind, document, count))

    def flush(self) -> None:
        database = self._database
        database.executemany(_DROP_WORDS, sorted(self._old_words))
        database.executemany(_ADD_WORDS, self._new_words.values())
        database.executemany(_DROP_UNUSED_TERM, [(term,) for term in sorted(self._old_terms)])
        for declared, change in self._prefix_changes.items():
            for prefix in json.loads(declared).items():
                database.execute(
                    "INSERT INTO prefixes VALUES (?, ?, ?3) ON CONFLICT DO UPDATE SET documents = documents + ?3",
                    (*prefix, change),
                )
                database.execute("DELETE FROM prefixes WHERE name = ? AND iri = ? AND documents = 0", prefix)
        self._new_words, self._old_words, self._old_terms, self._prefix_changes = {}, [], set(), Counter()
        self._pending = 0

    def _flush_if_full(self) -> None:
        self._pending += 500
        if self._pending > _MOST_PENDING:
            self.flush()

    def _term_ids(self, terms: list[Term], checksums: list[int]) -> list[int]:
        """The id of each term. Those that are not yet stored are added."""
        rows = self._database.execute(
            "SELECT id, text, language, datatype FROM terms WHERE checksum IN (SELECT value FROM json_each(?))",
            [compact_json(checksums)],
        )
        known = {row[1] if row[2] is None else row[1:]: row[0] for row in rows}
        new = []
        for term, checksum in zip(terms, checksums, strict=True):
            if term not in known:
                known[term] = self._next_term
                new.append((self._next_term, checksum, *((term, None, None) if isinstance(term, str) else term)))
                self._next_term += 1
        self._database.executemany("INSERT INTO terms (id, checksum, text, language, datatype) VALUES (?,?,?,?,?)", new)
        return [known[term] for term in terms]


def _indexed_passages(database: sqlite3.Connection, condition: str, parameters: list[int]) -> Iterator[Row]:
    """Rows of the full-text index, made again from what is stored. FTS5 needs a row's words to delete it."""
    rows = database.execute(
        "SELECT passages.id, iif(fields, record, '{}'), fields, title.text, body.text, blocks FROM passages "
        "JOIN details USING (document) LEFT JOIN terms AS title ON title.id = passages.title "
        f"LEFT JOIN terms AS body ON body.id = passages.text WHERE (fields OR passages.text) AND {condition}",
        parameters,
    )
    for passage, record, fields, heading, text, blocks in rows:
        paragraphs = [text[start:end] for start, end, _, _ in json.loads(blocks)]
        yield passage, *indexed_words(json.loads(record), fields, heading, paragraphs)


def rebuild_words(database: sqlite3.Connection) -> None:
    """Make the full-text index anew from the passages."""
    database.execute("DROP TABLE IF EXISTS words")
    database.execute(SEARCH_TABLE)
    database.executemany(_ADD_WORDS, _indexed_passages(database, "1 ORDER BY passages.id", []))
