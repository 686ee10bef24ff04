"""Child processes that run functions, and that can crash or be killed without harm to the caller.

`multiprocessing` does not do here: forking copies the caller's locks and threads, spawning runs the caller's script
again, its children outlive a killed parent, and its pool cannot say which task killed a worker.
"""

import gc
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from threading import Thread
from typing import IO, TypeVar

from dml_rdf.system import NO_WINDOW, collector_paused, crash_without_dialog

T = TypeVar("T")
WAKE_UP = 0.1  # seconds; on Windows, Ctrl-C is noticed only between waits
_START = "import sys; sys.path[:] = sys.argv[1:]; import {}, dml_rdf.workers; dml_rdf.workers.serve()"


class WorkerDied(Exception):
    pass


class Worker:
    """One child, started when first needed and again after it has died. It takes one call at a time."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._answers: SimpleQueue[bytes] = SimpleQueue()

    def start(self, module: str = "sys") -> "subprocess.Popen[bytes]":
        """Start the child unless it runs. A new one imports `module` at once, while the caller goes on."""
        if self._process is None or self._process.poll() is not None:
            self.close()
            self._process = subprocess.Popen(
                [sys.executable, "-c", _START.format(module), *map(os.path.abspath, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                start_new_session=True,  # Ctrl-C is the parent's to handle
                creationflags=NO_WINDOW,
            )
            self._answers = SimpleQueue()
            Thread(target=_receive, args=(self._process.stdout, self._answers.put), daemon=True).start()
        return self._process

    def call(self, function: Callable[[], T], timeout: float | None = None) -> T:
        """Run the function in the child. Raises what it raises, `WorkerDied` or `TimeoutError`."""
        request, process = pickle.dumps(function), self.start()
        try:
            with suppress(OSError):  # the child has died, which the missing answer shows
                _send(process.stdin, request)
            answer = self._wait(process, time.monotonic() + (timeout or float("inf")))
        except BaseException:  # an interrupt too
            self.close()
            raise
        if not answer:
            self.close()
            raise WorkerDied(f"its process ended with status {process.returncode}")
        value: T
        with collector_paused():
            error, value = pickle.loads(answer)
        if error is not None:
            raise error
        return value

    def kill(self) -> None:
        """Kill the child, from any thread. A call under way raises `WorkerDied`."""
        if process := self._process:
            process.kill()

    def close(self) -> None:
        process, self._process = self._process, None
        if process and process.stdin:
            process.kill()
            with suppress(OSError):
                process.stdin.close()
            process.wait()

    def _wait(self, process: "subprocess.Popen[bytes]", deadline: float) -> bytes:
        """Wait for the answer, which is empty if the child has died."""
        # Its pipe may not say so, as a process that it started can hold that open.
        while process.poll() is None:
            if (left := deadline - time.monotonic()) <= 0:
                raise TimeoutError
            with suppress(Empty):
                return self._answers.get(timeout=min(left, WAKE_UP))
        return b""


class WorkerPool:
    """Lends out workers, to any thread, and keeps them for the next call. It makes one whenever none is idle."""

    def __init__(self) -> None:
        self._idle: dict[int, list[Worker]] = {}  # by process, as a fork must not use its parent's
        self._busy: set[Worker] = set()

    @contextmanager
    def borrowed(self) -> Iterator[Worker]:
        idle = self._idle.setdefault(os.getpid(), [])
        try:
            worker = idle.pop()  # the last to be used, so that a light load starts few children
        except IndexError:
            worker = Worker()
        self._busy.add(worker)
        try:
            yield worker
        finally:
            self._busy.discard(worker)
            idle.append(worker)

    def call(self, function: Callable[[], T]) -> T:
        with self.borrowed() as worker:
            return worker.call(function)

    def kill_busy(self) -> None:
        for worker in list(self._busy):
            worker.kill()

    def close_idle(self) -> None:
        idle = self._idle.get(os.getpid(), [])
        with suppress(IndexError):  # other threads may take them meanwhile
            while True:
                idle.pop().close()


def _send(pipe: IO[bytes] | None, message: bytes) -> None:
    assert pipe
    pickle.dump(message, pipe)
    pipe.flush()


def _receive(pipe: IO[bytes], take: Callable[[bytes], object]) -> None:
    """Pass on each message, and an empty one when the other side has gone."""
    with suppress(Exception), pipe:
        while True:
            take(pickle.load(pipe))
    take(b"")


def serve() -> None:
    """The child's side. It ends as soon as its parent does, even in the middle of a call."""
    gc.set_threshold(100_000)
    crash_without_dialog()
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not reach the pipe
    os.dup2(2, 0)  # on Windows, importing an extension blocks while a thread reads standard input
    requests: SimpleQueue[bytes] = SimpleQueue()
    Thread(target=_receive, args=(incoming, lambda m: requests.put(m) if m else os._exit(0)), daemon=True).start()
    while True:
        try:
            answer = pickle.dumps((None, pickle.loads(requests.get())()))
        except Exception as error:
            answer = pickle.dumps((error, None))
        _send(outgoing, answer)
