"""Asking many servers at once, while their answers are used in a fixed order."""

import pickle
import sqlite3
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from threading import Condition, Thread
from typing import Any, Self, TypeVar

from dml_rdf.model.limits import MIB
from dml_rdf.model.problems import Failure

T = TypeVar("T")
MOST_LANES = 32  # that run at once
MOST_WAITING = 1024 * MIB
_WAKE_UP = 0.2  # seconds; on Windows, Ctrl-C does not end a wait


@dataclass(slots=True)
class _Job:
    produce: Callable[[], Iterable[Any]]
    is_begun: bool = False
    is_done: bool = False
    error: BaseException | None = None
    written: int = 0  # values
    read: int = 0


class Lanes:
    """Each lane runs its jobs one after the other, in a thread. What they give waits in a temporary file."""

    def __init__(self, _session: object) -> None:
        self._spool = sqlite3.connect("", isolation_level=None, check_same_thread=False)
        self._spool.executescript(
            "PRAGMA journal_mode = OFF; CREATE TABLE waiting (job, number, value, PRIMARY KEY (job, number))"
        )
        self._change = Condition()  # guards all the state, and the file
        self._waiting_bytes = 0
        self._awaited: _Job | None = None
        self._is_closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._change:
            self._is_closed = True
            self._spool.close()
            self._change.notify_all()

    def start(self, jobs: Sequence[tuple[str, Callable[[], Iterable[T]]]]) -> list[Iterator[T]]:
        """Given each job with the name of its lane, return an iterator over each job's values."""
        lanes: dict[str, list[_Job]] = {}
        values = []
        for name, produce in jobs:
            lanes.setdefault(name, []).append(job := _Job(produce))
            values.append(self._values(job))
        queue = deque(lanes.values())
        for _ in range(min(len(lanes), MOST_LANES)):
            Thread(target=self._work, args=(queue,), daemon=True).start()
        return values

    def _work(self, queue: deque[list[_Job]]) -> None:
        while True:
            with self._change:
                lane = queue.popleft() if queue else None
            if lane is None:
                return
            for job in filter(self._begin, lane):
                self._run(job)

    def _begin(self, job: _Job) -> bool:
        """Whether the caller is the one to run the job."""
        with self._change:
            was_begun, job.is_begun = job.is_begun, True
            return not (was_begun or self._is_closed)

    def _run(self, job: _Job) -> None:
        try:
            for value in job.produce():
                self._put(job, pickle.dumps(value))
        except sqlite3.Error as error:
            job.error = Failure(f"cannot keep what was fetched in the temporary folder: {error}")
        except BaseException as error:
            job.error = error
        with self._change:
            job.is_done = True
            self._change.notify_all()

    def _put(self, job: _Job, value: bytes) -> None:
        def has_room() -> bool:
            return self._waiting_bytes < MOST_WAITING or (job is self._awaited and job.read == job.written)

        with self._change:
            self._change.wait_for(lambda: self._is_closed or has_room())
            self._spool.execute("INSERT INTO waiting VALUES (?, ?, ?)", (id(job), job.written, value))
            job.written += 1
            self._waiting_bytes += len(value)
            self._change.notify_all()

    def _values(self, job: _Job) -> Iterator[Any]:
        """A job's values. If its lane has not reached it, it is run here, so that full lanes cannot hold it up."""
        if self._begin(job):
            yield from job.produce()
            return
        while value := self._take(job):
            yield pickle.loads(value)
        if job.error:
            raise job.error

    def _take(self, job: _Job) -> bytes:
        with self._change:
            self._awaited = job
            self._change.notify_all()
            while job.read == job.written:
                if job.is_done or self._is_closed:
                    return b""
                self._change.wait(_WAKE_UP)
            row, key = "FROM waiting WHERE job = ? AND number = ?", (id(job), job.read)
            value: bytes = self._spool.execute(f"SELECT value {row}", key).fetchall()[0][0]
            self._spool.execute(f"DELETE {row}", key)
            job.read += 1
            self._waiting_bytes -= len(value)
            return value
