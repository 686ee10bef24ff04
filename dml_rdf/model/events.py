"""The events by which a parser hands a document on, with its includes in place."""

from collections.abc import Callable
from typing import Final, NamedTuple, Protocol, TypeAlias

from dml_rdf.model.page import Page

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
