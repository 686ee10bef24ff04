"""The statements of a mapped document's body: its parts, links, cited works and text."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from lxml import etree

from dml_rdf.doctypes.describer import FIGURE, FOOTNOTE, OTHER_PART, SECTION, TABLE, Describer, Part
from dml_rdf.doctypes.mapping.finder import Finder, Found, holder
from dml_rdf.doctypes.mapping.record import Surroundings
from dml_rdf.doctypes.mapping.text import Element, Flow, Prose
from dml_rdf.model.iri import is_absolute
from dml_rdf.model.marks import KINDS, Mark, closing, link_to, opening
from dml_rdf.record.text import collapse, without_tags

_CLASSES = {  # by table. An element that two tables select belongs to the later
    "parts": OTHER_PART,
    "sections": SECTION,
    "figures": FIGURE,
    "tables": TABLE,
    "footnotes": FOOTNOTE,
    "citations": OTHER_PART,
}
_KINDS = {"figures": "figure", "tables": "figure", "footnotes": "note"}  # unless [layout] gives another
_words = re.compile(r"\w+").findall
_BETWEEN_ADDRESSES = re.compile(r"\s+(?=#|https?:)")


@dataclass
class _OpenPart:
    part: Part
    element: Element
    prose: Prose  # a part that is no section adds to that of the part around it
    has_own_text: bool = True
    level: int = 0  # of a heading, whose section lasts until the next of its level or above


class Body:
    """Walks the tree once, and tells the describer of each part, link and paragraph in it."""

    def __init__(self, finder: Finder, around: Surroundings, describer: Describer, keeps_text: bool) -> None:
        self._finder = finder
        self._around = around
        self._describer = describer
        self._open = [_OpenPart(describer.part, finder.root, Prose())]
        self._tables = {element: table for table in _CLASSES for element in finder.elements(table, "each")}
        self._tables.pop(finder.root, None)
        self._with_text = set(finder.elements("text", "within") if keeps_text else ())
        self._text_depth = 0  # how many of those are open
        self._links: dict[Element, list[str]] = {}
        self._note_links("addresses", lambda text: _BETWEEN_ADDRESSES.split(text.strip()))
        self._note_links("ids", lambda text: ["#" + name.removeprefix("#") for name in text.split()])
        root_id = finder.value("parts", "id", finder.root)
        self._root_fragment = "#" + root_id.text if root_id else ""
        self._fragments = {self._root_fragment}  # those that are taken
        self._flow = Flow(finder.roles("skip"), Prose())
        self._flow.stops, self._flow.sights = self._with_text.union(self._tables), set(self._links)
        self._ways = _with_ancestors([*self._flow.stops, *self._links])
        self._has_marks = keeps_text and describer.out.landmarks is not None
        self._needs_paragraphs = self._has_marks or not all(map(len, self._with_text))
        if self._has_marks:
            self._note_marks()

    def describe(self) -> None:
        root = self._finder.root
        self._open_element(root)
        for element, opens in self._flow.walk(root):
            if opens:
                self._open_element(element)
            else:
                self._close_element(element)
        while self._open:
            self._close_part()
        if landmarks := self._describer.out.landmarks:
            for xpath in ("descendant-or-self::*/@xml:id", "descendant-or-self::*/@id"):
                landmarks.ids.update(name.strip() for name in self._finder.evaluate(xpath, root))

    def _note_links(self, key: str, references_in: Callable[[str], list[str]]) -> None:
        for node in self._finder.nodes("links", key):
            text = "".join(node.itertext()) if etree.iselement(node) else str(node)
            self._links.setdefault(holder(node, self._finder.root), []).extend(filter(None, references_in(text)))

    def _note_marks(self) -> None:
        """Mark what the [layout] table finds. The links that are stated are marked as the walk comes to them."""
        finder = self._finder
        kinds = {element: _KINDS[table] for element, table in self._tables.items() if table in _KINDS}
        kinds |= {element: kind for kind in KINDS for element in finder.elements("layout", kind)}
        links = {holder(node, finder.root): str(node).split() for node in finder.nodes("layout", "link")}
        links = {element: words for element, words in links.items() if words and element not in self._links}
        targets = {one.removeprefix("#") for found in (*links.values(), *self._links.values()) for one in found}
        names = finder.evaluate("descendant::*/@xml:id", finder.root) + finder.evaluate(
            "descendant::*/@id", finder.root
        )
        for name in names + finder.nodes("layout", "anchor") if targets else ():
            if str(name).strip() in targets:
                self._mark(holder(name, finder.root), f"id {name.strip()}", closes=False)
        for element, kind in kinds.items():
            self._mark(element, opening(kind, partial(self._number, element)))
        for element in finder.elements("layout", "break"):
            self._mark(element, "break", closes=False)
        for element in finder.elements("layout", "space"):
            count = self._number(element, "count")
            self._mark(element, " " * (min(int(count), 200) if re.fullmatch("[0-9]{1,6}", count) else 1), closes=False)
        for element, (target, *_) in links.items():
            self._mark(element, "link " + (target if is_absolute(target) else "#" + target.removeprefix("#")))

    def _number(self, element: Element, key: str) -> str:
        found = self._finder.value("layout", key, element)
        return found.text if found else ""

    def _mark(self, element: Element, mark: str, closes: bool = True) -> None:
        before, after = self._flow.marks.setdefault(element, ([], []))
        before.append(Mark(mark))
        after[:0] = [closing(mark)] if closes else []

    def _open_element(self, element: Element) -> None:
        self._text_depth += element in self._with_text
        if table := self._tables.get(element):
            self._open_part(element, table)
        for number, reference in enumerate(self._links.get(element, ())):
            target = (
                self._describer.document if reference == self._root_fragment else self._around.iri(reference, element)
            )
            self._describer.link(target, self._around.places[element])
            if self._has_marks and number == 0:
                self._mark(element, link_to(target, self._describer.document))
        self._direct_text()

    def _close_element(self, element: Element) -> None:
        self._text_depth -= element in self._with_text
        if element in self._tables and (part := self._innermost_element_part()).element is element:
            while self._close_part() is not part:
                pass
        self._direct_text()

    def _direct_text(self) -> None:
        """Where text is not wanted, the walk goes only where there is something else to find."""
        if self._text_depth:
            self._flow.prose, self._flow.only = self._open[-1].prose, None
        else:
            self._flow.prose, self._flow.only = Prose(), self._ways

    def _innermost_element_part(self) -> _OpenPart:
        """The innermost open part that is an element, and not what follows a heading."""
        at = len(self._open) - 1
        while self._open[at].level:
            at -= 1
        return self._open[at]

    def _open_part(self, element: Element, table: str) -> None:
        around, describer, find = self._around, self._describer, partial(self._finder.value, table, context=element)
        level = _level(find("level"))
        while level and self._open[-1].level >= level:
            self._close_part()
        parent = self._innermost_element_part() if table == "citations" else self._open[-1]
        iri = around.iri(self._fragment(find("id")), element)
        part = describer.open_part(iri, _CLASSES[table], around.places[element], parent.part)
        is_section = table == "sections"
        self._open.append(_OpenPart(part, element, Prose() if is_section else self._open[-1].prose, is_section, level))
        if role := find("role"):
            describer.role(role.text.lower())
        if title := find("title"):
            describer.field("title", [around.value(title)], iri)
        for media in self._finder.values(table, "media", element):
            describer.media(around.iri(media.text, media.element), around.places[media.element])
        if table == "citations":
            text, doi = find("text") or self._finder.whole(element), find("doi")
            if text and (label := find("label")) and _words(text.text)[:1] != _words(label.text)[:1]:
                text = text._replace(text=f"{label.text} {text.text}")
            describer.cited_work(around.value(text) if text else None, around.value(doi) if doi else None)

    def _fragment(self, name: Found | None) -> str:
        """A part without an id of its own is named by its place."""
        if name and "#" + name.text not in self._fragments:
            self._fragments.add(fragment := "#" + name.text)
            if landmarks := self._describer.out.landmarks:
                landmarks.ids.add(name.text)
            return fragment
        return f"#element(/{'/'.join(map(str, self._flow.positions()))})"

    def _close_part(self) -> _OpenPart:
        part, describer = self._open.pop(), self._describer
        paragraphs = []
        if part.has_own_text:
            prose = part.prose
            paragraphs = prose.paragraphs(self._has_marks) if self._needs_paragraphs else prose.as_one_paragraph()
        for pieces, block in paragraphs:
            text = "".join(pieces)
            if block in self._with_text and not len(block):  # a value of a record, rather than a document's body
                text = without_tags(collapse(text))
            describer.paragraph(text, self._around.places[block] if self._has_marks else None, pieces)
        describer.close_part(self._around.language(part.element) if paragraphs else "")
        return part


def _with_ancestors(elements: list[Element]) -> set[Element]:
    found: set[Element] = set()
    for element in elements:
        while element is not None and element not in found:
            found.add(element)
            element = element.getparent()
    return found


def _level(value: Found | None) -> int:
    """The number in a value such as "2" or "h2". A heading without one is at the top."""
    if value is None:
        return 0
    number = re.search("[1-9][0-9]?", value.text)
    return int(number[0]) if number else 1
