"""A file of corrections: reading it as a spreadsheet saves it, and finding the rows that touch a work."""

import csv
import io
import json
import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize
from urllib.parse import unquote

from dml_rdf.model.problems import Problem, UsageError, printable, quoted
from dml_rdf.record.dates import read_date
from dml_rdf.record.fields import FIELDS, Field, Kind
from dml_rdf.record.identifiers import doi_iri
from dml_rdf.record.work_types import TYPES, csl_type
from dml_rdf.sources.files.listing import stamp_at
from dml_rdf.sources.files.local import as_path

_COLUMNS = ("document", "field", "was", "value")
_IRI = re.compile(r"[A-Za-z][\w+.-]+:")  # one letter would be a drive
# What a spreadsheet makes of an ISBN, and of pages such as 3-9, in a column that is not formatted as text.
_MANGLED = re.compile(r"\d[.,]\d+E\+\d+|\d\d?-[A-Z][a-z]{2}|[A-Z][a-z]{2}-\d\d|\d\d?([/.])\d\d?\1\d{4}")
_VAGUE_DATE = re.compile(r"(?!.*\d[./-]\d\d?[./-]\d).*\b\d{4}s?\b.*")  # such as "Spring 1999" or "1850-1860"

_Line = tuple[int, list[str] | csv.Error]  # its number, and its cells or its fault


class Correction(NamedTuple):
    """One row of the file."""

    document: str  # as it is written, like the next three
    field: str
    was: str
    value: str
    line: int


def comparable(field: str, text: str) -> str:
    """The spelling by which `was` is compared with a value of the field."""
    if field == "date":
        return (read_date(text) or [text])[0]
    return (csl_type(text) if field == "type" else doi_iri(text)) or normalize("NFC", " ".join(text.split()))


_real_folder = lru_cache(1024)(os.path.realpath)


def _name(document: str, folder: str = "") -> str:
    """One spelling for all the ways to write an IRI, or a path from `folder`."""
    if _IRI.match(path := as_path(document)):
        return normalize("NFC", unquote(path))
    parent, name = os.path.split(os.path.abspath(os.path.join(folder, path.replace("\\", "/"))))
    return normalize("NFC", os.path.normcase(os.path.join(_real_folder(parent), name)))


class Corrections:
    """The rows of the file at `path`. A file that cannot be used raises `UsageError`."""

    def __init__(self, path: str) -> None:
        self.path = path
        self.rows = list(_rows(path))
        self._index: dict[tuple[str, str, str], list[Correction]] = {}
        for row in self.rows:
            name = row.document and _name(row.document, os.path.dirname(path))
            alike = self._index.setdefault((name, row.field, row.was and comparable(row.field, row.was)), [])
            if alike and not FIELDS[row.field].is_list and row.value != alike[0].value:
                raise _refusal(path, row.line, f"line {alike[0].line} gives another {row.field}; keep one of the two")
            alike.append(row)
        self.fields = list(dict.fromkeys(row.field for row in self.rows))
        self._names = {name for name, _, _ in self._index}

    def names_for(self, iri: str, path: str, is_record: bool) -> list[str]:
        """The names under which rows may touch a document. The last is "" if some rows are for every work."""
        if self._names <= {""}:
            return list(self._names)
        names = [_name(iri), _name(iri if is_record else path), ""]  # a record shares its path with others
        return [name for name in dict.fromkeys(names) if name in self._names]

    def rows_for(self, names: Sequence[str], field: str, was: str | None = None) -> list[Correction]:
        """The rows that set a field, or that replace its value `was`. A work's own rows beat those for every work."""
        key = "" if was is None else comparable(field, was)
        own = [row for name in names if name for row in self._index.get((name, field, key), ())]
        return sorted(own, key=lambda row: row.line) or self._index.get(("", field, key), [])

    def touching(self, names: Sequence[str], values: Mapping[str, Sequence[str]]) -> list[Correction]:
        """All the rows that match a work, whose record has these `values` before it is corrected."""
        asked = ((field, was) for field in sorted(self.fields) for was in (None, *values.get(field, ())))
        return [row for field, was in asked for row in self.rows_for(names, field, was)]

    def unmatched(self, matched: Collection[int]) -> Iterator[Problem]:
        """A warning for each row whose line is not among the `matched`."""
        for row in (row for row in self.rows if row.line not in matched):
            work = f"no work {quoted(row.document)}" if row.document else "no work"
            if row.was:
                cause = f"{work} has {quoted(row.was)} as its {row.field}; copy the value from the catalogue"
            else:
                cause = f"{work} was read; give its iri, or its path from this file's folder if it is a file of its own"
            yield Problem("warning", "unmatched-correction", printable(cause), self.path, row.line)


