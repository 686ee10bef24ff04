"""The executor of a local harvest."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from queue import LifoQueue
from typing import Any, TypeVar

from dml_rdf.workers import Worker

T = TypeVar("T")


class WorkerPool(ThreadPoolExecutor):
    """An executor whose calls run in child processes. Shutting it down kills them."""

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self._workers = [Worker() for _ in range(size)]
        self._idle: LifoQueue[Worker] = LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        return super().submit(self._call, partial(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        super().shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.kill()
        super().shutdown()
        for worker in self._workers:
            worker.close()

    def _call(self, function: Callable[[], T]) -> T:
        worker = self._idle.get()
        try:
            return worker.call(function)
        finally:
            self._idle.put(worker)
