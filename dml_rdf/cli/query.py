"""`dml-rdf query`."""

import os
import re
import sys
from typing import Any

import click

from dml_rdf.cli.output import Messages, tell_skipped
from dml_rdf.flags import collection_option, output_options, reading_options
from dml_rdf.model.problems import UsageError
from dml_rdf.model.terms import Statement
from dml_rdf.sparql.query import Query, QueryError, Shape, Written, in_memory
from dml_rdf.sparql.running import written
from dml_rdf.sparql.tables import ROW_FORMATS
from dml_rdf.workers import Fork
from dml_rdf.writers.destination import Destination, open_destination
from dml_rdf.writers.formats import FORMATS, find_format, format_of_path, load_json

_SUFFIXES = {".csv": "csv", ".tsv": "tsv", ".json": "json", ".srj": "json", ".xml": "xml", ".srx": "xml"}


@click.command()
@click.argument("sparql", metavar="QUERY")
@click.argument("sources", metavar="[SOURCE]...", nargs=-1)
@collection_option(required=False)
@output_options(f"{', '.join(ROW_FORMATS)}, or an RDF format. Default: by the suffix of -o, or table or turtle.")
@reading_options
def query(
    sparql: str,
    sources: tuple[str, ...],
    collection: str | None,
    format: str | None,
    output: str | None,
    context: str | None,
    frame: str | None,
    **keywords: Any,
) -> None:
    """Run a SPARQL query on a collection, or straight on sources.

    QUERY is SPARQL text or a file. Each document is a named graph, and the default graph is their union.
    Common prefixes, such as dct: and foaf:, need no declaration.

    \b
    Examples:
      dml-rdf query 'SELECT ?doc ?title { ?doc a bibo:Document ; dct:title ?title }' -c library.db
      dml-rdf query authors.rq library/ --enrich -o authors.csv
    """
    if bool(sources) == bool(collection):
        raise UsageError("give either the sources to query, or a collection with -c")
    if collection and any(value is not None for value in keywords.values()):
        raise UsageError("a collection is read with the options of its harvest; give them to dml-rdf harvest")
    shape = _shape(format, output)._replace(context=load_json(context), frame=load_json(frame))
    question, messages = Query(_query_text(sparql)), Messages(bool(keywords["strict"]))
    with open_destination(output) as destination:
        destination.refuse_to_overwrite([sparql, *sources, context, frame])
        try:
            if collection:
                answer = _on_collection(question, shape, collection, destination)
            else:
                answer = _on_sources(question, shape, sources, keywords, messages, destination)
        except QueryError as error:
            raise UsageError(f"{sparql}: {error}" if os.path.exists(sparql) else str(error)) from None
        if destination.is_wanted:
            _write(answer, destination, is_file=output is not None)
    sys.exit(messages.has_failed)


def _write(answer: Written, destination: Destination, *, is_file: bool) -> None:
    if answer.format == "csv" and is_file:
        destination.file.write(b"\xef\xbb\xbf")  # without it, Excel misreads UTF-8
    destination.file.write(answer.content)
    if answer.format in ("json", "xml"):
        destination.file.write(b"\n")


def _shape(format: str | None, output: str | None) -> Shape:
    if format is None and output:
        syntax = format_of_path(output)
        rows = _SUFFIXES.get(os.path.splitext(output)[1].lower())
        format = rows or (syntax and syntax.name)
    if format is None:
        return Shape(for_spreadsheets=True)
    name = format.lower()
    try:
        return Shape(name, name if name in ROW_FORMATS else find_format(name).name, for_spreadsheets=True)
    except UsageError:
        raise UsageError(f"{format} is no format; choose from {', '.join([*ROW_FORMATS, *FORMATS])}") from None


def _query_text(argument: str) -> str:
    if not os.path.exists(argument):
        if re.fullmatch(r"[^\s{<?*]+", argument):
            raise UsageError(f"there is no query file {argument}")
        return argument
    from dml_rdf.markup.decoding import marked_encoding

    with open(argument, "rb") as file:
        content = file.read()
    try:
        return content.decode(marked_encoding(content) or "utf-8")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise UsageError(f"{argument}:{line}: the query is not UTF-8; save it as that") from None


def _on_collection(question: Query, shape: Shape, folder: str, destination: Destination) -> Written:
    from dml_rdf.collection.database import prepare
    from dml_rdf.collection.reading import files_in_use
    from dml_rdf.collection.snapshots import Index

    prepare(folder, create=False)
    destination.refuse_to_overwrite(files_in_use(folder))
    return Index(os.path.abspath(folder)).use(lambda store: written(store, question, shape, Fork()))


def _on_sources(
    question: Query,
    shape: Shape,
    sources: tuple[str, ...],
    keywords: dict[str, Any],
    messages: Messages,
    destination: Destination,
) -> Written:
    from dml_rdf.display.progress import Progress
    from dml_rdf.extraction.options import make_options
    from dml_rdf.extraction.pipeline import nothing_found, read_document
    from dml_rdf.extraction.selection import Selection
    from dml_rdf.model.problems import Reporter

    exclude = keywords.pop("exclude") or ()
    options = make_options(keywords)
    written(in_memory({}), question, shape)  # a mistake in the query should not wait for the reading
    selection = Selection(sources, options, exclude, messages.tell)
    graphs: dict[str, list[Statement]] = {}
    with Progress("Documents", selection.total) as progress:
        for done, document in enumerate(selection, 1):
            statements: list[Statement] = []
            outcome = read_document(document, options, statements.extend, Reporter(options.ignore, messages.tell))
            destination.refuse_to_overwrite([document.path, *outcome.files])
            if outcome.is_readable:
                graphs[document.iri] = statements
            progress.update(done)
    tell_skipped(selection.skipped)
    destination.is_wanted = bool(graphs) or not messages.has_failed
    if not any(graphs.values()) and not messages.has_failed and "no-statements" not in options.ignore:
        messages.tell(nothing_found(sources[0]))
    return written(in_memory(graphs), question, shape)
