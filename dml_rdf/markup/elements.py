"""One XML file's tags, turned into events: namespaces are resolved, and includes handed to the book."""

from collections.abc import Callable
from typing import Any, Final, Protocol

from dml_rdf.markup.prolog import ENTITY_ROOT
from dml_rdf.model.events import XHTML, XML, Attributes, Handler, Name
from dml_rdf.model.iri import is_absolute, resolve
from dml_rdf.model.limits import MAX_DEPTH, exceeded
from dml_rdf.model.problems import Reporter, quoted

XINCLUDE_NAMESPACES: Final = ("http://www.w3.org/2001/XInclude", "http://www.w3.org/2003/XInclude")
_TEMPLATE: Final = (XHTML, "template")
_HANDED_DOWN: Final = ("xml:lang", "xml:base", "prefix", "vocab")


class Includer(Protocol):
    def include(self, attributes: Attributes, file: "Elements", line: int) -> str:
        """Send the included events. Gives the reason if the fallback is to be used, else ""."""


class Assembly:
    """What the files of one document share."""

    def __init__(self, handler: Handler, report: Reporter, includer: Includer | None) -> None:
        self.handler = handler
        self.report = report
        self.includer = includer
        self.depth = 0
        self.namespaces: dict[str, str] = {"xml": XML, "": ""}
        self.names: dict[str, Name] = {}  # resolved under the present namespaces
        self.ordinary: set[str] = set()  # attribute names known to need no attention here


def join_bases(outer: str, inner: str) -> str:
    """Nested xml:base values as one, which may still be relative."""
    if not inner:
        return outer
    if is_absolute(outer):
        return resolve(inner, outer)
    return inner if is_absolute(inner) or inner.startswith("/") else outer[: outer.rfind("/") + 1] + inner


class _Watch:
    """An open element whose end tag has more to do than pass on."""

    def __init__(self, level: int, is_muted: bool, folder: str) -> None:
        self.level = level
        self.was_muted = is_muted
        self.folder = folder
        self.namespaces: dict[str, str | None] = {}
        self.is_passed_on = True
        self.failure = ""  # of an include that has not found its fallback


