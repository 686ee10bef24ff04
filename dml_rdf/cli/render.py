"""`dml-rdf render`."""

import gc
import sys
from functools import partial
from typing import Any

import click

from dml_rdf.cli.messages import Messages
from dml_rdf.flags import jobs_option, reading_options
from dml_rdf.publish.output import names_site
from dml_rdf.publish.render import refuse_many, render_alone
from dml_rdf.publish.site import Site
from dml_rdf.runs import ReportedRun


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
    with Messages(bool(options["strict"])) as messages:
        summary = (_write_site if names_site(output) else _write_page)(sources, output, options, messages)
    if summary:
        messages.say(summary)
    sys.exit(messages.has_failed)


def _write_site(sources: tuple[str, ...], folder: str, options: dict[str, Any], messages: Messages) -> str:
    with ReportedRun(sources, options, messages.tell, keeps_plan=True) as run:
        site = Site(folder, run, sources, messages.tell)
        site.write(run.read(site.task, label="Pages"))
    return site.describe()


def _write_page(sources: tuple[str, ...], output: str, options: dict[str, Any], messages: Messages) -> None:
    gc.disable()  # the run ends with this page, and freeing a long book's tree would add a fifth to it
    with ReportedRun(sources, {**options, "jobs": 1}, messages.tell) as run:
        refuse_many(sources, run.options)
        list(run.read(partial(render_alone, output=output), shows_bar=False))
