"""Harvesting into a collection or into shards."""

import os
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Unpack

from dml_rdf.api.problems import stoppable
from dml_rdf.collection.harvest.counts import Counts, Summary
from dml_rdf.collection.harvest.sources import HarvestKeywords, Request, make_request, sources_for
from dml_rdf.collection.harvest.sync import Harvest
from dml_rdf.collection.index.snapshots import Index
from dml_rdf.collection.store.database import HARVEST_LOCK, connected, upgrade
from dml_rdf.collection.store.locks import locked
from dml_rdf.display.progress import Progress
from dml_rdf.extraction.planning import skipped_notes
from dml_rdf.extraction.pool import Pool
from dml_rdf.extraction.run import check_jobs
from dml_rdf.model.options import FilePath, Several
from dml_rdf.model.problems import Problem, UsageError

OnProblem = Callable[[Problem], object] | None


def harvest_into(
    folder: str,
    request: Request,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_problem: OnProblem = None,
    builds_index: bool = True,
    executor: Executor | None = None,
    say: Callable[..., object] | None = None,
) -> Summary:
    """Bring the collection in `folder` up to date. Without `builds_index`, the first query builds the SPARQL index.

    `say` is given a sentence for each reason for which files were skipped.
    """
    check_jobs(jobs)
    waiting = Problem("info", "harvest-waiting", "waiting for another harvest to end", folder, 1)
    lock = locked(os.path.join(folder, HARVEST_LOCK), waiting=lambda: on_problem and on_problem(waiting))
    with lock, Progress("Harvesting") as progress:
        counts = Counts(progress.listening(on_problem))
        upgrade(folder)
        with (
            connected(folder) as database,
            Pool(jobs, scheduler, executor) as pool,
            Harvest(database, folder, pool, progress.update) as harvest,
        ):
            harvest.run(sources_for(request, database), counts)
        if builds_index:
            progress.finish_with("building the index")
            Index(folder).finish_harvest()
        summary = counts.summary()
        if not (summary.added or summary.changed or summary.removed):
            progress.end_with("up to date" if summary.unchanged else "no document to read")
    if say:
        say(*skipped_notes(counts.skipped))
    return summary


@stoppable()
def write_shards(
    *sources: Several,
    output: FilePath,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_problem: OnProblem = None,
    **options: Unpack[HarvestKeywords],
) -> Summary:
    """Write the sources' statements as gzipped N-Quads into `output`, a folder or an fsspec URL."""
    from dml_rdf.collection.harvest.shards import ShardHarvest

    check_jobs(jobs)
    request = make_request(sources, **options)
    if not request.sources:
        raise UsageError("name the sources to write as shards")
    counts = Counts(on_problem)
    with Pool(jobs, scheduler) as pool, Progress("Files") as progress:
        ShardHarvest(os.fspath(output), request, counts).run(pool, progress.update)
    return counts.summary()
