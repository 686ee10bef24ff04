"""`dml-rdf extract`."""

import gc
import io
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import click

from dml_rdf.cli.messages import Messages
from dml_rdf.cli.runs import CommandRun
from dml_rdf.display.progress import Progress
from dml_rdf.extraction.pipeline import Outcome, read_document
from dml_rdf.extraction.processor_graph import processor_statements
from dml_rdf.extraction.run import Run
from dml_rdf.flags import jobs_option, output_options, reading_options
from dml_rdf.model.document import Document
from dml_rdf.model.limits import MIB
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem
from dml_rdf.model.terms import Statement
from dml_rdf.runs import gather
from dml_rdf.sources.table import iri_of
from dml_rdf.syntaxes.table import HINT_PREFIX
from dml_rdf.writers.destination import Destination, open_destination
from dml_rdf.writers.rdf.table import FORMATS, ITEMS, RdfFormat, Writer, load_json, open_writer, rdf_format

_MOST_HELD = 16 * MIB  # of one document's lines, when they could be streamed


class _TooLarge(Exception):
    """A document has more lines than a child should hold."""


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@output_options(f"{', '.join(FORMATS)}, or items. Default: by the suffix of -o, or turtle.")
@click.option(
    "--graph",
    type=click.Choice(["output", "processor", "both"]),
    default="output",
    help="The statements (default), the problems as RDF, or both.",
)
@jobs_option
@reading_options
def extract(sources: tuple[str, ...], **options: Any) -> None:
    """Print the RDF of documents.

    A SOURCE is a file, a folder, a glob, an archive, a URL, or - for standard input.

    \b
    Examples:
      dml-rdf extract book.dml --base https://example.org/book
      dml-rdf extract book.dml --enrich -o book.jsonld
      dml-rdf extract library/ --base-folder https://example.org/ -f nquads
    """
    with Messages(bool(options["strict"])) as messages:
        _write_rdf(sources, messages, **options)
    sys.exit(messages.has_failed)


def _write_rdf(
    sources: Sequence[str],
    messages: Messages,
    *,
    format: str | None,
    output: str | None,
    context: str | None,
    frame: str | None,
    graph: str,
    **keywords: Any,
) -> None:
    """Write the statements of each readable document, its problems as RDF, or both, as `graph` says."""
    syntax = ITEMS if format == ITEMS.name else rdf_format(format, output)
    with open_destination(output) as destination, CommandRun(sources, keywords, messages, destination) as run:
        destination.refuse_to_overwrite([context, frame])
        writer = open_writer(syntax, destination.file, load_json(context), load_json(frame))
        streams, is_alone = syntax.streams and graph != "processor", run.total == 1
        if is_alone and not streams:
            gc.disable()  # all that one document makes is kept for the writer
        task: Any = _leave_to_parent if is_alone else partial(_as_lines, syntax) if streams else gather
        here = partial(_read_here, destination, writer if streams else None, is_alone)
        prefixes: dict[str, str] = {}
        for document, outcome, found in run.read(task, here, shows_bar=not (streams and destination.file.isatty())):
            if isinstance(found, bytes):
                destination.file.write(found)
            elif graph != "processor":
                writer.write(found, document.iri)
            if graph != "output":
                writer.write(processor_statements(outcome.problems, document.iri), document.iri)
            else:
                _stop_looking_for(outcome.problems, run)
            prefixes = outcome.prefixes | prefixes if outcome.is_readable else prefixes
        for problem in run.source_problems if graph != "output" else ():
            writer.write(processor_statements([problem], iri_of(problem.source)), iri_of(problem.source))
        destination.is_wanted |= graph != "output"
        if destination.is_wanted:
            writer.close(prefixes)


def _stop_looking_for(problems: list[Problem], run: Run) -> None:
    """Stop searching pages for a syntax that has been hinted at, as each hint is printed only once."""
    if hinted := [problem.code for problem in problems if problem.code.startswith(HINT_PREFIX)]:
        run.options = run.options._replace(ignore=(*run.options.ignore, *hinted))


def _leave_to_parent(_document: Document, _options: Options) -> tuple[Outcome, None]:
    """The task that reads nothing, so that `_read_here` gets the document."""
    return Outcome([]), None


def _as_lines(syntax: RdfFormat, document: Document, options: Options) -> tuple[Outcome, bytes | None]:
    """The task for a format that streams. A document that is too large to hold is left to the parent."""
    lines = io.BytesIO()
    writer = open_writer(syntax, lines)

    def write(statements: list[Statement]) -> None:
        writer.write(statements, document.iri)
        if lines.tell() > _MOST_HELD:
            raise _TooLarge

    with suppress(_TooLarge):
        if not document.once:
            outcome = read_document(document, options, write)
            return outcome, lines.getvalue() if outcome.is_readable else b""
    return _leave_to_parent(document, options)


def _read_here(
    destination: Destination, writer: Writer | None, shows_bar: bool, document: Document, options: Options
) -> tuple[Outcome, list[Statement]]:
    """Read a document in this process, and return its statements or, with a `writer`, write them as they come.

    What was written of an unreadable document is taken back, if the destination allows that.
    """
    file, count = destination.file, 0
    start = file.tell() if destination.can_take_back else None
    held: list[Statement] = []

    def take(statements: list[Statement]) -> None:
        nonlocal count
        writer.write(statements, document.iri) if writer else held.extend(statements)
        progress.update(count := count + len(statements))

    with Progress("Statements", enabled=shows_bar and not (writer and file.isatty())) as progress:
        outcome = read_document(document, options, take)
    if start is not None and not outcome.is_readable:
        file.truncate(file.seek(start))
    return outcome, held if outcome.is_readable else []
