"""The table of the formats in which rows are written: a catalogue, search hits, links, or the answer to a query."""

import os
import re
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import IO, Any, NamedTuple, TypeAlias
from warnings import warn

from dml_rdf.model.problems import Problem, UsageError, printable, quoted
from dml_rdf.model.terms import NUMBER_TYPES
from dml_rdf.record.fields import RECORD_KEYS
from dml_rdf.writers.rows.tables import aligned, json_array, spreadsheet_lines

Row: TypeAlias = dict[str, Any]  # a value is text, a list of texts, a whole number, an RDF literal or None

_EXCEL_NUMBER = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]+)?")  # Excel keeps 15 digits, so a longer number stays text


class Sheet(NamedTuple):
    """Rows to be written, under their columns. The rows are read once, as they are needed."""

    columns: Sequence[str]
    rows: Iterable[Row]
    main_columns: Sequence[str] = ()  # the few that a table has room for, if it has no room for all
    on_problem: Callable[[Problem], object] = lambda problem: warn(str(problem), stacklevel=1)


class RowFormat(NamedTuple):
    """A row of the table of formats."""

    name: str
    media_type: str
    suffixes: tuple[str, ...]  # with their dot; the first is the usual one
    write: Callable[[Sheet, IO[bytes]], None] | None = None  # None for SPARQL's own formats, which Oxigraph writes
    file_mark: bytes = b""  # begins a file, but not standard output
    is_binary: bool = False
    streams: bool = True  # writes each row as it comes

    @property
    def suffix(self) -> str:
        return self.suffixes[0]


def catalogue_sheet(records: Iterable[Row], *, of_duplicates: bool = False) -> Sheet:
    if of_duplicates:
        return Sheet(
            ("group", "shares", *RECORD_KEYS), records, ("group", "shares", "title", "creators", "date", "path")
        )
    return Sheet(RECORD_KEYS, records, ("title", "creators", "date", "kind", "path"))


def write_rows(sheet: Sheet, format: RowFormat, file: IO[bytes], *, is_file: bool = False) -> None:
    """Write a sheet in a format. `is_file` says that it is being saved, and not printed."""
    assert format.write
    file.write(format.file_mark if is_file else b"")
    format.write(sheet, file)


def cell_text(value: Any) -> str:
    """A value of a row as the text of one cell."""
    if isinstance(value, tuple):
        return str(value[0])
    return "; ".join(value) if isinstance(value, list) else "" if value is None else str(value)


def _write_text(pieces: Iterable[str], file: IO[bytes]) -> None:
    """Write UTF-8, whatever the locale. A file name that is not UTF-8 keeps its bytes."""
    for piece in pieces:
        file.write(piece.encode(errors="surrogateescape"))


def _write_table(sheet: Sheet, file: IO[bytes]) -> None:
    columns = sheet.main_columns or sheet.columns
    rows = ([cell_text(row[column]) for column in columns] for row in sheet.rows)
    _write_text([aligned(columns, rows, shutil.get_terminal_size().columns if file.isatty() else None)], file)


def _write_csv(sheet: Sheet, file: IO[bytes]) -> None:
    def cell(value: Any) -> Any:
        return value if isinstance(value, tuple) else cell_text(value)  # a literal's datatype tells a number

    rows = ([cell(row[column]) for column in sheet.columns] for row in sheet.rows)
    _write_text(spreadsheet_lines(sheet.columns, rows), file)


def _write_xlsx(sheet: Sheet, file: IO[bytes]) -> None:
    from dml_rdf.writers.rows.xlsx import Cell, write_xlsx

    path = ""  # of the row that is being written

    def cell(value: Any) -> Cell:
        if isinstance(value, tuple) and value[2] in NUMBER_TYPES and _EXCEL_NUMBER.fullmatch(value[0]):
            return float(value[0])
        return value if isinstance(value, int) else cell_text(value)

    def cells() -> Iterator[list[Cell]]:
        nonlocal path
        for row in sheet.rows:
            path = cell_text(row.get("path"))
            yield [cell(row[column]) for column in sheet.columns]

    def tell(message: str) -> None:
        sheet.on_problem(Problem("warning", "cell-too-long", message, path, 1))

    write_xlsx(sheet.columns, cells(), file, tell)


def _write_json(sheet: Sheet, file: IO[bytes]) -> None:
    _write_text(json_array(sheet.rows), file)


def _write_csl_json(sheet: Sheet, file: IO[bytes]) -> None:
    from dml_rdf.writers.rows.citations import csl_items

    _write_text(json_array(csl_items(sheet.rows)), file)


def _write_bibtex(sheet: Sheet, file: IO[bytes]) -> None:
    from dml_rdf.writers.rows.bibtex import bibtex_entry
    from dml_rdf.writers.rows.citations import csl_items

    _write_text((bibtex_entry(item) + "\n" for item in csl_items(sheet.rows)), file)


def _by_name(*formats: RowFormat) -> dict[str, RowFormat]:
    return {format.name: format for format in formats}


_TABLE = RowFormat("table", "text/plain", (".txt",), _write_table, streams=False)
_CSV = RowFormat("csv", "text/csv", (".csv",), _write_csv, b"\xef\xbb\xbf")  # without the mark, Excel misreads UTF-8
_XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_XLSX = RowFormat("xlsx", _XLSX_TYPE, (".xlsx",), _write_xlsx, is_binary=True, streams=False)

LISTING_FORMATS = _by_name(_TABLE, _CSV, _XLSX, RowFormat("json", "application/json", (".json",), _write_json))
PRINTED_FORMATS = [name for name, format in LISTING_FORMATS.items() if not format.is_binary]  # where there is no -o
CATALOGUE_FORMATS = LISTING_FORMATS | _by_name(
    RowFormat("csl-json", "application/vnd.citationstyles.csl+json", (".csl.json",), _write_csl_json),
    RowFormat("bibtex", "application/x-bibtex", (".bib",), _write_bibtex),
)
ANSWER_FORMATS = _by_name(
    _TABLE._replace(suffixes=()),  # a graph that is saved as .txt is Turtle
    _CSV,
    RowFormat("tsv", "text/tab-separated-values", (".tsv",)),
    RowFormat("json", "application/sparql-results+json", (".srj", ".json")),
    RowFormat("xml", "application/sparql-results+xml", (".srx", ".xml")),
    _XLSX,
)


def matching_format(formats: Mapping[str, RowFormat], name: str | None, path: str | None) -> RowFormat | None:
    """The format that is named or, if none is, the one with the longest suffix that fits the output's path."""
    if name:
        return formats.get(name.lower())
    by_suffix = {suffix: format for format in formats.values() for suffix in format.suffixes}
    return by_suffix.get(max(filter((path or "").lower().endswith, by_suffix), key=len, default=""))


def choose_format(formats: Mapping[str, RowFormat], name: str | None, path: str | None) -> RowFormat:
    """The matching format, or the table if neither a name nor a suffix is given. Any other is refused."""
    if format := matching_format(formats, name, path):
        return format
    if name:
        raise UsageError(printable(f"{quoted(name)} is no format; choose one of {', '.join(formats)}"))
    if path and os.path.splitext(path)[1]:
        suffixes = ", ".join(format.suffix for format in formats.values())
        raise UsageError(printable(f"no format has the suffix of {path}; use one of {suffixes}, or give --format"))
    return formats["table"]
