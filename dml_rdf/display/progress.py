"""A progress bar, which appears only when the work proves long and somebody is watching."""

import sys
import time
from typing import Any, Self

_PATIENCE = 0.7  # seconds


class Progress:
    def __init__(self, label: str, total: int | None = None, *, enabled: bool = True) -> None:
        self._label = label
        self._total = total
        self._due = time.monotonic() + _PATIENCE if enabled and sys.stderr.isatty() else float("inf")
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.stop()

    def update(self, done: int, total: int | None = None) -> None:
        if self._bar is None and time.monotonic() > self._due:
            self._start()
        if self._bar is not None:
            self._bar.update(self._bar.task_ids[0], completed=done, total=total or self._total)

    def _start(self) -> None:
        from rich import progress
        from rich.console import Console

        columns = (
            "{task.description}",
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TimeElapsedColumn(),
        )
        self._bar = progress.Progress(
            *columns, console=Console(stderr=True, soft_wrap=True), transient=True, redirect_stdout=False
        )
        self._bar.add_task(self._label, total=self._total)
        self._bar.start()
