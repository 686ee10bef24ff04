"""`dml-rdf serve`."""

import os
import re
import signal
from contextlib import ExitStack
from typing import Any

import click

from dml_rdf.cli.messages import Messages
from dml_rdf.cli.stored import opened
from dml_rdf.flags import collection_option, jobs_option, reading_options
from dml_rdf.model.installed import require
from dml_rdf.model.problems import Failure


def _seconds(_context: click.Context, _parameter: click.Parameter, value: float) -> float:
    if not 0 < value <= 86_400:  # NaN too, which a FloatRange lets pass
        raise click.BadParameter("give a number of seconds above 0, up to 86400")
    return value


def _origins(_context: click.Context, _parameter: click.Parameter, values: tuple[str, ...]) -> list[str]:
    """The origins as a browser sends them: in lower case, with no final slash and no default port."""
    origins = [re.sub(r"^(http:.*):80$|^(https:.*):443$", r"\1\2", value.lower().rstrip("/")) for value in values]
    if not all(re.fullmatch(r"\*|[a-z-]+://(?:[a-z0-9_.-]+|\[[0-9a-f:]+\])(?::\d+)?", origin) for origin in origins):
        raise click.BadParameter("give a scheme, a host and any port, but no path, such as http://localhost:8000")
    return origins


def _title(places: list[str]) -> str:
    """The name of the one folder, file or collection that is served."""
    name = os.path.basename(os.path.abspath(places[0])).removesuffix(".db")
    return name if name and len(places) == 1 and "*" not in name else "Library"


@click.command()
@click.argument("sources", metavar="[SOURCE]...", nargs=-1)
@collection_option(required=False)
@click.option("--bind", metavar="ADDRESS", default="127.0.0.1", help="The address to listen on. Default: 127.0.0.1.")
@click.option(
    "--port", metavar="N", type=click.IntRange(0, 65535), default=7878, help="Default: 7878; 0 takes any free port."
)
@click.option(
    "--timeout", metavar="SECONDS", default=30.0, callback=_seconds, help="Stop a query after this long. Default: 30."
)
@click.option(
    "--allow-origin",
    metavar="ORIGIN",
    multiple=True,
    callback=_origins,
    help="Let the pages of this site, such as http://localhost:8000, use /sparql. Repeatable.",
)
@click.option("--originals", is_flag=True, help="Link to each work's own file, and serve it.")
@jobs_option
@reading_options
def serve(
    sources: tuple[str, ...],
    collection: str | None,
    bind: str,
    port: int,
    timeout: float,
    allow_origin: list[str],
    originals: bool,
    **options: Any,
) -> None:
    """Serve documents as a site to search and read, with a read-only SPARQL endpoint.

    Sources are read as with --full, into a collection that is removed at the end.

    \b
    Examples:
      dml-rdf serve library/
      dml-rdf serve -c library.db --port 8000
    """
    require("serve", "dml-rdf serve")
    from dml_rdf.server.listening import listen, serve_collection

    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a half-read collection is removed too
    with listen(bind, port) as listener, ExitStack() as held:  # a port that is taken should not wait for the reading
        with Messages(bool(options["strict"]), listed_by="open the site's Curation page") as messages:
            served = held.enter_context(opened(sources, collection, messages, **options))
        if options["strict"] and messages.has_failed:
            raise Failure("nothing is served, as --strict was given and the documents have problems")
        if sources and not served.catalogue():
            raise Failure("there is nothing to serve: the sources hold no document that can be read")
        title = _title([collection] if collection else list(sources))
        serve_collection(
            served.path, title, listener, bind, timeout, messages.say, origins=allow_origin, has_originals=originals
        )