class Elements:
    def __init__(self, assembly: Assembly, source: str, inherited: Attributes) -> None:
        self.source = source
        self.folder = ""  # where relative xml:base values lead, from this file
        self.next_line: Callable[[], int] | None = None  # for markup that is not in its original layout
        self.lines_before = 0  # in the file, if the markup is a record that was cut out of it
        self.is_muted = False  # inside an include or a template
        self.is_entity = False  # so the root only holds its content together
        self.assembly = assembly
        self._inherited = inherited
        self._parser: Any = None
        self._open: list[str] = []
        self._lines: list[int] = []
        self._watches: list[_Watch] = []
        self._watched_level = 0

    def begin(self, parser: Any) -> None:
        self._parser = parser

    def innermost(self) -> str:
        return f"<{self._open[-1]}> of line {self._lines[-1]}" if self._open else ""

    def start(self, written: str, attributes: Attributes) -> None:
        assembly = self.assembly
        line: int = self._parser.CurrentLineNumber + self.lines_before if self.next_line is None else self.next_line()
        if not self._open and self._inherited:
            attributes = inherit(self._inherited, attributes)
        self._open.append(written)
        self._lines.append(line)
        assembly.depth += 1
        if assembly.depth > MAX_DEPTH:
            raise exceeded("nesting", f"elements nest more than {MAX_DEPTH:,} deep")
        for attribute in attributes:
            if attribute not in assembly.ordinary:
                self._read_special_attributes(attributes, line)
                break
        name = assembly.names.get(written)
        if name is None or self.is_muted:
            self._start_unusual(written, attributes, line)
        else:
            assembly.handler.start(name, attributes, line)

    def end(self, written: str) -> None:
        if len(self._open) == self._watched_level:
            self._end_watched(self._watches.pop())
        elif not self.is_muted:
            self.assembly.handler.end()
        self._open.pop()
        self._lines.pop()
        self.assembly.depth -= 1

    def text(self, data: str) -> None:
        if not self.is_muted:
            self.assembly.handler.text(data)

    def aside(self, markup: str) -> None:
        if not self.is_muted:
            self.assembly.handler.aside(markup)

    def _watch(self) -> _Watch:
        if self._watched_level != len(self._open):
            self._watched_level = len(self._open)
            self._watches.append(_Watch(self._watched_level, self.is_muted, self.folder))
            self._watches[-1].is_passed_on = not self.is_muted
        return self._watches[-1]

    def _read_special_attributes(self, attributes: Attributes, line: int) -> None:
        assembly = self.assembly
        prefixed: list[str] = []
        for attribute, value in attributes.items():
            prefix, colon, local = attribute.partition(":")
            if prefix == "xmlns":
                if assembly.namespaces.get(local) != value:
                    self._watch().namespaces[local] = assembly.namespaces.get(local)
                    assembly.namespaces[local] = value
                    assembly.names = {}
            elif attribute == "xml:base":
                self._watch()
                # An absolute base says where the book is published, not where its files are.
                self.folder = "" if is_absolute(value) or value.startswith("/") else join_bases(self.folder, value)
            elif colon and prefix != "xml":
                prefixed.append(attribute)
            elif len(assembly.ordinary) < 4096:
                assembly.ordinary.add(attribute)
        for attribute in prefixed:
            self._resolve(attribute, line)

    def _resolve(self, written: str, line: int) -> Name:
        prefix, _, local = written.rpartition(":")
        namespace = self.assembly.namespaces.get(prefix)
        if namespace is None:
            iri = XINCLUDE_NAMESPACES[0] if local == "include" else "IRI"
            message = f'the prefix of {quoted(written)} is not declared; add xmlns:{prefix}="{iri}" to the root element'
            self.assembly.report.error("undeclared-namespace", message, self.source, line, prefix)
            namespace = "undeclared:" + prefix
        return Name(namespace, local, written)

    def _start_unusual(self, written: str, attributes: Attributes, line: int) -> None:
        """Open an element whose name is new, or is never remembered because it needs attention."""
        assembly = self.assembly
        name = self._resolve(written, line)
        includer = assembly.includer if name.namespace in XINCLUDE_NAMESPACES else None
        if self.is_muted:
            if includer is not None and name.local == "fallback":
                self._start_fallback()
        elif self.is_entity and written == ENTITY_ROOT:
            self._watch().is_passed_on = False
        elif includer is not None and name.local == "include":
            watch = self._watch()
            watch.is_passed_on = False
            watch.failure = includer.include(attributes, self, line)
            self.is_muted = True
        else:
            assembly.handler.start(name, attributes, line)
            if (name.namespace, name.local) == _TEMPLATE:  # its content is inert, as in HTML
                self._watch()
                self.is_muted = True
            elif includer is None and written != ENTITY_ROOT and len(assembly.names) < 4096:
                assembly.names[written] = name

    def _start_fallback(self) -> None:
        for include in self._watches[-2:]:
            if include.failure and include.level == len(self._open) - 1:
                include.failure = ""
                self._watch()
                self.is_muted = False

    def _end_watched(self, watch: _Watch) -> None:
        assembly = self.assembly
        self._watched_level = self._watches[-1].level if self._watches else 0
        self.is_muted, self.folder = watch.was_muted, watch.folder
        if watch.failure:
            assembly.report.error("include-failed", watch.failure, self.source, self._lines[-1])
        if watch.is_passed_on:
            assembly.handler.end()
        for prefix, before in watch.namespaces.items():
            assembly.names = {}
            if before is None:
                del assembly.namespaces[prefix]
            else:
                assembly.namespaces[prefix] = before


def inherit(inherited: Attributes, attributes: Attributes) -> Attributes:
    """The attributes of an element that is read without its ancestors."""
    merged = attributes | {name: value for name, value in inherited.items() if name not in attributes}
    if "xml:base" in inherited and "xml:base" in attributes:
        merged["xml:base"] = join_bases(inherited["xml:base"], attributes["xml:base"])
    if "prefix" in inherited and "prefix" in attributes:
        merged["prefix"] = f"{inherited['prefix']} {attributes['prefix']}"
    return merged


def heritage(ancestors: list[Attributes]) -> Attributes:
    """What an element's ancestors, outermost first, hand down to it."""
    inherited: Attributes = {}
    for attributes in ancestors:
        scoped = [name for name in attributes if name.startswith("xmlns") or name in _HANDED_DOWN]
        inherited = inherit(inherited, {name: attributes[name] for name in scoped})
    return inherited
