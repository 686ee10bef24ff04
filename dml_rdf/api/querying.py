"""Queries on a collection or straight on sources, with the answer written in a format."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

from dml_rdf.api.reporting import Messages
from dml_rdf.model.data import common_prefixes
from dml_rdf.model.problems import ArgumentError, Problem, UsageError
from dml_rdf.model.terms import Statement
from dml_rdf.sparql.query import Memory, Query, QueryError, Shape, Written, in_memory
from dml_rdf.sparql.running import start_child, written
from dml_rdf.sparql.tables import shape_for
from dml_rdf.writers.destination import Destination, open_destination

T = TypeVar("T")


def make_query(text: str, bindings: Mapping[str, Any] | None) -> Query:
    """A binding that is no rdflib term stands for the literal that rdflib makes of it, and None for no value."""
    if not isinstance(text, str):
        raise ArgumentError(f'a query is text, not a {type(text).__name__}; read a file with read_text("utf-8")')
    if re.fullmatch(r"[^\s{]+\.(?:rq|sparql)", text):
        raise UsageError(f'this takes the text of a query; for a file, pass Path("{text}").read_text("utf-8")')
    if not bindings:
        return Query(text)
    if not isinstance(bindings, Mapping) or any(isinstance(v, list | tuple | set | dict) for v in bindings.values()):
        raise ArgumentError('bindings is a dict with one value for each variable, such as {"word": "tide"}')
    from dml_rdf.writers.rdf.rdflib_terms import bound_term

    terms = {name.lstrip("?$"): bound_term(value) for name, value in bindings.items() if value is not None}
    return Query(text, bindings=terms)


def with_prefixes(query: Query, declarations: Iterable[Mapping[str, str]]) -> Query:
    """Adds the prefixes on which the documents agree. One document must not change what dct: means for all."""
    from dml_rdf.writers.rdf.curies import usable_prefixes

    meanings: dict[str, set[str]] = {}
    for declared in declarations:
        for name, iri in declared.items():
            meanings.setdefault(name, set()).add(iri)
    agreed = {name: iris.pop() for name, iris in meanings.items() if len(iris) == 1}
    return query._replace(prefixes=usable_prefixes(agreed) | common_prefixes())


def on_collection(folder: str, query: Query, run: Callable[[str, Query], T]) -> T:
    from dml_rdf.collection.index.snapshots import Index
    from dml_rdf.collection.library.reading import agreed_prefixes
    from dml_rdf.collection.store.database import connected

    with connected(folder, any_format=True) as database:
        query = with_prefixes(query, [agreed_prefixes(database)])
    return Index(folder).use(lambda store: run(store, query))


def write_answer(
    sparql: str,
    sources: Sequence[str],
    collection: str | None,
    messages: Messages,
    *,
    format: str | None,
    output: str | None,
    context: str | None,
    frame: str | None,
    **keywords: Any,
) -> None:
    """`sparql` is a query or its file. Nothing is written if no source could be read."""
    start_child()  # it gets ready while this process does
    shape, query = shape_for(format, output, context, frame), Query(_query_text(sparql))
    with open_destination(output) as destination:
        destination.refuse_to_overwrite([sparql, *sources, context, frame])
        try:
            if collection:
                answer = _on_stored(collection, query, shape, destination)
            else:
                answer = written(*_read(sources, query, shape, keywords, messages, destination), shape)
        except QueryError as error:
            raise UsageError(f"{sparql}: " * os.path.exists(sparql) + error.for_command()) from None
        for warning in answer.warnings:
            messages.tell(Problem("warning", "cell-too-long", warning, output or "<stdout>", 1))
        if destination.is_wanted:
            mark = b"\xef\xbb\xbf" if answer.format == "csv" and output else b""  # without it, Excel misreads UTF-8
            destination.file.write(mark + answer.content + (b"\n" if answer.format in ("json", "xml") else b""))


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


def _on_stored(folder: str, query: Query, shape: Shape, destination: Destination) -> Written:
    from dml_rdf.collection.library.reading import files_in_use
    from dml_rdf.collection.store.database import prepare

    prepare(folder, create=False)
    destination.refuse_to_overwrite(files_in_use(folder))
    return on_collection(os.path.abspath(folder), query, partial(written, shape=shape))


def _read(
    sources: Sequence[str],
    query: Query,
    shape: Shape,
    keywords: dict[str, Any],
    messages: Messages,
    destination: Destination,
) -> tuple[Memory, Query]:
    from dml_rdf.api.running import ReportedRun, gather

    # A mistake in the query should not wait for the reading. Any prefix may yet be declared by a document.
    written(in_memory({}), with_prefixes(query, [dict.fromkeys(re.findall(r"(\w[\w-]*):", query.text), "a:")]), shape)
    graphs: dict[str, list[Statement]] = {}
    declarations = []
    with ReportedRun(sources, keywords, messages, destination) as run:
        for document, outcome, statements in run.read(gather):
            if outcome.is_readable:
                graphs[document.iri] = statements
                declarations.append(outcome.prefixes)
    return in_memory(graphs), with_prefixes(query, declarations)
