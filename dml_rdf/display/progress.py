"""A progress bar: always in a notebook, and on a terminal when the work proves long."""

import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Self

from dml_rdf.model.problems import Problem, counted

if TYPE_CHECKING:
    import threading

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
        self.errors: list[Problem] = []
        self.ending = ""  # in place of "done"
        self._label = label
        self._done = self._total = 0
        self._due = 0.0
        self._output = show(self._bundle("", 0), raw=True, display_id=True)

    def update(self, done: int, total: int | None) -> None:
        self._done, self._total = done, total or 0
        if time.monotonic() > self._due:
            self._due = time.monotonic() + _REFRESH
            self.show("", self._share())

    def stop(self, *, is_complete: bool) -> None:
        if not is_complete:
            self.show("stopped", self._share())
        elif self.errors:
            self.show(f"ended with {counted(len(self.errors), 'error')}", 1 if self._done else 0)
        else:
            self._total = min(self._total, self._done)  # the rest were no documents
            self.show(self.ending or ("done" if self._done else "no document to read"), 1 if self._done else 0)

    def show(self, state: str, share: float | None) -> None:
        """A bar with no `share` moves to and fro."""
        self._output.update(self._bundle(state, share), raw=True)

    def _share(self) -> float:
        return self._done / (self._total or float("inf"))

    def _bundle(self, state: str, share: float | None) -> dict[str, str]:
        from dml_rdf.display.tables import errors_view
        from dml_rdf.display.views import as_html, as_text

        count = f"{self._done:,}/{self._total:,}" if self._total else ""
        state = ", ".join(filter(None, [count, state]))
        value = "" if share is None else f' value="{share * 100:.0f}"'
        bar = f'<progress{value} max="100" style="width:240px;vertical-align:middle"></progress>'
        errors = errors_view(self.errors)
        filled, percent = (20, "") if share is None else (round(share * 20), f"{share:.0%} ")
        line = f"{self._label} [{'#' * filled:20}] {percent}{state}"
        return {
            "text/html": f'<div style="font-size:13px">{self._label} {bar} {state}{as_html(errors)}</div>',
            "text/plain": f"{line}\n{as_text(errors)}".rstrip(),
        }


class Progress:
    def __init__(self, label: str, total: int | None = None, *, enabled: bool = True) -> None:
        self._label = label
        self._total = total
        self._notebook = _NotebookBar(label) if enabled and _is_in_notebook() else None
        self._is_watched = enabled and not self._notebook and sys.stderr.isatty()
        self._due = time.monotonic() + _PATIENCE if self._is_watched else float("inf")
        self._bar: Any = None
        self._timer: threading.Timer | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if self._timer:
            self._timer.cancel()
            self._timer.join()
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

    def finish_with(self, step: str) -> None:
        """Say that a last step has begun, such as "building the index", whose progress cannot be counted."""
        if self._notebook:
            self._notebook.show(f"{step}…", None)
        elif self._is_watched:
            import threading

            self._timer = threading.Timer(max(0, self._due - time.monotonic()), self._show_step, [step])
            self._timer.start()

    def end_with(self, words: str) -> None:
        """Give a notebook's bar its last words, for work that has no error."""
        if self._notebook:
            self._notebook.ending = words

    def listening(self, on_problem: Callable[[Problem], object] | None) -> Callable[[Problem], None]:
        """A listener that passes each problem to `on_problem`. In a notebook, errors also show under the bar."""

        def listen(problem: Problem) -> None:
            if self._notebook and problem.severity == "error":
                self._notebook.errors.append(problem)
            if on_problem:
                on_problem(problem)

        return listen

    def _show_step(self, step: str) -> None:
        if self._bar is None:
            self._start()
        self._bar.update(self._bar.task_ids[0], visible=False)
        self._bar.add_task(step.capitalize(), total=None)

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
