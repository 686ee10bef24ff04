"""`dml-rdf harvest`."""

import sys
from typing import Any

import click

from dml_rdf.api.collection import Collection
from dml_rdf.api.harvesting import harvest_into, write_shards
from dml_rdf.cli.messages import Messages
from dml_rdf.collection.harvest.sources import make_request
from dml_rdf.flags import collection_option, jobs_option, reading_options
from dml_rdf.model.problems import UsageError


@click.command()
@click.argument("sources", metavar="[SOURCE]...", nargs=-1)
@collection_option(required=False)
@click.option(
    "--shards", metavar="URL", help="Write gzipped N-Quads to this folder or fsspec URL, not to a collection."
)
@click.option(
    "--sitemap", metavar="URL", multiple=True, help="Harvest the pages that this sitemap, feed or robots.txt lists."
)
@click.option("--oai", metavar="URL", multiple=True, help="Harvest the records of this OAI-PMH repository.")
@click.option("--oai-set", metavar="SET", multiple=True, help="Only the records of this set.")
@click.option("--oai-prefix", metavar="PREFIX", help="The format of the records. The default is oai_dc.")
@click.option("--forget", metavar="SOURCE", multiple=True, help="Take a source and its documents out.")
@click.option("--prune", is_flag=True, help="Give up what is kept because its source seems to be down.")
@jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Extract on the Dask cluster of this scheduler.")
@reading_options
def harvest(
    sources: tuple[str, ...],
    collection: str | None,
    shards: str | None,
    jobs: int | None,
    scheduler: str | None,
    **options: Any,
) -> None:
    """Store documents in a collection, or bring one up to date.

    The collection remembers each source with its options, and reads only what has changed.

    \b
    Examples:
      dml-rdf harvest library/ -c library.db --enrich
      dml-rdf harvest -c library.db
      dml-rdf harvest --sitemap https://example.org/sitemap.xml -c site.db
      dml-rdf harvest --oai https://example.org/oai -c theses.db
      dml-rdf harvest crawl/ --shards out/ --scheduler tcp://scheduler:8786
    """
    if bool(shards) == bool(collection) or (shards and options.pop("forget")):
        raise UsageError("give either -c DIR, or --shards URL with the sources to harvest")
    if collection:
        request = make_request(sources, **options)  # before a collection is made
        with Messages(listed_by=f"run dml-rdf status --problems -c {collection}") as messages:
            folder = Collection(collection, create=bool(request.sources)).path
            summary = harvest_into(
                folder, request, jobs=jobs, scheduler=scheduler, on_problem=messages.tell, say=messages.say
            )
    elif shards:
        with Messages() as messages:
            summary = write_shards(
                *sources, output=shards, jobs=jobs, scheduler=scheduler, on_problem=messages.tell, **options
            )
    print(summary, file=sys.stderr)
    sys.exit(summary.failed > 0)
