"""The processing sequence of RDFa Core 1.1, 7.5, one function a step. RDFa 1.0 differs only where noted.

The values that the steps work on come first, under the specification's names (7.2, and 7.5 step 1).
"""

from dml_rdf.model.events import Attributes
from dml_rdf.model.terms import RDF_FIRST, RDF_NIL, RDF_REST, RDF_TYPE, XHV, Node, Term
from dml_rdf.rdfa.output import Output
from dml_rdf.rdfa.scope import Curies, Scope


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


def _without_terms(value: str | None) -> str | None:
    return " ".join([word for word in (value or "").split() if ":" in word]) or None


def apply_host_rules(element: Element, local_name: str, scope: Scope) -> None:
    """Adjust an element's attributes for what HTML adds, and what RDFa 1.0 lacks."""
    host = scope.host
    element.is_head_or_body = host.head_and_body and local_name in ("head", "body")
    if not scope.is_1_1:
        if element.inlist:
            element.inlist = False
            scope.needs_1_1("@inlist")
    elif element.property is not None:
        if host.property_hides_link_words and has_relation(element):
            element.rel, element.rev = _without_terms(element.rel), _without_terms(element.rev)
        if host.datetime and element.content is None:
            element.content = element.attributes.get("datetime")
            element.is_temporal = element.content is not None or local_name == "time"


def has_relation(element: Element) -> bool:
    return element.rel is not None or element.rev is not None


def resolve_resources(element: Element, curies: Curies) -> None:
    """Resolve @about, @resource, @href and @src (7.4.4). In RDFa 1.0, @src is a subject."""
    attributes, scope = element.attributes, curies.scope
    if "about" in attributes:
        element.about = curies.resource(attributes["about"])
    if "resource" in attributes:
        element.target = curies.resource(attributes["resource"])
    if element.target is None and "href" in attributes:
        element.target = scope.iri(attributes["href"])
    if "src" in attributes:
        if element.target is None and (scope.is_1_1 or (scope.host.src_is_object and has_relation(element))):
            element.target = scope.iri(attributes["src"])
        elif element.about is None and not scope.is_1_1:
            element.about = scope.iri(attributes["src"])


def _implied_subject(element: Element, scope: Scope) -> Node | None:
    """The root acts as if it had an empty @about. `head` and `body` keep their parent's subject under @typeof."""
    if element.is_root or (element.is_head_or_body and not scope.is_1_1):
        return scope.base.document
    return element.new_subject if element.is_head_or_body else None


def establish_subject(element: Element, scope: Scope) -> None:
    """Step 5.2, and step 4 of RDFa 1.0: no @rel or @rev."""
    subject = element.about or element.target or _implied_subject(element, scope)
    if subject is not None:
        element.new_subject = subject
    elif element.typeof is not None:
        element.new_subject = scope.out.blank_nodes.new()
    else:
        element.skip = element.property is None
    element.typed_resource = element.new_subject


def establish_subject_of_property(element: Element, scope: Scope) -> None:
    """Step 5.1: a @property whose value may be a resource."""
    about = element.about or (scope.base.document if element.is_root else None)
    if about is not None:
        element.new_subject = element.typed_resource = about
    elif element.typeof is not None:
        element.typed_resource = element.current_object = element.target or scope.out.blank_nodes.new()


def establish_subject_and_object(element: Element, scope: Scope) -> None:
    """Step 6, and step 5 of RDFa 1.0, where @typeof always types the subject."""
    subject = element.about or _implied_subject(element, scope)
    if subject is not None:
        element.new_subject = subject
    element.current_object = element.target
    if element.typeof is None:
        return
    if scope.is_1_1 and element.about is None:
        element.typed_resource = element.current_object = element.target or scope.out.blank_nodes.new()
        return
    if subject is None:
        element.new_subject = scope.out.blank_nodes.new()
    element.typed_resource = element.new_subject


def emit_types(element: Element, curies: Curies) -> None:
    """Step 7: state the types in @typeof."""
    if element.typeof is not None and element.typed_resource is not None:
        for kind in curies.types(element.typeof):
            curies.out.emit(element.typed_resource, RDF_TYPE, kind)


