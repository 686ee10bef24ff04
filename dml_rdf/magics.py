"""The IPython extension: `%%sparql` and `%%dml`."""

import os
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from keyword import iskeyword
from types import ModuleType
from typing import Any

import click
from IPython.core.error import UsageError as MagicError

from dml_rdf.api.cells import extract_cell, write_cell
from dml_rdf.api.collection import Collection
from dml_rdf.api.frontends import UsageError, require
from dml_rdf.api.result import Result
from dml_rdf.flags import output_options, reading_options

_sparql = click.Command(
    "%%sparql", params=[click.Argument(["name"], default=""), click.Option(["--into"])], add_help_option=False
)


def register(shell: Any) -> None:
    def sparql(line: str, cell: str) -> Any:
        """%%sparql NAME [--into VARIABLE]

        Run the cell as a query against the result or collection in the variable NAME, and give a DataFrame.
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
    """A mistake in a cell gets its message, and no traceback through our code."""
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
    found = variables.get(name)
    if isinstance(found, Result | Collection):
        return found
    fit = [key for key, value in variables.items() if isinstance(value, Result | Collection) and key[0] != "_"]
    sort = "module" if isinstance(found, ModuleType) else type(found).__name__
    cause = f"{name} holds a {sort}" if name in variables else f"there is no variable {name}"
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
    result = extract_cell(cell, options)
    if not (format or output or graph or context or frame):
        return result
    write_cell(result, format, output, graph or "output", context, frame)
    if result.problems:
        print(result.problems, file=sys.stderr)
    return None
