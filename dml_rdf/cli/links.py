"""`dml-rdf links`."""

import sys
from typing import Any

import click

from dml_rdf.api.reporting import Messages
from dml_rdf.api.stored import opened
from dml_rdf.flags import collection_option, jobs_option, reading_options


@click.command()
@click.argument("sources", metavar="[SOURCE]...", nargs=-1)
@collection_option(required=False)
@click.option("--broken", is_flag=True, help="List the links into the collection whose file or id is missing.")
@click.option("-f", "--format", type=click.Choice(["table", "csv", "json"]), default="table", help="Default: table.")
@jobs_option
@reading_options
def links(sources: tuple[str, ...], collection: str | None, broken: bool, format: str, **options: Any) -> None:
    """List which document links to or cites which.

    \b
    Examples:
      dml-rdf links library/
      dml-rdf links -c library.db --broken
    """
    with Messages(bool(options["strict"])) as messages, opened(sources, collection, messages, **options) as stored:
        found = stored.links(broken=broken)
    if found or format != "table":
        found.write(format=format)
    else:
        messages.say("No link is broken." if broken else "No document links to another.")
    for note in found._notes:
        messages.say(note)
    sys.exit(messages.has_failed)
