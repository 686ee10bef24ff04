"""The formats of a query's answer, and those that we write ourselves: for a terminal, and for a spreadsheet."""

import io
import os
import re
from collections.abc import Mapping
from typing import Any

from dml_rdf.model.problems import UsageError
from dml_rdf.model.terms import XSD, Term
from dml_rdf.sparql.query import Answer, Shape
from dml_rdf.writers.rdf.curies import Curies
from dml_rdf.writers.rdf.formats import FORMATS, find_format, format_of_path, load_json, refuse_suffix
from dml_rdf.writers.rows.tables import aligned, spreadsheet

ROW_FORMATS = {
    "table": "text/plain",
    "csv": "text/csv",
    "tsv": "text/tab-separated-values",
    "json": "application/sparql-results+json",
    "xml": "application/sparql-results+xml",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_NUMBERS = {XSD + name for name in ("integer", "decimal", "double", "float")}
_SUFFIXES = {".srj": "json", ".srx": "xml"} | {f".{name}": name for name in ROW_FORMATS}


def shape_for(format: str | None, output: str | None = None, context: Any = None, frame: Any = None) -> Shape:
    """For the format that is named, else that of the output's suffix, else a table or Turtle."""
    shape = Shape(context=load_json(context), frame=load_json(frame), for_spreadsheets=True)
    if format is None and output:
        syntax = format_of_path(output)
        format = _SUFFIXES.get(os.path.splitext(output)[1].lower()) or (syntax and syntax.name)
    if format is None:
        refuse_suffix(output, [*ROW_FORMATS, *FORMATS])
        return shape
    name = format.lower()
    try:
        return shape._replace(rows=name, graph=name if name in ROW_FORMATS else find_format(name).name)
    except UsageError:
        raise UsageError(f"{format} is no format; choose from {', '.join([*ROW_FORMATS, *FORMATS])}") from None


def as_table(answer: Answer, prefixes: Mapping[str, str]) -> str:
    shorten = Curies(prefixes).shorten

    def cell(term: Term | None) -> str:
        return "" if term is None else (shorten(term) or term) if isinstance(term, str) else term[0]

    if answer.form == "boolean":
        return cell(answer.rows[0][0]) + "\n"
    return aligned(answer.variables, (list(map(cell, row)) for row in answer.rows))


def as_csv(answer: Answer) -> str:
    return spreadsheet(answer.variables, answer.rows)


def as_xlsx(answer: Answer) -> tuple[bytes, list[str]]:
    """The workbook, and a warning for each cell that had to be cut."""
    from dml_rdf.writers.rows.xlsx import write_xlsx

    def cell(term: Term | None) -> str | float | None:
        if not isinstance(term, tuple):
            return term
        # Excel keeps 15 digits, so a longer number stays text.
        is_number = term[2] in _NUMBERS and re.fullmatch(r"-?[0-9]{1,15}(?:\.[0-9]+)?", term[0])
        return float(term[0]) if is_number else term[0]

    file, warnings = io.BytesIO(), list[str]()
    write_xlsx(answer.variables, (list(map(cell, row)) for row in answer.rows), file, warnings.append)
    return file.getvalue(), warnings
