"""A query's answer in the formats of rows."""

from collections.abc import Mapping
from typing import IO, Any

from dml_rdf.model.problems import Problem, UsageError
from dml_rdf.model.terms import Term
from dml_rdf.sparql.query import Answer, Shape
from dml_rdf.writers.rdf.prefixes import Shortener
from dml_rdf.writers.rdf.table import FORMATS, find_format, format_of_path, load_json, refuse_suffix
from dml_rdf.writers.rows.formats import ANSWER_FORMATS, Sheet, cell_text, matching_format, write_rows
from dml_rdf.writers.rows.tables import aligned


def shape_for(format: str | None, output: str | None = None, context: Any = None, frame: Any = None) -> Shape:
    """How to write an answer: in the format that is named, else that of the output's suffix, else a table or Turtle."""
    shape = Shape(context=load_json(context), frame=load_json(frame), for_spreadsheets=True)
    if of_rows := matching_format(ANSWER_FORMATS, format, output):
        return shape._replace(rows=of_rows.name, graph=of_rows.name)
    choices = [*ANSWER_FORMATS, *FORMATS]
    try:
        syntax = find_format(format) if format else format_of_path(output or "")
    except UsageError:
        raise UsageError(f"{format} is no format; choose from {', '.join(choices)}") from None
    if syntax:
        return shape._replace(rows=syntax.name, graph=syntax.name)
    refuse_suffix(output, choices)
    return shape


def as_table(answer: Answer, prefixes: Mapping[str, str]) -> str:
    """The answer for a terminal, with its IRIs shortened by the prefixes."""
    shorten = Shortener(prefixes).shorten

    def cell(term: Term | None) -> str:
        return (isinstance(term, str) and shorten(term)) or cell_text(term)

    if answer.form == "boolean":
        return cell(answer.rows[0][0]) + "\n"
    return aligned(answer.variables, (list(map(cell, row)) for row in answer.rows))


def write_spreadsheet(answer: Answer, format_name: str, file: IO[bytes]) -> list[str]:
    """Write the answer as CSV or XLSX. Returns a warning for each cell that had to be cut."""
    problems: list[Problem] = []
    rows = (dict(zip(answer.variables, row, strict=True)) for row in answer.rows)
    write_rows(Sheet(answer.variables, rows, on_problem=problems.append), ANSWER_FORMATS[format_name], file)
    return [problem.message for problem in problems]
