"""The filters that choose works. Each is one row, from which its flag, keyword and check follow."""

import json
import re
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from typing import NamedTuple, TypedDict

from dml_rdf.collection.library.reader import storable
from dml_rdf.collection.store.words import creator_key, language_key, subject_key
from dml_rdf.model.problems import ArgumentError, UsageError, quoted
from dml_rdf.record.fields import WORK_FIELDS
from dml_rdf.record.identifiers import orcid_address
from dml_rdf.record.statements import Value
from dml_rdf.record.work import Record, packed, unpacked
from dml_rdf.record.work_types import TYPES

_DATE = r"[0-9]{4}(?:-(?:0[1-9]|1[0-2])(?:-(?:0[1-9]|[12][0-9]|3[01]))?)?"
_A_DATE = "a date such as 2020, 2020-05 or 2020-05-31,"
# A name without an ORCID is taken for the person who has that name with one, unless there are several.
ORCID_OF_KEY = """(
    SELECT iif(min(orcid) = max(orcid), min(orcid), NULL) FROM names AS other
    WHERE field = 'creator' AND other.key = names.key AND orcid != ''
)"""


class Filter(NamedTuple):
    metavar: str
    help: str
    sql: str  # true of the rows of `records` that pass; its parameter has the filter's name
    parameter: Callable[[sqlite3.Connection, str], object] = lambda _, typed: typed
    pattern: str = "(?s).*"  # of the values that it takes
    takes: str = ""  # the same in words, for the message that refuses another


def _identities(database: sqlite3.Connection, creator: str) -> str:
    """Give, as JSON, the creator's `orcids`, and the `keys` that stand for the creator where a document gives none."""
    if orcid := orcid_address(creator):
        keys, orcids = [], [orcid]
    else:
        keys = [creator_key(creator)]
        with_key = "SELECT DISTINCT orcid FROM names WHERE field = 'creator' AND key = ? AND orcid != ''"
        orcids = [orcid for (orcid,) in database.execute(with_key, keys)]
    spellings = "(SELECT DISTINCT key FROM names WHERE orcid != '' AND orcid = ?1) AS names"
    for orcid in orcids:
        keys += [key for (key,) in database.execute(f"SELECT key FROM {spellings} WHERE {ORCID_OF_KEY} = ?1", [orcid])]
    return json.dumps({"keys": keys, "orcids": orcids})


FILTERS = {
    "creator": Filter(
        "NAME",
        "Only works by this creator: any spelling of the name, or an ORCID.",
        """records.document IN (
            SELECT document FROM names
            WHERE orcid != '' AND orcid IN (SELECT value FROM json_each(:creator, '$.orcids'))
            UNION ALL SELECT document FROM names
            WHERE field = 'creator' AND key IN (SELECT value FROM json_each(:creator, '$.keys')) AND orcid = ''
        )""",
        _identities,
    ),
    "subject": Filter(
        "TEXT",
        "Only works with this subject.",
        "records.document IN (SELECT document FROM names WHERE field = 'subject' AND key = :subject)",
        lambda _, typed: subject_key(typed),
    ),
    "kind": Filter("KIND", "Only works of this kind, such as dml, html or jats.", "records.kind = lower(:kind)"),
    "type": Filter(
        "TYPE",
        "Only works of this type, such as article-journal, book or thesis.",
        "records.type = lower(:type)",
        pattern="(?i)" + "|".join(TYPES),
        takes=f"one of {', '.join(sorted(TYPES))};",
    ),
    "language": Filter(
        "TAG",
        "Only works in this language, such as en.",
        # "en" takes "en-GB" too: in ASCII the full stop follows the hyphen.
        "(language = :language OR language >= :language || '-' AND language < :language || '.')",
        lambda _, typed: language_key(typed),
    ),
    # Two dates are compared as far as both are precise, so a work of 2020 is one since June 2020.
    "since": Filter(
        "DATE",
        "Only works of this year, month or day, or later.",
        "date >= substr(:since, 1, length(date))",
        pattern=_DATE,
        takes=_A_DATE,
    ),
    "until": Filter(
        "DATE",
        "Only works of this year, month or day, or earlier.",
        "substr(date, 1, length(:until)) <= :until",
        pattern=_DATE,
        takes=_A_DATE,
    ),
    "missing": Filter(
        "FIELD",
        "Only works that lack this field, such as date or creators.",
        "NOT instr(' ' || records.fields || ' ', ' ' || :missing || ' ')",
        pattern="|".join(WORK_FIELDS),
        takes=f"one of {', '.join(WORK_FIELDS)};",
    ),
}


