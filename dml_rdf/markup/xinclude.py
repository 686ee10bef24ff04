"""XInclude and external entities: a document of many files, read as one."""

import os
import re
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

from dml_rdf.markup.decoding import codec_name, decode, marked_encoding, read_chunks, xml_as_utf8
from dml_rdf.markup.elements import Assembly, Elements, join_bases
from dml_rdf.markup.prolog import Prolog, entity_as_document, read_prolog
from dml_rdf.markup.xml_parser import OnEntity, parse_xml
from dml_rdf.model.document import Document
from dml_rdf.model.events import Attributes, Handler, Ignore
from dml_rdf.model.iri import is_absolute
from dml_rdf.model.limits import MAX_INCLUDE_DEPTH, MIB, Budget, exceeded
from dml_rdf.model.problems import LimitExceeded, Reporter, Unreadable, quoted

if TYPE_CHECKING:
    from dml_rdf.markup.pointers import PointedFile

_Key = tuple[str, str]  # a file's identity, and the pointer into it


class _Unavailable(Exception):
    """Why an include gives nothing. Its fallback may stand in."""


class _Declarations(NamedTuple):
    """The DOCTYPE that declares an external entity, and whose entities that one may use in turn."""

    subset: bytes
    source: str  # its file, from which the entity's address is resolved


