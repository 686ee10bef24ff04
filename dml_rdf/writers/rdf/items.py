"""A graph for people who know no RDF: things as nested dicts, with a list under every property."""

from collections import deque
from collections.abc import Iterator, Mapping
from typing import IO, Any, TypeAlias

from dml_rdf.model.installed import common_prefixes
from dml_rdf.model.terms import (
    RDF_FIRST,
    RDF_NIL,
    RDF_REST,
    RDF_TYPE,
    RDFA,
    SCHEMA,
    Node,
    Statement,
    Term,
    is_blank,
)
from dml_rdf.writers.rdf.prefixes import Shortener
from dml_rdf.writers.rows.tables import json_array

Item: TypeAlias = dict[str, Any]

_SCHEMA_ORG = (SCHEMA, "https://schema.org/")
_DEEPEST = 40  # a thing that lies deeper starts an item of its own, as readers of JSON recurse
_REPEATS = 10  # shared things are spelt out each time until they make the items this many times the size of the graph
_FREE_REPEATS = 1_000_000  # characters


def items_of(statements: list[Statement], prefixes: Mapping[str, str], type: str | None = None) -> list[Item]:
    """The things that nothing else refers to, or else all those of `type`: a name of schema.org, a CURIE or an IRI."""
    things = _Things(statements, prefixes)
    if type is None:
        return things.items(things.tops())
    prefix, _, local = type.partition(":")
    namespace = prefixes.get(prefix) or common_prefixes().get(prefix)
    return things.items(things.of_type(things.name(namespace + local if namespace and local else type)))


class _Things:
    def __init__(self, statements: list[Statement], prefixes: Mapping[str, str]) -> None:
        self._shorten = Shortener(prefixes).shorten
        self._about: dict[Node, dict[Node, dict[Term, None]]] = {}
        self._sizes: dict[Node, int] = {}
        for subject, predicate, value, _, _ in statements:
            if predicate != RDFA + "usesVocabulary":  # the processor says this, not the document
                self._about.setdefault(subject, {}).setdefault(predicate, {})[value] = None
                size = len(predicate) + len(value if isinstance(value, str) else value[0])
                self._sizes[subject] = self._sizes.get(subject, 0) + size
        self._room = _FREE_REPEATS + _REPEATS * sum(self._sizes.values())
        self._shown: dict[Node, list[Item]] = {}  # the dicts that spell out each thing
        self._labels: dict[Node, str] = {}  # of the blank nodes to which something refers by "@id"
        self._too_deep: deque[Node] = deque()

    def name(self, iri: str) -> str:
        bare = next((iri.removeprefix(start) for start in _SCHEMA_ORG if iri.startswith(start)), "")
        return bare if bare and not bare.startswith("@") else self._shorten(iri) or iri

    def of_type(self, name: str) -> Iterator[Node]:
        return (node for node in self._about if name in self._types(node))

    def tops(self) -> Iterator[Node]:
        """Yield the things that begin an item.

        First come those that nothing refers to, then whatever their items did not show. So make each item at once.
        """
        referred = {
            value
            for node, about in self._about.items()
            for predicate, values in about.items()
            for value in values
            if value != node and self._nests(predicate)
        }
        for node in sorted(self._about, key=referred.__contains__):
            self._too_deep.append(node)
            while self._too_deep:
                if (top := self._too_deep.popleft()) not in self._shown:
                    yield top

    def items(self, nodes: Iterator[Node]) -> list[Item]:
        items = [self._item(node, ()) for node in nodes]
        for node, label in self._labels.items():
            for item in self._shown.get(node, ()):
                item["@id"] = label
        return items

    @staticmethod
    def _nests(predicate: Node) -> bool:
        """Whether a value is written as a nested item.

        A class is a name and a `url` is an address, even where the graph says more about them.
        """
        return predicate != RDF_TYPE and predicate not in [start + "url" for start in _SCHEMA_ORG]

    def _types(self, node: Node) -> list[str]:
        types = self._about[node].get(RDF_TYPE, ())
        return [self.name(kind) if isinstance(kind, str) else kind[0] for kind in types if not is_blank(kind)]

    def _item(self, node: Node, path: tuple[Node, ...]) -> Item:
        item: Item = {"@type": self._types(node)} | ({} if is_blank(node) else {"@id": node})
        self._room -= self._sizes[node] if node in self._shown else 0
        self._shown.setdefault(node, []).append(item)
        for predicate, values in self._about[node].items():
            if predicate != RDF_TYPE:
                members = [member for value in values for member in self._members(value)]
                shown = [self._value(member, (*path, node), nests=self._nests(predicate)) for member in members]
                item.setdefault(self.name(predicate), []).extend(shown)
        return item

    def _members(self, value: Term) -> Iterator[Term]:
        """The members of an RDF list, or else the value itself."""
        cells: set[Term] = set()
        while isinstance(value, str) and value not in cells and self._is_cell(value):
            cells.add(value)
            self._room -= self._sizes[value] if value in self._shown else 0
            self._shown.setdefault(value, [])
            yield from self._about[value][RDF_FIRST]
            (value,) = self._about[value][RDF_REST]
        if value != RDF_NIL and value not in cells:
            yield value

    def _is_cell(self, node: Node) -> bool:
        about = self._about.get(node, {})
        is_plain = is_blank(node) and about.keys() == {RDF_FIRST, RDF_REST} and len(about[RDF_REST]) == 1
        return is_plain and (self._room > 0 or node not in self._shown)

    def _value(self, value: Term, path: tuple[Node, ...], *, nests: bool) -> Item | str:
        if not isinstance(value, str):
            return value[0]
        if value not in self._about:
            return {"@type": []} if is_blank(value) else value
        if not nests and not is_blank(value):
            return value
        if len(path) >= _DEEPEST:
            self._too_deep.append(value)
        elif value not in path and (self._room > 0 or value not in self._shown):
            return self._item(value, path)
        return {"@id": self._labels.setdefault(value, f"_:b{len(self._labels) + 1}") if is_blank(value) else value}


class ItemsWriter:
    """Writes the items of every document as one JSON list. It takes statements as the writers of RDF do."""

    def __init__(self, out: IO[bytes]) -> None:
        self._out = out
        self._documents: dict[str, list[Statement]] = {}

    def write(self, statements: list[Statement], graph: str) -> None:
        self._documents.setdefault(graph, []).extend(statements)

    def close(self, prefixes: Mapping[str, str]) -> None:
        items = (item for statements in self._documents.values() for item in items_of(statements, prefixes))
        self._out.writelines(piece.encode() for piece in json_array(items))
