"""RDF terms and statements as plain strings and tuples, which cost far less than rdflib's objects."""

from collections.abc import Callable
from typing import Final, TypeAlias

Node: TypeAlias = str  # an absolute IRI, or a blank node such as "_:b1"
Literal: TypeAlias = tuple[str, str, str]  # text, language, datatype; "" for what it lacks
Term: TypeAlias = Node | Literal
Statement: TypeAlias = tuple[Node, Node, Term, str, int]  # subject, predicate, object, file, line
Sink: TypeAlias = Callable[[list[Statement]], None]  # takes statements in batches, and may keep the list

RDF: Final = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
RDFS: Final = "http://www.w3.org/2000/01/rdf-schema#"
RDFA: Final = "http://www.w3.org/ns/rdfa#"
OWL: Final = "http://www.w3.org/2002/07/owl#"
XSD: Final = "http://www.w3.org/2001/XMLSchema#"
XHV: Final = "http://www.w3.org/1999/xhtml/vocab#"
DCT: Final = "http://purl.org/dc/terms/"
DC11: Final = "http://purl.org/dc/elements/1.1/"
FOAF: Final = "http://xmlns.com/foaf/0.1/"
SKOS: Final = "http://www.w3.org/2004/02/skos/core#"
SCHEMA: Final = "http://schema.org/"
BIBO: Final = "http://purl.org/ontology/bibo/"
DOCO: Final = "http://purl.org/spar/doco/"
CITO: Final = "http://purl.org/spar/cito/"

RDF_TYPE: Final = RDF + "type"
RDF_FIRST: Final = RDF + "first"
RDF_REST: Final = RDF + "rest"
RDF_NIL: Final = RDF + "nil"
XML_LITERAL: Final = RDF + "XMLLiteral"
HTML_LITERAL: Final = RDF + "HTML"
NUMBER_TYPES: Final = frozenset([XSD + "integer", XSD + "decimal", XSD + "double", XSD + "float"])


def is_blank(term: Term) -> bool:
    return isinstance(term, str) and term.startswith("_:")


class BlankNodes:
    """Labels from a document's IRI and a counter: the same in every run, and never shared by two documents."""

    def __init__(self, document_iri: str) -> None:
        self._iri = document_iri
        self._stem = ""
        self._count = 0
        self._named: dict[str, Node] = {}

    def new(self) -> Node:
        if not self._stem:
            from hashlib import blake2s

            self._stem = f"_:b{blake2s(self._iri.encode(), digest_size=10).hexdigest()}n"
        self._count += 1
        return self._stem + str(self._count)

    def named(self, name: str) -> Node:
        """The one node that the document calls `name`."""
        if name not in self._named:
            self._named[name] = self.new()
        return self._named[name]
