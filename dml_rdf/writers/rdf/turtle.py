"""Turtle and TriG for people to read: prefixes, document order, nested blank nodes and lists."""

import re
from collections.abc import Mapping
from typing import Final

from dml_rdf.model.terms import RDF_TYPE, Node, Term
from dml_rdf.writers.rdf.gathering import Graphs, Labels, Nesting, shared_blank_nodes
from dml_rdf.writers.rdf.ntriples import escape, escape_controls, node_text
from dml_rdf.writers.rdf.prefixes import Shortener

_STEP: Final = "    "
_SHORT: Final = 72  # characters: several values that take no more share a line
_CLOSING_QUOTE: Final = re.compile(r'"(?="|\Z)')


def _long_string(text: str) -> str:
    return '"""' + escape_controls(_CLOSING_QUOTE.sub(r'\\"', text.replace("\\", "\\\\"))) + '"""'


def _fits_a_line(parts: list[str]) -> bool:
    return sum(map(len, parts)) + len(parts) <= _SHORT and not any("\n" in part for part in parts)


class _Spellings:
    """How each node is spelled."""

    def __init__(self, shortener: Shortener) -> None:
        self._shortener = shortener
        self._labels = Labels()
        self._known: dict[Node, str] = {}

    def __getitem__(self, node: Node) -> str:
        name = self._known.get(node)
        if name is None:
            name = "_:" + self._labels[node] if node[0] == "_" else self._shortener.shorten(node) or node_text(node)
            self._known[node] = name
        return name


class _Blocks:
    """One graph's text. `margin` is a line feed and the indentation. Calls nest only as deep as the nesting."""

    def __init__(self, nesting: Nesting, names: _Spellings) -> None:
        self._nesting = nesting
        self._names = names

    def block(self, subject: Node, margin: str) -> str:
        start = "[]" if subject in self._nesting.anonymous else self._names[subject]
        inner = margin + _STEP
        return f"{start} {f' ;{inner}'.join(self._properties(subject, inner))} ."

    def _properties(self, subject: Node, margin: str) -> list[str]:
        lines = []
        for predicate, values in self._nesting.subjects.get(subject, {}).items():
            verb = "a" if predicate == RDF_TYPE else self._names[predicate]
            if len(values) == 1:
                (value,) = values
                lines.append(f"{verb} {self._value(value, margin)}")
                continue
            inner = margin + _STEP
            parts = [self._value(value, inner) for value in values]
            gap = " " if _fits_a_line(parts) else inner
            lines.append(verb + gap + f",{gap}".join(parts))
        return lines

    def _value(self, value: Term, margin: str) -> str:
        if isinstance(value, str):
            return self._node(value, margin)
        # Never a bare number or boolean, which parsers respell.
        text, language, datatype = value
        string = _long_string(text) if "\n" in text else f'"{escape(text)}"'
        if language:
            return f"{string}@{language}"
        return f"{string}^^{self._names[datatype]}" if datatype else string

    def _node(self, node: Node, margin: str) -> str:
        if node in self._nesting.nested:
            return _bracket("[]", self._properties(node, margin + _STEP), " ;", margin)
        if node in self._nesting.lists:
            members = [self._value(member, margin + _STEP) for member in self._nesting.lists[node]]
            return _bracket("()", members, "", margin)
        return self._names[node]


def _bracket(brackets: str, parts: list[str], separator: str, margin: str) -> str:
    if not parts:
        return brackets
    inner, outer = (" ", " ") if _fits_a_line(parts) else (margin + _STEP, margin)
    return brackets[0] + inner + (separator + inner).join(parts) + outer + brackets[1]


def render_turtle(graphs: Graphs, prefixes: Mapping[str, str]) -> str:
    """Turtle, which becomes TriG if a graph has a name."""
    shortener = Shortener(prefixes)
    names = _Spellings(shortener)
    shared = shared_blank_nodes(graphs)
    sections: list[str] = []
    for graph, subjects in graphs.items():
        nesting = Nesting(subjects, shared)
        blocks = _Blocks(nesting, names)
        if not graph:
            sections += [blocks.block(subject, "\n") for subject in nesting.tops]
        elif subjects:
            body = "\n\n".join([_STEP + blocks.block(subject, "\n" + _STEP) for subject in nesting.tops])
            sections.append(f"{node_text(graph)} {{\n{body}\n}}")
    if shortener.used:
        sections.insert(
            0, "\n".join(f"@prefix {name}: {node_text(iri)} ." for name, iri in sorted(shortener.used.items()))
        )
    return "\n\n".join(sections) + "\n" if sections else ""
