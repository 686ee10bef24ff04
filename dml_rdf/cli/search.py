"""`dml-rdf search` and `links`."""

import os
import re
import sys
from typing import Any

import click

from dml_rdf.api.listings import Hits
from dml_rdf.cli.inputs import filter_options, take_filters
from dml_rdf.cli.messages import Messages
from dml_rdf.cli.stored import opened
from dml_rdf.collection.library.library import open_library
from dml_rdf.collection.library.search import Hit
from dml_rdf.flags import collection_option, jobs_option, reading_options
from dml_rdf.model.problems import printable
from dml_rdf.writers.rows.formats import PRINTED_FORMATS

_FLAG = re.compile(r"--|--[a-z][a-z-]*(=.*)?|-[cfhj]|-j\d+|-f(table|csv|json)", re.DOTALL)


class _TakesAnyWords(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """A space in front keeps Click from reading "-clock tide" as the flag -c."""
        spaced = [" " + text if re.match("-.", text) and not _FLAG.fullmatch(text) else text for text in args]
        return super().parse_args(ctx, spaced)


@click.command(cls=_TakesAnyWords)
@click.argument("words")
@click.argument("sources", metavar="[SOURCE]...", nargs=-1)
@collection_option(required=False)
@click.option("-f", "--format", type=click.Choice(PRINTED_FORMATS), help="Default: table.")
@click.option("--limit", type=click.IntRange(1), default=20, metavar="N", help="The number of hits. Default: 20.")
@filter_options
@jobs_option
@reading_options
def search(
    words: str, sources: tuple[str, ...], collection: str | None, format: str | None, limit: int, **options: Any
) -> None:
    """Find words in a collection, or straight in sources, and show each passage.

    WORDS match in any form, case and accents. They may hold "exact phrases", prefix* and -excluded words.

    \b
    Examples:
      dml-rdf search lighthouse library/
      dml-rdf search '"sea wall" tide* -ferry' -c library.db --since 2020
    """
    filters = take_filters(options)
    if collection and not any(map(os.path.exists, sources)):  # they are more words, which were not put in quotes
        words, sources = " ".join((words, *sources)), ()
    for stray in (source for source in sources if source.startswith(" -")):
        raise click.UsageError(f"search has no option{stray}; to search for several words, put them in quotation marks")
    with (
        Messages(bool(options["strict"])) as messages,
        opened(sources, collection, messages, **options) as stored,
        open_library(stored.path) as library,
    ):
        found = library.hits(words, filters, limit=limit)
        notes = library.search_notes(words, filters, found, limit) + library.text_notes()
    if format is None and sys.stdout.isatty():
        _show(found)
    elif format in ("csv", "json"):
        Hits.of(found).write(format=format)
    elif found:
        Hits.of([hit._replace(section_title=" › ".join(hit.trail[bool(hit.title) :])) for hit in found]).write()
    if not found:
        messages.say("Nothing was found.")
    messages.say(*notes)
    sys.exit(messages.has_failed)


@click.command()
@click.argument("sources", metavar="[SOURCE]...", nargs=-1)
@collection_option(required=False)
@click.option("--broken", is_flag=True, help="List the links into the collection whose file or id is missing.")
@click.option("-f", "--format", type=click.Choice(PRINTED_FORMATS), default="table", help="Default: table.")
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
    messages.say(*found.notes)
    sys.exit(messages.has_failed)


def _show(hits: list[Hit]) -> None:
    """Print each hit on two lines, as a table would have to cut the snippets to fit a terminal."""
    for hit in hits:
        titles = click.style(printable(" › ".join(hit.trail)), bold=True) + "  (partial)" * hit.partial
        path = hit.path.removeprefix(os.path.join(os.getcwd(), ""))
        click.echo(f"{titles}  {printable(path)}:{hit.line}".lstrip())
        click.echo(f"    {printable(hit.snippet)}\n")
