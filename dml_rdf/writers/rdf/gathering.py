"""Statements gathered by graph, subject and predicate, for the formats that are written whole."""

from collections.abc import Callable, Iterator, Mapping
from typing import IO, TypeAlias

from dml_rdf.model.collector import collector_paused
from dml_rdf.model.terms import Node, Statement, Term
from dml_rdf.writers.errors import utf8

# Dictionaries keep document order and drop repeats. An object leads to its first statement, for messages.
Properties: TypeAlias = dict[Node, dict[Term, Statement]]
Subjects: TypeAlias = dict[Node, Properties]
Graphs: TypeAlias = dict[str, Subjects]  # "" names the default graph
Render: TypeAlias = Callable[[Graphs, Mapping[str, str]], str]


def statements_of(graphs: Graphs) -> Iterator[Statement]:
    for subjects in graphs.values():
        for properties in subjects.values():
            for values in properties.values():
                yield from values.values()


class Labels:
    """Short names for blank nodes, `b1` and so on, in the order in which they are asked for."""

    def __init__(self) -> None:
        self._given: dict[Node, str] = {}

    def __getitem__(self, node: Node) -> str:
        if node not in self._given:
            self._given[node] = f"b{len(self._given) + 1}"
        return self._given[node]


class GatheringWriter:
    """Writes nothing until the whole text is made, so that an error leaves no damaged file."""

    def __init__(self, out: IO[bytes], quads: bool, render: Render) -> None:
        self._out = out
        self._quads = quads
        self._render = render
        self._graphs: Graphs = {}

    @collector_paused()
    def write(self, statements: list[Statement], graph: str) -> None:
        subjects = self._graphs.setdefault(graph if self._quads else "", {})
        for statement in statements:
            subject, predicate, value, _, _ = statement
            properties = subjects.get(subject)
            if properties is None:
                subjects[subject] = {predicate: {value: statement}}
            elif predicate in properties:
                properties[predicate].setdefault(value, statement)
            else:
                properties[predicate] = {value: statement}

    @collector_paused()
    def close(self, prefixes: Mapping[str, str]) -> None:
        self._out.write(utf8(self._render(self._graphs, prefixes), statements_of(self._graphs)))
