"""Rows as an Excel workbook. Text goes into text cells, so that `007`, `1-2` and `=A1` stay as they are."""

import io
import re
import tempfile
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from typing import IO, Any, TypeAlias

Cell: TypeAlias = str | int | float | bool | None

_LONGEST_CELL = 32_767  # in UTF-16 code units
_ROWS_OF_A_SHEET = 1_048_575  # below its header
_WIDEST_COLUMN = 60
_SURROGATES = re.compile("[\ud800-\udfff]")  # from a file name that is not UTF-8


def write_xlsx(
    header: Sequence[str],
    rows: Iterable[Sequence[Cell]],
    file: IO[bytes],
    warn: Callable[[str], object],
    rows_per_sheet: int = _ROWS_OF_A_SHEET,
) -> None:
    """Write a workbook, in which the rows that one sheet cannot hold go on the next.

    Numbers must be finite. `warn` hears of each cell that is cut.
    """
    from xlsxwriter import Workbook

    packed = io.BytesIO()  # a zip file that is written to a pipe would have other bytes
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
        Workbook(packed, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}) as book,
    ):
        book.set_properties({"created": datetime(2000, 1, 1)})  # the same rows give the same bytes
        sheet = _Worksheet(book, header)
        for row in rows:
            if sheet.length == rows_per_sheet:
                sheet.finish()
                sheet = _Worksheet(book, header)
            fitted = [_fitted(cell) if isinstance(cell, str) else cell for cell in row]
            for name, cell, kept in zip(header, row, fitted, strict=True):
                if isinstance(cell, str) and isinstance(kept, str) and len(kept) < len(cell):
                    message = f"the {name} in row {sheet.length + 2:,} is cut to the {_LONGEST_CELL:,} characters"
                    warn(f"{message} that an XLSX cell holds; CSV and JSON keep all of it")
            sheet.add(fitted)
        sheet.finish()
    file.write(packed.getbuffer())


def _fitted(text: str) -> str:
    text = _SURROGATES.sub("\ufffd", text)
    if len(text) * 2 <= _LONGEST_CELL:
        return text
    return text.encode("utf-16-le")[: 2 * _LONGEST_CELL].decode("utf-16-le", "ignore")


class _Worksheet:
    def __init__(self, book: Any, header: Sequence[str]) -> None:
        self.length = 0
        self._sheet = book.add_worksheet()
        self._text = book.add_format({"num_format": "@"})  # a cell stays text even after it is edited
        self._widths = [len(name) + 2 for name in header]
        self._sheet.write_row(0, 0, header, book.add_format({"bold": True}))
        self._sheet.freeze_panes(1, 0)

    def add(self, row: Sequence[Cell]) -> None:
        self.length += 1
        for column, cell in enumerate(row):
            if isinstance(cell, str) and cell:
                self._add_text(column, cell)
                self._widths[column] = max(self._widths[column], len(cell))
            else:
                self._sheet.write(self.length, column, cell)

    def _add_text(self, column: int, text: str) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take it for markup of its own
            self._sheet.write_rich_string(self.length, column, text[0], text[1], text[2:], self._text)
        else:
            self._sheet.write_string(self.length, column, text, self._text)

    def finish(self) -> None:
        for column, width in enumerate(self._widths):
            self._sheet.set_column(column, column, min(width + 2, _WIDEST_COLUMN))
        if self._widths:
            self._sheet.autofilter(0, 0, self.length, len(self._widths) - 1)
