"""Running many calls in child processes, or on a Dask cluster, with their results in order."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from functools import partial
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from dml_rdf.model.installed import require
from dml_rdf.model.problems import Error, Failure, Problem
from dml_rdf.system import usable_cores
from dml_rdf.workers import WAKE_UP, WorkerDied, WorkerPool

Tag = TypeVar("Tag")
T = TypeVar("T")


class Crash(NamedTuple):
    """Stands for the result of a call that killed its worker twice."""

    reason: str

    def problem(self, path: str) -> Problem:
        message = f"the worker that read it died, also on a second try: {self.reason}"
        return Problem("error", "worker-died", message, path, 1)


def _call_all(calls: Sequence[Callable[[], T] | None]) -> list[T | None]:
    return [call and call() for call in calls]


class Pool(ExitStack):
    """Runs calls on the `executor`, on the cluster of the `scheduler`, or else in `jobs` children.

    Children start when they are first needed, and are killed when the pool closes.
    """

    def __init__(self, jobs: int | None, scheduler: str | None = None, executor: Executor | None = None) -> None:
        super().__init__()
        self._crashes: tuple[type[BaseException], ...] = (WorkerDied, MemoryError)
        self._width = jobs or usable_cores()
        executor = executor or (self._cluster(scheduler, jobs) if scheduler else None)
        self._submit: Callable[[Callable[[], Any]], Future[Any]] = executor.submit if executor else self._in_children()

    def map(
        self, jobs: Iterable[tuple[Tag, Callable[[], T] | None]], largest_batch: int = 40
    ) -> Iterator[tuple[Tag, T | Crash | None]]:
        """Each tag with the result of its call. A tag without a call only keeps its place in the order.

        Few calls are under way at once, so memory does not grow with their number. Batches start small and grow.
        """
        waiting, count = iter(jobs), 0
        under_way: deque[tuple[Any, Any, Future[Any] | None]] = deque()
        while True:
            if batch := list(islice(waiting, min(largest_batch, 2 + count // (4 * self._width)))):
                count += len(batch)
                tags, calls = zip(*batch, strict=True)
                under_way.append((tags, calls, self._submit(partial(_call_all, calls)) if any(calls) else None))
            while under_way:
                tags, calls, future = under_way[0]
                if batch and len(under_way) <= 3 * self._width and future and not future.done():
                    break
                under_way.popleft()
                yield from zip(tags, self._results(calls, future), strict=True)
            if not batch:
                return

    def _results(self, calls: list[Any], future: Future[Any] | None) -> list[Any]:
        results = self._outcome(future) if future else calls
        if not isinstance(results, Crash):
            return results
        # Each call is tried again alone, so that only the one to blame fails.
        return [call and self._outcome(self._submit(call)) for call in calls]

    def _outcome(self, future: Future[T]) -> T | Crash:
        while not wait([future], WAKE_UP).done:
            pass
        try:
            return future.result()
        except self._crashes as error:
            return Crash(str(error).partition("\n")[0] or "it ran out of memory")
        except (Error, OSError):
            raise
        except Exception as error:
            raise Failure(f"a worker failed: {error!r}; workers need the same dml-rdf as this program") from None

    def _in_children(self) -> Callable[[Callable[[], Any]], Future[Any]]:
        threads, workers = ThreadPoolExecutor(self._width), WorkerPool()
        self.callback(workers.close_idle)  # these callbacks run last to first
        self.callback(threads.shutdown)
        self.callback(workers.kill_busy)
        self.callback(threads.shutdown, wait=False, cancel_futures=True)
        return lambda function: threads.submit(workers.call, function)

    def _cluster(self, scheduler: str, jobs: int | None) -> Executor:
        require("cluster", "--scheduler", "distributed")
        import distributed

        cluster: Any = distributed
        try:
            client = self.enter_context(cluster.Client(scheduler, timeout=10, set_as_default=False))
        except (OSError, ValueError) as error:
            raise Failure(f"cannot reach the Dask scheduler at {scheduler}: {error}") from None
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            self.close()
            raise Failure(f"the Dask scheduler at {scheduler} has no workers; start some with: dask worker") from None
        self._crashes += (cluster.KilledWorker,)
        self._width = jobs or sum(client.nthreads().values())
        executor: Executor = client.get_executor(pure=False)  # the same call may find a changed file
        return executor
