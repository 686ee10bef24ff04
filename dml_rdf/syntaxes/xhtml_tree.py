"""XHTML's events, gathered into the kind of tree that the HTML parser gives, so that one reader serves both."""

from collections.abc import Callable

import turbohtml

from dml_rdf.model.events import SVG, XHTML, Attributes, Filter, Handler, Name, Root
from dml_rdf.model.page import Page
from dml_rdf.rdfa.output import Output


class XhtmlTree(Filter):
    def __init__(self, after: Handler, root: Root, out: Output) -> None:
        super().__init__(after)
        self.page = Page(turbohtml.Element(root.name.local, root.attributes), out.source)
        self._out = out
        self._open: list[turbohtml.Element] = []

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        element = self.page.root
        if self._open:
            # With its prefix, `dc:title` is not taken for HTML's `title`.
            element = turbohtml.Element(name.local if name.namespace in (XHTML, SVG) else name.written, attributes)
            self._open[-1].append(element)
        self._open.append(element)
        self.page.places[element] = self._out.source, line
        self.after.start(name, attributes, line)

    def end(self) -> None:
        self._open.pop()
        self.after.end()

    def text(self, data: str) -> None:
        if self._open:
            self._open[-1].append(turbohtml.Text(data))
        self.after.text(data)

    def include_text(self, read: Callable[[], None]) -> None:
        read()
