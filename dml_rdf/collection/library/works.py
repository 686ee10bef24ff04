"""The catalogue of a collection: its records, and how many works each creator, subject, year and so on has."""

import json
import os
import sys
from collections import Counter
from collections.abc import Iterator
from heapq import nsmallest
from itertools import islice
from typing import NamedTuple

from dml_rdf.collection.library.documents import whole_record
from dml_rdf.collection.library.filters import ORCID_OF_KEY, Filters
from dml_rdf.collection.library.matching import WORK, Matching
from dml_rdf.collection.library.reader import kept, storable
from dml_rdf.collection.store.words import KEYS
from dml_rdf.record.fields import WORK_FIELDS
from dml_rdf.record.identifiers import orcid_address
from dml_rdf.record.work import Record

_MOST_KEPT_IN_ORDER = 2_000  # with a LIMIT above this, SQLite is slower than if it sorts all the rows
ORDERS = {"path": "path", "title": "title_order", "date": "date", "creator": "creator_order"}
# These have few values, so their combinations are counted at one go.
_COMBINED = {"kind": "kind", "type": "type", "language": "language", "year": "substr(date, 1, 4)"}
_COLUMNS = ("creators", "subjects", " || '\t' || ".join(f"ifnull({sql}, '')" for sql in _COMBINED.values()))
_SCORED = f"""records JOIN (
    SELECT {WORK} AS work, max(value) AS best FROM json_each(:scores)
    CROSS JOIN passages ON passages.id = CAST(key AS INTEGER) GROUP BY 1
) ON document = work"""
_RECORD = """
SELECT iri, documents.path, kind, record FROM documents JOIN records ON records.document = id
JOIN details ON details.document = id WHERE id = ?
"""
# A copy of a web page has a date of capture.
_ORIGIN = """
SELECT iri, records.kind, documents.path, files.path, stamp, options, is_record FROM documents
JOIN records ON document = documents.id JOIN files ON files.id = file JOIN sources ON sources.id = source
WHERE iri = ifnull((SELECT whole FROM parts JOIN documents ON id = document WHERE iri = ?1), ?1)
AND captured IS NULL AND sources.kind IN ('path', 'glob')
"""
_SPELLINGS_WEIGHED = 100


class Count(NamedTuple):
    value: str  # as the filter takes it
    label: str
    works: int
    order: str = ""  # the label as it is sorted and looked up


class WorkOrigin(NamedTuple):
    """Where on this machine a work was read from."""

    iri: str
    kind: str
    path: str
    file: str  # the same, unless the work is in an archive
    stamp: str  # of that file, when it was read
    options: str  # of its source, as JSON
    is_record: bool  # one of several that `path` may hold


