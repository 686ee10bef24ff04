"""How a syntax or a document type joins the RDFa processor in reading one document."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from dml_rdf.model.document import Document
from dml_rdf.model.events import Handler, Root
from dml_rdf.model.options import Options
from dml_rdf.model.terms import Node, Statement
from dml_rdf.rdfa.processor import Processor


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