def choose_list_mapping(element: Element) -> None:
    """Step 8: start new lists if the subject has changed."""
    if element.is_root or element.new_subject != element.list_mapping.subject:
        element.list_mapping = ListMapping(element.new_subject)


def emit_relations(element: Element, current_object: Node, curies: Curies) -> None:
    """Step 9: link the subject and the object by @rel and @rev."""
    out = curies.out
    if element.rel is not None:
        for predicate in curies.relations(element.rel):
            if element.inlist:
                members = element.list_mapping.members(predicate, out.source, out.line)
                members.append(Member(current_object, out.source, out.line))
            else:
                out.emit(element.new_subject, predicate, current_object)
    if element.rev is not None:
        for predicate in curies.relations(element.rev):
            out.emit(current_object, predicate, element.new_subject)


def store_incomplete_triples(element: Element, curies: Curies) -> None:
    """Step 10: keep a @rel or @rev that has no object, for the children to complete."""
    out = curies.out
    forward = curies.relations(element.rel or "")
    reverse = curies.relations(element.rev or "")
    if element.inlist:
        lists = [element.list_mapping.members(predicate, out.source, out.line) for predicate in forward]
        element.incomplete = IncompleteTriples([], reverse, lists)
    elif forward or reverse:
        element.incomplete = IncompleteTriples(forward, reverse, [])
    else:
        return
    element.current_object = out.blank_nodes.new()


def resource_value(element: Element) -> Node | None:
    """Step 11: the value of a @property that is not a literal. RDFa 1.0 has none."""
    if element.content is not None or element.datatype is not None:
        return None
    if element.target is not None and not has_relation(element):
        return element.target
    return element.typed_resource if element.typeof is not None and "about" not in element.attributes else None


def complete_incomplete_triples(element: Element, context: EvaluationContext, out: Output) -> None:
    """Step 12: link the new subject to the predicates that wait for it.

    Nothing is cleared: later siblings complete the same triples again.
    """
    incomplete = context.incomplete
    if incomplete is None or element.skip:
        return
    incomplete.completed = True
    for predicate in incomplete.forward:
        out.emit(context.parent_subject, predicate, element.new_subject)
    for predicate in incomplete.reverse:
        out.emit(element.new_subject, predicate, context.parent_subject)
    for members in incomplete.lists:
        out.budget.write(len(element.new_subject))
        members.append(Member(element.new_subject, out.source, out.line))


def context_for_children(element: Element, context: EvaluationContext) -> EvaluationContext:
    """Step 13: make the context that an element's children inherit.

    Children of an element that chains share one list mapping, which belongs to its object.
    """
    if element.skip:
        return context
    parent_object = element.current_object or element.new_subject
    lists = element.list_mapping if parent_object == element.new_subject else ListMapping(parent_object)
    return EvaluationContext(element.new_subject, parent_object, element.incomplete, lists)


def emit_lists(mapping: ListMapping, out: Output) -> None:
    """Step 14: state each list that was gathered."""
    source = out.source
    for predicate, members in mapping.lists.items():
        subject, link = mapping.subject, predicate
        out.source, out.line = members[0].source, members[0].line
        for member in members[1:]:
            cell = out.blank_nodes.new()
            out.emit(subject, link, cell)
            out.source, out.line = member.source, member.line
            out.emit(cell, RDF_FIRST, member.value)
            subject, link = cell, RDF_REST
        out.emit(subject, link, RDF_NIL)
    out.source = source


def emit_roles(attributes: dict[str, str], curies: Curies) -> None:
    """The Role Attribute specification's rule: the subject is the element itself."""
    roles = curies.roles(attributes["role"])
    if roles:
        identifier = attributes.get("id") or attributes.get("xml:id")
        subject = curies.scope.iri("#" + identifier) if identifier else curies.out.blank_nodes.new()
        for role in roles:
            curies.out.emit(subject, XHV + "role", role)
