"""What the commands `status` and `locate` print, and the collection that a command works on."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from dml_rdf.api.collection import Collection
from dml_rdf.api.frontends import refuse_collections, refuse_reading_options
from dml_rdf.api.reporting import Messages
from dml_rdf.collection.library import reading
from dml_rdf.collection.store.database import connected
from dml_rdf.model.problems import Problem, UsageError, printable
from dml_rdf.model.terms import Term

_DOCUMENT_COLUMNS = ("iri", "path", "host", "triples", "state", "title", "creators", "date")
_COUNTS = ("documents", "triples", "failed")


@contextmanager
def opened(
    sources: Sequence[str], collection: str | None, messages: Messages, *, jobs: int | None = None, **options: Any
) -> Iterator[Collection]:
    """The named collection, or a temporary one of the sources, which are read as with --full."""
    if bool(sources) == bool(collection):
        raise UsageError("give either the sources to read, or a collection with -c")
    if collection:
        refuse_reading_options(options)
        yield Collection(collection, create=False)
        return
    from dml_rdf.api.harvesting import harvest_into, make_request

    refuse_collections(sources)
    options["full"] = options.get("full") is not False
    request = make_request(sources, **options)
    with Collection() as temporary:
        harvest_into(temporary.path, request, jobs=jobs, on_problem=messages.tell, builds_index=False)
        yield temporary


def documents_text(collection: Collection, format: str) -> str:
    return _table(collection.documents(), _DOCUMENT_COLUMNS, format)


def problems_text(collection: Collection, format: str) -> str:
    if format == "text":
        return "".join(f"{problem}\n" for problem in collection.problems())
    return _table([problem._asdict() for problem in collection.problems()], Problem._fields, format)


def status_text(collection: Collection, format: str) -> str:
    status = collection.status()
    errors = [problem for problem in collection.problems() if problem.severity == "error"]
    if format == "json":
        return json.dumps(status | {"errors": [problem._asdict() for problem in errors]}, indent=2) + "\n"
    if format == "csv":
        return _table([status], _COUNTS, format)
    lines = [f"{name}: {status[name]}" for name in _COUNTS]
    for source in status["sources"]:
        options = [name if value is True else f"{name}={value}" for name, value in source["options"].items()]
        lines.append(printable(f"source: {source['source']}" + (f" ({', '.join(options)})" if options else "")))
    return "".join(f"{line}\n" for line in [*lines, *errors])


def _table(records: list[dict[str, Any]], columns: Sequence[str], format: str) -> str:
    from dml_rdf.writers.rows.formats import cell_text
    from dml_rdf.writers.rows.tables import aligned, spreadsheet

    if format == "json":
        return json.dumps(records, indent=2) + "\n"
    rows = [[cell_text(record[column]) for column in columns] for record in records]
    return spreadsheet(columns, rows) if format == "csv" else aligned(columns, rows)


def located_lines(
    collection: Collection, subject: str | None, predicate: str | None, value: str | None
) -> Iterator[str]:
    """The file, line and terms of each statement that matches."""
    from dml_rdf.writers.rdf.curies import Curies
    from dml_rdf.writers.rdf.ntriples import term_text

    shorten = Curies({}).shorten

    def shown(term: Term) -> str:
        return (isinstance(term, str) and shorten(term)) or term_text(term)

    with connected(collection.path) as database:
        for *triple, source, line in reading.locate(database, subject, predicate, value):
            yield printable(f"{source}:{line}: {' '.join(map(shown, triple))}") + "\n"
