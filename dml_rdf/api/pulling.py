"""An iterator over what a function sends to a callback. The parser cannot pause, so it runs in a thread."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from queue import Empty, Queue
from threading import Event, Thread
from typing import TypeVar

T = TypeVar("T")


class _Abandoned(BaseException):
    """Unwinds the thread when nobody iterates any more."""


def pull(push: Callable[[Callable[[T], None]], None]) -> Iterator[T]:
    queue: Queue[tuple[T] | BaseException | None] = Queue(maxsize=2)
    abandoned = Event()

    def send(value: T) -> None:
        queue.put((value,))
        if abandoned.is_set():
            raise _Abandoned

    def run() -> None:
        try:
            push(send)
        except BaseException as error:
            queue.put(error)
        else:
            queue.put(None)

    Thread(target=run, daemon=True).start()
    try:
        while (message := queue.get()) is not None:
            if isinstance(message, BaseException):
                raise message
            yield message[0]
    finally:
        abandoned.set()
        with suppress(Empty):  # room for the thread's last two messages
            queue.get_nowait()
            queue.get_nowait()
