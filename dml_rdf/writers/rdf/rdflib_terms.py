"""Plain terms as rdflib's, and back."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, Final, cast

import rdflib
from rdflib.term import Identifier, _check_well_formed_types, _toPythonMapping, _well_formed_by_value

from dml_rdf.model.terms import XSD, Literal, Node, Statement, Term
from dml_rdf.system import collector_paused
from dml_rdf.writers.rdf.prefixes import usable_prefixes

_MOST_CACHED: Final = 50_000  # keeps memory flat while a huge document streams
_BOOLEAN: Final = rdflib.URIRef(XSD + "boolean")


def _python_value(text: str, datatype: rdflib.URIRef) -> Any:
    """What rdflib makes of the text, or None where it would log a traceback or give a warning."""
    convert = _toPythonMapping[datatype]
    if convert is None:
        return text
    if datatype == _BOOLEAN and text.lower() not in ("true", "false", "1", "0"):
        return None
    try:
        return convert(text)
    except Exception:  # converters, the user's among them, raise what they like
        return None


class RdflibTerms:
    """Makes rdflib terms. A label gives the same `BNode` each time, and one that no other instance gives."""

    def __init__(self) -> None:
        self._stem = str(rdflib.BNode())
        self._nodes: dict[Node, Identifier] = {}

    def term(self, term: Term) -> Identifier:
        if not isinstance(term, str):
            return self._literal(term)
        node = self._nodes.get(term)
        return self._new_node(term) if node is None else node

    @collector_paused()
    def fill(self, graph: rdflib.Graph, statements: Iterable[Statement], *, normalize: bool = False) -> None:
        """Add statements to a graph. With `normalize`, typed values are spelt as rdflib's own `Literal` spells them."""
        term, add = self.term, graph.add
        value_term = self._normal_term if normalize else term
        for subject, predicate, value, _, _ in statements:
            add((term(subject), term(predicate), value_term(value)))

    def _normal_term(self, term: Term) -> Identifier:
        """Make a term, spelt as rdflib would spell it.

        An ill-typed value keeps its spelling: rdflib would make the boolean "yes" false.
        """
        made = self.term(term)
        if isinstance(made, rdflib.Literal) and made.datatype and made.value is not None and not made.ill_typed:
            return rdflib.Literal(str(made), datatype=made.datatype, normalize=True)
        return made

    def _new_node(self, node: Node) -> Identifier:
        if len(self._nodes) >= _MOST_CACHED:
            self._nodes.clear()
        made = self._nodes[node] = rdflib.BNode(self._stem + node[2:]) if node[0] == "_" else rdflib.URIRef(node)
        return made

    def _literal(self, term: Literal) -> rdflib.Literal:
        """Make a literal that keeps its spelling.

        Sets the fields itself: the constructor rewrites white space in tokens, and logs each ill-typed value.
        """
        text, language, datatype = term
        literal = str.__new__(rdflib.Literal, text)
        literal._language = language or None
        literal._datatype = literal._ill_typed = None
        literal._value = text
        if datatype:
            iri = literal._datatype = cast("rdflib.URIRef", self.term(datatype))
            literal._value = None
            if iri in _toPythonMapping:
                literal._value = _python_value(text, iri)
                literal._ill_typed = not _check_well_formed_types.get(iri, _well_formed_by_value)(text, literal._value)
        return literal


def new_graph(statements: Iterable[Statement], prefixes: Mapping[str, str], *, normalize: bool = False) -> rdflib.Graph:
    """A graph with the document's prefixes, and those of rdflib's that do not clash with them."""
    graph = rdflib.Graph(bind_namespaces="none")
    for name, namespace in [*usable_prefixes(prefixes).items(), *rdflib.Graph().namespaces()]:
        if graph.store.namespace(name) is None:
            graph.bind(name, namespace, override=False)
    RdflibTerms().fill(graph, statements, normalize=normalize)
    return graph


def plain_term(term: rdflib.term.Node) -> Term:
    if isinstance(term, rdflib.Literal):
        return str(term), term.language or "", str(term.datatype or "")
    return f"_:{term}" if isinstance(term, rdflib.BNode) else str(term)


def bound_term(value: Any) -> Term:
    """The term for a value that a caller binds to a variable. A `BNode` from `RdflibTerms` gets its own label back."""
    if isinstance(value, rdflib.BNode):
        return "_:" + re.sub("^N[0-9a-f]{32}(?=.)", "", value)
    return plain_term(value if isinstance(value, rdflib.term.Node) else rdflib.Literal(value))
