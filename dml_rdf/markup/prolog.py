"""The part of an XML file before its root, rewritten so that the parser needs nothing from outside the file.

With an external DTD or a parameter entity in play, Expat drops an unknown entity from an attribute in silence.
So both go, and HTML's entities, which such DTDs nearly always stand for, are declared instead. Lines are kept.
"""

import posixpath
import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from dml_rdf.model.limits import MAX_INCLUDE_DEPTH, MIB, exceeded

ENTITY_ROOT = "end-of-entity"  # a message may show its end tag
_MISC = rb"(?:\s|\xef\xbb\xbf|<!--.*?-->|<\?.*?\?>)*+"
_QUOTED = rb""""[^"]*"|'[^']*'"""
_PROLOG = re.compile(
    rb"(?s)(?P<before>%s)(?:<!(?i:DOCTYPE)(?P<doctype>(?:%s|[^\[>\"'])*+)"
    rb"(?:\[(?P<subset>(?:<!--.*?-->|<\?.*?\?>|%s|(?!<!--|<\?)[^\]\"'])*+)\](?P<gap>\s*))?>(?P<after>%s))?(?=<(?P<root>[^\s!?/<>]+))"
    % (_MISC, _QUOTED, _QUOTED, _MISC)
)
_DECLARATION = rb"(?is)<!--.*?-->|(\xef\xbb\xbf|<\?xml\s.*?\?>)"
_TEXT_DECLARATION = rb"(?is)\A(?:\xef\xbb\xbf)?(?:\s*<\?xml\s.*?\?>)?"
_PARAMETER_REFERENCE = rb"(?s)<!--.*?-->|<\?.*?\?>|%s|(%%[^\s%%;]+;)" % _QUOTED
_OTHER_ENTITY = re.compile(rb"&(?!amp;|lt;|gt;|quot;|apos;)([A-Za-z_][\w.-]*);")
_USE = re.compile(rb"(?s)<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)|&([\w.-]+);")
_DECLARED = re.compile(rb"(?s)<!--.*?-->|<!ENTITY\s+(\S+)")
_XML_ENTITIES = ("amp", "lt", "gt", "quot", "apos")
_DTD_TOKEN = (
    rb"(?s)<!--.*?(?:-->|\Z)|<\?.*?(?:\?>|\Z)|%%(?P<reference>[^\s%%;]+);"
    rb"|<!\[\s*(?P<keyword>[^\s\[]+)\s*\[(?P<section>.*?)(?:\]\]>|\Z)"
    rb"|<!ENTITY\s+(?P<parameter>%%\s+)?(?P<name>\S+)\s+(?P<external>SYSTEM\s+|PUBLIC\s+(?:%s)\s+)?(?P<value>%s)\s*>|%s"
    % (_QUOTED, _QUOTED, _QUOTED)
)


class Prolog(NamedTuple):
    text: bytes  # to be parsed before `rest`
    rest: bytes
    doctype: str
    root: str  # its name as written; "" if none was found
    subset: bytes = b""  # the file's own declarations
    undeclared: Mapping[str, int] = {}  # entities that stay in the text as they are written, with their first lines
    lines_before: int = 0  # in the file, if the markup is a record that was cut out of it


def _line_ends(text: bytes) -> bytes:
    return re.sub(rb"[^\r\n]+", b" ", text)


def _blank_out(pattern: bytes, text: bytes) -> bytes:
    return re.sub(pattern, lambda match: _line_ends(match[1]) if match[1] else match[0], text)


def _html_entities(used: set[bytes] | None) -> bytes:
    """Declarations of the `used` entities, or of all."""
    if used is not None and not used:
        return b""
    from html.entities import html5

    names = [name.decode() for name in used] if used else [name[:-1] for name in html5 if name.endswith(";")]
    values = {name: html5[name + ";"] for name in names if name + ";" in html5 and name not in _XML_ENTITIES}
    return "".join(
        f'<!ENTITY {name} "{"".join(f"&#38;#{ord(character)};" for character in value)}">'
        for name, value in values.items()
    ).encode()


def entity_as_document(content: bytes, subset: bytes) -> bytes:
    """An external entity, which may hold many elements, as a document with the same lines and the given entities."""
    root, one_line = ENTITY_ROOT.encode(), re.sub(rb"[\r\n]", b" ", subset)
    content = re.sub(_TEXT_DECLARATION, lambda match: re.sub(rb"[^\r\n]", b"", match[0]), content)
    return b"<!DOCTYPE x [%s]><%s>%s</%s>" % (one_line, root, content, root)


