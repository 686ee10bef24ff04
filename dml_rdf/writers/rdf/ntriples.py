"""N-Triples and N-Quads, and the escapes that Turtle shares with them."""

import re
from collections.abc import Mapping
from typing import IO, Final

from dml_rdf.model.terms import Node, Statement, Term
from dml_rdf.writers.errors import utf8

# What a terminal would obey or an editor take for a line end, but for the tab and the line feed.
_CONTROLS: Final = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def unicode_escape(match: re.Match[str]) -> str:
    return f"\\u{ord(match[0]):04X}"


def escape_controls(text: str) -> str:
    """Escape the control characters, except tabs and line feeds."""
    return _CONTROLS.sub(unicode_escape, text)


def escape(text: str) -> str:
    """`text` as it stands between double quotes."""
    if "\\" in text:
        text = text.replace("\\", "\\\\")
    if '"' in text:
        text = text.replace('"', '\\"')
    if text.isprintable():
        return text
    text = text.replace("\n", "\\n").replace("\r", "\\r").replace("\t", "\\t")
    return text if text.isprintable() else escape_controls(text)


def node_text(node: Node) -> str:
    if node[0] == "_":
        return node
    if node.isascii():
        return f"<{node}>"
    # An IRI may hold a no-break space, but rdflib's parser takes that for its end.
    return "<" + escape_controls(re.sub(r"\s", unicode_escape, node)) + ">"


def term_text(term: Term) -> str:
    """A term as N-Triples spells it."""
    if isinstance(term, str):
        return node_text(term)
    text, language, datatype = term
    if language:
        return f'"{escape(text)}"@{language}'
    if datatype:
        return f'"{escape(text)}"^^{node_text(datatype)}'
    return f'"{escape(text)}"'


def _lines(statements: list[Statement], ending: str) -> str:
    lines: list[str] = []
    predicates: dict[Node, str] = {}
    last_subject = start = ""
    for subject, predicate, value, _, _ in statements:
        if subject is not last_subject:
            last_subject, start = subject, node_text(subject)
        if predicate not in predicates:
            predicates[predicate] = f" {node_text(predicate)} "
        lines.append(f"{start}{predicates[predicate]}{term_text(value)}{ending}")
    return "".join(lines)


def ntriples(statements: list[Statement]) -> str:
    return _lines(statements, " .\n")


def nquads(statements: list[Statement], graph: str) -> str:
    """Write statements as N-Quads. `graph` is "" for the default graph."""
    return _lines(statements, f" {node_text(graph)} .\n" if graph else " .\n")


class LineWriter:
    """Writes each batch as it comes, so a repeated statement is repeated."""

    def __init__(self, out: IO[bytes], quads: bool) -> None:
        self._out = out
        self._quads = quads

    def write(self, statements: list[Statement], graph: str) -> None:
        self._out.write(utf8(nquads(statements, graph if self._quads else ""), statements))

    def close(self, prefixes: Mapping[str, str]) -> None:
        """Do nothing, as everything is written already."""
