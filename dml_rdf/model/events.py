"""The events by which a parser hands a document on, with its includes in place."""

from collections.abc import Callable
from typing import Any, Final, NamedTuple, Protocol, TypeAlias

from dml_rdf.model.terms import Statement

XHTML: Final = "http://www.w3.org/1999/xhtml"
SVG: Final = "http://www.w3.org/2000/svg"
XML: Final = "http://www.w3.org/XML/1998/namespace"
DML: Final = "http://purl.oclc.org/NET/dml/1.0/"
DML_NAMESPACES: Final = frozenset({DML, DML.rstrip("/")})  # the first draft lacks the slash
TECHREP: Final = "http://cesnet.cz/ns/techrep/base/2.0"

# By name as written, in XML and HTML alike: "about", "xml:lang", "xmlns", "xmlns:dct".
Attributes: TypeAlias = dict[str, str]


class Name(NamedTuple):
    namespace: str
    local: str
    written: str


class Handler(Protocol):
    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        """An element opens; `line` is where its start tag begins."""

    def end(self) -> None:
        """The innermost open element closes."""

    def text(self, data: str) -> None:
        """Character data, perhaps in several pieces."""

    def aside(self, markup: str) -> None:
        """A comment or a processing instruction."""

    def include_text(self, read: Callable[[], None]) -> None:
        """A text include. Only calling `read` opens it; its content then arrives as `text`."""

    def enter(self, source: str, reference: str) -> None:
        """The events up to the matching `leave` come from the file `source`, included as `reference`."""

    def leave(self) -> None:
        """The innermost included file ends."""


class Selective(Protocol):
    """A handler to which most elements say nothing. A parser that has a tree may leave those out."""

    def selector(self) -> str:
        """A CSS selector for the elements that matter. Their ancestors are sent too."""

    def wants_content(self) -> bool:
        """Whether it needs all that is in the element which has just opened."""


class Ignore:
    """A handler that does nothing, for others to build on."""

    def start(self, name: Name, attributes: Attributes, line: int) -> None: ...
    def end(self) -> None: ...
    def text(self, data: str) -> None: ...
    def aside(self, markup: str) -> None: ...
    def include_text(self, read: Callable[[], None]) -> None: ...
    def enter(self, source: str, reference: str) -> None: ...
    def leave(self) -> None: ...


class Filter:
    """A handler that passes every event on, for others to build on."""

    def __init__(self, after: Handler) -> None:
        self.after = after

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        self.after.start(name, attributes, line)

    def end(self) -> None:
        self.after.end()

    def text(self, data: str) -> None:
        self.after.text(data)

    def aside(self, markup: str) -> None:
        self.after.aside(markup)

    def include_text(self, read: Callable[[], None]) -> None:
        self.after.include_text(read)

    def enter(self, source: str, reference: str) -> None:
        self.after.enter(source, reference)

    def leave(self) -> None:
        self.after.leave()


class Page:
    """A page's tree, for readers that search it. That of XHTML is complete only when the document has ended."""

    def __init__(self, root: Any, source: str, content: bytes = b"") -> None:
        self.content = content  # the bytes that the HTML parser read
        self.root = root  # turbohtml's `html` element, with nothing in its templates
        self.statements: list[Statement] = []  # if the page is enriched: what all its syntaxes say, repaired
        self.places: dict[Any, tuple[str, int]] = {}  # of the elements that the HTML parser did not make
        self._source = source

    def select(self, selector: str) -> list[Any]:
        """The elements that match a CSS selector, in order, the root among them."""
        found: list[Any] = self.root.select(selector)
        return [self.root, *found] if self.root.matches(selector) else found

    def place(self, element: Any) -> tuple[str, int]:
        """The file and line of an element's start tag. An implied element has its parent's."""
        if self.places:
            return self.places[element]
        while element is not None and (line := element.source_line) is None:
            element = element.parent
        return self._source, 1 if element is None else line

    def language(self, element: Any) -> str:
        """The language of an element's text, as it is written."""
        marked = element.closest(r"[lang], [xml\:lang]")
        return "" if marked is None else str(marked.attr("xml:lang", marked.attr("lang"))).strip()


class Root(NamedTuple):
    """What is known when the root element opens: enough to choose the host language."""

    name: Name
    attributes: Attributes
    line: int
    doctype: str  # its public and system identifiers
    is_html: bool  # parsed as HTML, not XML
    base: str | None = None  # the page's <base href>, where the parser has the whole tree
    page: Page | None = None  # that tree, if it was parsed as HTML


Begin: TypeAlias = Callable[[Root], Handler]  # gives the handler for all events, the root's start included
