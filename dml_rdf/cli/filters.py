"""The flags that choose works, for `search` and `catalogue`."""

from typing import Any

import click

from dml_rdf.api.searching import check_filters
from dml_rdf.flags import Command

_FILTERS = {
    "creator": ("NAME", "Only works by this creator: any spelling of the name, or an ORCID."),
    "subject": ("TEXT", "Only works with this subject."),
    "kind": ("KIND", "Only works of this kind, such as dml, html or jats."),
    "language": ("TAG", "Only works in this language, such as en."),
    "since": ("DATE", "Only works of this year, month or day, or later."),
    "until": ("DATE", "Only works of this year, month or day, or earlier."),
}


def only_once(_context: click.Context, _parameter: click.Parameter, values: tuple[str, ...]) -> str | None:
    if len(values) > 1:  # Click would silently take the last
        raise click.BadParameter("give it once")
    return values[0] if values else None


def filter_options(command: Command) -> Command:
    for name, (metavar, help) in reversed(_FILTERS.items()):
        command = click.option(f"--{name}", metavar=metavar, multiple=True, callback=only_once, help=help)(command)
    return command


def take_filters(options: dict[str, Any]) -> dict[str, Any]:
    """Remove the filters from a command's options, check them, and return them."""
    filters = {name: options.pop(name) for name in _FILTERS}
    check_filters(filters)
    return filters
