"""The children that answer requests, and the queue before them."""

import asyncio
import os
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from dml_rdf.server.backend import prepare_child
from dml_rdf.workers import Worker, WorkerPool

T = TypeVar("T")
WORKERS = min(max(16, 2 * (os.cpu_count() or 1)), 64)  # more than cores: slow queries leave room for quick ones
MOST_WAITING = 100
_PATIENCE = 15  # seconds in the queue beyond one time-out, by when every query that was running has ended


def _prepared(work: Callable[[Worker], T], worker: Worker) -> T:
    worker.call(prepare_child)
    return work(worker)


def _overloaded() -> HTTPException:
    return HTTPException(503, "the endpoint is overloaded; try again shortly", {"Retry-After": "5"})


class RequestPool:
    """Gives each request a child of its own, in turn, and refuses it if too many are waiting."""

    def __init__(self, timeout: float) -> None:
        self._longest_wait = timeout + _PATIENCE
        self._workers = WorkerPool()
        self._turns = asyncio.Semaphore(WORKERS)
        self._threads = ThreadPoolExecutor(WORKERS)
        self._admitted = 0

    async def run(self, work: Callable[[Worker], T], leaving: Callable[[], Awaitable[object]]) -> T:
        """Call `work` in a thread, with a child of its own. It is given up when `leaving` returns."""
        if self._admitted >= WORKERS + MOST_WAITING:
            raise _overloaded()
        self._admitted += 1
        job, gone = asyncio.ensure_future(self._in_turn(work)), asyncio.ensure_future(leaving())
        try:
            await asyncio.wait([job, gone], return_when=asyncio.FIRST_COMPLETED)
            if job.cancel():
                await asyncio.wait([job])
                raise ClientDisconnect
            return job.result()
        finally:
            gone.cancel()
            self._admitted -= 1

    async def _in_turn(self, work: Callable[[Worker], T]) -> T:
        try:
            async with asyncio.timeout(self._longest_wait):
                await self._turns.acquire()
        except TimeoutError:
            raise _overloaded() from None
        try:
            with self._workers.borrowed() as worker:
                return await self._in_thread(work, worker)
        finally:
            self._turns.release()

    async def _in_thread(self, work: Callable[[Worker], T], worker: Worker) -> T:
        """Call `work`, and kill its child if this task is cancelled."""
        call = asyncio.wrap_future(self._threads.submit(_prepared, work, worker))
        try:
            await asyncio.wait([call])
            return call.result()
        finally:
            while not call.done():  # more than once, as the child may not have started yet
                worker.kill()
                await asyncio.wait([call], timeout=0.05)
                if call.done():
                    worker.close()  # the next request must not find it dying
            call.exception()  # or asyncio logs one that nobody wanted

    def close(self) -> None:
        """End the children, once every request has ended."""
        self._threads.shutdown()
        self._workers.close_idle()
