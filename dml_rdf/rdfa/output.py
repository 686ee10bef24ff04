"""Where statements and warnings go, stamped with the place being read."""

from typing import Final

from dml_rdf.model.document import Landmarks
from dml_rdf.model.iri import Base, repair
from dml_rdf.model.limits import LONG_IRI, Budget
from dml_rdf.model.problems import MOST_PER_CODE, Reporter, quoted
from dml_rdf.model.terms import BlankNodes, Node, Sink, Statement, Term

_BATCH_SIZE: Final = 100_000  # characters


class Output:
    def __init__(self, sink: Sink, report: Reporter, budget: Budget, blank_nodes: BlankNodes, source: str) -> None:
        self.report = report
        self.budget = budget
        self.blank_nodes = blank_nodes
        self.source = source
        self.line = 1
        self.landmarks: Landmarks | None = None
        self._sink = sink
        self._batch: list[Statement] = []
        self._size = 0
        self._news: list[Statement] | None = None  # once someone asks for `news`: those that have left the batch
        self._told = 0  # how many of the batch's were news already
        self._repaired: dict[str, tuple[str, str, int]] = {}

    def emit(self, subject: Node, predicate: Node, value: Term) -> None:
        self._batch.append((subject, predicate, value, self.source, self.line))
        self._size += len(subject) + len(predicate)
        self._size += len(value) if isinstance(value, str) else len(value[0]) + len(value[1]) + len(value[2])
        if self._repaired:
            self.warn_of_repairs([subject, predicate, value if isinstance(value, str) else value[2]])
        if self._size > _BATCH_SIZE:
            self.flush()

    def flush(self) -> None:
        batch, size = self._batch, self._size
        self._batch, self._size = [], 0
        if self._news is not None:
            self._news += batch[self._told :]
            self._told = 0
        if batch:
            self.budget.write(size)
            self._sink(batch)

    def pass_on(self, statements: list[Statement]) -> None:
        """Send statements that another output has stamped and charged for."""
        self.flush()
        self._sink(statements)

    def news(self) -> list[Statement]:
        """The statements emitted since the last call, as they were before any filter. It leaves the batches alone."""
        news = (self._news or []) + self._batch[self._told :]
        self._news, self._told = [], len(self._batch)
        return news

    def warning(self, code: str, message: str, cause: str = "") -> None:
        self.report.warning(code, message, self.source, self.line, cause)

    def iri(self, reference: str, base: Base) -> Node:
        """The valid, absolute IRI that a reference stands for."""
        plain = base.resolve_plain(reference)
        return self.charged(plain) if plain is not None else self.repaired(base.resolve(reference), reference)

    def charged(self, iri: str) -> str:
        if len(iri) > LONG_IRI:
            self.budget.write(len(iri))
        return iri

    def repaired(self, iri: str, written: str) -> Node:
        """Percent-encode what an IRI may not hold.

        The warning waits until a statement holds the IRI, which most links on a page never do.
        """
        valid = repair(self.charged(iri))
        if valid != iri:
            if len(self._repaired) > MOST_PER_CODE:
                self._repaired.clear()
            self._repaired[valid] = (written, self.source, self.line)
        return valid

    def warn_of_repairs(self, iris: list[str]) -> None:
        """Give the warnings that wait for these IRIs."""
        for iri in iris:
            if iri in self._repaired:
                written, source, line = self._repaired.pop(iri)
                warn_of_repair(self.report, iri, written, source, line)


def warn_of_repair(report: Reporter, iri: str, written: str, source: str, line: int) -> None:
    message = f"{quoted(written)} holds a character that no IRI may; it was read as {quoted(iri)}: percent-encode it"
    report.warning("invalid-iri", message, source, line, written)