class Works(Matching):
    def records(
        self, filters: Filters, order: str = "path", offset: int = 0, limit: int = -1, words: str = ""
    ) -> Iterator[Record]:
        """Yield the records that pass and hold the `words`.

        The `order` is one of `ORDERS`, reversed by a minus; those without a value come last. With none, the work that
        has the best passage comes first.
        """
        passes, parameters = self._chosen(filters, words)
        if order:
            works, by = "records", f"{ORDERS[order.removeprefix('-')]} {'DESC' if order.startswith('-') else ''}"
        else:
            works, by, parameters["scores"] = _SCORED, "best DESC", json.dumps(self.scores(words, filters))
        end = None if limit < 0 else min(offset + limit, sys.maxsize)
        first_few = f"LIMIT {end}" if end is not None and end <= _MOST_KEPT_IN_ORDER else ""
        rows = self.database.execute(
            f"SELECT document FROM {works} WHERE {passes} ORDER BY {by} NULLS LAST, path, document {first_few}",
            parameters,
        )
        for document in islice(rows, min(offset, sys.maxsize), end):
            yield whole_record(*self.database.execute(_RECORD, document).fetchone())

    @kept(256)
    def page_of_records(self, filters: Filters, order: str, offset: int, limit: int, words: str = "") -> list[Record]:
        return list(self.records(filters, order, offset, limit, words))

    @kept(256)
    def count_records(self, filters: Filters, words: str = "") -> int:
        passes, parameters = self._chosen(filters, words)
        return int(self.database.execute(f"SELECT count(*) FROM records WHERE {passes}", parameters).fetchone()[0])

    def work_iris(self, offset: int, limit: int) -> list[str]:
        """List some of the works, in an order that does not change as others are added."""
        chosen = "SELECT document FROM records ORDER BY document LIMIT ? OFFSET ?"
        rows = self.database.execute(f"SELECT iri FROM documents WHERE id IN ({chosen})", (limit, offset))
        return [iri for (iri,) in rows]

    def origin(self, iri: str) -> WorkOrigin | None:
        """Tell where a work, or a chapter's book, was read from. One from the web or from a crawl has no such place."""
        row = self.database.execute(_ORIGIN, [storable(iri)]).fetchone()
        return row and WorkOrigin._make([*map(os.fsdecode, row[:-1]), bool(row[-1])])

    @kept(1)
    def lacking(self) -> dict[str, int]:
        """Count, for each field, the records without it."""
        groups = self.database.execute("SELECT fields, count(*) FROM records GROUP BY fields").fetchall()
        return {field: sum(count for fields, count in groups if field not in fields.split()) for field in WORK_FIELDS}

    @kept(256)
    def counts(self, filters: Filters, words: str | None = None, most: int = 10) -> dict[str, list[Count]]:
        """Give the `most` commonest values among the works that pass and hold the `words`; and every year, in order."""
        return self._counts(filters, words, most)

    @kept(2)
    def all_counts(self, filters: Filters, words: str | None = None) -> dict[str, list[Count]]:
        """Give every value, where `counts` gives the commonest. Few answers are kept, as they may be long."""
        return self._counts(filters, words, sys.maxsize)

    @kept(2)
    def in_order(self, field: str, filters: Filters, words: str) -> list[Count]:
        """Give every value of one field from A to Z, a creator by the family name."""
        return sorted(self.all_counts(filters, words or None)[field], key=lambda count: count.order)

    def label_of(self, field: str, value: str) -> str | None:
        """Give the usual spelling of the creator or subject that a filter names; None if no work has it."""
        return self._spelling(field, orcid_address(value) or KEYS[field](storable(value)))[0] or None

    def _chosen(self, filters: Filters, words: str | None) -> tuple[str, dict[str, object]]:
        """Give SQL that is true of the rows of `records` that pass and hold the `words`, and its parameters."""
        passes, parameters = filters.condition(self.database)
        if words:
            found = self.matches(words, filters).found
            passes += f" AND document IN (SELECT {WORK} FROM ({found}) CROSS JOIN passages ON id = passage)"
        return passes, parameters

    def _counts(self, filters: Filters, words: str | None, most: int) -> dict[str, list[Count]]:
        tallies = self._tallies(filters, words)
        creators = tallies["creator"]
        for key, orcid in self._implied_orcids().items():
            if key in creators and orcid:
                creators[orcid] += creators.pop(key)
            elif key in creators:  # several people have the name, and a filter by it finds the works of them all
                creators[key] = self.count_records(Filters(*filters.chosen, creator=key), words or "")
        years = [Count(year, year, works) for year, works in sorted(tallies.pop("year").items())]
        return {field: self._commonest(field, tally, most) for field, tally in tallies.items()} | {"year": years}

    def _tallies(self, filters: Filters, words: str | None) -> dict[str, Counter[str]]:
        """Count the values of each facet."""
        passes, parameters = self._chosen(filters, words)
        # One pass joins each column's values into lines. Python counts those several times faster than GROUP BY would.
        columns = ", ".join(f"group_concat({column}, '\n')" for column in _COLUMNS)
        row = self.database.execute(f"SELECT {columns} FROM records WHERE {passes}", parameters).fetchone()
        creators, subjects, combinations = (Counter(lines.split("\n") if lines else ()) for lines in row)
        tallies = {"creator": creators, "subject": subjects} | {field: Counter[str]() for field in _COMBINED}
        for combination, works in combinations.items():
            for field, value in zip(_COMBINED, combination.rsplit("\t", 3), strict=True):
                if value := value.partition("-")[0] if field == "language" else value:
                    tallies[field][value] += works
        return tallies

    @kept(1)
    def _implied_orcids(self) -> dict[str, str | None]:
        """Give, by its key, the ORCID of each name that some documents give with one and others without.

        It is None if they give several.
        """
        keys = """(
            SELECT DISTINCT key FROM names AS known INDEXED BY names_by_orcid WHERE orcid != ''
            AND EXISTS (SELECT 1 FROM names WHERE field = 'creator' AND key = known.key AND orcid = '')
        ) AS names"""
        return dict(self.database.execute(f"SELECT key, {ORCID_OF_KEY} FROM {keys}"))

    def _commonest(self, field: str, tally: Counter[str], most: int) -> list[Count]:
        found = []
        for key, works in nsmallest(most, tally.items(), key=lambda pair: (-pair[1], pair[0])):
            label, order = self._spelling(field, key) if field in KEYS else (key, key)
            found.append(Count(key if orcid_address(key) else label, label, works, order))
        return sorted(found, key=lambda count: (-count.works, count.label))

    def _spelling(self, field: str, key: str) -> tuple[str, str]:
        """Choose the commonest spelling, and how it sorts. Of equals, one in natural order wins, then the fullest."""
        named = "orcid != '' AND orcid = ?2 AND +field = ?1" if orcid_address(key) else "field = ?1 AND key = ?2"
        select = f"SELECT label, ifnull(label_order, key) FROM names WHERE {named} LIMIT {_SPELLINGS_WEIGHED}"
        orders = self.database.execute(select, (field, key)).fetchall()
        uses = Counter(label for label, _ in orders)
        return min(orders, key=lambda one: (-uses[one[0]], "," in one[0], -len(one[0]), one), default=("", ""))
