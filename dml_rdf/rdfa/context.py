"""The values that the steps work on, under the specification's names (RDFa Core 1.1, 7.2 and 7.5 step 1)."""

from dml_rdf.model.events import Attributes
from dml_rdf.model.terms import RDF_NIL, Node, Term


class Member:
    """A place in a list. A literal takes its place when its element opens, and fills it when that closes."""

    def __init__(self, value: Term, source: str, line: int) -> None:
        self.value = value
        self.source = source
        self.line = line


class ListMapping:
    """The lists of one subject, by predicate. Each starts with a member that only records where it began."""

    def __init__(self, subject: Node) -> None:
        self.subject = subject
        self.lists: dict[Node, list[Member]] = {}

    def members(self, predicate: Node, source: str, line: int) -> list[Member]:
        if predicate not in self.lists:
            self.lists[predicate] = [Member(RDF_NIL, source, line)]
        return self.lists[predicate]


class IncompleteTriples:
    """Predicates that wait for the subjects of an element's children."""

    def __init__(self, forward: list[Node], reverse: list[Node], lists: list[list[Member]]) -> None:
        self.forward = forward
        self.reverse = reverse
        self.lists = lists
        self.completed = False


class EvaluationContext:
    """What an element inherits. The list mapping is the parent object's."""

    def __init__(
        self, parent_subject: Node, parent_object: Node, incomplete: IncompleteTriples | None, lists: ListMapping
    ) -> None:
        self.parent_subject = parent_subject
        self.parent_object = parent_object
        self.incomplete = incomplete
        self.list_mapping = lists


class Element:
    """An element's RDFa attributes, and the local values that the steps work out from them."""

    def __init__(self, attributes: Attributes, context: EvaluationContext) -> None:
        self.attributes = attributes
        self.property = attributes.get("property")
        self.rel = attributes.get("rel")
        self.rev = attributes.get("rev")
        self.typeof = attributes.get("typeof")
        self.content = attributes.get("content")
        self.datatype = attributes.get("datatype")
        self.inlist = "inlist" in attributes
        self.is_root = False
        self.is_head_or_body = False
        self.is_temporal = False  # its literal is typed by its spelling
        self.about: Node | None = None
        self.target: Node | None = None  # the first of @resource, @href and @src that can be an object

        self.skip = False
        self.new_subject: Node = context.parent_object
        self.current_object: Node | None = None
        self.typed_resource: Node | None = None
        self.incomplete: IncompleteTriples | None = None
        self.list_mapping = context.list_mapping
