"""`dml-rdf export`, `status` and `locate`: what a collection holds."""

import json
import sys
from typing import Any

import click

from dml_rdf.api.collection import Collection
from dml_rdf.collection import reading
from dml_rdf.collection.database import connected
from dml_rdf.flags import collection_option, output_options
from dml_rdf.model.problems import Problem, UsageError, printable
from dml_rdf.model.terms import Term
from dml_rdf.writers.curies import Curies
from dml_rdf.writers.ntriples import term_text
from dml_rdf.writers.tables import aligned, spreadsheet

_DOCUMENT_COLUMNS = ("iri", "path", "host", "triples", "state", "title", "creators", "date")
_COUNTS = ("documents", "triples", "failed")


def _print(text: str) -> None:
    """UTF-8, whatever the locale. A file name that is not UTF-8 keeps its bytes."""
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
@click.option("-f", "--format", type=click.Choice(["text", "json", "csv"]), default="text", help="Default: text.")
def status(collection: str, documents: bool, problems: bool, format: str) -> None:
    """Say what a collection holds, and which documents failed and why.

    \b
    Examples:
      dml-rdf status -c library.db
      dml-rdf status -c library.db --documents -f csv
    """
    if documents and problems:
        raise UsageError("give --documents or --problems, not both")
    stored = Collection(collection, create=False)
    if documents:
        _print_records(stored.documents(), _DOCUMENT_COLUMNS, format)
    elif problems and format == "text":
        _print("".join(f"{problem}\n" for problem in stored.problems()))
    elif problems:
        _print_records([problem._asdict() for problem in stored.problems()], Problem._fields, format)
    else:
        _print_overview(
            stored.status(), [problem for problem in stored.problems() if problem.severity == "error"], format
        )


def _print_records(records: list[dict[str, Any]], columns: tuple[str, ...], format: str) -> None:
    if format == "json":
        _print(json.dumps(records, indent=2) + "\n")
        return
    values = ([record[column] for column in columns] for record in records)
    rows = [["; ".join(v) if isinstance(v, list) else "" if v is None else str(v) for v in row] for row in values]
    _print(spreadsheet(columns, rows) if format == "csv" else aligned(columns, rows))


def _print_overview(overview: dict[str, Any], errors: list[Problem], format: str) -> None:
    if format == "json":
        _print(json.dumps(overview | {"errors": [problem._asdict() for problem in errors]}, indent=2) + "\n")
    elif format == "csv":
        _print_records([overview], _COUNTS, format)
    else:
        lines = [f"{name}: {overview[name]}" for name in _COUNTS]
        for source in overview["sources"]:
            options = [name if value is True else f"{name}={value}" for name, value in source["options"].items()]
            lines.append(printable(f"source: {source['source']}" + (f" ({', '.join(options)})" if options else "")))
        _print("".join(f"{line}\n" for line in [*lines, *errors]))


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
    shorten, count = Curies({}).shorten, 0

    def shown(term: Term) -> str:
        return (isinstance(term, str) and shorten(term)) or term_text(term)

    with connected(Collection(collection, create=False).path) as database:
        for *triple, source, line in reading.locate(database, subject, predicate, value):
            _print(printable(f"{source}:{line}: {' '.join(map(shown, triple))}") + "\n")
            count += 1
    if not count:
        print("No statement matches.", file=sys.stderr)
