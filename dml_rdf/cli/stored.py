"""`dml-rdf export`, `status` and `locate`: what a collection holds."""

import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

from dml_rdf.api.collection import Collection
from dml_rdf.cli.inputs import check_sources_or_collection
from dml_rdf.cli.messages import Messages
from dml_rdf.collection.library.library import open_library
from dml_rdf.flags import collection_option, output_options
from dml_rdf.model.problems import Problem, UsageError, printable
from dml_rdf.model.terms import Term

_DOCUMENT_COLUMNS = ("iri", "path", "host", "triples", "state", "title", "creators", "date")
_COUNTS = ("documents", "triples", "failed")


@contextmanager
def opened(
    sources: Sequence[str], collection: str | None, messages: Messages, *, jobs: int | None = None, **options: Any
) -> Iterator[Collection]:
    """Open the named collection, or a temporary one of the sources, which are read as with --full."""
    check_sources_or_collection(sources, collection, options)
    if collection:
        yield Collection(collection, create=False)
        return
    from dml_rdf.api.harvesting import harvest_into
    from dml_rdf.collection.harvest.sources import make_request
    from dml_rdf.runs import refuse_collections

    refuse_collections(sources)
    options["full"] = options.get("full") is not False
    request = make_request(sources, **options)
    with Collection() as temporary:
        harvest_into(temporary.path, request, jobs=jobs, on_problem=messages.tell, builds_index=False)
        yield temporary


def _print(text: str) -> None:
    """Print UTF-8, whatever the locale. A file name that is not UTF-8 keeps its bytes."""
    sys.stdout.buffer.write(text.encode(errors="surrogateescape"))


@click.command()
@collection_option()
@output_options()
def export(collection: str, format: str | None, output: str | None, context: str | None, frame: str | None) -> None:
    """Print every statement of a collection, as it was written.

    \b
    Example:
      dml-rdf export -c library.db -o library.nq
    """
    Collection(collection, create=False).export(format, output or "-", context=context, frame=frame)


@click.command()
@collection_option()
@click.option("--documents", is_flag=True, help="List each document.")
@click.option("--problems", is_flag=True, help="List each stored problem.")
@click.option("--verify", is_flag=True, help="First check all that is stored, and rebuild a damaged index.")
@click.option("-f", "--format", type=click.Choice(["text", "json", "csv"]), default="text", help="Default: text.")
def status(collection: str, documents: bool, problems: bool, verify: bool, format: str) -> None:
    """Say what a collection holds, and which documents failed and why.

    \b
    Examples:
      dml-rdf status -c library.db
      dml-rdf status -c library.db --documents -f csv
    """
    if documents and problems:
        raise UsageError("give --documents or --problems, not both")
    stored = Collection(collection, create=False)
    if verify:
        print("\n".join(stored.verify()) or "The database and its indexes are sound.", file=sys.stderr)
    if documents:
        _print_rows(_DOCUMENT_COLUMNS, stored.documents(), format)
    elif problems and format == "text":
        _print("".join(f"{problem}\n" for problem in stored.problems()))
    elif problems:
        _print_rows(Problem._fields, [problem._asdict() for problem in stored.problems()], format)
    elif format == "csv":
        _print_rows(_COUNTS, [stored.status()], format)
    else:
        _print(_status_text(stored, format))


@click.command()
@collection_option()
@click.option("--subject", metavar="IRI", help="An IRI or a CURIE.")
@click.option("--predicate", metavar="IRI", help="An IRI or a CURIE.")
@click.option("--object", "value", metavar="VALUE", help="An IRI, a CURIE, or text of any language or datatype.")
def locate(collection: str, subject: str | None, predicate: str | None, value: str | None) -> None:
    """Print the file and line of each statement that matches.

    \b
    Example:
      dml-rdf locate -c library.db --predicate foaf:name --object "Ada Lovelace"
    """
    line = None
    for line in _located_lines(Collection(collection, create=False), subject, predicate, value):
        _print(line)
    if line is None:
        print("No statement matches.", file=sys.stderr)


def _status_text(collection: Collection, format: str) -> str:
    status = collection.status()
    errors = [problem for problem in collection.problems() if problem.severity == "error"]
    if format == "json":
        return json.dumps(status | {"errors": [problem._asdict() for problem in errors]}, indent=2) + "\n"
    lines = [f"{name}: {status[name]}" for name in _COUNTS]
    for source in status["sources"]:
        options = [name if value is True else f"{name}={value}" for name, value in source["options"].items()]
        lines.append(printable(f"source: {source['source']}" + (f" ({', '.join(options)})" if options else "")))
    return "".join(f"{line}\n" for line in [*lines, *errors])


def _print_rows(columns: Sequence[str], rows: list[dict[str, Any]], format: str) -> None:
    from dml_rdf.writers.rows.formats import LISTING_FORMATS, Sheet, write_rows

    write_rows(Sheet(columns, rows), LISTING_FORMATS["table" if format == "text" else format], sys.stdout.buffer)


def _located_lines(
    collection: Collection, subject: str | None, predicate: str | None, value: str | None
) -> Iterator[str]:
    """Yield the file, line and terms of each statement that matches."""
    from dml_rdf.writers.rdf.ntriples import term_text
    from dml_rdf.writers.rdf.prefixes import Shortener

    shorten = Shortener({}).shorten

    def shown(term: Term) -> str:
        return (isinstance(term, str) and shorten(term)) or term_text(term)

    with open_library(collection.path) as library:
        for *triple, source, line in library.locate(subject, predicate, value):
            yield printable(f"{source}:{line}: {' '.join(map(shown, triple))}") + "\n"
