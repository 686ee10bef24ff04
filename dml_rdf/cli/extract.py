"""`dml-rdf extract`."""

import gc
import sys
from typing import Any

import click

from dml_rdf.cli.output import Messages, tell_skipped
from dml_rdf.display.progress import Progress
from dml_rdf.extraction.options import make_options
from dml_rdf.extraction.pipeline import Outcome, nothing_found, read_document
from dml_rdf.extraction.processor_graph import processor_statements
from dml_rdf.extraction.selection import Selection
from dml_rdf.flags import output_options, reading_options
from dml_rdf.model.document import Document
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem, Reporter
from dml_rdf.model.terms import Statement
from dml_rdf.sources.local import file_iri
from dml_rdf.writers.destination import Destination, open_destination
from dml_rdf.writers.formats import Format, Writer, load_json, open_writer, rdf_format


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@output_options()
@click.option(
    "--graph",
    type=click.Choice(["output", "processor", "both"]),
    default="output",
    help="The statements (default), the problems as RDF, or both.",
)
@reading_options
def extract(
    sources: tuple[str, ...],
    format: str | None,
    output: str | None,
    context: str | None,
    frame: str | None,
    graph: str,
    exclude: list[str] | None,
    **keywords: Any,
) -> None:
    """Print the RDF of documents.

    A SOURCE is a file, a folder, a glob, an archive, a URL, or - for standard input.

    \b
    Examples:
      dml-rdf extract book.dml --base https://example.org/book
      dml-rdf extract book.dml --enrich -o book.jsonld
      dml-rdf extract library/ --base-folder https://example.org/ -f nquads
    """
    options, syntax = make_options(keywords), rdf_format(format, output)
    with open_destination(output) as destination:
        writer = open_writer(syntax, destination.file, load_json(context), load_json(frame))
        run = _Run(options, graph, syntax, writer, destination)
        selection = Selection(sources, options, exclude or (), run.tell_of_source)
        destination.refuse_to_overwrite([*sources, context, frame, *options.vocabularies.values()])
        run.read_all(selection)
    tell_skipped(selection.skipped)
    if not run.count and not run.messages.has_failed and "no-statements" not in options.ignore:
        run.messages.tell(nothing_found(sources[0]))
    sys.exit(run.messages.has_failed)


class _Run:
    def __init__(self, options: Options, graph: str, syntax: Format, writer: Writer, destination: Destination) -> None:
        self.messages = Messages(options.strict)
        self.count = 0
        self._options = options
        self._graph = graph
        self._streams = syntax.streams
        self._writer = writer
        self._destination = destination
        self._prefixes: dict[str, str] = {}
        self._has_output = False

    def tell_of_source(self, problem: Problem) -> None:
        self.messages.tell(problem)
        self._write_problems([problem], file_iri(problem.source))

    def read_all(self, selection: Selection) -> None:
        is_one = selection.total == 1
        if is_one and not self._streams:
            gc.disable()  # all that one document makes is kept for the writer
        shares_terminal = self._streams and self._destination.file.isatty()
        total = None if is_one else selection.total
        with Progress("Statements" if is_one else "Documents", total, enabled=not shares_terminal) as progress:
            for done, document in enumerate(selection, 1):
                outcome = self._read(document, progress if is_one else None)
                self._destination.refuse_to_overwrite([document.path, *outcome.files])
                self._write_problems(outcome.problems, document.iri)
                progress.update(done)
        self._destination.is_wanted = self._has_output or not self.messages.has_failed
        if self._destination.is_wanted:
            self._writer.close(self._prefixes)

    def _read(self, document: Document, progress: Progress | None) -> Outcome:
        """Of an unreadable document nothing stays, unless it was already printed."""
        file, held, count = self._destination.file, [], 0
        start = file.tell() if self._destination.can_take_back else None

        def sink(statements: list[Statement]) -> None:
            nonlocal count
            count += len(statements)
            if progress:
                progress.update(count)
            if self._graph != "processor" and self._streams:
                self._writer.write(statements, document.iri)
            elif self._graph != "processor":
                held.extend(statements)

        outcome = read_document(document, self._options, sink, Reporter(self._options.ignore, self.messages.tell))
        if outcome.is_readable:
            self._writer.write(held, document.iri)
            self._prefixes = outcome.prefixes | self._prefixes
            self._has_output = True
            self.count += count
        elif start is not None:
            file.truncate(file.seek(start))
        return outcome

    def _write_problems(self, problems: list[Problem], iri: str) -> None:
        if self._graph != "output":
            self._writer.write(processor_statements(problems, iri), iri)
            self._has_output = True
