"""The loop that does something with each document of some sources."""

import time
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import partial
from itertools import chain
from numbers import Integral
from typing import TYPE_CHECKING, TypeVar

from dml_rdf.extraction.pipeline import NoWork
from dml_rdf.extraction.planning import Plan, no_work, scan_for, skipped_notes
from dml_rdf.model.document import Document
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem, UsageError
from dml_rdf.sources.files.local import unreadable_document
from dml_rdf.sources.kinds import Session, Skipped
from dml_rdf.sources.table import source_named
from dml_rdf.system import usable_cores

if TYPE_CHECKING:
    from dml_rdf.extraction.pool import Pool

T = TypeVar("T")
Task = Callable[[Document, Options], T]
_Step = Document | Problem | Skipped
_TIME_TO_START_CHILDREN = 0.15  # seconds; a shorter run is faster without them


def check_jobs(jobs: int | None) -> None:
    if jobs is not None and not (isinstance(jobs, Integral) and jobs >= 1):
        raise UsageError("--jobs must be at least 1, as a whole number")


def _unless_skipped(task: Task[T], document: Document, options: Options) -> T | Skipped:
    try:
        return task(document, options)
    except NoWork:
        return no_work(document, options)


class Run(Session):
    """The documents of some sources, to `map` a task over. Use it in a `with` block.

    `on_problem` hears of what is wrong with a source, in turn with the documents.
    A caller that maps more than once `keeps_plan`, so that nothing is listed or fetched again.
    """

    def __init__(
        self,
        sources: Iterable[str],
        options: Options,
        *,
        exclude: Collection[str] = (),
        jobs: int | None = None,
        on_problem: Callable[[Problem], object],
        keeps_plan: bool = False,
    ) -> None:
        super().__init__()
        check_jobs(jobs)
        scan = scan_for(options, exclude)
        self._plan = Plan([source_named(name, scan) for name in sources], scan, options, self, is_kept=keeps_plan)
        self._jobs, self._on_problem = jobs or usable_cores(), on_problem
        self.options = options
        self.total = self._plan.total
        self.pieces_of = self._plan.pieces_of
        self._skipped: Counter[str] = Counter()  # by reason
        self._pool: Pool | None = None

    @property
    def skipped(self) -> int:
        """The number of files and records that are no documents, so far."""
        return self._skipped.total()

    def skipped_notes(self) -> list[str]:
        return skipped_notes(self._skipped)

    def map(self, task: Task[T], on_problem: Callable[[Problem], object] | None = None) -> Iterator[tuple[Document, T]]:
        """Each document with the task's result, in the same order for any number of jobs.

        The task may run in a child process, so it and its result must be picklable. It must not return None.
        """
        self._skipped.clear()
        guarded: Task[T | Skipped] = partial(_unless_skipped, task)
        for step, result in self._steps(guarded):
            if isinstance(step, Problem):
                (on_problem or self._on_problem)(step)
            elif isinstance(step, Skipped):
                self._skipped[step.reason] += 1
            elif isinstance(found := guarded(step, self.options) if result is None else result, Skipped):
                self._skipped[found.reason] += 1
            else:
                yield step, found

    def _steps(self, task: Task[T]) -> Iterator[tuple[_Step, T | None]]:
        """Each step with its result, or with None if that is left to this process."""
        steps, began = self._plan.documents(), 0.0
        for step in steps:
            began = began or time.monotonic()
            if self._pool or (self._jobs > 1 and time.monotonic() > began + _TIME_TO_START_CHILDREN):
                yield from self._in_children(task, chain([step], steps))
            else:
                yield step, None

    def _in_children(self, task: Task[T], steps: Iterable[_Step]) -> Iterator[tuple[_Step, T | None]]:
        from dml_rdf.extraction.pool import Crash, Pool

        jobs = (
            (step, partial(task, step, self.options) if isinstance(step, Document) and not step.once else None)
            for step in steps
        )
        self._pool = self._pool or self.enter_context(Pool(self._jobs))
        for step, result in self._pool.map(jobs):
            if not isinstance(result, Crash):
                yield step, result
            elif isinstance(step, Document):
                yield unreadable_document(result.problem(step.path), step.iri), None
