"""Rows as text: for a terminal, and for a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from unicodedata import combining, east_asian_width

from dml_rdf.model.problems import printable
from dml_rdf.model.terms import XSD, Term
from dml_rdf.sparql.query import Answer
from dml_rdf.writers.curies import Curies

ROW_FORMATS = {
    "table": "text/plain",
    "csv": "text/csv",
    "tsv": "text/tab-separated-values",
    "json": "application/sparql-results+json",
    "xml": "application/sparql-results+xml",
}
_WIDEST_PADDING = 80  # a longer value pushes its own row aside, not every row
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(0 if combining(letter) else 2 if east_asian_width(letter) in "WF" else 1 for letter in text)


def aligned(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Nothing is cut, and nothing in a cell is obeyed by a terminal."""
    cells = [list(header), *([printable(cell) for cell in row] for row in rows)]
    widths = [min(max(map(_width, column)), _WIDEST_PADDING) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    lines = (
        "  ".join(cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)) for row in cells
    )
    return "".join(line.rstrip() + "\n" for line in lines)


def as_table(answer: Answer, prefixes: Mapping[str, str]) -> str:
    shorten = Curies(prefixes).shorten

    def cell(term: Term | None) -> str:
        return "" if term is None else (shorten(term) or term) if isinstance(term, str) else term[0]

    if answer.form == "boolean":
        return cell(answer.rows[0][0]) + "\n"
    return aligned(answer.variables, (list(map(cell, row)) for row in answer.rows))


def spreadsheet(header: Sequence[str], rows: Iterable[Iterable[Term | None]]) -> str:
    """CSV in which text that would start a formula has a leading apostrophe. Numbers stay numbers."""

    def cell(term: Term | None) -> str:
        text, _, datatype = term if isinstance(term, tuple) else (term or "", "", "")
        is_formula = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
        return "'" + text if is_formula and not (datatype.startswith(XSD) and _NUMBER.fullmatch(text)) else text

    out = io.StringIO()
    csv.writer(out).writerows([header, *(list(map(cell, row)) for row in rows)])
    return out.getvalue()


def as_csv(answer: Answer) -> str:
    return spreadsheet(answer.variables, answer.rows)