def read_prolog(chunks: Iterator[bytes], load: Callable[[str], bytes] | None = None) -> Prolog:
    """Split a file at its root element, and rewrite the part before it.

    The first chunks are taken from `chunks`.
    With `load`, the files of entities that a DOCTYPE names are read, and an entity that none declares is no obstacle.
    """
    head = next(chunks, b"")
    head += (more := next(chunks, b""))
    while not (match := _PROLOG.match(head)) and more and len(head) < 16 * MIB:
        head += (more := next(chunks, b""))
    if not match:
        return Prolog(b"", head, "", "")
    doctype, subset, gap, after = (match[part] or b"" for part in ("doctype", "subset", "gap", "after"))
    if load and b"%" in subset:
        subset = _EntityFiles(load).expanded(subset)
    used = {*_OTHER_ENTITY.findall(head), *_OTHER_ENTITY.findall(subset)} if load or not more else set()
    own = _blank_out(_PARAMETER_REFERENCE, subset) if subset else b""
    entities = _html_entities(None if more else used)
    undeclared = _first_lines(used - set(_DECLARED.findall(own + entities)), head) if load and doctype and used else {}
    entities += "".join(f'<!ENTITY {name} "&#38;#38;{name};">' for name in undeclared).encode()
    before = _blank_out(_DECLARATION, match["before"])
    text = b"%s<!DOCTYPE x %s[%s%s]%s>%s" % (before, _line_ends(doctype), own, entities, gap, after)
    root = match["root"].decode(errors="replace")
    return Prolog(text, head[match.end() :], doctype.decode(errors="replace"), root, own, undeclared)


def _first_lines(entities: set[bytes], markup: bytes) -> dict[str, int]:
    """Where each of the entities is first used, if it is outside comments and CDATA."""
    lines: dict[str, int] = {}
    line, counted = 1, 0
    for use in _USE.finditer(markup) if entities else ():
        if use[1] in entities:
            line += markup.count(b"\n", counted, counted := use.start())
            lines.setdefault(use[1].decode(), line)
    return lines


class _EntityFiles:
    """The files of entity declarations that a DOCTYPE draws in with a parameter entity, such as `%chapters;`.

    `load` gives a file's text as UTF-8, by its path from the document; nothing if it cannot be had.
    """

    def __init__(self, load: Callable[[str], bytes]) -> None:
        self._load = load
        self._paths: dict[bytes, bytes] = {}  # of the parameter entities that are files
        self._values: dict[bytes, bytes] = {}  # of the others
        self._depth = 0

    def expanded(self, subset: bytes) -> bytes:
        """A DOCTYPE's own declarations, with those of each file in place of the reference to it. Lines are kept."""

        def replace(token: re.Match[bytes]) -> bytes:
            declarations = self._declarations(token, b"")
            return declarations if token["reference"] else token[0]

        return re.sub(_DTD_TOKEN, replace, subset)

    def _declarations(self, token: re.Match[bytes], folder: bytes) -> bytes:
        """The general entities that a token declares, on one line."""
        if token["reference"]:
            return self._file(token["reference"])
        if token["keyword"]:
            keyword = self._values.get(token["keyword"].strip(b"%;"), token["keyword"]).strip()
            return self._all_in(token["section"], folder) if keyword == b"INCLUDE" else b""
        if not token["name"]:
            return b""
        name, quote, value = token["name"], token["value"][:1], token["value"][1:-1]
        if token["external"]:
            value = value if b":" in value else posixpath.join(folder, value)
        if token["parameter"]:
            (self._paths if token["external"] else self._values).setdefault(name, value)
            return b""
        if b"%" in value and not token["external"]:  # a DOCTYPE cannot hold one that is built from parameter entities
            return b""
        one_line = re.sub(rb"\r\n?|\n", b"&#10;", value)
        return b"<!ENTITY %s %s%s>" % (name, b"SYSTEM " if token["external"] else b"", quote + one_line + quote)

    def _file(self, name: bytes) -> bytes:
        """The declarations in the file of a parameter entity.

        A file is read only once, as an entity's first declaration is the one that counts.
        """
        path = self._paths.get(name)
        if not path:
            return b""
        self._paths[name] = b""
        return self._all_in(self._load(path.decode(errors="replace")), posixpath.dirname(path))

    def _all_in(self, text: bytes, folder: bytes) -> bytes:
        self._depth += 1
        if self._depth > MAX_INCLUDE_DEPTH:
            raise exceeded("includes", f"files of entities nest more than {MAX_INCLUDE_DEPTH} deep")
        declarations = b"".join([self._declarations(token, folder) for token in re.finditer(_DTD_TOKEN, text)])
        self._depth -= 1
        return declarations
