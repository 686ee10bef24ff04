"""JSON-LD. With only prefixes for a context, it is written here as PyLD would compact it, several times as fast."""

import json
from collections.abc import Mapping
from json.encoder import encode_basestring as json_string
from typing import Any

from dml_rdf.model.terms import RDF_NIL, RDF_TYPE, Node, Term
from dml_rdf.writers.rdf.gathering import Graphs, Labels, Nesting, Subjects
from dml_rdf.writers.rdf.ntriples import escape_controls
from dml_rdf.writers.rdf.prefixes import prefix_context


def _is_type(predicate: Node, value: Term) -> bool:
    """Whether a value is written under `@type`.

    A literal or blank type stays under rdf:type, as any other property's value would.
    """
    return predicate == RDF_TYPE and isinstance(value, str) and value[0] != "_"


def _spelt_iris(nesting: Nesting) -> dict[str, None]:
    """The IRIs that the JSON will hold. The cells of a list are not spelt out, nor is rdf:type under `@type`."""
    terms: list[Term] = [member for members in nesting.lists.values() for member in members]
    for subject in [*nesting.tops, *sorted(nesting.nested)]:
        terms.append(subject)
        for predicate, values in nesting.subjects.get(subject, {}).items():
            terms += [value for value in values if value != RDF_NIL or predicate == RDF_TYPE]
            if predicate != RDF_TYPE or not all(_is_type(predicate, value) for value in values):
                terms.append(predicate)
    nodes = [term if isinstance(term, str) else term[2] for term in terms]
    return {node: None for node in nodes if node and node[0] != "_"}


def _block(opening: str, members: list[str], closing: str, margin: str) -> str:
    """An object or an array. `margin` is a line break and the indentation of its brackets."""
    inner = margin + "  "
    return opening + inner + ("," + inner).join(members) + margin + closing if members else opening + closing


class _JsonText:
    """Writes one graph as JSON-LD. Calls nest only as deep as its blank nodes do."""

    def __init__(self, subjects: Subjects, prefixes: Mapping[str, str]) -> None:
        self._nesting = Nesting(subjects)
        self._labels = Labels()
        self._context = prefix_context(_spelt_iris(self._nesting), prefixes)
        self._namespaces = tuple(self._context.values())
        self._names: dict[Node, str] = {}

    def text(self) -> str:
        context = json.dumps(self._context, indent=2, ensure_ascii=False).replace("\n", "\n  ")
        members = [f'"@context": {context}'] if self._context else []
        tops = self._nesting.tops
        if len(tops) == 1:
            members += self._members(tops[0], tops[0] not in self._nesting.anonymous, "\n  ")
        elif tops:
            nodes = [self._node(top, top not in self._nesting.anonymous, "\n    ") for top in tops]
            members.append('"@graph": ' + _block("[", nodes, "]", "\n  "))
        return _block("{", members, "}", "\n") + "\n"

    def _name(self, node: Node) -> str:
        """As a JSON string: a blank node's label, or the shortest spelling of an IRI."""
        name = self._names.get(node)
        if name is None:
            name = "_:" + self._labels[node] if node[0] == "_" else node
            if node.startswith(self._namespaces):
                fitting = [(prefix, iri) for prefix, iri in self._context.items() if node.startswith(iri)]
                curies = [f"{prefix}:{node[len(iri) :]}" for prefix, iri in fitting if node != iri]
                name = min(sorted(curies), key=len) if curies else node
            name = self._names[node] = json_string(name)
        return name

    def _node(self, subject: Node, is_named: bool, margin: str) -> str:
        return _block("{", self._members(subject, is_named, margin + "  "), "}", margin)

    def _members(self, subject: Node, is_named: bool, margin: str) -> list[str]:
        members = ['"@id": ' + self._name(subject)] if is_named else []
        properties = self._nesting.subjects.get(subject, {})
        types = [self._name(str(kind)) for kind in properties.get(RDF_TYPE, {}) if _is_type(RDF_TYPE, kind)]
        if types:
            members.append('"@type": ' + (types[0] if len(types) == 1 else _block("[", types, "]", margin)))
        for predicate in sorted(properties):
            values = [value for value in properties[predicate] if not _is_type(predicate, value)]
            if len(values) == 1:
                members.append(f"{self._name(predicate)}: {self._value(values[0], margin)}")
            elif values:
                members.append(f"{self._name(predicate)}: {self._array(values, margin)}")
        return members

    def _array(self, values: list[Term], margin: str) -> str:
        return _block("[", [self._value(value, margin + "  ") for value in values], "]", margin)

    def _value(self, value: Term, margin: str) -> str:
        if isinstance(value, str):
            if value in self._nesting.nested:
                return self._node(value, False, margin)
            if value in self._nesting.lists:
                return f'{{{margin}  "@list": {self._array(self._nesting.lists[value], margin + "  ")}{margin}}}'
            return f'{{{margin}  "@id": {self._name(value)}{margin}}}'
        text, language, datatype = value
        if not (language or datatype):
            return json_string(text)
        kind = f'"@language": {json_string(language)}' if language else f'"@type": {self._name(datatype)}'
        return f'{{{margin}  {kind},{margin}  "@value": {json_string(text)}{margin}}}'


def render_jsonld(graphs: Graphs, prefixes: Mapping[str, str], context: Any = None, frame: Any = None) -> str:
    if context is None and frame is None:
        return escape_controls(_JsonText(graphs.get("", {}), prefixes).text())
    from dml_rdf.writers.rdf.jsonld_shaped import render_shaped

    return render_shaped(graphs, prefixes, context, frame)
