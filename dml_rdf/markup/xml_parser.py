"""The one XML parser: Expat, which streams and knows each tag's line. It never opens a file or a connection."""

import pyexpat
import re
from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any, Protocol

from dml_rdf.markup.decoding import not_encoded_in
from dml_rdf.markup.prolog import Prolog
from dml_rdf.model.events import Attributes
from dml_rdf.model.limits import MIB, Budget, exceeded
from dml_rdf.model.problems import Unreadable, quoted

_REFERENCE = re.compile(r"&([^\s&;#<]+);")
_MOST_NESTED_ENTITIES = 2_000  # Expat recurses through them
_RESCANS_TAGS = pyexpat.version_info < (2, 6)  # a tag that spans chunks is scanned again with each


class Tags(Protocol):
    """Takes what the parser finds, with names as written."""

    def begin(self, parser: Any) -> None: ...
    def start(self, written: str, attributes: Attributes) -> None: ...
    def end(self, written: str) -> None: ...
    def text(self, data: str) -> None: ...
    def aside(self, markup: str) -> None: ...
    def innermost(self) -> str:
        """The open element and its line, for a message."""


class _Entities:
    """Charges for an entity's expansion before the parser does it."""

    def __init__(self) -> None:
        self._values: dict[str, str] = {}
        self._sizes: dict[str, int] = {}
        self._nested = 0
        self._can_grow = False

    def declare(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if value is not None and not is_parameter:
            self._values[name] = value
            self._can_grow |= len(value) > 20
            if _REFERENCE.search(value):
                self._can_grow = True
                self._nested += 1
            if self._nested > _MOST_NESTED_ENTITIES:
                raise exceeded("entity expansion", f"more than {_MOST_NESTED_ENTITIES:,} entities use other entities")

    def charge(self, chunk: bytes, budget: Budget) -> None:
        if self._can_grow:
            budget.expand_entities(self._expansion(chunk.decode(errors="replace"), 0))

    def _expansion(self, text: str, depth: int) -> int:
        if depth > 64:
            raise exceeded("entity expansion", "an entity contains itself, or entities nest more than 64 deep")
        total = 0
        for name in _REFERENCE.findall(text):
            if name in self._values and name not in self._sizes:
                self._sizes[name] = len(self._values[name]) + self._expansion(self._values[name], depth + 1)
            total += self._sizes.get(name, 0)
        return total


OnEntity = Callable[[str, int], object]  # takes the address and the line of an external entity that is used


def _refuse_entity(address: str, _line: int) -> None:
    message = f"the external entity {quoted(address)} is never read without --enrich; add that, or use XInclude"
    raise Unreadable("external-entity", message, line=0)


def _new_parser(tags: Tags | None) -> Any:
    parser = pyexpat.ParserCreate("utf-8", intern=None)  # interning names costs more than it saves
    if tags is not None:
        tags.begin(parser)
        parser.buffer_text = True
        parser.StartElementHandler = tags.start
        parser.EndElementHandler = tags.end
        parser.CharacterDataHandler = tags.text
        parser.CommentHandler = lambda text: tags.aside(f"<!--{text}-->")
        parser.ProcessingInstructionHandler = lambda target, text: tags.aside(f"<?{target} {text}".rstrip() + "?>")
    return parser


def parse_xml(
    prolog: Prolog,
    chunks: Iterable[bytes],
    tags: Tags | None,
    budget: Budget,
    source: str,
    on_entity: OnEntity | None = None,
) -> None:
    """Parse a file and send what it holds to `tags`. With no `tags`, only find out whether it is well-formed."""

    def use_entity(_context: str, _base: str | None, address: str, _public_id: str | None) -> int:
        (on_entity or _refuse_entity)(address, parser.CurrentLineNumber + prolog.lines_before)
        return 1  # for Expat, success

    parser = _new_parser(tags)
    parser.ExternalEntityRefHandler = use_entity
    entities = _Entities()
    parser.EntityDeclHandler = entities.declare
    chunk, position = prolog.text, 0
    try:
        parser.Parse(chunk, False)
        for following in chain([prolog.rest], chunks):
            position += len(chunk)
            chunk = following
            entities.charge(chunk, budget)
            parser.Parse(chunk, False)
            if _RESCANS_TAGS and position - parser.CurrentByteIndex > 64 * MIB:
                raise exceeded("tag size", "one tag or comment is longer than 64 MiB")
        parser.Parse(b"", True)
    except pyexpat.ExpatError as error:
        failure = _other_format(prolog, source) or _explain(
            error, chunk, parser.ErrorByteIndex - position, prolog, tags
        )
        failure.place(source, error.lineno + prolog.lines_before)
        raise failure from None
    except Unreadable as failure:
        line = failure.line if failure.code == "invalid-encoding" else parser.CurrentLineNumber
        failure.place(source, line + prolog.lines_before)
        raise
    finally:
        parser.ExternalEntityRefHandler = None
        if tags is not None:
            tags.begin(None)  # frees the parser's buffers now, not when the cycle is collected


def _other_format(prolog: Prolog, source: str) -> Unreadable | None:
    """The failure for a file that was never meant to be XML."""
    from dml_rdf.markup.sniffing import other_format

    what = "" if prolog.root else other_format(prolog.rest, source)
    return Unreadable("unknown-format", f"the file is {what}") if what else None


def _explain(error: pyexpat.ExpatError, chunk: bytes, offset: int, prolog: Prolog, tags: Tags | None) -> Unreadable:
    """Turn Expat's error into a message that names the culprit and the cure."""
    from dml_rdf.markup.sniffing import may_be_html

    reason = pyexpat.ErrorString(error.code)
    before, here = chunk[: max(offset, 0)][-40:], chunk[max(offset, 0) :][:2000]
    innermost = (tags.innermost() if tags else "") or "an element"
    if "amplification" in reason:
        return exceeded("entity expansion", "its entities expand to more than 100 times its size")
    if not prolog.root and not chunk.strip(b"\xef\xbb\xbf \t\r\n"):
        cause = "the file is empty"
    elif not prolog.root and b"\0" in chunk:
        cause = "the file is binary"
    elif not prolog.root and not chunk.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        cause = "the file does not start with a tag"
    elif here[:4].decode(errors="replace").startswith("\ufffd") or reason == "partial character":
        return not_encoded_in("UTF-8", error.lineno)
    elif reason == "mismatched tag":
        cause = f"</{here.partition(b'>')[0][:60].decode(errors='replace')}> comes while {innermost} is still open"
    elif reason == "no element found":
        cause = f"the file ends while {innermost} is still open" if prolog.root else "the file has no element"
    elif reason == "undefined entity":
        cause = f"{_unknown_entity(here)} is not declared; declare it, or write the character itself"
    elif reason == "junk after document element":
        cause = "something follows the root element; a file has one root"
    elif re.search(rb"&[\w#]*$", before):
        cause = 'a "&" starts no entity; write it as &amp;'
    elif "invalid token" in reason and (character := _newer_name_character(before, here)):
        message = (
            f"a name holds {quoted(character)} (U+{ord(character):04X}), which XML 1.0 allows there only since its"
            " Fifth Edition, and the parser, Expat, does not; rename the element or attribute"
        )
        return Unreadable("not-well-formed", message)
    elif before.endswith(b"<") or (here.startswith(b"<") and "invalid token" in reason):
        cause = 'a "<" starts no tag, or a quote or ">" is missing before it; in text, write it as &lt;'
    else:
        reason = "a character is out of place" if "invalid token" in reason else reason
        cause = f"{reason}, at {quoted(here[:30].decode(errors='replace').partition(chr(10))[0])}"
    advice = "; to read it as a browser would, use --host html" if prolog.root and may_be_html(prolog.rest) else ""
    return Unreadable("not-well-formed", f"not well-formed XML: {cause}{advice}")


def _newer_name_character(before: bytes, here: bytes) -> str:
    """The character at which Expat stopped, if a name may hold it and Expat does not know that."""
    from dml_rdf.model.lexical import NAME_REST, NAME_START

    is_first = re.search(rb"[\s</?]\Z", before) is not None
    match = re.match(f"([{NAME_START}{'' if is_first else NAME_REST}])[^<>]*(?:>|$)", here.decode(errors="replace"))
    if not match or re.search(rb"""(?:["']|=\s*|<\s+)\Z""", before):  # no name may stand there
        return ""
    try:
        _new_parser(None).Parse(f"<{'' if is_first else 'a'}{match[1]}/>".encode(), True)
    except pyexpat.ExpatError:
        return match[1]
    return ""


def _unknown_entity(markup: bytes) -> str:
    from html.entities import html5

    unknown = (name for name in _REFERENCE.findall(markup.decode(errors="replace")) if name + ";" not in html5)
    return next((f"the entity &{name};" for name in unknown), "an entity")
