"""`dml-rdf render`."""

import gc
import sys
from typing import Any

import click

from dml_rdf.api.rendering import is_folder, render_sources
from dml_rdf.api.reporting import Messages
from dml_rdf.flags import jobs_option, reading_options


@click.command()
@click.argument("sources", metavar="SOURCE...", nargs=-1, required=True)
@click.option("-o", "--output", metavar="FILE|DIR", default="-", help="The page, or the folder for a site.")
@jobs_option
@reading_options
def render(sources: tuple[str, ...], output: str, **options: Any) -> None:
    """Publish DML and Techrep documents as web pages that keep their metadata.

    With a folder as output, the pages get their images, an index, an RSS feed and a sitemap.
    A document with errors is still rendered, and the exit status is then 1.

    \b
    Examples:
      dml-rdf render book.dml -o book.html
      dml-rdf render library/ -o site/ --base-folder https://example.org/library/
    """
    if not is_folder(output):
        gc.disable()  # the run ends with this page, and freeing a long book's tree would add a fifth to it
    with Messages(bool(options["strict"])) as messages:
        _, summary = render_sources(sources, output, options, messages.tell, shows_bar=True)
    if summary:
        messages.say(summary)
    sys.exit(messages.has_failed)