def read_corrections(path: str) -> Corrections:
    """The corrections in a file, which is read again only if it has changed."""
    return _read(path, stamp_at(path))


@lru_cache(4)
def _read(path: str, _stamp: str) -> Corrections:
    return Corrections(path)


def _refusal(path: str, line: int, cause: str) -> UsageError:
    return UsageError(printable(f"{path}:{line}: {cause}"))


def _lines(text: str, delimiter: str) -> Iterator[_Line]:
    """The cells of each row that has any, or its fault, with the line on which it begins."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if any(cells := [" ".join(cell.split()) for cell in cells]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as fault:
        yield line, fault


def _rows(path: str) -> Iterator[Correction]:
    try:
        data = Path(path).read_bytes()
        text = data.decode(json.detect_encoding(data))  # UTF-8 or UTF-16, with or without a byte order mark
    except OSError as error:
        raise UsageError(printable(f"cannot read the corrections in {path}: {error.strerror}")) from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise _refusal(path, line, "this is not UTF-8; in the spreadsheet, save the file as CSV UTF-8") from None
    for delimiter in ",;\t|":
        lines = _lines(text, delimiter)
        for line, cells in lines:  # a title may stand above the header
            if isinstance(cells, list) and {"field", "value"} <= {*(header := [cell.lower() for cell in cells])}:
                # Another column may hold notes, unless it might be one of ours under a wrong name.
                counts = set(map(header.count, _COLUMNS))
                if max(counts) > 1 or (0 in counts and not {"", *_COLUMNS}.issuperset(header)):
                    raise _refusal(path, line, f"the header needs each of these once: {', '.join(_COLUMNS)}")
                yield from _rows_under(header, lines, path)
                return
    raise _refusal(path, 1, f"no header names the columns; begin with the row {','.join(_COLUMNS)}")


def _rows_under(header: list[str], lines: Iterator[_Line], path: str) -> Iterator[Correction]:
    for line, cells in lines:
        if isinstance(cells, csv.Error):
            raise _refusal(path, line, f'this row is no CSV ({cells}); in a quoted value, write each " twice')
        if [cell.lower() for cell in cells] == header:  # two files were joined
            continue
        named = dict(zip(header, cells, strict=False))
        document, field, was, value = (named.get(column, "") for column in _COLUMNS)
        if any(cells[len(header) :]) or (was and "value" not in named):
            cause = f"this row has {len(cells)} cells and the header {len(header)}; quote a value that holds a comma"
        elif field.lower() not in FIELDS:
            cause = _wrong_field(field)
        elif not (document or was):
            cause = 'give the "document" to correct, or under "was" the value to replace in every work'
        else:
            cause = value and _wrong_value(FIELDS[field.lower()], value)
        if cause:
            raise _refusal(path, line, cause)
        yield Correction(document, field.lower(), was, value, line)


def _wrong_field(name: str) -> str:
    from difflib import get_close_matches

    known = {word.lower(): f.name for f in FIELDS.values() for word in (f.csl, f.bibtex, f.label, f.name) if word}
    known |= {"year": "date", "doi": "identifiers", "isbn": "identifiers"}
    meant = "".join(f" (did you mean {known[near]}?)" for near in get_close_matches(name.lower(), known, 1, 0.7))
    return f"{quoted(name)} is no field{meant}; choose from {', '.join(FIELDS)}"


def _wrong_value(field: Field, value: str) -> str:
    """Why the value cannot be meant, or "" if it can."""
    if field.kind is Kind.TYPE and not csl_type(value):
        return f"{quoted(value)} is no type; choose from {', '.join(TYPES)}"
    if field.kind is Kind.DATE and not (read_date(value) or _VAGUE_DATE.fullmatch(value)):
        return f"{quoted(value)} is no clear date; format the column as text, and write YYYY-MM-DD, YYYY-MM or YYYY"
    if field.kind in (Kind.CODE, Kind.IDENTIFIER) and _MANGLED.fullmatch(value):
        return f"{quoted(value)} was taken for a date or a number; format the column as text, and type it again"
    return ""
