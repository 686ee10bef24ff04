"""The one loop over the documents of some sources, which tells their problems and shows its progress."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeVar

from dml_rdf.collection.store.schema import FILE_NAME
from dml_rdf.display.progress import Progress
from dml_rdf.extraction.options import make_options, path_list
from dml_rdf.extraction.pipeline import Outcome, read_document
from dml_rdf.extraction.run import Run, Task
from dml_rdf.model.document import Document
from dml_rdf.model.options import Options, Several
from dml_rdf.model.problems import Problem, UsageError
from dml_rdf.model.terms import Statement

T = TypeVar("T")


class ReportedRun(Run):
    """A run that passes every problem to `tell`. The `keywords` are the reading options, `exclude` and `jobs`."""

    def __init__(
        self,
        sources: Iterable[Several],
        keywords: Mapping[str, Any],
        tell: Callable[[Problem], object],
        *,
        keeps_plan: bool = False,
    ) -> None:
        options = dict(keywords)
        exclude, jobs, names = path_list(options.pop("exclude", None)), options.pop("jobs", None), path_list(*sources)
        if any(name.lstrip().startswith("<") and ">" in name for name in names):
            raise UsageError("a source looks like markup, not a path; pass markup to extract() as data=")
        refuse_collections(names)
        self.tell = tell
        self.names = names  # of the sources
        self.source_problems: list[Problem] = []  # those that belong to no document, so far
        self.done = 0  # documents, so far
        self.has_read = False  # whether any of them was readable
        super().__init__(
            names,
            make_options(options),
            exclude=exclude,
            jobs=jobs,
            on_problem=self._tell_of_source,
            keeps_plan=keeps_plan,
        )

    def _tell_of_source(self, problem: Problem) -> None:
        self.source_problems.append(problem)
        self.tell(problem)

    def read(
        self,
        task: Task[tuple[Outcome, T | None]],
        otherwise: Task[tuple[Outcome, T]] | None = None,
        *,
        label: str = "Documents",
        shows_bar: bool = True,
    ) -> Iterator[tuple[Document, Outcome, T]]:
        """Yield each document with the outcome and the value that `task` gives for it, after telling its problems.

        The task may run in a child process. Where its value is None, `otherwise` reads the document in this one.
        """
        value: Any
        matched: set[int] = set()  # the lines of corrections
        with Progress(label, self.total, enabled=shows_bar and self.total != 1) as progress:
            for document, (outcome, value) in self.map(task):
                if value is None and otherwise:
                    outcome, value = otherwise(document, self.options)
                for problem in outcome.problems:
                    self.tell(problem)
                matched.update(row.line for row in (outcome.corrected.rows if outcome.corrected else ()))
                self.done += 1
                self.has_read |= outcome.is_readable
                yield document, outcome, value
                progress.update(self.done, self.total and max(self.total, self.done))  # a file may hold many
        if self.options.corrections and "unmatched-correction" not in self.options.ignore:
            from dml_rdf.extraction.corrections_file import read_corrections

            for problem in read_corrections(self.options.corrections).unmatched(matched):
                self.tell(problem)


def gather(document: Document, options: Options) -> tuple[Outcome, list[Statement]]:
    """The task that gives all of a document's statements, or none if it is unreadable."""
    statements: list[Statement] = []
    outcome = read_document(document, options, statements.extend)
    return outcome, statements if outcome.is_readable else []


def refuse_collections(sources: Iterable[str]) -> None:
    """Refuse a collection that is named as a source. Read as a folder, it would seem to hold no documents."""
    for name in sources:
        if os.path.isfile(os.path.join(name, FILE_NAME)):
            raise UsageError(f"{name} is a collection, not a folder of documents; open it with -c, or as a Collection")
