"""`dml-rdf query`."""

import sys
from typing import Any

import click

from dml_rdf.api.frontends import UsageError, refuse_reading_options
from dml_rdf.api.querying import write_answer
from dml_rdf.api.reporting import Messages
from dml_rdf.flags import collection_option, jobs_option, output_options, reading_options


@click.command()
@click.argument("sparql", metavar="QUERY")
@click.argument("sources", metavar="[SOURCE]...", nargs=-1)
@collection_option(required=False)
@output_options("table, csv, tsv, json, xml, xlsx, or an RDF format. Default: by the suffix of -o, or table or turtle.")
@jobs_option
@reading_options
def query(sparql: str, sources: tuple[str, ...], collection: str | None, **options: Any) -> None:
    """Run a SPARQL query on a collection, or straight on sources.

    QUERY is SPARQL text or a file. Each document is a named graph, and the default graph is their union.
    Common prefixes, such as dct: and foaf:, need no declaration.

    \b
    Examples:
      dml-rdf query 'SELECT ?doc ?title { ?doc a bibo:Document ; dct:title ?title }' -c library.db
      dml-rdf query authors.rq library/ --enrich -o authors.csv
    """
    if bool(sources) == bool(collection):
        raise UsageError("give either the sources to query, or a collection with -c")
    if collection:
        refuse_reading_options(options, allowed=("format", "output", "context", "frame", "jobs"))
    with Messages(bool(options["strict"])) as messages:
        write_answer(sparql, sources, collection, messages, **options)
    sys.exit(messages.has_failed)
