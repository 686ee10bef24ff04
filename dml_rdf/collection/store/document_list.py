"""The list that `status --documents` prints: what is noted of each document, failed or not, and reading it back."""

import json
import os
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from dml_rdf.model.terms import DC11, DCT, FOAF, SCHEMA, Node, Statement, Term, is_blank

_NAMES = (FOAF + "name", SCHEMA + "name")
_TITLES = (DCT + "title", DC11 + "title", SCHEMA + "name", SCHEMA + "headline", "http://ogp.me/ns#title")
_CREATORS = (DCT + "creator", DC11 + "creator", SCHEMA + "author", SCHEMA + "creator")
_DATES = (
    *(DCT + name for name in ("date", "issued", "created", "dateSubmitted", "modified")),
    DC11 + "date",
    SCHEMA + "datePublished",
)
_NO_SUMMARY: dict[str, Any] = {"host": None, "triples": 0, "title": None, "creators": [], "date": None}
_WANTED = frozenset((*_NAMES, *_TITLES, *_CREATORS, *_DATES))


def summarise(statements: list[Statement], document: Node, host: str) -> dict[str, Any]:
    values: defaultdict[tuple[Term, str], list[Term]] = defaultdict(list)
    for subject, predicate, value, _, _ in statements:
        if predicate in _WANTED:
            values[subject, predicate].append(value)

    def first_of(subject: Term, predicates: tuple[str, ...]) -> list[Term]:
        return next((values[subject, predicate] for predicate in predicates if (subject, predicate) in values), [])

    def texts(predicates: tuple[str, ...]) -> list[str]:
        named = [(first_of(value, _NAMES) or [value])[0] for value in first_of(document, predicates)]
        return [term if isinstance(term, str) else " ".join(term[0].split()) for term in named if not is_blank(term)]

    return {
        "host": host,
        "triples": len({statement[:3] for statement in statements}),
        "title": next(iter(texts(_TITLES)), None),
        "creators": list(dict.fromkeys(texts(_CREATORS))),
        "date": next(iter(texts(_DATES)), None),
    }


def list_documents(database: sqlite3.Connection, limit: int = -1) -> Iterator[dict[str, Any]]:
    rows = database.execute("SELECT iri, path, has_failed, summary FROM documents ORDER BY path LIMIT ?", [limit])
    for iri, path, has_failed, summary in rows:
        found = {"iri": iri, "path": os.fsdecode(path)} | (json.loads(summary) if summary else _NO_SUMMARY)
        yield found | {"state": "failed" if has_failed else "ok"}
