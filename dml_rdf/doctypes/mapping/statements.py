"""Statements about a mapped document, each with the place, language and base of the element that gives it."""

from dml_rdf.doctypes.mapping.finder import Value
from dml_rdf.doctypes.mapping.text import Element
from dml_rdf.markup.tree import Place
from dml_rdf.model.events import XML
from dml_rdf.model.iri import Base
from dml_rdf.model.lexical import is_language_tag
from dml_rdf.model.terms import RDF_TYPE, Literal, Node, Term
from dml_rdf.rdfa.scope import Scope

_LANGUAGE = f"{{{XML}}}lang"


class Statements:
    """`bases` has the elements whose base is not the root's."""

    def __init__(self, scope: Scope, document: Node, places: dict[Element, Place], bases: dict[Element, Base]) -> None:
        self.out = scope.out
        self.document = document
        self.places = places
        self._scope = scope
        self._bases = bases
        self._own = Base(document)
        self.base = self._own  # the root's
        self._language = ""

    def set_language(self, tag: str) -> None:
        """The language of text that has no xml:lang above it."""
        self._language = tag if is_language_tag(tag) else ""

    def at(self, element: Element, subject: Node, predicate: Node, value: Term) -> None:
        self.out.source, self.out.line = self.places[element]
        self.out.emit(subject, predicate, value)

    def text(self, subject: Node, predicate: Node, value: Value | None) -> None:
        if value:
            self.at(value.element, subject, predicate, self.literal(value))

    def plain(self, subject: Node, predicate: Node, value: Value | None) -> None:
        """State a name, a number or a code, which has no language."""
        if value:
            self.at(value.element, subject, predicate, (value.text, "", ""))

    def new_node(self, element: Element, subject: Node, predicate: Node, kind: Node) -> Node:
        """Link `subject` to a new blank node of the class `kind`, and return the node."""
        node = self.out.blank_nodes.new()
        self.at(element, subject, predicate, node)
        self.out.emit(node, RDF_TYPE, kind)
        return node

    def literal(self, value: Value) -> Literal:
        element: Element | None = value.element
        while element is not None:
            if (tag := element.get(_LANGUAGE)) is not None:
                return value.text, tag.strip() if is_language_tag(tag.strip()) else "", ""
            element = element.getparent()
        return value.text, self._language, ""

    def iri(self, reference: str, element: Element) -> Node:
        """A fragment means a part of the document, even in an included file."""
        self.out.source, self.out.line = self.places[element]
        self._scope.base = self._own if reference.startswith("#") else self._bases.get(element, self.base)
        return self._scope.iri(reference)
