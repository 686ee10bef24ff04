"""The run of a command that reads sources and writes one output."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

from dml_rdf.cli.messages import Messages
from dml_rdf.extraction.pipeline import Outcome, nothing_found
from dml_rdf.extraction.run import Task
from dml_rdf.model.document import Document
from dml_rdf.runs import ReportedRun
from dml_rdf.sources.urls import without_login
from dml_rdf.writers.destination import Destination

T = TypeVar("T")


class CommandRun(ReportedRun):
    """A run whose results go to `destination`. That may be no source, and is left as it was if nothing can be read."""

    def __init__(
        self, sources: Sequence[str], keywords: Mapping[str, Any], messages: Messages, destination: Destination
    ) -> None:
        super().__init__(sources, keywords, messages.tell)
        self._messages, self._destination = messages, destination
        destination.refuse_to_overwrite([*sources, *self.options.files])

    def read(
        self, task: Task[tuple[Outcome, T | None]], otherwise: Task[tuple[Outcome, T]] | None = None, **bar: Any
    ) -> Iterator[tuple[Document, Outcome, T]]:
        has_statements = False
        for document, outcome, value in super().read(task, otherwise, **bar):
            self._destination.refuse_to_overwrite([document.path, *outcome.files])
            has_statements |= outcome.is_readable and outcome.count > 0
            yield document, outcome, value
        self._destination.is_wanted = self.has_read or not self._messages.has_failed
        self._messages.say(*self.skipped_notes())
        if not (has_statements or self._messages.has_failed or "no-statements" in self.options.ignore):
            self.tell(nothing_found(without_login(self.names[0])))
