"""The flags that choose works, for `search` and `catalogue`."""

from typing import Any

import click

from dml_rdf.collection.library.filters import FILTERS, Filters
from dml_rdf.flags import Command


def only_once(_context: click.Context, _parameter: click.Parameter, values: tuple[str, ...]) -> str | None:
    if len(values) > 1:  # Click would silently take the last
        raise click.BadParameter("give it once")
    return values[0] if values else None


def filter_options(command: Command) -> Command:
    """Give a command a flag for each filter."""
    for name, row in reversed(FILTERS.items()):
        flag = click.option(f"--{name}", metavar=row.metavar, multiple=True, callback=only_once, help=row.help)
        command = flag(command)
    return command


def take_filters(options: dict[str, Any]) -> Filters:
    """Remove the filters from a command's options, check them, and return them."""
    return Filters(**{name: options.pop(name) for name in FILTERS})
