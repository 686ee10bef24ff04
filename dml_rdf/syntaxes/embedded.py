"""RDF embedded in a document: `rdf:RDF` elements, and `script` blocks of Turtle or JSON-LD."""

import re
from collections.abc import Callable

from dml_rdf.model.events import Attributes, Filter, Handler, Name
from dml_rdf.model.lexical import is_language_tag
from dml_rdf.model.problems import quoted
from dml_rdf.model.terms import RDF, Node, Term
from dml_rdf.rdfa.markup_literals import END, Event, StartTag, as_xml
from dml_rdf.rdfa.scope import Scope

_RDF_XML = "application/rdf+xml"
_SYNTAXES = {"text/turtle": "Turtle", "application/n-triples": "N-Triples", "application/ld+json": "JSON-LD"}
# Wrappers that hide a script from old browsers and from XML.
_OPENING = re.compile(r"(\s*+)(?://|#|/\*)?[ \t]*+(?:<!\[CDATA\[|<!--)(?: *\*/)?")
_CLOSING = re.compile(r"(?://|#|/\*)? {0,9}(?:\]\]>|-->)(?: {0,9}\*/)?\Z")


class Embedded(Filter):
    """A block's statements all carry the line at which it starts."""

    def __init__(self, after: Handler, scope: Scope) -> None:
        super().__init__(after)
        self._scope = scope
        self._depth = 0  # within a block
        self._events: list[Event] = []
        self._media_type = ""
        self._line = 0

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        self.after.start(name, attributes, line)
        if not self._depth:
            if name.local == "script":
                self._media_type = attributes.get("type", "").partition(";")[0].strip().lower()
                if self._media_type not in _SYNTAXES:
                    return
            elif name.local == "RDF" and name.namespace == RDF:
                self._media_type = _RDF_XML
                attributes = {key: value for key, value in attributes.items() if key.startswith("xmlns")}
                attributes |= {"xml:lang": self._scope.language} if self._scope.language else {}
            else:
                return
            self._line = line
        self._depth += 1
        self._events.append(StartTag(name, attributes))

    def text(self, data: str) -> None:
        self.after.text(data)
        if self._depth:
            self._events.append(data)

    def include_text(self, read: Callable[[], None]) -> None:
        if self._depth:
            read()
        else:
            self.after.include_text(read)

    def end(self) -> None:
        if self._depth:
            self._events.append(END)
            self._depth -= 1
            if not self._depth:
                self._read_block()
                self._events = []
        self.after.end()

    def _content(self) -> str:
        if self._media_type == _RDF_XML:
            return as_xml(self._events, self._scope.namespaces, self._scope.out.budget)
        text = "".join(event for event in self._events if isinstance(event, str))
        opening = _OPENING.match(text)
        closing = opening and _CLOSING.search(text.rstrip())
        return opening[1] + text[opening.end() : closing.start()] if opening and closing else text

    def _read_block(self) -> None:
        from dml_rdf.syntaxes.foreign_rdf import RdfSyntaxError, parse_rdf

        out, content = self._scope.out, self._content()
        out.line = self._line
        try:
            triples = parse_rdf(content, self._media_type, self._scope.base.iri, out.budget) if content.strip() else []
        except RdfSyntaxError as error:
            out.line += error.line - 1
            message = f"this {_SYNTAXES.get(self._media_type, 'RDF/XML')} block is left out: {error}"
            if error.is_remote:
                out.warning("remote-context", f"{message}; write the context into the block", str(error))
            else:
                out.warning("invalid-embedded", message)
            return
        blank_nodes: dict[str, Node] = {}
        for subject, predicate, value in triples:
            term = self._node(value, blank_nodes) if isinstance(value, str) else self._literal(*value)
            out.emit(self._node(subject, blank_nodes), self._scope.iri(predicate), term)

    def _node(self, node: Node, blank_nodes: dict[str, Node]) -> Node:
        if node.startswith("_:"):
            if node not in blank_nodes:
                blank_nodes[node] = self._scope.out.blank_nodes.new()
            return blank_nodes[node]
        base = self._scope.base
        if node.partition("#")[0] == base.iri:  # in an included file, this names the assembled document
            node = node.removeprefix(base.iri)
        return self._scope.iri(node)

    def _literal(self, text: str, language: str, datatype: str) -> Term:
        if language and not is_language_tag(language):
            message = f'{quoted(language)} is no language tag and is dropped; write one such as "en" or "pt-BR"'
            self._scope.out.warning("invalid-language", message, language)
            language = ""
        return text, language, self._scope.iri(datatype) if datatype and datatype != RDF + "langString" else ""
