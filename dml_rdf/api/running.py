"""Runs over many documents: from a caller's keywords, and for a command, with its messages and progress bar."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from dml_rdf.api.frontends import refuse_collections
from dml_rdf.api.reporting import Messages
from dml_rdf.display.progress import Progress
from dml_rdf.extraction.options import Several, make_options, path_list
from dml_rdf.extraction.pipeline import Outcome, nothing_found, read_document
from dml_rdf.extraction.run import Run, Task
from dml_rdf.model.document import Document
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem, UsageError
from dml_rdf.model.terms import Statement
from dml_rdf.sources.urls import without_login
from dml_rdf.writers.destination import Destination

Value = TypeVar("Value")


def make_run(sources: Iterable[Several], keywords: Mapping[str, Any], on_problem: Callable[[Problem], object]) -> Run:
    """The `keywords` are the reading options, `exclude` and `jobs`."""
    options = dict(keywords)
    exclude, jobs, names = path_list(options.pop("exclude", None)), options.pop("jobs", None), path_list(*sources)
    if any(name.lstrip().startswith("<") and ">" in name for name in names):
        raise UsageError("a source looks like markup, not a path; pass markup to extract() as data=")
    refuse_collections(names)
    return Run(names, make_options(options), exclude=exclude, jobs=jobs, on_problem=on_problem)


def gather(document: Document, options: Options) -> tuple[Outcome, list[Statement]]:
    """The task that gives all of a document's statements, or none if it is unreadable."""
    statements: list[Statement] = []
    outcome = read_document(document, options, statements.extend)
    return outcome, statements if outcome.is_readable else []


class ReportedRun:
    """Tells the problems, shows progress, and keeps the output from replacing a source or coming from none."""

    def __init__(
        self, sources: Sequence[str], keywords: Mapping[str, Any], messages: Messages, destination: Destination
    ) -> None:
        self.run = make_run(sources, keywords, self._tell_of_source)
        self.source_problems: list[Problem] = []
        self._first_source, self._messages, self._destination = without_login(sources[0]), messages, destination
        self._has_read = self._has_statements = False
        destination.refuse_to_overwrite([*sources, *self.run.options.vocabularies.values(), *self.run.options.mappings])

    def __enter__(self) -> "ReportedRun":
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        self.run.close()
        messages = self._messages
        messages.tell_skipped(self.run.skipped)
        if not (failure or self._has_statements or messages.has_failed or "no-statements" in self.run.options.ignore):
            messages.tell(nothing_found(self._first_source))

    def _tell_of_source(self, problem: Problem) -> None:
        self.source_problems.append(problem)
        self._messages.tell(problem)

    def read(
        self,
        task: Task[tuple[Outcome, Value | None]],
        otherwise: Task[tuple[Outcome, Value]] | None = None,
        *,
        shows_bar: bool = True,
    ) -> Iterator[tuple[Document, Outcome, Value]]:
        """Where the task gives no value, `otherwise` reads the document in this process."""
        with Progress("Documents", self.run.total, enabled=shows_bar and self.run.total != 1) as progress:
            for done, (document, (outcome, value)) in enumerate(self.run.map(task), 1):
                if value is None:
                    assert otherwise
                    outcome, value = otherwise(document, self.run.options)
                self._destination.refuse_to_overwrite([document.path, *outcome.files])
                self._has_read |= outcome.is_readable
                self._has_statements |= outcome.is_readable and outcome.count > 0
                for problem in outcome.problems:
                    self._messages.tell(problem)
                yield document, outcome, value
                progress.update(done)
        self._destination.is_wanted = self._has_read or not self._messages.has_failed