class Book:
    """Follows the includes of one document."""

    def __init__(
        self, document: Document, handler: Handler, report: Reporter, budget: Budget, encoding: str | None
    ) -> None:
        self.assembly = Assembly(handler, report, self)
        self.pieces: set[str] = set()  # the files included as XML
        self.files: set[str] = set()  # those, and the text files
        self.look_ahead: Callable[[], object] | None = None  # called once, when includes begin to multiply
        self.costs: dict[_Key, tuple[int, int]] | None = None  # if set, a repeated include is only counted
        self.reads_entities = False  # external ones, from where includes may come
        self._document = document
        self._budget = budget
        self._encoding = encoding
        self._well_formed: set[str] = set()
        self._pointed: dict[str, PointedFile] = {}

    # Asking the disk for the document's identity is put off, as most documents include nothing.
    @cached_property
    def _chain(self) -> list[_Key]:
        return [(self._document.files.identify(self._document.path) if self._document.files else "", "")]

    @cached_property
    def _opened(self) -> set[str]:
        return {self._chain[0][0]}

    def include(self, attributes: Attributes, file: Elements, line: int) -> str:
        href, parse = attributes.get("href", "").strip(), attributes.get("parse", "xml").strip()
        pointer = attributes.get("xpointer") or attributes.get("fragid", "")
        failures: list[str] = []
        if parse == "text" or (parse.startswith("text/") and parse != "text/xml"):
            read = partial(self._include_text, href, attributes.get("encoding"), pointer, file)
            self.assembly.handler.include_text(lambda: failures.append(self._attempt(read, href, file, line, True)))
        elif re.fullmatch(r"(?:.*[/+])?xml", parse):
            return self._attempt(partial(self._include_xml, href, pointer, file), href, file, line)
        else:
            return f'parse={quoted(parse)} is unknown; write "xml" or "text"'
        return "".join(failures)

    def prolog_of(self, chunks: Iterator[bytes], source: str) -> Prolog:
        prolog = read_prolog(chunks, partial(self._entity_file, source) if self.reads_entities else None)
        for name, line in prolog.undeclared.items():
            message = (
                f"the entity &{name}; is not declared, and stays as it is; declare it in the DOCTYPE, as no DTD is read"
            )
            self.assembly.report.error("undeclared-entity", message, source, line, name)
        return prolog

    def entity_reader(self, subset: bytes, source: str, file: Elements | None) -> OnEntity | None:
        """What to do with the external entities in `file`, which the `subset` of the file `source` declares."""
        return partial(self._use_entity, _Declarations(subset, source), file) if self.reads_entities else None

    def _attempt(self, include: Callable[[], None], href: str, file: Elements, line: int, is_text: bool = False) -> str:
        """Call `include`, and return the reason if a fallback is to stand in."""
        try:
            include()
        except _Unavailable as reason:
            return f"cannot include {quoted(href)}: {reason}"
        except LimitExceeded:
            raise
        except Unreadable as failure:
            if failure.code == "unreadable-file" or is_text:
                return f"cannot include {quoted(href)}: {failure.message}; mend the path or add xi:fallback"
            # A broken file is the author's to mend, fallback or not.
            message = f"{failure.message}; the include at {file.source}:{line} gives nothing"
            self.assembly.report.error("include-failed", message, failure.source, failure.line)
        return ""

    def _use_entity(self, declarations: _Declarations, file: Elements | None, href: str, line: int) -> None:
        if file is None or file.is_muted:
            return
        if file.assembly is not self.assembly:  # the file is being kept for pointers
            message = f"the entity {quoted(href)} is left out of a file that is included in part; use XInclude for it"
            self.assembly.report.error("include-failed", message, file.source, line)
            return
        self._budget.read(len(declarations.subset), repeated=True)  # they are parsed again for each entity
        if failure := self._attempt(partial(self._include_xml, href, "", file, declarations), href, file, line):
            self.assembly.report.error("include-failed", failure.removesuffix(" or add xi:fallback"), file.source, line)

    def _entity_file(self, source: str, href: str) -> bytes:
        """A file of declarations. One that cannot be had matters only if an entity of it is used, which then fails."""
        try:
            name, identity = self._locate(href, Elements(self.assembly, source, {}))
            content = b"".join(xml_as_utf8(self._chunks(name, identity, self._budget), self._encoding, lambda _: None))
        except LimitExceeded:
            raise
        except (_Unavailable, Unreadable):
            return b""
        self._opened.add(identity)
        self.pieces.add(identity)
        return content

    def _locate(self, href: str, file: Elements) -> tuple[str, str]:
        """The name and the identity of the file that `href` points to."""
        from urllib.parse import unquote

        self._budget.include()
        if self.look_ahead and self._budget.size - self._budget.distinct_size > 4 * MIB:
            look_ahead, self.look_ahead = self.look_ahead, None
            look_ahead()
        path = re.sub(r"^file:(?://(?:localhost)?)?(?=/)", "", href).replace("\\", "/")
        if is_absolute(path) or path.startswith("//"):
            raise _Unavailable("nothing is ever fetched; copy the file into the book's folder")
        if "#" in path:
            raise _Unavailable('@href takes no fragment; write xpointer="id" instead')
        if self._document.files is None:
            raise _Unavailable("this document has no folder to include from; name one with --include-root")
        path = unquote(join_bases(file.folder, path), errors="surrogateescape")
        name = os.path.normpath(os.path.join(self._folder_of(file), path)) if href else file.source
        self.files.add(identity := self._document.files.identify(name))
        return name, identity

    def _folder_of(self, file: Elements) -> str:
        stated = self._document.folder if file.source == self._document.path else None
        return stated or os.path.dirname(file.source) or "."

    def _reference(self, href: str, name: str, file: Elements) -> str:
        """The included file, relative to the one that includes it: a path on disk says nothing of the book's IRI."""
        from urllib.parse import quote

        if href and not is_absolute(href) and not href.startswith("/"):
            return href.replace("\\", "/")
        return quote(os.fsencode(os.path.relpath(name, self._folder_of(file))))

    def _chunks(self, name: str, identity: str, budget: Budget) -> Iterator[bytes]:
        assert self._document.files is not None
        return read_chunks(partial(self._document.files.open, name), budget, repeated=identity in self._opened)

    def _include_text(self, href: str, encoding: str | None, fragment: str, file: Elements) -> None:
        name, identity = self._locate(href, file)
        chunks = list(self._chunks(name, identity, self._budget))
        self._opened.add(identity)
        encoding = marked_encoding(b"".join(chunks[:1])) or encoding or self._encoding or "utf-8"
        text = "".join(decode(chunks, codec_name(encoding))).removeprefix("\ufeff")
        if re.search("[\0-\x08\x0b\x0c\x0e-\x1f]", text):
            raise _Unavailable("it holds control characters, which XML does not allow")
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        self.assembly.handler.text(_text_fragment(text, fragment.strip()) if fragment else text)

    def _include_xml(self, href: str, pointer: str, file: Elements, entity: _Declarations | None = None) -> None:
        name, identity = self._locate(href, Elements(self.assembly, entity.source, {}) if entity else file)
        key, budget = (identity, pointer), self._budget
        self.pieces.add(identity)
        if key in self._chain:
            raise _Unavailable("the includes form a loop; remove one of them")
        if len(self._chain) > MAX_INCLUDE_DEPTH:
            raise exceeded("includes", f"they nest more than {MAX_INCLUDE_DEPTH} deep")
        if self.costs is not None and key in self.costs:
            budget.read(self.costs[key][0], repeated=True)
            budget.include(self.costs[key][1])
            return
        try:
            send = self._pointed_parts(name, identity, pointer) if pointer else self._whole_file(name, identity, entity)
        except Unreadable as failure:
            if failure.code == "unreadable-file":  # a file that is out of reach stays a document of its own
                self.pieces.discard(identity)
            raise
        size, includes = budget.size, budget.includes
        self._chain.append(key)
        self.assembly.handler.enter(name, self._reference("" if entity else href, name, file))
        try:
            send()
        except Unreadable as failure:  # elements are left open, so nothing more can be read
            raise LimitExceeded(failure.code, failure.message, failure.source, failure.line) from None
        self.assembly.handler.leave()
        self._chain.pop()
        if self.costs is not None:
            self.costs[key] = (budget.size - size, budget.includes - includes)

    def _parse(
        self, name: str, identity: str, elements: Elements | None, budget: Budget, entity: _Declarations | None = None
    ) -> None:
        warn = partial(self.assembly.report.warning, "wrong-encoding", source=name, line=1)
        chunks = self._chunks(name, identity, budget)
        try:
            utf8 = xml_as_utf8(chunks, self._encoding, warn)
            if entity:
                utf8 = iter([entity_as_document(b"".join(utf8), entity.subset)])
            prolog = self.prolog_of(utf8, name)
            if elements is not None:
                self._opened.add(identity)
                elements.is_entity = entity is not None
            subset, source = entity or (prolog.subset, name)
            parse_xml(prolog, utf8, elements, budget, name, self.entity_reader(subset, source, elements))
        except Unreadable as failure:
            failure.place(name, failure.line)
            raise

    def _whole_file(self, name: str, identity: str, entity: _Declarations | None) -> Callable[[], None]:
        """Send the events of a whole included file.

        The file is checked first, so that a broken one gives nothing instead of half a literal.
        """
        if identity not in self._well_formed:
            trial = Budget(self._budget.max_size)
            trial.size = self._budget.size
            try:
                self._parse(name, "", None, trial, entity)
            except Unreadable as failure:
                if failure.code == "not-well-formed":  # again, slowly, for a message that names the open element
                    muted = Elements(Assembly(Ignore(), Reporter(), None), name, {})
                    muted.is_muted = True
                    self._parse(name, "", muted, Budget(), entity)
                raise
            self._well_formed.add(identity)
        inherited = {"xmlns": ""} if self.assembly.namespaces[""] and not entity else {}
        return partial(self._parse, name, identity, Elements(self.assembly, name, inherited), self._budget, entity)

    def _pointed_parts(self, name: str, identity: str, pointer: str) -> Callable[[], None]:
        from dml_rdf.markup.pointers import PointedFile, PointerError

        is_repeated = identity in self._pointed
        if not is_repeated:
            whole = PointedFile(name)
            assembly = Assembly(whole, Reporter(), None)
            assembly.namespaces = self.assembly.namespaces | {"": ""}
            self._parse(name, identity, Elements(assembly, name, {}), self._budget)
            self._pointed[identity] = whole
        whole = self._pointed[identity]
        try:
            selection = whole.select(pointer)
        except PointerError as reason:
            raise _Unavailable(str(reason)) from None

        def send() -> None:
            for position, selected in enumerate(selection):
                size = whole.replay(selected, self.assembly, name)
                if is_repeated or position:
                    self._budget.read(size, repeated=True)

        return send


def _text_fragment(text: str, fragment: str) -> str:
    """The lines or characters that `line=2,5` or `char=10,` names. The numbers count the gaps, from 0 (RFC 5147)."""
    match = re.fullmatch(r"(line|char)=([0-9]{0,15})(,?)([0-9]{0,15})(?:;.*)?", fragment)
    if not match or not (match[2] or match[4]):
        raise _Unavailable(f'{quoted(fragment)} names no part of a text; write one such as fragid="line=2,5"')
    start = int(match[2] or 0)
    chosen = slice(start, int(match[4]) if match[4] else None if match[3] else start)
    return text[chosen] if match[1] == "char" else "".join(re.findall(r".*\n|.+", text)[chosen])
