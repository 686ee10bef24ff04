"""A graph as expanded JSON-LD. PyLD's own `from_rdf` would respell JSON literals and drop `xsd:string`."""

from typing import Any

from dml_rdf.model.terms import RDF_TYPE, Node, Term, is_blank
from dml_rdf.writers.rdf.gathering import Labels, Subjects
from dml_rdf.writers.rdf.layout import Layout


class _LanguageTag(str):
    """Keeps its capitals through PyLD, which lowers tags, and still matches the lowered tags of a context."""

    def lower(self) -> str:
        return self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, str) and self.casefold() == other.casefold()

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.casefold())


class _NotNull(str):
    """The text "@null", which PyLD's framing would take for its own marker and replace with null."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _NotNull)

    __hash__ = str.__hash__


class Expanded:
    """The top-level `nodes`, and the `iris` that they spell out. Calls nest only as deep as the layout."""

    def __init__(self, subjects: Subjects) -> None:
        self.iris: dict[str, None] = {}
        self._layout = Layout(subjects)
        self._labels = Labels()
        self.nodes = [self._describe(top, named=top not in self._layout.anonymous) for top in self._layout.tops]

    def _name(self, node: Node) -> str:
        if node[0] == "_":
            return "_:" + self._labels[node]
        self.iris[node] = None
        return node

    def _describe(self, subject: Node, named: bool) -> dict[str, Any]:
        description: dict[str, Any] = {"@id": self._name(subject)} if named else {}
        for predicate, values in self._layout.subjects.get(subject, {}).items():
            for value in values:
                # A literal or blank type stays under rdf:type, as any other property's value would.
                if predicate == RDF_TYPE and isinstance(value, str) and not is_blank(value):
                    description.setdefault("@type", []).append(self._name(value))
                else:
                    description.setdefault(self._name(predicate), []).append(self._value(value))
        return description

    def _value(self, value: Term) -> dict[str, Any]:
        if isinstance(value, str):
            if value in self._layout.nested:
                return self._describe(value, named=False)
            if value in self._layout.lists:
                return {"@list": [self._value(member) for member in self._layout.lists[value]]}
            return {"@id": self._name(value)}
        text, language, datatype = value
        if text == "@null":
            text = _NotNull(text)
        if language:
            return {"@value": text, "@language": language if language.islower() else _LanguageTag(language)}
        return {"@value": text, "@type": self._name(datatype)} if datatype else {"@value": text}
