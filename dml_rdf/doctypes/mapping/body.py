"""The statements of a mapped document's body: its parts, links, cited works and text."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from dml_rdf.doctypes.common.parts import OTHER_PART, REFERENCES, SECTION, TITLE
from dml_rdf.doctypes.mapping.finder import Finder, Value, holder
from dml_rdf.doctypes.mapping.record import doi_address
from dml_rdf.doctypes.mapping.statements import Statements
from dml_rdf.doctypes.mapping.text import Element, Event, Flow
from dml_rdf.model.landmarks import Block
from dml_rdf.model.terms import CITO, DCT, DOCO, RDF_TYPE, SCHEMA, XSD, Node

_CLASSES = {  # by table. An element that two tables select belongs to the later
    "parts": OTHER_PART,
    "sections": SECTION,
    "figures": DOCO + "Figure",
    "tables": DOCO + "Table",
    "footnotes": DOCO + "Footnote",
    "citations": OTHER_PART,
}
_ROLES = {name.lower(): DOCO + name for name in ("Part", "Chapter", "Appendix", "Abstract")} | {
    "toc": DOCO + "TableOfContents"
}
_BETWEEN_ADDRESSES = re.compile(r"\s+(?=#|https?:)")


@dataclass
class _Part:
    iri: Node
    element: Element
    level: int = 0  # of a heading, whose section lasts until the next of its level or above
    children: int = 0
    passages: list[tuple[Element, str]] = field(default_factory=list)  # shared with its parts, sections aside
    has_own_text: bool = True


class Body:
    def __init__(self, finder: Finder, say: Statements, keeps_text: bool) -> None:
        self._finder = finder
        self._say = say
        self._flow = Flow(finder.root, finder.roles, with_notes=True)
        self._open = [_Part(say.document, finder.root)]
        self._tables = {element: table for table in _CLASSES for element in self._elements(table, "each")}
        self._tables.pop(finder.root, None)
        self._with_text = set(self._elements("text", "within") if keeps_text else ())
        self._text_depth = 0  # how many of those are open
        self._links: dict[Element, list[str]] = {}
        self._note_links("addresses", lambda text: _BETWEEN_ADDRESSES.split(text.strip()))
        self._note_links("ids", lambda text: ["#" + name.removeprefix("#") for name in text.split()])
        root_id = finder.value("parts", "id", finder.root)
        self._root_fragment = "#" + root_id.text if root_id else ""
        self._fragments = {self._root_fragment}  # those that are taken

    def describe(self) -> None:
        flow = self._flow
        flow.breaks = self._with_text.union(self._tables)
        flow.marked = self._with_text.union(self._tables, self._links)
        for event, element, passage in flow:
            if event is Event.OPEN:
                self._open_element(element)
            elif event is Event.CLOSE:
                self._close_element(element)
            elif self._text_depth:
                self._open[-1].passages.append((element, passage))
        while self._open:
            self._close_part()
        if landmarks := self._say.out.landmarks:
            for xpath in ("descendant-or-self::*/@xml:id", "descendant-or-self::*/@id"):
                landmarks.ids.update(name.strip() for name in self._finder.evaluate(xpath, self._finder.root))

    def _elements(self, table: str, key: str) -> list[Element]:
        return [node for node in self._finder.nodes(table, key) if isinstance(node, Element)]

    def _note_links(self, key: str, references_in: Callable[[str], list[str]]) -> None:
        for node in self._finder.nodes("links", key):
            text = "".join(node.itertext()) if isinstance(node, Element) else str(node)
            self._links.setdefault(holder(node, self._finder.root), []).extend(filter(None, references_in(text)))

    def _open_element(self, element: Element) -> None:
        self._text_depth += element in self._with_text
        if table := self._tables.get(element):
            self._open_part(element, table)
        for reference in self._links.get(element, ()):
            target = self._say.document if reference == self._root_fragment else self._say.iri(reference, element)
            self._say.at(element, self._open[-1].iri, REFERENCES, target)

    def _close_element(self, element: Element) -> None:
        self._text_depth -= element in self._with_text
        if element in self._tables and (part := self._innermost_element_part()).element is element:
            while self._close_part() is not part:
                pass

    def _innermost_element_part(self) -> _Part:
        """The innermost open part that is an element, and not what follows a heading."""
        return next(part for part in reversed(self._open) if not part.level)

    def _open_part(self, element: Element, table: str) -> None:
        say, find = self._say, partial(self._finder.value, table, context=element)
        level = _level(find("level"))
        while level and self._open[-1].level >= level:
            self._close_part()
        parent = self._innermost_element_part() if table == "citations" else self._open[-1]
        parent.children += 1
        part = _Part(say.iri(self._fragment(find("id")), element), element, level)
        if table != "sections":
            part.passages, part.has_own_text = self._open[-1].passages, False
        self._open.append(part)
        say.at(element, parent.iri, DCT + "hasPart", part.iri)
        say.out.emit(part.iri, RDF_TYPE, _CLASSES[table])
        say.out.emit(part.iri, SCHEMA + "position", (str(parent.children), "", XSD + "integer"))
        if (role := find("role")) and role.text.lower() in _ROLES:
            say.out.emit(part.iri, RDF_TYPE, _ROLES[role.text.lower()])
        say.text(part.iri, TITLE, find("title"))
        for media in self._finder.values(table, "media", element):
            say.at(media.element, part.iri, SCHEMA + "associatedMedia", say.iri(media.text, media.element))
        if table == "citations":
            self._cite(part, find("doi"))

    def _fragment(self, name: Value | None) -> str:
        """A part without an id of its own is named by its place."""
        if name and "#" + name.text not in self._fragments:
            self._fragments.add(fragment := "#" + name.text)
            if landmarks := self._say.out.landmarks:
                landmarks.ids.add(name.text)
            return fragment
        return f"#element(/{'/'.join(map(str, self._flow.positions[:-1]))})"

    def _cite(self, part: _Part, doi: Value | None) -> None:
        say = self._say
        address = doi and doi_address(doi.text)
        say.at(part.element, say.document, CITO + "cites", address or part.iri)
        say.text(part.iri, DCT + "bibliographicCitation", self._finder.whole(part.element))
        if doi and address:
            say.plain(part.iri, DCT + "identifier", doi._replace(text=address))

    def _close_part(self) -> _Part:
        part = self._open.pop()
        if part.has_own_text and part.passages:
            text = " ".join([passage for _, passage in part.passages])
            self._say.text(part.iri, SCHEMA + "text", Value(text, part.element, True))
            if landmarks := self._say.out.landmarks:
                landmarks.blocks[part.iri] = self._blocks(part)
        return part

    def _blocks(self, part: _Part) -> list[Block]:
        blocks: list[Block] = []
        offset, previous = 0, None
        for element, passage in part.passages:
            if element is not previous:
                blocks.append((offset, *self._say.places[element]))
            offset, previous = offset + len(passage) + 1, element
        return blocks


def _level(value: Value | None) -> int:
    """The number in a value such as "2" or "h2". A heading without one is at the top."""
    if value is None:
        return 0
    number = re.search("[1-9][0-9]?", value.text)
    return int(number[0]) if number else 1
