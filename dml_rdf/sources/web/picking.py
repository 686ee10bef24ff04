"""Picking a few elements out of the XML in which a server lists things: a sitemap, a feed or a page of records."""

import re
from collections.abc import Collection, Iterator
from html.entities import html5
from typing import Any, NamedTuple
from xml.sax.saxutils import quoteattr

from dml_rdf.markup.decoding import xml_as_utf8
from dml_rdf.markup.prolog import read_prolog
from dml_rdf.markup.xml_parser import parse_xml
from dml_rdf.model.events import Attributes
from dml_rdf.model.iri import resolve
from dml_rdf.model.limits import MAX_DEPTH, MIB, Budget, exceeded
from dml_rdf.model.problems import LimitExceeded, Problem, Unreadable
from dml_rdf.sources.formats import parse_content_type
from dml_rdf.sources.web.client import Response

_DEEPEST_WANTED = 5
_LITERAL = rb"(?s)<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)"
_AMPERSAND = re.compile(_LITERAL + rb"|(&)(?:#\d+;|#x[0-9A-Fa-f]+;|(\w{1,40};))?")
_INNER_PROLOG = re.compile(_LITERAL + rb"|((?:\xef\xbb\xbf)?<\?xml\s[^<>]*>|<!DOCTYPE\s[^<>\[]*>)")
_ROOT = re.compile(_LITERAL + rb"|(<[^!?])")
_FORBIDDEN = re.compile(rb"[\0-\x08\x0b\x0c\x0e-\x1f]|&#0*(?:[0-8]|1[124-9]|2\d|3[01]);|&#x0*(?i:[0-8bcef]|1[\da-f]);")


class PickedElement(NamedTuple):
    """An element that was asked for. They come in the order of their end tags."""

    path: str  # the local names from the root down, such as "urlset/url/loc"
    attributes: Attributes
    text: str
    line: int
    base: str
    markup: bytes  # its first child and what follows, as a document of its own


class Picked(NamedTuple):
    """What was found in one answer."""

    root: str
    found: list[PickedElement]
    warnings: list[Problem]


class _Open(NamedTuple):
    written: str
    path: str
    attributes: Attributes
    line: int


class _Picker:
    """A handler for the XML parser, which keeps the wanted elements."""

    def __init__(self, data: bytes, url: str, wanted: Collection[str]) -> None:
        self.root = ""
        self.found: list[PickedElement] = []
        self._data, self._url, self._wanted = data, url, wanted
        self._parser: Any = None
        self._open: list[_Open] = []
        self._unseen = 0  # the depth below the last open element that is on the way to a wanted one
        self._on_the_way = {path.rsplit("/", cut)[0] for path in wanted for cut in range(_DEEPEST_WANTED)}
        self._text: list[str] = []
        self._child: tuple[int, str, Attributes] | None = None  # where the open element's first child starts

    def begin(self, parser: Any) -> None:
        self._parser = parser

    def start(self, written: str, attributes: Attributes) -> None:
        if not self._unseen:
            local = written.rpartition(":")[2]
            self.root = self.root or local
            path = f"{self._open[-1].path}/{local}" if self._open else local
            if path in self._on_the_way:
                self._open.append(_Open(written, path, attributes, self._parser.CurrentLineNumber))
                self._text, self._child = [], None
                return
            self._child = self._child or (self._parser.CurrentByteIndex, written, attributes)
        self._unseen += 1
        if self._unseen > MAX_DEPTH:
            raise exceeded("nesting", f"more than {MAX_DEPTH:,} elements deep")

    def end(self, written: str) -> None:
        if self._unseen:
            self._unseen -= 1
            return
        _, path, attributes, line = self._open[-1]
        if path in self._wanted:
            self.found.append(
                PickedElement(path, attributes, "".join(self._text).strip(), line, self._base(), self._markup())
            )
        self._open.pop()
        self._text, self._child = [], None

    def text(self, data: str) -> None:
        if not self._unseen:
            self._text.append(data)

    def aside(self, markup: str) -> None:
        pass

    def innermost(self) -> str:
        return f"<{self._open[-1].written}> of line {self._open[-1].line}" if self._open and not self._unseen else ""

    def _base(self) -> str:
        base = self._url
        for element in self._open:
            if "xml:base" in element.attributes:
                base = resolve(element.attributes["xml:base"].strip(), base)
        return base

    def _markup(self) -> bytes:
        """The open element's content as it was written, with the prefixes that they use from the elements above."""
        if not self._child:
            return b""
        start, written, own = self._child
        after_name = start + 1 + len(written.encode())
        rest = self._data[after_name : self._parser.CurrentByteIndex].rstrip()
        above = {name: iri for element in self._open for name, iri in element.attributes.items() if name not in own}
        declarations = "".join(f" {name}={quoteattr(iri)}" for name, iri in above.items() if name.startswith("xmlns:"))
        return f"<{written}{declarations}".encode() + rest


def pick(data: bytes, url: str, wanted: Collection[str]) -> Picked:
    """The `wanted` elements of well-formed XML in UTF-8."""
    prolog = read_prolog(iter([data]))
    picker, budget = _Picker(prolog.text + prolog.rest, url, wanted), Budget()
    budget.read(len(data))
    parse_xml(prolog, (), picker, budget, url)
    return Picked(picker.root, picker.found, [])


def as_utf8(response: Response) -> bytes:
    charset = parse_content_type(response.header("content-type"))[1]
    return b"".join(xml_as_utf8(_chunks(response.body), charset, lambda _: None))


def _chunks(data: bytes) -> Iterator[bytes]:
    return (data[start : start + MIB] for start in range(0, len(data), MIB))


def mended(data: bytes) -> bytes:
    """The XML without the faults that come of printing a database's text as it is."""

    def escaped(match: re.Match[bytes]) -> bytes:
        is_bare = match[0] == b"&" or (match[2] and match[2].decode() not in html5)
        return b"&amp;" + match[0][1:] if is_bare else match[0]

    text = data.decode(errors="replace").replace("\ufffe", "\ufffd").replace("\uffff", "\ufffd")
    data = _AMPERSAND.sub(escaped, _FORBIDDEN.sub(b" ", text.encode()))
    # A record that is stored as a whole file brings its prolog along.
    root = next((match.start() for match in _ROOT.finditer(data) if match[1]), 0)
    return data[:root] + _INNER_PROLOG.sub(lambda match: lines_of(match[0]) if match[1] else match[0], data[root:])


def lines_of(data: bytes) -> bytes:
    """Only the line breaks of `data`, so that what follows keeps its line numbers when that is left out."""
    return b"\n" * data.count(b"\n")


def pick_leniently(data: bytes, url: str, wanted: Collection[str]) -> Picked:
    """Like `pick`, but a fault that `mended` removes gives only a warning."""
    try:
        return pick(data, url, wanted)
    except LimitExceeded:
        raise
    except Unreadable as fault:
        picked = pick(mended(data), url, wanted)
        cause = fault.message.partition("; ")[0]
        message = f'{cause}; it was read with bare "&" as text, and without what XML forbids there'
        return picked._replace(warnings=[fault.problem(url)._replace(severity="warning", message=message)])
