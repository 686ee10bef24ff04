"""The flags that the commands and the notebook's magics share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from dml_rdf.api.frontends import FORMATS, HOSTS

Command = TypeVar("Command", bound=Callable[..., Any])


def _pairs(_context: click.Context, parameter: click.Parameter, values: tuple[str, ...]) -> dict[str, str] | None:
    # An IRI may hold "=", so the split is made on its far side.
    pairs = [value.partition("=") if parameter.name == "prefixes" else value.rpartition("=") for value in values]
    if not all(key and value for key, _, value in pairs):
        raise click.BadParameter(f"write it as {parameter.metavar}")
    return {key: value for key, _, value in pairs} or None


def _several(_context: click.Context, _parameter: click.Parameter, values: tuple[str, ...]) -> list[str] | None:
    return list(values) or None


def _switch(name: str, help: str) -> Any:
    """None unless given: a collection keeps a source's options until they are changed by name."""
    return click.option(f"--{name}/--no-{name}", default=None, help=help)


def _together(*options: Any) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


reading_options = _together(
    click.option("--base", metavar="IRI", help="The IRI of the one document. Default: its file: IRI or URL."),
    click.option(
        "--base-folder", metavar="IRI", help="The IRI of the folder or archive; relative paths are added to it."
    ),
    click.option(
        "--host", type=click.Choice(list(HOSTS)), metavar="NAME", help=f"{', '.join(HOSTS)}. Default: detected."
    ),
    click.option("--rdfa", type=click.Choice(["1.0", "1.1"]), help="Override the document's version of RDFa."),
    _switch("enrich", "Also describe titles, structure and links."),
    _switch("text", "Also give the text of each section. Implies --enrich."),
    _switch("role", "Give statements for @role."),
    _switch("embedded", "Also read embedded RDF/XML, Turtle and JSON-LD."),
    _switch("microdata", "Also read Microdata."),
    _switch("microformats", "Also read microformats. Needs the microformats extra."),
    _switch("repair", "Read what publishers meant, despite common mistakes. Implies --embedded --microdata."),
    _switch("guess", "Fill what a page does not declare from what it shows. Implies --enrich."),
    _switch("full", "The same as --text --embedded --microdata --repair --guess."),
    click.option(
        "--mapping", "mappings", metavar="FILE", multiple=True, callback=_several, help="A document type of your own."
    ),
    _switch("expand", "Add what the vocabularies imply."),
    click.option(
        "--vocabulary",
        "vocabularies",
        metavar="IRI=FILE",
        multiple=True,
        callback=_pairs,
        help="A vocabulary of your own.",
    ),
    click.option(
        "--prefix",
        "prefixes",
        metavar="NAME=IRI",
        multiple=True,
        callback=_pairs,
        help="A prefix that documents forgot to declare.",
    ),
    click.option("--encoding", metavar="NAME", help="Override the declared encoding."),
    _switch("xinclude", "Follow XInclude. Default: on."),
    click.option("--include-root", metavar="DIR", help="The folder that includes may come from."),
    click.option("--max-size", metavar="SIZE", help="The largest document, with its includes. Default: 512MiB."),
    click.option("--exclude", metavar="GLOB", multiple=True, callback=_several, help="Leave out matching files."),
    _switch("strict", "Exit with 1 on a warning too."),
    click.option("--ignore", metavar="CODE", multiple=True, callback=_several, help="Leave out problems of this code."),
)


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
