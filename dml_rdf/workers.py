"""Child processes that run functions, and that can crash or be killed without harm to the caller.

`multiprocessing` does not do here: forking copies the caller's locks and threads, spawning runs the caller's script
again, its children outlive a killed parent, and its pool cannot say which task killed a worker.
"""

import gc
import os
import pickle
import select
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from dml_rdf.model.collector import collector_paused

T = TypeVar("T")
_START = "import sys; sys.path[:] = sys.argv[2:]; from dml_rdf.workers import serve; serve(int(sys.argv[1]))"


class WorkerDied(Exception):
    pass


class Worker:
    """One child, started when first needed and again after it has died. It takes one call at a time."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def call(self, function: Callable[[], T], timeout: float | None = None) -> T:
        """Raises what the function raises, `WorkerDied` or `TimeoutError`. An interrupt kills the child."""
        request = pickle.dumps(function)
        process = self._running()
        assert process.stdin and process.stdout
        try:
            process.stdin.write(request)
            process.stdin.flush()
            answers = select.poll()
            answers.register(process.stdout, select.POLLIN)
            if not answers.poll(None if timeout is None else timeout * 1000):
                raise TimeoutError
            value: T
            with collector_paused():
                error, value = pickle.load(process.stdout)
        except BaseException as failure:
            self.close()
            if isinstance(failure, BrokenPipeError | EOFError | pickle.UnpicklingError):
                raise WorkerDied(f"its process ended with status {process.returncode}") from None
            raise
        if error is not None:
            raise error
        return value

    def kill(self) -> None:
        """From any thread. A call under way raises `WorkerDied`."""
        if process := self._process:
            process.kill()

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            with suppress(OSError), process:  # closes the pipes, and waits
                pass

    def _running(self) -> "subprocess.Popen[bytes]":
        if self._process is None or self._process.poll() is not None:
            self.close()
            self._process = subprocess.Popen(
                [sys.executable, "-c", _START, str(os.getpid()), *map(os.path.abspath, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                start_new_session=True,  # Ctrl-C is the parent's to handle
            )
        return self._process


class Fork(Worker):
    """A child for each call, which starts at once. Only for a caller that has no other threads, and no time-out."""

    def call(self, function: Callable[[], T], timeout: float | None = None) -> T:
        reading, writing = os.pipe()
        parent, child = os.getpid(), os.fork()
        if not child:
            try:
                _exit_with(parent)
                with os.fdopen(writing, "wb") as answers:
                    answers.write(_outcome(function))
            finally:
                os._exit(0)
        os.close(writing)
        try:
            with os.fdopen(reading, "rb") as answers:
                value: T
                error, value = pickle.load(answers)
        except (EOFError, pickle.UnpicklingError):
            raise WorkerDied("its process ended") from None
        finally:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
        if error is not None:
            raise error
        return value


def _exit_with(parent: int) -> None:
    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _outcome(function: Callable[[], object]) -> bytes:
    try:
        return pickle.dumps((None, function()))
    except Exception as error:
        return pickle.dumps((error, None))


def serve(parent: int) -> None:
    """The child's side."""
    gc.set_threshold(100_000)
    _exit_with(parent)
    requests, answers = os.fdopen(0, "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not reach the pipe
    while requests.peek(1):
        answers.write(_outcome(lambda: pickle.load(requests)()))
        answers.flush()
