"""The markup in a notebook's cell, which may be a bare fragment of DML."""

import io
import re
from functools import partial
from typing import Any

from dml_rdf.api.errors import DocumentError
from dml_rdf.api.extracting import extract
from dml_rdf.api.problems import Problems
from dml_rdf.api.result import Result
from dml_rdf.doctypes.dml.names import DML_ELEMENTS
from dml_rdf.model.document import Document
from dml_rdf.model.problems import Problem
from dml_rdf.writers.destination import open_destination
from dml_rdf.writers.rdf.formats import ITEMS, rdf_format

_FIRST_TAG = re.compile(r"(?s)(?:[^<]|<!--.*?-->|<\?.*?\?>)*+<(?P<name>[\w:.-]+)(?P<attributes>[^>]*)")


def extract_cell(cell: str, options: dict[str, Any]) -> Result:
    """A fragment is read as by `--host dml`. If it is more than one element, it gets a root, on its first line."""
    tag = _FIRST_TAG.match(cell)
    if tag and tag["name"] in DML_ELEMENTS and not re.search(r"\sxmlns\s*=", tag["attributes"]):
        options["host"] = options["host"] or "dml"
    markup = f"<dml>{cell}</dml>" if options["host"] == "dml" and tag and _lacks_root(cell) else cell
    try:
        result = extract(data=markup, **options)
    except DocumentError as error:
        error.problems = _in_cell(error.problems, cell)
        raise
    result.problems = _in_cell(result.problems, cell)
    return result


def _in_cell(problems: list[Problem], cell: str) -> Problems:
    """They show the cell's lines as typed, and name flags, which is what the magic takes."""
    shown = Problems(problems, Document("<data>", "", partial(io.BytesIO, cell.encode(errors="replace"))))
    shown.names_flags = True
    return shown


def _lacks_root(cell: str) -> bool:
    """Whether anything but comments stands beside the first element."""
    pieces = r"""(?s)<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|(<(?:[^<>"']|"[^"]*"|'[^']*')*+>)|([^<\s]+)"""
    depth = tops = 0
    for tag, text in re.findall(pieces, cell):
        if tag.startswith("<!"):  # a doctype belongs before a root
            return False
        tops += depth == 0 and bool(tag or text)
        depth += -1 if tag.startswith("</") else bool(tag) and not tag.endswith("/>")
    return tops > 1


def write_cell(result: Result, format: str | None, output: str | None, graph: str, context: Any, frame: Any) -> None:
    """Write what `dml-rdf extract` would: into the file `output`, or else under the cell."""
    name = (
        format if format == ITEMS.name else rdf_format(format or ("jsonld" if context or frame else None), output).name
    )
    text = result.serialize(name, graph, context=context, frame=frame)
    if output and output != "-":
        with open_destination(output) as destination:
            destination.file.write(text.encode())
    else:
        print(text, end="")
