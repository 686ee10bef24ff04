"""How a syntax, a document type or property copying joins the RDFa processor in reading one document."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Protocol

from dml_rdf.model.document import Document
from dml_rdf.model.events import Handler, Root
from dml_rdf.model.limits import Budget
from dml_rdf.model.options import Options
from dml_rdf.model.terms import RDF_TYPE, RDFA, Node, Statement, Term
from dml_rdf.rdfa.processor import Processor

_COPY = RDFA + "copy"
_PATTERN = RDFA + "Pattern"


class Reading:
    """What every stage shares. The processor has the base in `scope`; blank nodes, limits and problems in `out`."""

    def __init__(self, document: Document, options: Options, root: Root, subject: Node, processor: Processor) -> None:
        self.document = document
        self.options = options
        self.root = root
        self.subject = subject  # the IRI by which the document calls itself: its base at the root
        self.processor = processor
        self.page = root.page  # the stage of the syntaxes gives XHTML one too, if an option needs it
        self.record_only = False  # if set, statements that no record needs may be left out


class StatementFilter(Protocol):
    def take(self, statements: list[Statement]) -> list[Statement]:
        """Receive a batch, and return the statements to pass on now."""

    def finish(self) -> list[Statement]:
        """The document has ended. Return the statements that are still to be passed on."""


class Stage(NamedTuple):
    handler: Handler  # sees the markup's events on their way to the processor
    filters: Sequence[StatementFilter] = ()  # see the statements on their way from it, in this order


# Called just before the root element opens, with the handler to which the stage passes the events on.
MakeStage = Callable[[Reading, Handler], Stage]


class WholeGraph:
    """A `StatementFilter` for a change that needs all the document's statements at once."""

    def __init__(self, transform: Callable[[list[Statement]], list[Statement]]) -> None:
        self._transform = transform
        self._held: list[Statement] | None = []

    def take(self, statements: list[Statement]) -> list[Statement]:
        if self._held is None:  # a later stage is adding statements as it finishes
            return statements
        self._held += statements
        return []

    def finish(self) -> list[Statement]:
        held, self._held = self._held or [], None
        return self._transform(held)


def _marks_pattern(statement: Statement) -> bool:
    return statement[2] == _PATTERN and statement[1] == RDF_TYPE


def copy_properties(statements: list[Statement], budget: Budget) -> list[Statement]:
    """Replace each `rdfa:copy` with the properties of its `rdfa:Pattern` (HTML+RDFa 1.1, 3.5).

    Each copy keeps the file and line of the statement in the pattern. A pattern that nobody copies stays.
    """
    patterns = {statement[0] for statement in statements if _marks_pattern(statement)}
    if not patterns:
        return statements
    copied: dict[Term, list[Statement]] = {s[2]: [] for s in statements if s[1] == _COPY and s[2] in patterns}
    for statement in statements:
        if statement[0] in copied and not _marks_pattern(statement):
            copied[statement[0]].append(statement)

    result: list[Statement] = []
    flattened: dict[Term, list[Statement]] = {}
    for statement in statements:
        subject, predicate, value = statement[:3]
        if subject in copied:
            continue
        if predicate == _COPY and value in copied:
            if value not in flattened:
                flattened[value] = list(_properties(value, copied, budget))
            result += _copies(subject, flattened[value], budget)
        else:
            result.append(statement)
    return result


def _properties(pattern: Term, copied: dict[Term, list[Statement]], budget: Budget) -> Iterator[Statement]:
    """The statements of a pattern and of all that it copies, cycles included."""
    waiting, seen = [pattern], {pattern}
    for current in waiting:
        for statement in copied[current]:
            if statement[1] != _COPY or statement[2] not in copied:
                yield statement
                continue
            budget.write(len(_COPY))  # following a link is work, though it writes nothing
            if statement[2] not in seen:
                seen.add(statement[2])
                waiting.append(statement[2])


def _copies(subject: Node, properties: list[Statement], budget: Budget) -> Iterator[Statement]:
    for _, predicate, value, source, line in properties:
        budget.write(len(subject) + len(predicate) + len(value if isinstance(value, str) else value[0]))
        yield subject, predicate, value, source, line
