"""`dml-rdf extract`."""

import sys
from typing import Any

import click

from dml_rdf.api.converting import write_rdf
from dml_rdf.api.frontends import FORMATS
from dml_rdf.api.reporting import Messages
from dml_rdf.flags import jobs_option, output_options, reading_options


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
        write_rdf(sources, messages, **options)
    sys.exit(messages.has_failed)
