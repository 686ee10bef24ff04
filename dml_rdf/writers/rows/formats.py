"""The formats in which a catalogue, search hits and links are written. Each is a listing: rows that are plain dicts."""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import IO, Any, NamedTuple, TypeAlias

from dml_rdf.model.problems import Problem, UsageError, printable, quoted
from dml_rdf.writers.rows.tables import aligned, json_array, spreadsheet_lines

Row: TypeAlias = dict[str, Any]


class Sheet(NamedTuple):
    """What is to be written. `rows` are read once, as they are needed."""

    rows: Iterable[Row]
    columns: Sequence[str]
    main_columns: Sequence[str]  # the few that a table has room for
    on_problem: Callable[[Problem], object]


class ListingFormat(NamedTuple):
    name: str
    media_type: str
    suffix: str
    write: Callable[[Sheet, IO[bytes]], None]
    file_mark: bytes = b""  # begins a file, but not standard output
    is_binary: bool = False
    streams: bool = True  # writes each row as it comes


def cell_text(value: Any) -> str:
    return "; ".join(value) if isinstance(value, list) else "" if value is None else str(value)


def _write_text(pieces: Iterable[str], file: IO[bytes]) -> None:
    """UTF-8, whatever the locale. A file name that is not UTF-8 keeps its bytes."""
    file.writelines(piece.encode(errors="surrogateescape") for piece in pieces)


def _write_table(sheet: Sheet, file: IO[bytes]) -> None:
    rows = ([cell_text(row[column]) for column in sheet.main_columns] for row in sheet.rows)
    width = shutil.get_terminal_size().columns if file.isatty() else None
    _write_text([aligned(sheet.main_columns, rows, width)], file)


def _write_csv(sheet: Sheet, file: IO[bytes]) -> None:
    rows = ([cell_text(row[column]) for column in sheet.columns] for row in sheet.rows)
    _write_text(spreadsheet_lines(sheet.columns, rows), file)


def _write_xlsx(sheet: Sheet, file: IO[bytes]) -> None:
    from dml_rdf.writers.rows.xlsx import Cell, write_xlsx

    path = ""  # of the row that is being written

    def cells() -> Iterator[list[Cell]]:
        nonlocal path
        for row in sheet.rows:
            path = row["path"]
            yield [row[name] if isinstance(row[name], int) else cell_text(row[name]) for name in sheet.columns]

    def warn(message: str) -> None:
        sheet.on_problem(Problem("warning", "cell-too-long", message, path, 1))

    write_xlsx(sheet.columns, cells(), file, warn)


def _write_json(sheet: Sheet, file: IO[bytes]) -> None:
    _write_text(json_array(sheet.rows), file)


def _write_csl_json(sheet: Sheet, file: IO[bytes]) -> None:
    from dml_rdf.writers.rows.citations import csl_items

    _write_text(json_array(csl_items(sheet.rows)), file)


def _write_bibtex(sheet: Sheet, file: IO[bytes]) -> None:
    from dml_rdf.writers.rows.citations import bibtex_entry, csl_items

    _write_text((bibtex_entry(item) + "\n" for item in csl_items(sheet.rows)), file)


_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_OF_ANY_LISTING = [
    ListingFormat("table", "text/plain", ".txt", _write_table, streams=False),
    ListingFormat("csv", "text/csv", ".csv", _write_csv, b"\xef\xbb\xbf"),  # without the mark, Excel misreads UTF-8
    ListingFormat("xlsx", _XLSX, ".xlsx", _write_xlsx, is_binary=True, streams=False),
    ListingFormat("json", "application/json", ".json", _write_json),
]
_OF_RECORDS = [
    ListingFormat("csl-json", "application/vnd.citationstyles.csl+json", ".csl.json", _write_csl_json),
    ListingFormat("bibtex", "application/x-bibtex", ".bib", _write_bibtex),
]
LISTING_FORMATS = {format.name: format for format in _OF_ANY_LISTING}
CATALOGUE_FORMATS = {format.name: format for format in _OF_ANY_LISTING + _OF_RECORDS}


def choose_format(formats: Mapping[str, ListingFormat], name: str | None, path: str | None) -> ListingFormat:
    """The format that is named, else that of the output's suffix, else the table."""
    if name:
        if name.lower() not in formats:
            raise UsageError(printable(f"{quoted(name)} is no format; choose one of {', '.join(formats)}"))
        return formats[name.lower()]
    if not path or not os.path.splitext(path)[1]:
        return formats["table"]
    if fitting := [format for format in formats.values() if path.lower().endswith(format.suffix)]:
        return max(fitting, key=lambda format: len(format.suffix))
    suffixes = ", ".join(format.suffix for format in formats.values())
    raise UsageError(printable(f"no format has the suffix of {path}; use one of {suffixes}, or give --format"))