class FilterKeywords(TypedDict, total=False):
    """The filters as keywords, for type checkers and editors. `since` and `until` are a year, a month or a day."""

    creator: str | None
    subject: str | None
    kind: str | None
    type: str | None
    language: str | None
    since: str | int | None
    until: str | int | None
    missing: str | None


class Filters:
    """The filters in use, checked. A work must pass them all.

    A year may be given as a number and a day as a date. None and "" leave a filter out. A filter that is to have
    several values comes as `pairs` of its name and one value.
    """

    def __init__(self, *pairs: tuple[str, object], **keywords: object) -> None:
        self.chosen: list[tuple[str, str]] = []
        for name, value in (*pairs, *keywords.items()):
            if name not in FILTERS:
                raise ArgumentError(f"unexpected keyword argument {name!r}; the filters are {', '.join(FILTERS)}")
            if isinstance(value, list | tuple | set):
                raise UsageError(f"--{name} takes one value, not several")
            if value is not None and (text := str(value).strip()):
                if not re.fullmatch(FILTERS[name].pattern, text):
                    raise UsageError(f"--{name} takes {FILTERS[name].takes} not {quoted(text)}")
                self.chosen.append((name, text))

    def __bool__(self) -> bool:
        return bool(self.chosen)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Filters) and set(self.chosen) == set(other.chosen)

    def __hash__(self) -> int:
        return hash(frozenset(self.chosen))

    def condition(self, database: sqlite3.Connection) -> tuple[str, dict[str, object]]:
        """Give SQL that is true of the rows of `records` that pass, and its named parameters."""
        conditions, parameters = [], {}
        for number, (name, value) in enumerate(self.chosen):
            conditions.append(FILTERS[name].sql.replace(f":{name}", f":{name}{number}"))
            parameters[f"{name}{number}"] = FILTERS[name].parameter(database, storable(value))
        return " AND ".join(conditions) or "1", parameters

    def sift(self, works: Iterable[tuple[Record, dict[str, list[Value]]]]) -> Iterator[Record]:
        """Yield the records that pass, of works in no collection. Each comes with the values of its fields."""
        if not self:
            yield from (record for record, _ in works)
            return
        from dml_rdf.collection.store.derived import record_rows
        from dml_rdf.collection.store.schema import DERIVED_TABLES
        from dml_rdf.collection.store.writer import INSERT

        # They go into a temporary database, which SQLite deletes, so that the same SQL judges them.
        with closing(sqlite3.connect("")) as database:
            database.executescript(
                ";".join([*DERIVED_TABLES, "CREATE TABLE whole (document INTEGER PRIMARY KEY, record)"])
            )
            for number, (record, values) in enumerate(works):
                filled = packed(record)
                database.execute("INSERT INTO whole VALUES (?, ?)", (number, json.dumps(filled)))
                for table, rows in record_rows(record["kind"], record["path"], filled, values).items():
                    database.executemany(INSERT[table], [(number, *row) for row in rows])
            passes, parameters = self.condition(database)
            chosen = f"SELECT record FROM records JOIN whole USING (document) WHERE {passes} ORDER BY document"
            yield from (unpacked(json.loads(record)) for (record,) in database.execute(chosen, parameters))
