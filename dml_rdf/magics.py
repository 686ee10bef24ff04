"""The IPython extension: `%%sparql` and `%%dml`."""

import io
import os
import re
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from keyword import iskeyword
from types import ModuleType
from typing import Any

import click
from IPython.core.error import UsageError as MagicError

from dml_rdf.api.collection import Collection
from dml_rdf.api.extracting import extract
from dml_rdf.api.problems import DocumentError, Problems
from dml_rdf.api.result import Result
from dml_rdf.doctypes.dml.names import DML_ELEMENTS
from dml_rdf.flags import output_options, reading_options
from dml_rdf.model.document import Document
from dml_rdf.model.installed import common_prefixes, require
from dml_rdf.model.problems import Problem, UsageError
from dml_rdf.writers.destination import open_destination
from dml_rdf.writers.rdf.table import ITEMS, rdf_format

_FIRST_TAG = re.compile(r"(?s)(?:[^<]|<!--.*?-->|<\?.*?\?>)*+<(?P<name>[\w:.-]+)(?P<attributes>[^>]*)")
_sparql = click.Command(
    "%%sparql", params=[click.Argument(["name"], default=""), click.Option(["--into"])], add_help_option=False
)


def register(shell: Any) -> None:
    def sparql(line: str, cell: str) -> Any:
        """%%sparql NAME [--into VARIABLE]

        Run the cell as a query against the result, collection or rdflib graph in NAME, and give a DataFrame.
        With --into, the DataFrame is also stored in that variable.
        """
        with _told_briefly():
            require("notebook", "%%sparql", "pandas")
            with _sparql.make_context("%%sparql", _words(line)) as context:
                name, into = context.params["name"], context.params["into"]
            if into is not None and (not into.isidentifier() or iskeyword(into)):
                raise UsageError(f"--into takes the name of a variable, such as titles, not {into}")
            frame = _queried(name, shell.user_ns).query(cell).to_pandas()
            if into:
                shell.user_ns[into] = frame
            return frame

    def dml(line: str, cell: str) -> Result | None:
        """%%dml [OPTIONS]

        Extract the cell's markup, which may be a bare fragment of DML, and give the result.
        The options are those of `dml-rdf extract`; with -f, the RDF is printed instead.
        """
        with _told_briefly():
            result = _dml.main(_words(line), "%%dml", standalone_mode=False, obj=cell)
            return result if isinstance(result, Result) else None

    shell.register_magic_function(sparql, "cell")
    shell.register_magic_function(dml, "cell")


@contextmanager
def _told_briefly() -> Iterator[None]:
    """Show a mistake in a cell as its message, with no traceback through our code."""
    try:
        yield
    except click.Abort:  # what Click makes of an interrupt
        raise KeyboardInterrupt from None
    except click.ClickException as error:
        raise MagicError(error.format_message()) from None
    except UsageError as error:
        raise MagicError(error.for_command()) from None
    except (OSError, KeyboardInterrupt) as error:
        message = f"{type(error).__name__}: {str(error) or 'stopped'}"
        vars(error)["_render_traceback_"] = message.splitlines
        raise


def _words(line: str) -> list[str]:
    try:
        return shlex.split(line.replace("\\", "\\\\") if os.name == "nt" else line)  # a path keeps its backslashes
    except ValueError:
        raise UsageError("a quotation mark in the options is not closed") from None


def _queried(name: str, variables: dict[str, Any]) -> Result | Collection:
    from rdflib import Graph

    found = variables.get(name)
    if isinstance(found, Graph):
        return _as_result(found)
    if isinstance(found, Result | Collection):
        return found
    fit = [key for key, value in variables.items() if isinstance(value, Result | Collection | Graph) and key[0] != "_"]
    sort = "module" if isinstance(found, ModuleType) else type(found).__name__
    cause = f"{name} holds a {sort}" if name in variables else f"there is no variable {name}"
    raise UsageError(
        f"{cause + '; ' if name else ''}write %%sparql NAME, where NAME holds a result, a collection or a graph"
        + (f", as in %%sparql {fit[-1]}" if fit else "")
    )


def _as_result(graph: Any) -> Result:
    """An rdflib graph, or the union of a dataset, with the prefixes that it uses. rdflib binds many others."""
    from dml_rdf.writers.rdf.rdflib_terms import plain_term

    statements: list[Any] = [(*map(plain_term, found[:3]), "", 0) for found in graph]
    iris = {term for statement in statements for term in statement[:3] if isinstance(term, str)}
    prefixes = {name: str(start) for name, start in graph.namespaces()}
    for name in prefixes.keys() & common_prefixes():
        if not any(iri.startswith(prefixes[name]) for iri in iris):
            del prefixes[name]
    return Result(statements, [], "urn:dml-rdf:graph", prefixes)


@click.command()
@output_options("Print the RDF in this format, instead of giving a result.")
@click.option("--graph", type=click.Choice(["output", "processor", "both"]), help="What to print.")
@reading_options
@click.pass_obj
def _dml(
    cell: str, /, format: str | None, output: str | None, graph: str | None, context: Any, frame: Any, **options: Any
) -> Result | None:
    """Extract the cell's markup, which may be a bare fragment of DML."""
    del options["exclude"]  # a cell is no file to leave out
    result = _extract_cell(cell, options)
    if not (format or output or graph or context or frame):
        return result
    _write_cell(result, format, output, graph or "output", context, frame)
    if result.problems:
        print(result.problems, file=sys.stderr)
    return None


def _extract_cell(cell: str, options: dict[str, Any]) -> Result:
    """Extract a cell. A fragment of DML is read as by `--host dml`, and gets a root on its first line if need be."""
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
    """Make the problems show the cell's lines as typed, and name flags, which is what the magic takes."""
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


def _write_cell(result: Result, format: str | None, output: str | None, graph: str, context: Any, frame: Any) -> None:
    """Write what `dml-rdf extract` would: into the file `output`, or else under the cell."""
    asked = format or ("jsonld" if context or frame else None)
    name = ITEMS.name if asked == ITEMS.name else rdf_format(asked, output).name
    text = result.serialize(name, graph, context=context, frame=frame)
    if output and output != "-":
        with open_destination(output) as destination:
            destination.file.write(text.encode())
    else:
        print(text, end="")
