"""Choosing works by creator, subject, kind, language, date, or a field that they lack."""

import json
import re
import sqlite3
from collections.abc import Mapping
from typing import NamedTuple

from dml_rdf.collection.library.reading import storable
from dml_rdf.collection.store.names import KEYS, as_orcid, language_key
from dml_rdf.model.problems import ArgumentError, UsageError, quoted
from dml_rdf.record.work import WORK_FIELDS

_DATE = re.compile(r"[0-9]{4}(?:-(?:0[1-9]|1[0-2])(?:-(?:0[1-9]|[12][0-9]|3[01]))?)?")
# A name without an ORCID is taken for the person who has that name with one, unless there are several.
_ORCID_OF_KEY = """(
    SELECT min(orcid) FROM names AS other WHERE field = 'creator' AND other.key = names.key AND orcid != ''
    HAVING min(orcid) = max(orcid)
)"""
# Two dates are compared as far as both are precise, so a work of 2020 is one since June 2020.
_CONDITIONS = {
    "kind": "records.kind = lower(:kind)",
    "language": "language >= :language AND language < :language || '.'",  # in ASCII the full stop follows the hyphen
    "since": "date >= substr(:since, 1, length(date))",
    "until": "substr(date, 1, length(:until)) <= :until",
    "missing": "lacks & :missing",
    "subject": "records.document IN (SELECT document FROM names WHERE field = 'subject' AND key = :subject)",
    "creator": """records.document IN (
        SELECT document FROM names WHERE orcid != '' AND orcid IN (SELECT value FROM json_each(:orcids))
        UNION ALL SELECT document FROM names
        WHERE field = 'creator' AND key IN (SELECT value FROM json_each(:creator)) AND orcid = ''
    )""",
}


class Filters(NamedTuple):
    """A work must pass all that are given."""

    creator: str | None = None  # any spelling of the name, or an ORCID
    subject: str | None = None
    kind: str | None = None
    language: str | None = None  # "en" takes "en-GB" too
    since: str | None = None  # a year, a month or a day
    until: str | None = None
    missing: str | None = None  # a field of the record

    def check(self) -> None:
        for name, date in (("since", self.since), ("until", self.until)):
            if date and not _DATE.fullmatch(date):
                raise UsageError(f"--{name} takes a date such as 2020, 2020-05 or 2020-05-31, not {quoted(date)}")
        if self.missing and self.missing not in WORK_FIELDS:
            raise UsageError(f"--missing takes one of {', '.join(WORK_FIELDS)}; not {quoted(self.missing)}")


def make_filters(keywords: Mapping[str, object]) -> Filters:
    """From a caller's keywords, among which a year may be a number and a day a date."""
    for name, value in keywords.items():
        if name not in Filters._fields:
            raise ArgumentError(f"unexpected keyword argument {name!r}; the filters are {', '.join(Filters._fields)}")
        if isinstance(value, list | tuple | set):
            raise UsageError(f"--{name} takes one value, not several")
    filters = Filters(**{name: str(value).strip() for name, value in keywords.items() if value is not None})
    filters.check()
    return filters


def condition(database: sqlite3.Connection, filters: Filters) -> tuple[str, dict[str, object]]:
    """SQL that is true of the rows of `records` that pass, and its named parameters."""
    filters.check()
    given = {name: storable(value) for name, value in filters._asdict().items() if value}
    parameters: dict[str, object] = dict(given)
    if filters.missing:
        parameters["missing"] = 1 << WORK_FIELDS.index(filters.missing)
    if filters.language:
        parameters["language"] = language_key(given["language"])
    if filters.subject:
        parameters["subject"] = KEYS["subject"](given["subject"])
    if filters.creator:
        parameters["creator"], parameters["orcids"] = map(json.dumps, _identities(database, given["creator"]))
    return " AND ".join(_CONDITIONS[name] for name in given) or "1", parameters


def _identities(database: sqlite3.Connection, creator: str) -> tuple[list[str], list[str]]:
    """The keys that stand for this creator where a document gives no ORCID, and the creator's ORCIDs."""
    if orcid := as_orcid(creator):
        keys, orcids = [], [orcid]
    else:
        keys = [KEYS["creator"](creator)]
        with_key = "SELECT DISTINCT orcid FROM names WHERE field = 'creator' AND key = ? AND orcid != ''"
        orcids = [orcid for (orcid,) in database.execute(with_key, keys)]
    spellings = "(SELECT DISTINCT key FROM names WHERE orcid != '' AND orcid = ?1) AS names"
    for orcid in orcids:
        keys += [key for (key,) in database.execute(f"SELECT key FROM {spellings} WHERE {_ORCID_OF_KEY} = ?1", [orcid])]
    return keys, orcids


def implied_orcids(database: sqlite3.Connection) -> dict[str, str]:
    """By its key, the ORCID of each name that some documents give with one and others without."""
    keys = """(
        SELECT DISTINCT key FROM names AS known INDEXED BY names_by_orcid WHERE orcid != ''
        AND EXISTS (SELECT 1 FROM names WHERE field = 'creator' AND key = known.key AND orcid = '')
    ) AS names"""
    return {key: orcid for key, orcid in database.execute(f"SELECT key, {_ORCID_OF_KEY} FROM {keys}") if orcid}
