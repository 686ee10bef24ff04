"""What a command reads: either sources or a collection, and of those the works that its filters choose."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from dml_rdf.flags import Command
from dml_rdf.model.problems import UsageError

if TYPE_CHECKING:  # `query` has no filters, and starts sooner without them
    from dml_rdf.collection.library.filters import Filters


def check_sources_or_collection(sources: Sequence[str], collection: str | None, options: Mapping[str, object]) -> None:
    """Insist on one of the two, and refuse a reading option with a collection, on which it would have no effect."""
    if bool(sources) == bool(collection):
        raise UsageError("give either the sources to read, or a collection with -c")
    if collection and any(value is not None for name, value in options.items() if name != "jobs"):
        raise UsageError("a collection is read with the options of its harvest; give them to dml-rdf harvest")


def _only_once(_context: click.Context, _parameter: click.Parameter, values: tuple[str, ...]) -> str | None:
    if len(values) > 1:  # Click would silently take the last
        raise click.BadParameter("give it once")
    return values[0] if values else None


def filter_options(command: Command) -> Command:
    """Give a command a flag for each filter."""
    from dml_rdf.collection.library.filters import FILTERS

    for name, row in reversed(FILTERS.items()):
        flag = click.option(f"--{name}", metavar=row.metavar, multiple=True, callback=_only_once, help=row.help)
        command = flag(command)
    return command


def take_filters(options: dict[str, Any]) -> "Filters":
    """Remove the filters from a command's options, check them, and return them."""
    from dml_rdf.collection.library.filters import FILTERS, Filters

    return Filters(**{name: options.pop(name) for name in FILTERS})
