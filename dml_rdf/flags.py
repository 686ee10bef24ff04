"""The flags that the commands and the notebook's magics share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from dml_rdf.model.options import READING_OPTIONS, Option
from dml_rdf.rdfa.hosts import HOSTS
from dml_rdf.writers.rdf.table import FORMATS

Command = TypeVar("Command", bound=Callable[..., Any])


def _pairs(_context: click.Context, parameter: click.Parameter, values: tuple[str, ...]) -> dict[str, str] | None:
    # An IRI may hold "=", so the split is made on its far side.
    pairs = [value.partition("=") if parameter.name == "prefixes" else value.rpartition("=") for value in values]
    if not all(key and value for key, _, value in pairs):
        raise click.BadParameter(f"write it as {parameter.metavar}")
    return {key: value for key, _, value in pairs} or None


def _several(_context: click.Context, _parameter: click.Parameter, values: tuple[str, ...]) -> list[str] | None:
    return list(values) or None


def _flag(option: Option) -> Any:
    """The flag of an option. Its value is None unless given: a collection keeps a source's options until then."""
    flag, help = f"--{option.flag}", option.help.format(hosts=", ".join(HOSTS))
    if not option.metavar:
        return click.option(f"{flag}/--no-{option.flag}", option.keyword, default=None, help=help)
    callback = (_pairs if "=" in option.metavar else _several) if option.each else None
    return click.option(
        flag, option.keyword, metavar=option.metavar, multiple=bool(option.each), callback=callback, help=help
    )


def _together(*options: Any) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


_EXCLUDE = Option("exclude", "Leave out matching files.", "GLOB", each="exclude")  # only for calls with many sources
reading_options = _together(*map(_flag, (*READING_OPTIONS, _EXCLUDE)))
jobs_option = click.option(
    "-j", "--jobs", type=click.IntRange(1), metavar="N", help="Worker processes. Default: one for each core."
)


def collection_option(*, required: bool = True) -> Callable[[Command], Command]:
    return click.option("-c", "--collection", metavar="DIR", required=required, help="The collection's folder.")


def output_options(
    formats: str = f"{', '.join(FORMATS)}. Default: by the suffix of -o, or turtle.",
) -> Callable[[Command], Command]:
    return _together(
        click.option("-f", "--format", metavar="FORMAT", help=formats),
        click.option("-o", "--output", metavar="FILE", help="Replace this file instead of printing."),
        click.option("--context", metavar="FILE", help="Compact JSON-LD with this context."),
        click.option("--frame", metavar="FILE", help="Shape JSON-LD with this frame."),
    )
