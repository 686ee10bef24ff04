"""`dml-rdf export`, `status` and `locate`: what a collection holds."""

import sys

import click

from dml_rdf.api.collection import Collection
from dml_rdf.api.frontends import UsageError
from dml_rdf.api.stored import documents_text, located_lines, problems_text, status_text
from dml_rdf.flags import collection_option, output_options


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
    _print((documents_text if documents else problems_text if problems else status_text)(stored, format))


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
    for line in located_lines(Collection(collection, create=False), subject, predicate, value):
        _print(line)
    if line is None:
        print("No statement matches.", file=sys.stderr)
