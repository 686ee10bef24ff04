"""`dml-rdf catalogue`."""

import sys
from collections.abc import Generator, Sequence
from contextlib import closing
from itertools import chain, islice
from typing import Any

import click

from dml_rdf.cli.inputs import check_sources_or_collection, filter_options, take_filters
from dml_rdf.cli.messages import Messages
from dml_rdf.collection.library.duplicates import side_by_side
from dml_rdf.collection.library.filters import Filters
from dml_rdf.flags import collection_option, jobs_option, reading_options
from dml_rdf.model.problems import Problem, UsageError
from dml_rdf.record.work import Record
from dml_rdf.writers.destination import Destination, open_destination
from dml_rdf.writers.rows.formats import CATALOGUE_FORMATS, RowFormat, catalogue_sheet, choose_format, write_rows


@click.command()
@click.argument("sources", metavar="[SOURCE]...", nargs=-1)
@collection_option(required=False)
@click.option(
    "-f", "--format", metavar="FORMAT", help=f"{', '.join(CATALOGUE_FORMATS)}. Default: by the suffix of -o, or table."
)
@click.option("-o", "--output", metavar="FILE", help="Replace this file instead of printing.")
@click.option("--duplicates", is_flag=True, help="Only the works that seem to be one, side by side.")
@filter_options
@jobs_option
@reading_options
def catalogue(
    sources: tuple[str, ...],
    collection: str | None,
    format: str | None,
    output: str | None,
    duplicates: bool,
    **options: Any,
) -> None:
    """List the title, creators, date and other fields of each work.

    Sources are read as with --full. The table shows the main fields, and the other formats hold them all.

    \b
    Examples:
      dml-rdf catalogue library/
      dml-rdf catalogue library/ -o catalogue.xlsx
      dml-rdf catalogue -c library.db --creator "Ada Lovelace" -f bibtex
      dml-rdf catalogue -c library.db --missing date
      dml-rdf catalogue library/ --duplicates
    """
    filters = take_filters(options)
    chosen = choose_format(CATALOGUE_FORMATS, format, output)
    check_sources_or_collection(sources, collection, options)
    ignored = [*(options["ignore"] or ()), "no-statements"]  # the message below says that better

    def tell(problem: Problem) -> None:
        if problem.code not in ignored:
            messages.tell(problem)

    with Messages(bool(options["strict"])) as messages, open_destination(output) as destination:
        if chosen.is_binary and destination.file.isatty():
            raise UsageError(f"{chosen.name} is not for a terminal; name a file, as in -o catalogue{chosen.suffix}")
        if collection:
            records = _stored_records(collection, filters, destination, messages)
        else:
            records = _read_records(sources, options | {"ignore": ignored}, filters, destination, messages, chosen)
        with closing(records):
            first = side_by_side(records) if duplicates else list(islice(records, 1))
            sheet = catalogue_sheet(chain(first, records), of_duplicates=duplicates)._replace(on_problem=tell)
            write_rows(sheet, chosen, destination.file, is_file=destination.can_take_back)
        if not (first or messages.has_failed):
            nothing = "No work passes the filters." if filters else "No work was found."
            messages.say("No duplicates were found." if duplicates else nothing)
    sys.exit(messages.has_failed)


def _stored_records(folder: str, filters: Filters, destination: Destination, messages: Messages) -> Generator[Record]:
    from dml_rdf.collection.library.library import open_library
    from dml_rdf.collection.store.database import prepare

    prepare(folder, create=False)
    with open_library(folder) as library:
        destination.refuse_to_overwrite(library.files_in_use())
        messages.say(*library.enrichment_notes("metadata"))
        yield from library.records(filters)


def _read_records(
    sources: Sequence[str],
    options: dict[str, Any],
    filters: Filters,
    destination: Destination,
    messages: Messages,
    format: RowFormat,
) -> Generator[Record]:
    from dml_rdf.api.cataloguing import in_full, read_records
    from dml_rdf.cli.runs import CommandRun

    with CommandRun(sources, in_full(options), messages, destination) as run:
        yield from read_records(run, filters, shows_bar=not (format.streams and destination.file.isatty()))
