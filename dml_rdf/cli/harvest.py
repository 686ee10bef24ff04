"""`dml-rdf harvest`."""

import sys
from typing import Any

import click

from dml_rdf.api.collection import Collection
from dml_rdf.cli.output import Messages
from dml_rdf.collection.counts import Tally
from dml_rdf.collection.sources import make_request
from dml_rdf.collection.tasks import executor_for
from dml_rdf.display.progress import Progress
from dml_rdf.flags import collection_option, reading_options
from dml_rdf.model.problems import UsageError


@click.command()
@click.argument("sources", metavar="[SOURCE]...", nargs=-1)
@collection_option(required=False)
@click.option(
    "--shards", metavar="URL", help="Write gzipped N-Quads to this folder or fsspec URL, not to a collection."
)
@click.option("--sitemap", metavar="URL", multiple=True, help="Harvest the pages that this sitemap lists.")
@click.option("--forget", metavar="SOURCE", multiple=True, help="Take a source and its documents out.")
@click.option("--prune", is_flag=True, help="Remove the documents of a source that is missing or empty.")
@click.option("-j", "--jobs", type=click.IntRange(1), metavar="N", help="Worker processes. Default: one for each core.")
@click.option("--scheduler", metavar="ADDRESS", help="Extract on the Dask cluster of this scheduler.")
@reading_options
def harvest(
    sources: tuple[str, ...],
    collection: str | None,
    shards: str | None,
    sitemap: tuple[str, ...],
    forget: tuple[str, ...],
    prune: bool,
    jobs: int | None,
    scheduler: str | None,
    **keywords: Any,
) -> None:
    """Store documents in a collection, or bring one up to date.

    The collection remembers each source with its options, and reads only what has changed.

    \b
    Examples:
      dml-rdf harvest library/ -c library.db --enrich
      dml-rdf harvest -c library.db
      dml-rdf harvest --sitemap https://example.org/sitemap.xml -c site.db
      dml-rdf harvest crawl/ --shards out/ --scheduler tcp://scheduler:8786
    """
    request = make_request(sources, sitemap, forget, keywords, prune=prune)  # before a collection is made
    tell = Messages(strict=False).tell
    if shards and not collection and (sources or sitemap) and not forget:
        from dml_rdf.collection.shards import harvest_into_shards

        tally = Tally(tell)
        with executor_for(jobs, scheduler) as (executor, width), Progress("Files") as progress:
            harvest_into_shards(shards, request, tally, executor, width, progress.update)
        summary = tally.summary()
    elif collection and not shards:
        summary = Collection(collection, create=bool(sources or sitemap)).harvest(
            *sources,
            sitemap=sitemap,
            forget=forget,
            prune=prune,
            jobs=jobs,
            scheduler=scheduler,
            on_problem=tell,
            **keywords,
        )
    else:
        raise UsageError("give either -c DIR, or --shards URL with the sources to harvest")
    print(summary, file=sys.stderr)
    sys.exit(summary.failed > 0)
