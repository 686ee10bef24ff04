"""Events gathered into an lxml tree, for XPath and schemas. Each element remembers how and where it was written."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from lxml import etree

from dml_rdf.model.events import XML, Attributes, Ignore, Name

Place = tuple[str, int]  # a file and a line


class PlacedTree(NamedTuple):
    root: etree._Element
    places: dict[etree._Element, Place]


class WrittenTag(NamedTuple):
    name: Name
    attributes: Attributes
    source: str
    line: int


class Tree(Ignore):
    """A `Handler`. Comments and text includes are left out of the tree."""

    def __init__(self, source: str) -> None:
        self.root: etree._Element | None = None
        self.written: dict[etree._Element, WrittenTag] = {}
        self._sources = [source]
        self._open: list[etree._Element] = []
        self._last: etree._Element | None = None  # the sibling that the pending text follows
        self._text: list[str] = []

    def placed(self) -> PlacedTree:
        """The finished tree."""
        assert self.root is not None
        return PlacedTree(self.root, {element: written[2:] for element, written in self.written.items()})

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        self._place_text()
        try:
            element = self._new(f"{{{name.namespace}}}{name.local}" if name.namespace else name.local)
        except ValueError:  # a name or a namespace that lxml refuses
            element = self._new("{urn:invalid}invalid")
        self.written[element] = WrittenTag(name, attributes, self._sources[-1], line)
        self._open.append(element)
        for attribute, value in attributes.items():
            prefix, _, local = attribute.rpartition(":")
            if "xmlns" not in (attribute, prefix):
                with suppress(ValueError):
                    element.set(f"{{{self._namespace(prefix)}}}{local}" if prefix else local, value)
        self._last = None

    def end(self) -> None:
        self._place_text()
        self._last = self._open.pop()

    def text(self, data: str) -> None:
        self._text.append(data)

    def enter(self, source: str, reference: str) -> None:
        self._sources.append(source)

    def leave(self) -> None:
        self._sources.pop()

    def _new(self, tag: str) -> etree._Element:
        if self.root is None:
            self.root = etree.Element(tag)
            return self.root
        return etree.SubElement(self._open[-1] if self._open else self.root, tag)

    def _namespace(self, prefix: str) -> str:
        if prefix == "xml":
            return XML
        declarations: Iterator[str | None]
        declarations = (self.written[element].attributes.get("xmlns:" + prefix) for element in reversed(self._open))
        return next(filter(None, declarations), "undeclared:" + prefix)

    def _place_text(self) -> None:
        if self._text and self._open:
            with suppress(ValueError):  # HTML allows control characters that XML does not
                if self._last is None:
                    self._open[-1].text = "".join(self._text)
                else:
                    self._last.tail = "".join(self._text)
        self._text.clear()
