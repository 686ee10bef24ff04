"""How many works each creator, subject, kind, language and year has."""

import sqlite3
from collections import Counter
from typing import NamedTuple

from dml_rdf.collection.library.filters import Filters, condition, implied_orcids
from dml_rdf.collection.library.reading import state_token, storable
from dml_rdf.collection.library.search import WORKS_WITH_WORDS
from dml_rdf.collection.store.names import KEYS, as_orcid
from dml_rdf.collection.store.words import parse_search

# Kinds, languages and years have few values, so their combinations are counted at one go.
_COLUMNS = ("creators", "subjects", "kind || '\t' || ifnull(language, '') || '\t' || ifnull(substr(date, 1, 4), '')")
_SPELLINGS_WEIGHED = 100
_implied: dict[str, dict[str, str]] = {}  # the implied ORCIDs of the last state that was counted, by its token


class Count(NamedTuple):
    value: str  # as the filter takes it
    label: str
    works: int


def counts(
    database: sqlite3.Connection, filters: Filters, words: str | None = None, most: int | None = 10
) -> dict[str, list[Count]]:
    """The `most` commonest values among the works that pass and hold the `words`; and every year, in order."""
    tallies = _tallies(database, filters, words)
    for key, orcid in _implied_orcids(database).items():
        if key in tallies["creator"]:
            tallies["creator"][orcid] += tallies["creator"].pop(key)
    years = [Count(year, year, works) for year, works in sorted(tallies.pop("year").items())]
    return {field: _commonest(database, field, tally, most) for field, tally in tallies.items()} | {"year": years}


def _tallies(database: sqlite3.Connection, filters: Filters, words: str | None) -> dict[str, Counter[str]]:
    """One pass joins each column's values into lines. Python counts those several times faster than GROUP BY would."""
    passes, parameters = condition(database, filters)
    if words:
        passes += f" AND document IN ({WORKS_WITH_WORDS})"
        parameters["words"] = parse_search(words).for_sqlite()
    columns = ", ".join(f"group_concat({column}, '\n')" for column in _COLUMNS)
    row = database.execute(f"SELECT {columns} FROM records WHERE {passes}", parameters).fetchone()
    creators, subjects, combinations = (Counter(lines.split("\n") if lines else ()) for lines in row)
    tallies = {"creator": creators, "subject": subjects, "kind": Counter(), "language": Counter(), "year": Counter()}
    for combination, works in combinations.items():
        kind, language, year = combination.rsplit("\t", 2)
        for field, value in (("kind", kind), ("language", language.partition("-")[0]), ("year", year)):
            if value:
                tallies[field][value] += works
    return tallies


def _implied_orcids(database: sqlite3.Connection) -> dict[str, str]:
    token = state_token(database)
    if (found := _implied.get(token)) is None:
        _implied.clear()
        found = _implied[token] = implied_orcids(database)
    return found


def _commonest(database: sqlite3.Connection, field: str, tally: Counter[str], most: int | None) -> list[Count]:
    found = []
    for key, works in tally.most_common(most):
        label = (_label(database, field, key) if field in KEYS else None) or key
        found.append(Count(key if as_orcid(key) else label, label, works))
    return sorted(found, key=lambda count: (-count.works, count.label))


def label_of(database: sqlite3.Connection, field: str, value: str) -> str | None:
    """How to show the creator or subject that a filter names; None if no work has it."""
    return _label(database, field, as_orcid(value) or KEYS[field](storable(value)))


def _label(database: sqlite3.Connection, field: str, key: str) -> str | None:
    """The commonest spelling. Of equals, one in natural order wins, and then the fullest."""
    named = "orcid != '' AND orcid = ?2 AND +field = ?1" if as_orcid(key) else "field = ?1 AND key = ?2"
    rows = database.execute(f"SELECT label FROM names WHERE {named} LIMIT {_SPELLINGS_WEIGHED}", (field, key))
    spellings = Counter(label for (label,) in rows)
    return min(spellings, key=lambda label: (-spellings[label], "," in label, -len(label), label), default=None)
