"""What a list of documents shows of each."""

from collections import defaultdict
from typing import Any

from dml_rdf.extraction.pipeline import Outcome
from dml_rdf.model.terms import DC11, DCT, FOAF, SCHEMA, Statement, Term, is_blank

_NAMES = (FOAF + "name", SCHEMA + "name")
_TITLES = (DCT + "title", DC11 + "title", SCHEMA + "name", SCHEMA + "headline", "http://ogp.me/ns#title")
_CREATORS = (DCT + "creator", DC11 + "creator", SCHEMA + "author", SCHEMA + "creator")
_DATES = (
    *(DCT + name for name in ("date", "issued", "created", "dateSubmitted", "modified")),
    DC11 + "date",
    SCHEMA + "datePublished",
)
_WANTED = frozenset((*_NAMES, *_TITLES, *_CREATORS, *_DATES))


def summarise(statements: list[Statement], outcome: Outcome) -> dict[str, Any]:
    values: defaultdict[tuple[Term, str], list[Term]] = defaultdict(list)
    for subject, predicate, value, _, _ in statements:
        if predicate in _WANTED:
            values[subject, predicate].append(value)

    def first_of(subject: Term, predicates: tuple[str, ...]) -> list[Term]:
        return next((values[subject, predicate] for predicate in predicates if (subject, predicate) in values), [])

    def texts(predicates: tuple[str, ...]) -> list[str]:
        named = [(first_of(value, _NAMES) or [value])[0] for value in first_of(outcome.subject, predicates)]
        return [term if isinstance(term, str) else " ".join(term[0].split()) for term in named if not is_blank(term)]

    return {
        "host": outcome.host,
        "triples": len({statement[:3] for statement in statements}),
        "title": next(iter(texts(_TITLES)), None),
        "creators": list(dict.fromkeys(texts(_CREATORS))),
        "date": next(iter(texts(_DATES)), None),
    }
