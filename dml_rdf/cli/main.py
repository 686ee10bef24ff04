"""The `dml-rdf` command. Each subcommand's module is imported only when it is needed."""

import atexit
import gc
import os
import sys
import warnings
from contextlib import suppress
from importlib import import_module
from typing import Any

import click

from dml_rdf.model.problems import Error, Failure, UsageError, printable
from dml_rdf.system import CLOSED_PIPE, prepare_console
from dml_rdf.version import __version__

_MODULES = {
    "catalogue": "catalogue",
    "extract": "extract",
    "check": "check",
    "explain": "explain",
    "harvest": "harvest",
    "search": "search",
    "links": "search",
    "query": "query",
    "export": "stored",
    "status": "stored",
    "locate": "stored",
    "serve": "serve",
    "render": "render",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        command: click.Command = getattr(import_module(f"dml_rdf.cli.{_MODULES[cmd_name]}"), cmd_name)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            try:
                return super().invoke(ctx)
            finally:
                sys.stdout.flush()
        except UsageError as error:
            raise click.UsageError(_lines(error)) from None
        except Failure as error:
            raise click.ClickException(_lines(error)) from None
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)
        except MemoryError:
            raise click.ClickException("out of memory; N-Triples and N-Quads stream, and need the least") from None
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or the interpreter tries to flush again at exit
            if error.errno in CLOSED_PIPE and not error.filename:
                ctx.exit(0)
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(printable(f"{place}{error.strerror or error}")) from None


def _lines(error: Error) -> str:
    return "\n".join(map(printable, error.for_command().split("\n")))


def _show_version(context: click.Context, _parameter: click.Parameter, is_asked: bool) -> None:
    if is_asked:
        from dml_rdf.rdfa import processor

        click.echo(f"dml-rdf {__version__} ({'plain Python' if processor.__file__.endswith('.py') else 'compiled'})")
        context.exit()


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.option(
    "--version", is_flag=True, is_eager=True, expose_value=False, callback=_show_version, help="Show the version."
)
def command_line() -> None:
    """Extract RDF from the RDFa in DML, HTML, XHTML, SVG and XML documents.

    \b
    Examples:
      dml-rdf extract book.dml --base https://example.org/book
      dml-rdf check book.dml
      dml-rdf harvest library/ -c library.db --enrich
      dml-rdf query 'SELECT * { ?doc dct:title ?title }' -c library.db
    """


def main() -> None:
    gc.set_threshold(100_000)  # extraction makes millions of tuples and hardly a cycle
    prepare_console()
    warnings.formatwarning = lambda message, *_, **__: f"warning: {printable(str(message))}\n"
    try:
        command_line(prog_name="dml-rdf", windows_expand_args=False)  # globs are ours to expand, and a query has * too
    except SystemExit as end:
        _leave(int(end.code or 0))


def _leave(status: int) -> None:
    """End the process without freeing every object in turn, which can take a tenth of a run."""
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(status)
