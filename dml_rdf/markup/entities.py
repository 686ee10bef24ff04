"""Files of entity declarations, which a DOCTYPE draws in with a parameter entity such as `%chapters;`."""

import posixpath
import re
from collections.abc import Callable

from dml_rdf.model.limits import MAX_INCLUDE_DEPTH, exceeded

_QUOTED = rb"""(?:"[^"]*"|'[^']*')"""
_TOKEN = re.compile(
    rb"(?s)<!--.*?(?:-->|\Z)|<\?.*?(?:\?>|\Z)|%%(?P<reference>[^\s%%;]+);"
    rb"|<!\[\s*(?P<keyword>[^\s\[]+)\s*\[(?P<section>.*?)(?:\]\]>|\Z)"
    rb"|<!ENTITY\s+(?P<parameter>%%\s+)?(?P<name>\S+)\s+(?P<external>SYSTEM\s+|PUBLIC\s+%s\s+)?(?P<value>%s)\s*>|%s"
    % (_QUOTED, _QUOTED, _QUOTED)
)


class EntityFiles:
    """`load` gives a file's text as UTF-8, by its path from the document; nothing if it cannot be had."""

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

        return _TOKEN.sub(replace, subset)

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
        """A file is read only once, as an entity's first declaration is the one that counts."""
        path = self._paths.get(name)
        if not path:
            return b""
        self._paths[name] = b""
        return self._all_in(self._load(path.decode(errors="replace")), posixpath.dirname(path))

    def _all_in(self, text: bytes, folder: bytes) -> bytes:
        self._depth += 1
        if self._depth > MAX_INCLUDE_DEPTH:
            raise exceeded("includes", f"files of entities nest more than {MAX_INCLUDE_DEPTH} deep")
        declarations = b"".join([self._declarations(token, folder) for token in _TOKEN.finditer(text)])
        self._depth -= 1
        return declarations
