"""The IPython extension: `%%sparql` and `%%dml`."""

import io
import re
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import click
from IPython.core.error import UsageError as MagicError

from dml_rdf.api.collection import Collection
from dml_rdf.api.errors import DocumentError
from dml_rdf.api.extracting import extract
from dml_rdf.api.problems import Problems
from dml_rdf.api.result import Result
from dml_rdf.doctypes.dml.names import DML_ELEMENTS
from dml_rdf.flags import output_options, reading_options
from dml_rdf.model.document import Document
from dml_rdf.model.extras import require
from dml_rdf.model.problems import Failure, UsageError
from dml_rdf.writers.destination import open_destination
from dml_rdf.writers.formats import rdf_format

_FIRST_TAG = re.compile(r"(?s)(?:[^<]|<!--.*?-->|<\?.*?\?>)*+<(?P<name>[\w:.-]+)(?P<attributes>[^>]*)")


def register(shell: Any) -> None:
    def sparql(line: str, cell: str) -> Any:
        """%%sparql NAME

        Run the cell as a query against the result or collection in the variable NAME, and give a DataFrame.
        """
        with _told_briefly():
            require("notebook", "%%sparql", "pandas")
            return _queried(line.strip(), shell.user_ns).query(cell).to_pandas()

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
    """A mistake in a cell gets its message, and no traceback through our code."""
    try:
        yield
    except click.Abort:  # what Click makes of an interrupt
        raise KeyboardInterrupt from None
    except click.ClickException as error:
        raise MagicError(error.format_message()) from None
    except UsageError as error:
        raise MagicError(str(error)) from None
    except (Failure, OSError, KeyboardInterrupt) as error:
        message = f"{type(error).__name__}: {str(error) or 'stopped'}"
        vars(error)["_render_traceback_"] = message.splitlines
        raise


def _words(line: str) -> list[str]:
    try:
        return shlex.split(line)
    except ValueError:
        raise UsageError("a quotation mark in the options is not closed") from None


def _queried(name: str, variables: dict[str, Any]) -> Result | Collection:
    found = variables.get(name)
    if isinstance(found, Result | Collection):
        return found
    fit = [key for key, value in variables.items() if isinstance(value, Result | Collection) and key[0] != "_"]
    cause = f"{name} holds a {type(found).__name__}" if name in variables else f"there is no variable {name}"
    raise UsageError(
        f"{cause + '; ' if name else ''}write %%sparql NAME, where the variable NAME holds a result or a collection"
        + (f", as in %%sparql {fit[-1]}" if fit else "")
    )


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
    result = _extract(cell, options)
    if not (format or output or graph or context or frame):
        return result
    syntax = rdf_format(format or ("jsonld" if context or frame else None), output)
    text = result.serialize(syntax.name, graph or "output", context=context, frame=frame)
    if output and output != "-":
        with open_destination(output) as destination:
            destination.file.write(text.encode())
    else:
        print(text, end="")
    if result.problems:
        print(result.problems, file=sys.stderr)
    return None


def _extract(cell: str, options: dict[str, Any]) -> Result:
    """A fragment is read as by `--host dml`. If it is more than one element, it gets a root, on its first line."""
    tag = _FIRST_TAG.match(cell)
    if tag and tag["name"] in DML_ELEMENTS and not re.search(r"\sxmlns\s*=", tag["attributes"]):
        options["host"] = options["host"] or "dml"
    markup = f"<dml>{cell}</dml>" if options["host"] == "dml" and tag and _lacks_root(cell) else cell
    as_typed = Document("<data>", "", partial(io.BytesIO, cell.encode(errors="replace")))
    try:
        result = extract(data=markup, **options)
    except DocumentError as error:
        error.problems = Problems(error.problems, as_typed)
        raise
    result.problems = Problems(result.problems, as_typed)
    return result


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
