"""`dml-rdf serve`."""

import click

from dml_rdf.api.collection import Collection
from dml_rdf.api.frontends import require
from dml_rdf.flags import collection_option


def _seconds(_context: click.Context, _parameter: click.Parameter, value: float) -> float:
    if not 0 < value <= 86_400:  # NaN too, which a FloatRange lets pass
        raise click.BadParameter("give a number of seconds above 0, up to 86400")
    return value


@click.command()
@collection_option()
@click.option("--bind", metavar="ADDRESS", default="127.0.0.1", help="The address to listen on. Default: 127.0.0.1.")
@click.option(
    "--port", metavar="N", type=click.IntRange(0, 65535), default=7878, help="Default: 7878; 0 takes any free port."
)
@click.option(
    "--timeout", metavar="SECONDS", default=30.0, callback=_seconds, help="Stop a query after this long. Default: 30."
)
def serve(collection: str, bind: str, port: int, timeout: float) -> None:
    """Serve a collection as a read-only SPARQL endpoint.

    It has a page to query and browse it.

    \b
    Example:
      dml-rdf serve -c library.db
    """
    require("serve", "dml-rdf serve")
    from dml_rdf.server.listening import listen, serve_collection

    folder = Collection(collection, create=False).path
    with listen(bind, port) as listener:
        serve_collection(folder, listener, bind, timeout, lambda message: click.echo(message, err=True))
