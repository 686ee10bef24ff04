"""Rows as text: for a terminal, for a spreadsheet, and as JSON."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from dml_rdf.model.problems import printable
from dml_rdf.model.terms import XSD, Term

_WIDEST_PADDING = 80  # a longer value pushes its own row aside, not every row
_NARROWEST_CUT = 10
_TOLD_BY_THEIR_END = ("path", "href", "target")  # columns whose values lose their start when they are cut
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
_UNESCAPED_CONTROLS = re.compile("[\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def text_width(text: str) -> int:
    """The number of columns that `text` takes in a terminal."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def aligned(header: Sequence[str], rows: Iterable[Sequence[str]], width: int | None = None) -> str:
    """Lay rows out in columns, with control characters escaped. Cells are cut only to make lines fit in `width`."""
    cells = [list(header), *([printable(cell) for cell in row] for row in rows)]
    widths = [min(max(map(text_width, column)), _WIDEST_PADDING) for column in zip(*cells, strict=True)]
    if width:
        while sum(widths) + 2 * len(widths) > width and max(widths) > _NARROWEST_CUT:
            widths[widths.index(max(widths))] -= 1
        cells = [list(map(_cut, row, widths, header)) for row in cells]
    cells.insert(1, ["-" * width for width in widths])
    lines = (
        "  ".join(cell + " " * (width - text_width(cell)) for cell, width in zip(row, widths, strict=True))
        for row in cells
    )
    return "".join(line.rstrip() + "\n" for line in lines)


def _cut(text: str, width: int, column: str) -> str:
    if text_width(text) <= width:
        return text
    direction = -1 if column in _TOLD_BY_THEIR_END else 1
    text = text[::direction][:width]
    while text_width(text) >= width:
        text = text[:-1]
    return (text + "…")[::direction]


def spreadsheet_lines(header: Sequence[str], rows: Iterable[Iterable[Term | None]]) -> Iterator[str]:
    """CSV in which text that would start a formula has a leading apostrophe. Numbers stay numbers."""

    def cell(term: Term | None) -> str:
        text, _, datatype = term if isinstance(term, tuple) else (term or "", "", "")
        is_formula = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
        return "'" + text if is_formula and not (datatype.startswith(XSD) and _NUMBER.fullmatch(text)) else text

    for row in chain([header], rows):
        csv.writer(line := io.StringIO()).writerow(map(cell, row))
        yield line.getvalue()


def json_array(values: Iterable[object]) -> Iterator[str]:
    """A JSON list, a value at a time. Letters are written as they are, and what a terminal would obey is escaped."""
    before = "["
    for value in values:
        text = json.dumps([value], indent=2, ensure_ascii=False)[1:-2]
        yield before + _UNESCAPED_CONTROLS.sub(lambda found: f"\\u{ord(found[0]):04x}", text)
        before = ","
    yield "[]\n" if before == "[" else "\n]\n"
