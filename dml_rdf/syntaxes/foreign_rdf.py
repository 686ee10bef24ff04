"""RDF in its own syntaxes, whether a file or a block in a page. Oxigraph parses all but JSON-LD."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import Any, cast

import pyoxigraph as ox

from dml_rdf.model.events import Attributes, Ignore, Name
from dml_rdf.model.limits import LONG_IRI, MAX_DEPTH, exceeded
from dml_rdf.model.problems import Unreadable
from dml_rdf.model.terms import RDF, XSD, Node, Term
from dml_rdf.rdfa.literals import END, Event, StartTag, as_xml
from dml_rdf.syntaxes.emitter import Emitter

RDF_XML = "application/rdf+xml"
_STRING = XSD + "string"
_TAG_WITH_CAPITAL = re.compile(rb"""(?:["']@|xml:lang=")([a-z0-9-]{0,40}+[A-Z][A-Za-z0-9-]{0,40})""")
_BASE = re.compile(rb"base(?<![^\s@.]base)(?:\s|#[^\r\n]*+)*+(?:<([^<>]*+))?")
_PREFIX = re.compile(rb"prefix\s++[^\s:]*+:\s*+<([^<>]*+)")
# A directive that a comment or much space draws out. Which IRI is its own cannot be told without parsing.
_DRAWN_OUT = (
    re.compile(rb"prefix(?<![^\s@.]prefix)\s{0,99}+(?:[^\s:#]{0,99}+:\s{0,99}+)?[#\s]"),
    re.compile(rb"base(?<![^\s@.]base)\s{0,99}+[#\s]"),
)
_IRI = re.compile(rb"<([^<>\s]*+)")
_BEFORE_START_TAG = re.compile(rb"(?=<[^/])")
_MOST_EVENTS = 10_000  # of RDF/XML, that wait to be parsed


class _Feed:
    """A file that gives Oxigraph one line at a time, as it tells the line of a triple in no other way."""

    def __init__(self, chunks: Iterable[bytes], lines: Iterator[int] | None) -> None:
        self.line = 0  # of what was last given; 0 until then
        self.waiting = 0  # bytes given since the last triple
        self.languages: dict[str, str] = {}  # each tag as it is written, as Oxigraph gives it in lower case
        self._is_turtle = lines is None
        self._depth = self._relative = 0
        self._tail = b""  # of the last chunk, in which a directive may have begun
        self._is_drawn_out = False
        self._pieces = self._split(chunks, lines)
        self._rest = b""

    def _split(self, chunks: Iterable[bytes], lines: Iterator[int] | None) -> Iterator[bytes]:
        ended = 0
        for chunk in chunks:
            self.languages.update({tag.lower(): tag for tag in map(bytes.decode, _TAG_WITH_CAPITAL.findall(chunk))})
            if lines is not None:
                for piece in _BEFORE_START_TAG.split(chunk)[1:]:
                    self.line = next(lines)
                    yield piece
                continue
            self._check_namespaces(chunk)
            for self.line, piece in enumerate(chunk.splitlines(keepends=True), ended + 1):
                yield piece
            ended += chunk.count(b"\n") or chunk.count(b"\r")

    def read(self, size: int) -> bytes:
        data = self._rest or next(self._pieces, b"")
        # With each read, Oxigraph scans an unfinished token again and clears its buffer. Where either is long,
        # single lines would take quadratic time.
        if len(data) < (least := (self.waiting >> 8) + (size >> 12)):
            gathered = bytearray(data)
            while len(gathered) < least and (more := next(self._pieces, b"")):
                gathered += more
            data = bytes(gathered)
        data, self._rest = data[:size], data[size:]
        if self._is_turtle and (self.waiting or len(data) > 200):
            self._check_nesting(data)
        self.waiting += len(data)
        return data

    def _check_nesting(self, data: bytes) -> None:
        """Count the brackets that have opened since the last triple. Nested `<<(` would overflow Oxigraph's stack."""
        opened = data.count(b"[") + data.count(b"(") - data.count(b"]") - data.count(b")")
        self._depth = (self._depth if self.waiting else 0) + max(opened, data.count(b"<<(") or opened)
        if self._depth > MAX_DEPTH:
            raise exceeded("nesting", f"brackets nest more than {MAX_DEPTH:,} deep")

    def _check_namespaces(self, chunk: bytes) -> None:
        """Oxigraph copies the base or a prefix into each name, long before a statement can be charged for it."""
        lower = chunk.lower()
        self._relative += sum(len(base) for base in _BASE.findall(lower) if b":" not in base)  # each adds to the last
        lower, self._tail = self._tail + lower, lower[-2 * LONG_IRI :]
        self._is_drawn_out |= any(pattern.search(lower) for pattern in _DRAWN_OUT)
        iris = _IRI.findall(lower) if self._is_drawn_out else _BASE.findall(lower) + _PREFIX.findall(lower)
        if max([self._relative, *map(len, iris)]) > LONG_IRI:
            raise exceeded("namespace", f"a base or a prefix stands for more than {LONG_IRI:,} characters")


def read_rdf(
    chunks: Iterable[bytes],
    media_type: str,
    emitter: Emitter,
    blank_node: Callable[[str], Node],
    lines: Iterator[int] | None = None,
) -> dict[str, str]:
    """State the triples of UTF-8 that begins on the output's line, and return its prefixes. Named graphs are merged.

    A syntax error raises `Unreadable`.
    RDF/XML comes with the `lines` of its start tags. Oxigraph's own XML parser has no limits, so ours goes first.
    """
    out, base, feed = emitter.out, emitter.base, _Feed(chunks, lines)
    syntax = cast(ox.RdfFormat, ox.RdfFormat.from_media_type(media_type))
    before = out.line - 1 if lines is None else 0

    @lru_cache(4096)
    def iri(written: str) -> Node:
        is_own = written.partition("#")[0] == base.iri  # in an included file, that is the assembled document
        return emitter.exact_iri(written.removeprefix(base.iri) if is_own else written, base)

    def node(term: Any) -> Node:
        if type(term) is ox.NamedNode:
            return iri(term.value)
        return blank_node(_node(term))

    def value(term: Any) -> Term:
        if type(term) is not ox.Literal:
            return node(term)
        if language := term.language:
            return emitter.literal(term.value, feed.languages.get(language, language))
        datatype = term.datatype.value
        return term.value, "", "" if datatype == _STRING else iri(datatype)

    try:
        parser = ox.parse(cast(Any, feed), syntax, base_iri=base.iri, lenient=True)
        for quad in parser:
            out.line, feed.waiting = before + feed.line, 0
            out.emit(node(quad.subject), iri(quad.predicate.value), value(quad.object))
        return {name: namespace for name, namespace in parser.prefixes.items() if name}
    except (SyntaxError, ValueError) as error:
        reason = re.sub(r"^Parser error .*?: ", "", getattr(error, "msg", None) or str(error))
        line = before + (getattr(error, "lineno", None) or feed.line or 1)
        raise Unreadable("invalid-rdf", f"not valid {syntax.name}: {reason[:300]}", out.source, line) from None
    except MemoryError as error:
        if "buffer" not in str(error):
            raise
        raise exceeded("token size", "one literal, IRI or comment is longer than 16 MiB") from None


class RdfXml(Ignore):
    """A `Handler` for a file of RDF/XML. It has the children of `rdf:RDF` parsed some at a time, and so streams."""

    def __init__(self, emitter: Emitter) -> None:
        self._emitter = emitter
        self._events: list[Event] = []
        self._lines: list[int] = []
        self._depth = 0
        self._is_list = False  # the root is rdf:RDF, and not itself a node

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        self._is_list |= not self._depth and name[:2] == (RDF, "RDF")
        self._depth += 1
        self._events.append(StartTag(name, attributes))
        self._lines.append(line)

    def text(self, data: str) -> None:
        self._events.append(data)

    def end(self) -> None:
        self._depth -= 1
        self._events.append(END)
        if not self._depth or (self._is_list and self._depth == 1 and len(self._events) > _MOST_EVENTS):
            xml = as_xml(self._events + [END] * self._depth, {}, self._emitter.out.budget)
            read_rdf([xml.encode()], RDF_XML, self._emitter, self._emitter.blank_node, iter(self._lines))
            self._events, self._lines = self._events[:1], self._lines[:1]


def plain_term(term: Any) -> Term:
    if type(term) is not ox.Literal:
        return _node(term)
    if language := term.language:
        return term.value, language, ""
    datatype = term.datatype.value
    return term.value, "", "" if datatype == _STRING else datatype


def _node(term: Any) -> Node:
    if type(term) is ox.Triple:
        raise ValueError("a triple as a term is RDF 1.2, which is not supported")
    return f"_:{term.value}" if type(term) is ox.BlankNode else str(term.value)
