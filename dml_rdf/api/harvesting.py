"""Harvesting into a collection or into shards."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from typing import Any, Unpack

from dml_rdf.collection.harvest.counts import Counts, Summary
from dml_rdf.collection.harvest.sources import Request, scan_in, sources_for
from dml_rdf.collection.harvest.sync import Harvest
from dml_rdf.collection.index.snapshots import Index
from dml_rdf.collection.store.database import HARVEST_LOCK, connected, upgrade
from dml_rdf.collection.store.locks import locked
from dml_rdf.display.progress import Progress
from dml_rdf.extraction.options import FilePath, Keywords, Several, given_options, path_list
from dml_rdf.extraction.pool import Pool
from dml_rdf.extraction.run import check_jobs
from dml_rdf.model.problems import Problem, UsageError
from dml_rdf.sources.kinds import Source
from dml_rdf.sources.table import SITEMAP, check_base, remote_source, repository_source, source_named

OnProblem = Callable[[Problem], object] | None


def make_request(
    sources: Iterable[Several],
    *,
    sitemap: Several = None,
    oai: Several = None,
    oai_set: Several = None,
    oai_prefix: str | None = None,
    forget: Several = None,
    exclude: Several = None,
    prune: bool = False,
    **options: Any,
) -> Request:
    """Check what a harvest is asked to do, before anything is written."""
    given = given_options(options) | ({} if exclude is None else {"exclude": path_list(exclude)})
    if (path_list(oai_set) or oai_prefix) and not path_list(oai):
        raise UsageError("--oai-set and --oai-prefix need the repository that they are for: name it with --oai")
    given |= {"oai_prefix": oai_prefix} if oai_prefix else {}
    scan = scan_in(given)

    def absolute(name: str) -> Source:
        if not name:
            raise UsageError("a source is empty; name a file, a folder or a URL")
        source = source_named(name, scan)
        return source._replace(location=source.kind.absolute(source.location))

    named = [absolute(name) for name in path_list(*sources)]
    named += [remote_source(url, SITEMAP, scan) for url in path_list(sitemap)]
    repositories = [repository_source(url, name, scan) for url in path_list(oai) for name in path_list(oai_set) or [""]]
    named += repositories
    named = list({source.location: source for source in named}.values())
    check_base(named, scan)
    # Dublin Core records hold no RDFa, so without enrichment they would give nothing.
    defaults = {source.location: {"enrich": True} for source in repositories if oai_prefix in (None, "oai_dc")}
    return Request(named, {name: absolute(name).location for name in path_list(forget)}, given, prune, defaults)


def harvest_into(
    folder: str,
    request: Request,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_problem: OnProblem = None,
    builds_index: bool = True,
    executor: Executor | None = None,
) -> Summary:
    """Without `builds_index`, the SPARQL index is left to the first query, if there is one."""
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
    return summary


def write_shards(
    *sources: Several,
    output: FilePath,
    sitemap: Several = None,
    oai: Several = None,
    oai_set: Several = None,
    oai_prefix: str | None = None,
    exclude: Several = None,
    prune: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    on_problem: OnProblem = None,
    **options: Unpack[Keywords],
) -> Summary:
    """Write the sources' statements as gzipped N-Quads into `output`, a folder or an fsspec URL."""
    from dml_rdf.collection.harvest.shards import harvest_into_shards

    check_jobs(jobs)
    request = make_request(
        sources,
        sitemap=sitemap,
        oai=oai,
        oai_set=oai_set,
        oai_prefix=oai_prefix,
        exclude=exclude,
        prune=prune,
        **options,
    )
    if not request.sources:
        raise UsageError("name the sources to write as shards")
    counts = Counts(on_problem)
    with Pool(jobs, scheduler) as pool, Progress("Files") as progress:
        harvest_into_shards(os.fspath(output), request, counts, pool, progress.update)
    return counts.summary()
