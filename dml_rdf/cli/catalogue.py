"""`dml-rdf catalogue`."""

import sys
from typing import Any

import click

from dml_rdf.api.cataloguing import write_catalogue
from dml_rdf.api.listings import Catalogue
from dml_rdf.api.reporting import Messages
from dml_rdf.cli.filters import filter_options, only_once
from dml_rdf.flags import collection_option, jobs_option, reading_options


@click.command()
@click.argument("sources", metavar="[SOURCE]...", nargs=-1)
@collection_option(required=False)
@click.option(
    "-f", "--format", metavar="FORMAT", help=f"{', '.join(Catalogue.formats)}. Default: by the suffix of -o, or table."
)
@click.option("-o", "--output", metavar="FILE", help="Replace this file instead of printing.")
@click.option(
    "--missing",
    metavar="FIELD",
    multiple=True,
    callback=only_once,
    help="Only works that lack this field, such as date or creators.",
)
@filter_options
@jobs_option
@reading_options
def catalogue(sources: tuple[str, ...], collection: str | None, **options: Any) -> None:
    """List the title, creators, date and other fields of each work.

    Sources are read as with --full. The table shows the main fields, and the other formats hold them all.

    \b
    Examples:
      dml-rdf catalogue library/
      dml-rdf catalogue library/ -o catalogue.xlsx
      dml-rdf catalogue -c library.db --creator "Ada Lovelace" -f bibtex
      dml-rdf catalogue -c library.db --missing date
    """
    with Messages(bool(options["strict"])) as messages:
        write_catalogue(sources, collection, messages, **options)
    sys.exit(messages.has_failed)
