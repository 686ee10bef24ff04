"""The work that a harvest hands to its executor, and the handing."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import IO, Any, TypeVar

from dml_rdf.collection.pool import WorkerPool
from dml_rdf.collection.summaries import summarise
from dml_rdf.extraction.options import Options
from dml_rdf.extraction.pipeline import Outcome, read_document
from dml_rdf.markup.decoding import read_chunks
from dml_rdf.model.document import Document
from dml_rdf.model.extras import require
from dml_rdf.model.limits import Budget
from dml_rdf.model.problems import Failure, Problem, Unreadable, UsageError
from dml_rdf.model.terms import Statement
from dml_rdf.sources.listing import stamp_at
from dml_rdf.sources.local import Folder

Job = TypeVar("Job")
Done = TypeVar("Done")


class WatchedFolder(Folder):
    """Notes the stamp of each file that is asked for, before it is read."""

    def __init__(self, root: str, stamps: dict[str, str]) -> None:
        super().__init__(root)
        self._stamps = stamps

    def open(self, name: str) -> IO[bytes]:
        self._stamps.setdefault(name, stamp_at(name))
        return super().open(name)


def watching(document: Document, stamps: dict[str, str]) -> Document:
    """An archive needs no watching: its own stamp covers its members."""
    files = document.files
    return document._replace(files=WatchedFolder(files.root, stamps)) if isinstance(files, Folder) else document


@dataclass
class Reading:
    """All that a collection stores of one document."""

    outcome: Outcome
    statements: list[Statement] = field(default_factory=list)
    digest: str = ""
    summary: dict[str, Any] = field(default_factory=dict)
    watched: dict[str, str] = field(default_factory=dict)

    @property
    def is_whole(self) -> bool:
        return self.outcome.is_readable and all(problem.code != "include-failed" for problem in self.outcome.problems)


def read_batch(jobs: list[tuple[Document, Options]]) -> list[Reading]:
    return [_read(document, options) for document, options in jobs]


def _read(document: Document, options: Options) -> Reading:
    statements: list[Statement] = []
    watched: dict[str, str] = {}
    outcome = read_document(watching(document, watched), options, statements.extend)
    if not outcome.is_readable:
        return Reading(outcome, watched=watched)
    digest = blake2b(digest_size=16)
    with suppress(Unreadable):  # it has just gone, which the next harvest will see
        for chunk in read_chunks(document.open, Budget(options.max_size), once=True):
            digest.update(chunk)
    for start in range(0, len(statements), 10_000):
        digest.update(ascii(statements[start : start + 10_000]).encode())
    return Reading(outcome, statements, digest.hexdigest(), summarise(statements, outcome), watched)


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
