"""A progress bar: always in a notebook, and on a terminal when the work proves long."""

import sys
import time
from typing import Any, Self

_PATIENCE = 0.7  # seconds
_REFRESH = 0.1


def _is_in_notebook() -> bool:
    ipython: Any = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class _NotebookBar:
    """One output, updated in place. It needs no widget, so a saved notebook holds only its last state."""

    def __init__(self, label: str) -> None:
        from IPython import display

        show: Any = display.display
        self._label = label
        self._done = self._total = 0
        self._due = 0.0
        self._output = show(self._bundle(""), raw=True, display_id=True)

    def update(self, done: int, total: int | None) -> None:
        self._done, self._total = done, total or 0
        if time.monotonic() > self._due:
            self._due = time.monotonic() + _REFRESH
            self._output.update(self._bundle(""), raw=True)

    def stop(self, *, is_complete: bool) -> None:
        self._output.update(self._bundle("done" if is_complete else "stopped"), raw=True)

    def _bundle(self, ending: str) -> dict[str, str]:
        share = 1 if ending == "done" else self._done / (self._total or float("inf"))
        count = f"{self._done:,}/{self._total:,}" if self._total else ""
        state = ", ".join(filter(None, [count, ending]))
        bar = f'<progress value="{share * 100:.0f}" max="100" style="width:240px;vertical-align:middle"></progress>'
        return {
            "text/html": f'<div style="font-size:13px">{self._label} {bar} {state}</div>',
            "text/plain": f"{self._label} [{'#' * round(share * 20):20}] {share:.0%} {state}",
        }


class Progress:
    def __init__(self, label: str, total: int | None = None, *, enabled: bool = True) -> None:
        self._label = label
        self._total = total
        self._notebook = _NotebookBar(label) if enabled and _is_in_notebook() else None
        is_watched = enabled and not self._notebook and sys.stderr.isatty()
        self._due = time.monotonic() + _PATIENCE if is_watched else float("inf")
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if self._notebook:
            self._notebook.stop(is_complete=failure is None)
        if self._bar is not None:
            self._bar.stop()

    def update(self, done: int, total: int | None = None) -> None:
        if self._notebook:
            self._notebook.update(done, total or self._total)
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
