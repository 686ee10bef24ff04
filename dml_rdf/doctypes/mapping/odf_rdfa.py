"""The RDFa of OpenDocument, whose attributes are in XHTML's namespace (OpenDocument 1.3, part 3, 4.2.1)."""

from typing import NamedTuple

from dml_rdf.model.events import XHTML, Attributes, Filter, Handler, Name
from dml_rdf.rdfa.scope import Scope

_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}


class _Literal(NamedTuple):
    """An element with RDFa, whose text is being gathered."""

    name: Name
    attributes: Attributes
    line: int
    pieces: list[str]


class OdfRdfa(Filter):
    """Sends each element with RDFa once more when its text is known, as an empty element with plain RDFa."""

    def __init__(self, after: Handler, scope: Scope) -> None:
        super().__init__(after)
        self._scope = scope
        self._depth = 0
        self._open: dict[int | str, _Literal] = {}  # by depth; a bookmark, which ends at a later element, by name

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        self.after.start(name, attributes, line)
        self._depth += 1
        bookmark = attributes.get("text:name", "")
        if name.local in _SPACES:
            self._gather(_SPACES[name.local])
        elif name.local == "bookmark-end":
            self._send(bookmark)
        elif any(attribute.endswith(":property") for attribute in attributes):
            key = bookmark if name.local == "bookmark-start" else self._depth
            self._open[key] = _Literal(name, self._plain(attributes), line, [])

    def text(self, data: str) -> None:
        self.after.text(data)
        self._gather(data)

    def end(self) -> None:
        self._send(self._depth)
        self._depth -= 1
        self.after.end()

    def _plain(self, attributes: Attributes) -> Attributes:
        plain = {}
        for attribute, value in attributes.items():
            prefix, _, local = attribute.partition(":")
            if prefix == "xmlns":
                plain[attribute] = value
            elif self._scope.namespaces.get("xmlns:" + prefix) == XHTML:
                plain[local] = value
        return plain

    def _gather(self, data: str) -> None:
        for literal in self._open.values():
            self._scope.out.budget.collect_literal(len(data) + 8)
            literal.pieces.append(data)

    def _send(self, key: int | str) -> None:
        if literal := self._open.pop(key, None):
            self.after.start(literal.name, {"content": "".join(literal.pieces)} | literal.attributes, literal.line)
            self.after.end()
