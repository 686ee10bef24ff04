"""`dml-rdf query`."""

import os
import re
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

import click

from dml_rdf.cli.inputs import check_sources_or_collection
from dml_rdf.cli.messages import Messages
from dml_rdf.flags import collection_option, jobs_option, output_options, reading_options
from dml_rdf.model.document import Document
from dml_rdf.model.problems import Error, Problem, UsageError
from dml_rdf.model.terms import Statement
from dml_rdf.sparql.query import Memory, Query, QueryError, Shape, Written, in_memory, with_prefixes
from dml_rdf.sparql.running import start_child, written
from dml_rdf.sparql.tables import shape_for
from dml_rdf.writers.destination import Destination, open_destination
from dml_rdf.writers.rows.formats import ANSWER_FORMATS

if TYPE_CHECKING:
    from dml_rdf.extraction.pipeline import Outcome

_MOST_READ_AGAIN = 50  # documents, to learn why an answer is empty


@click.command()
@click.argument("sparql", metavar="QUERY")
@click.argument("sources", metavar="[SOURCE]...", nargs=-1)
@collection_option(required=False)
@output_options(f"{', '.join(ANSWER_FORMATS)}, or an RDF format. Default: by the suffix of -o, or table or turtle.")
@jobs_option
@reading_options
def query(sparql: str, sources: tuple[str, ...], collection: str | None, output: str | None, **options: Any) -> None:
    """Run a SPARQL query on a collection, or straight on sources.

    QUERY is SPARQL text or a file. Each document is a named graph, and the default graph is their union.
    Common prefixes, such as dct: and foaf:, need no declaration.

    \b
    Examples:
      dml-rdf query 'SELECT ?doc ?title { ?doc a bibo:Document ; dct:title ?title }' -c library.db
      dml-rdf query authors.rq library/ --enrich -o authors.csv
    """
    format, context, frame = (options.pop(name) for name in ("format", "context", "frame"))
    check_sources_or_collection(sources, collection, options)
    start_child()  # it gets ready while this process does
    shape, asked = shape_for(format, output, context, frame), Query(_query_text(sparql))
    with Messages(bool(options["strict"])) as messages, open_destination(output) as destination:
        destination.refuse_to_overwrite([sparql, *sources, context, frame])
        try:
            if collection:
                answer = _on_stored(collection, asked, shape, destination)
            else:
                answer = written(*_read(sources, asked, shape, options, messages, destination), shape)
        except QueryError as error:
            raise UsageError(f"{sparql}: " * os.path.exists(sparql) + error.for_command()) from None
        for warning in answer.warnings:
            messages.tell(Problem("warning", "cell-too-long", warning, output or "<stdout>", 1))
        if destination.is_wanted:
            _write_answer(answer, destination)
    if answer.is_empty and not collection:
        messages.say(*_why_empty(sources, asked, options))
    sys.exit(messages.has_failed)


def _write_answer(answer: Written, destination: Destination) -> None:
    if destination.can_take_back and answer.format in ANSWER_FORMATS:
        destination.file.write(ANSWER_FORMATS[answer.format].file_mark)
    destination.file.write(answer.content)
    if answer.format in ("json", "xml"):  # Oxigraph leaves their last line open
        destination.file.write(b"\n")


def _query_text(argument: str) -> str:
    """The query itself, whether the argument is its text or its file."""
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


def _on_stored(folder: str, query: Query, shape: Shape, destination: Destination) -> Written:
    from dml_rdf.collection.index.snapshots import Index
    from dml_rdf.collection.store.database import prepare

    prepare(folder, create=False)
    if destination.can_take_back:  # it is a file
        from dml_rdf.collection.library.library import open_library

        with open_library(folder) as library:
            destination.refuse_to_overwrite(library.files_in_use())
    return Index(os.path.abspath(folder)).answer(query, partial(written, shape=shape))


def _read(
    sources: Sequence[str],
    query: Query,
    shape: Shape,
    keywords: dict[str, Any],
    messages: Messages,
    destination: Destination,
) -> tuple[Memory, Query]:
    """Read the sources into memory, and add the prefixes that they declare to the query."""
    from dml_rdf.cli.runs import CommandRun
    from dml_rdf.runs import gather

    # A mistake in the query should not wait for the reading. Any prefix may yet be declared by a document.
    written(in_memory({}), with_prefixes(query, [dict.fromkeys(re.findall(r"(\w[\w-]*):", query.text), "a:")]), shape)
    with CommandRun(sources, keywords, messages, destination) as run:
        return _loaded(run.read(gather), query)


def _loaded(read: Iterable[tuple[Document, "Outcome", list[Statement]]], query: Query) -> tuple[Memory, Query]:
    from dml_rdf.collection.index.scores import scores_in_documents

    graphs: dict[str, list[Statement]] = {}
    declarations, documents = [], {}
    for document, outcome, statements in read:
        if outcome.is_readable:
            graphs[document.iri] = statements
            declarations.append(outcome.prefixes)
            documents[document.iri] = document.iri, outcome.subject, statements
    query = query.searching(partial(scores_in_documents, list(documents.values())))
    return in_memory(graphs), with_prefixes(query, declarations)


def _why_empty(sources: Sequence[str], query: Query, keywords: dict[str, Any]) -> list[str]:
    """Say if the query has an answer with --enrich or --text. Only a few files are read again to find that out."""
    from dml_rdf.runs import ReportedRun, gather

    option = "text" if re.search(r"[:/](?:text|score)\b", query.text) else "enrich"
    if keywords[option] or keywords["text"] or keywords["full"]:
        return []
    if all(os.path.isfile(name) or os.path.isdir(name) for name in sources):  # and no stream or server
        with suppress(Error), ReportedRun(sources, {**keywords, option: True, "jobs": 1}, lambda _: None) as run:
            sample = islice(run.read(gather, shows_bar=False), _MOST_READ_AGAIN)
            if not written(*_loaded(sample, query), Shape()).is_empty:
                return [f"The answer is empty only because the sources were read without --{option}; add it."]
            if run.done < _MOST_READ_AGAIN:
                return []
    return [f"The answer is empty. The sources were read without --{option}, which may add what the query asks for."]
