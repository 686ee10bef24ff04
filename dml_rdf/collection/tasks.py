"""The work that a harvest hands to its executor, and the handing."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any, TypeVar

from dml_rdf.collection.pool import WorkerPool
from dml_rdf.collection.preparing import Prepared, prepare_document
from dml_rdf.model.document import Document
from dml_rdf.model.extras import require
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Failure, Problem, UsageError

Job = TypeVar("Job")
Done = TypeVar("Done")


def read_batch(jobs: list[tuple[Document, Options]]) -> list[Prepared]:
    return [prepare_document(*job) for job in jobs]


def worker_died(path: str, error: BaseException) -> Problem:
    reason = str(error).partition("\n")[0] if type(error).__name__ != "KilledWorker" else "it killed several workers"
    return Problem("error", "worker-died", f"the worker that read it died, also on a second try: {reason}", path, 1)


@contextmanager
def executor_for(jobs: int | None, scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """The executor, and the number of tasks that it can run at once."""
    if jobs is not None and jobs < 1:
        raise UsageError("--jobs must be at least 1")
    if scheduler is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        with WorkerPool(width := jobs or cores or 1) as pool:
            yield pool, width
        return
    require("cluster", "--scheduler", "distributed")
    import distributed

    cluster: Any = distributed
    try:
        client = cluster.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise Failure(f"cannot reach the Dask scheduler at {scheduler}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise Failure(f"the Dask scheduler at {scheduler} has no workers; start some with: dask worker") from None
        # Equal calls must not share a result: the file may have changed.
        yield client.get_executor(pure=False), jobs or sum(client.nthreads().values())


def in_order(
    submit: Callable[[Job], Future[Done]], jobs: Iterable[Job], width: int
) -> Iterator[tuple[Job, Future[Done]]]:
    """Each job with its future, with few enough under way that memory does not grow with their number."""
    under_way: deque[tuple[Job, Future[Done]]] = deque()
    for job in jobs:
        under_way.append((job, submit(job)))
        while under_way and (len(under_way) > 3 * width or under_way[0][1].done()):
            yield under_way.popleft()
    yield from under_way


def is_crash(error: BaseException | None) -> bool:
    """Whether a task failed because its worker did. Any other error is the run's, and is raised."""
    if error is None:
        return False
    if type(error).__name__ in ("WorkerDied", "KilledWorker", "MemoryError"):
        return True
    if isinstance(error, Failure | UsageError | OSError):
        raise error
    raise Failure(f"a worker failed: {error!r}; workers need the same dml-rdf as this program") from None
