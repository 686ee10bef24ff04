"""RDF/XML in its plainest form, one description for each subject. Some graphs have no RDF/XML at all."""

import re
from collections.abc import Mapping
from itertools import count
from typing import Final

from dml_rdf.model.problems import quoted
from dml_rdf.model.terms import RDF, Node, Statement
from dml_rdf.writers.errors import WriteError, refusal
from dml_rdf.writers.rdf.gathering import Graphs, Labels
from dml_rdf.writers.rdf.prefixes import NAME_PART, NAME_START, XML_NAMESPACES, Shortener

_SYNTAX_NAMES: Final = "RDF Description ID about parseType resource nodeID datatype li aboutEach aboutEachPrefix bagID"
_RESERVED: Final = frozenset(RDF + name for name in _SYNTAX_NAMES.split())
_FORBIDDEN: Final = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# As character references, since a parser would change a carriage return and a terminal obey the others.
_FRAGILE: Final = re.compile("[\r\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_NAME_START: Final = re.compile(f"[{NAME_START}]")
_REVERSED_NAME: Final = re.compile(f"[{NAME_PART}]*[{NAME_START}]")


def _escape(text: str) -> str:
    """Escape content, or an IRI for an attribute: that holds no quotation mark, tab or line feed."""
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return text if text.isprintable() else _FRAGILE.sub(lambda match: f"&#{ord(match[0])};", text)


def _inexpressible(statement: Statement, what: str, why: str) -> WriteError:
    return refusal(statement, f"RDF/XML cannot express {what}: {why}; Turtle and N-Triples can")


class _XmlWriter:
    """Writes the elements of one document, and notes the namespaces that they need."""

    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self.namespaces = {RDF: "rdf"}
        self._shortener = Shortener(prefixes, avoid=["rdf"])
        self._spare_prefixes = (f"ns{number}" for number in count(1) if f"ns{number}" not in prefixes)
        self._labels = Labels()
        self._tags: dict[Node, str] = {}

    def reference(self, node: Node, attribute: str) -> str:
        return f'rdf:nodeID="{self._labels[node]}"' if node[0] == "_" else f'rdf:{attribute}="{_escape(node)}"'

    def property(self, statement: Statement) -> str:
        predicate, value = statement[1:3]
        if predicate not in self._tags:
            self._tags[predicate] = self._tag(statement)
        tag = self._tags[predicate]
        if isinstance(value, str):
            return f"<{tag} {self.reference(value, 'resource')}/>"
        text, language, datatype = value
        if forbidden := _FORBIDDEN.search(text):
            raise _inexpressible(statement, f"the text {quoted(text)}", f"XML forbids U+{ord(forbidden[0]):04X}")
        # An XML literal too is escaped text: parsers would respell it under parseType="Literal".
        kind = f' xml:lang="{language}"' if language else f' rdf:datatype="{_escape(datatype)}"' if datatype else ""
        return f"<{tag}{kind}>{_escape(text)}</{tag}>"

    def _tag(self, statement: Statement) -> str:
        predicate = statement[1]
        prefix, namespace, local = self._split(predicate)
        if not local:
            raise _inexpressible(statement, f"the property {quoted(predicate)}", "it does not end in an XML name")
        if predicate in _RESERVED or namespace in XML_NAMESPACES:
            raise _inexpressible(statement, f"the property {quoted(predicate)}", "the syntax reserves that name")
        if namespace not in self.namespaces:
            self.namespaces[namespace] = prefix or next(self._spare_prefixes)
        return f"{self.namespaces[namespace]}:{local}"

    def _split(self, predicate: Node) -> tuple[str, str, str]:
        """Prefix, namespace and local name. The first and the last are "" where there is none."""
        parts = self._shortener.split(predicate)
        if parts and _NAME_START.match(parts[2]):
            return parts
        name = _REVERSED_NAME.match(predicate[::-1])
        start = len(predicate) - (name.end() if name else 0)
        return "", predicate[:start], predicate[start:]


def render_rdfxml(graphs: Graphs, prefixes: Mapping[str, str]) -> str:
    writer = _XmlWriter(prefixes)
    lines = []
    for subject, properties in graphs.get("", {}).items():
        lines.append(f"  <rdf:Description {writer.reference(subject, 'about')}>\n")
        for values in properties.values():
            lines += [f"    {writer.property(statement)}\n" for statement in values.values()]
        lines.append("  </rdf:Description>\n")
    declarations = "".join(sorted(f'\n    xmlns:{name}="{_escape(iri)}"' for iri, name in writer.namespaces.items()))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF{declarations}>\n{"".join(lines)}</rdf:RDF>\n'
