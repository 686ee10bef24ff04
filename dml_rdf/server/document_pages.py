"""The page of a document: its record, its text in pages, and its links."""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import takewhile
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

from starlette.exceptions import HTTPException

from dml_rdf.collection.library.documents import Entry, Paragraph, Section, StoredDocument
from dml_rdf.collection.library.library import Library
from dml_rdf.collection.library.phrases import marks
from dml_rdf.model.problems import printable, quoted
from dml_rdf.server.prose import ProseWriter, is_web_address
from dml_rdf.server.views import Address, Paging, View, link, paging

_CHARACTERS_A_PAGE = 60_000
_LEAST_WEIGHT = 100  # in characters; so that many short paragraphs do not make one huge page
_LONGEST_OUTLINE = 300
_ROWS_A_PAGE = 50
_ENTRIES_A_PAGE = 500  # of a bibliography, so that a citation seldom leads to another page


class Block(NamedTuple):
    """A heading or a paragraph of the text, with the page that it is on."""

    page: int
    section: Section
    number: int  # of its section
    paragraph: Paragraph | None  # None for the heading
    marks: Sequence[tuple[int, str]]

    @property
    def text(self) -> str:
        return self.paragraph.text if self.paragraph else self.section.title or ""


def document_of(library: Library, here: Address) -> StoredDocument:
    """The document that the parameter `iri` names."""
    iri = here.required("iri")
    if not (document := library.document(iri)):
        raise HTTPException(404, f"the collection has no document {printable(quoted(iri))}")
    return document


def _in_reading_order(sections: list[Section]) -> Iterator[Section]:
    """The sections, with the document's own text, which is stored first, put between them by its lines."""
    if not sections:
        return
    own = sections[0]
    waiting = deque(own.paragraphs)
    for section in sections[1:]:
        start, before = section.paragraphs[0] if section.paragraphs else None, []
        while waiting and start and not (waiting[0].path == start.path and waiting[0].line > start.line):
            before.append(waiting.popleft())
        yield from [own._replace(paragraphs=before), section] if before else [section]
    yield own._replace(paragraphs=list(waiting))


def _from_its_article(sections: list[Section], title: str) -> list[Section]:
    """A web page's sections, from the one that has its title. What stands above that comes last."""
    headings = [(section.title or "").casefold() for section in sections]
    at = next((at for at, one in enumerate(headings) if one and (one in title or title in one) and len(one) > 9), 0)
    sizes = [sum(len(paragraph.text) for paragraph in section.paragraphs) for section in sections]
    return sections[at:] + sections[:at] if sum(sizes[:at]) < sum(sizes[at:]) / 2 else sections


def _blocks(sections: Iterable[Section], title: str | None) -> Iterator[Block]:
    """Split the text into pages of headings and paragraphs. A title is shown once, as a heading."""
    page, filled = 1, 0
    for number, section in enumerate(sections):
        paragraphs: list[Paragraph | None] = list(section.paragraphs)
        left: list[tuple[int, str]] = []  # by the paragraph that repeats the title
        if section.paragraphs and section.paragraphs[0].text == (section.title or title):
            left = [(0, mark) for _, mark in section.paragraphs[0].marks if not mark.startswith("link")]
            del paragraphs[0]
        ids = [(0, "id " + _fragment(section.iri or "")), *(one for one in left if one[1].startswith("id "))]
        may_break = True
        for paragraph in [None, *paragraphs] if section.iri else paragraphs:
            if filled > _CHARACTERS_A_PAGE and may_break:
                page, filled = page + 1, 0
            filled += max(_LEAST_WEIGHT, len(paragraph.text) if paragraph else 0)
            may_break = paragraph is not None or not paragraphs  # a heading stays with its first paragraph
            yield Block(page, section, number, paragraph, [*left, *paragraph.marks] if paragraph else ids)
            left = [] if paragraph else left


def _fragment(iri: str) -> str:
    return unquote(iri.partition("#")[2])


class _Targets:
    """Where the links in a document's text lead on the site."""

    def __init__(self, library: Library, document: StoredDocument, blocks: list[Block], entries: Sequence[Entry]):
        self._library = library
        self._document = document
        self.entries = {_fragment(entry.iri): number for number, entry in enumerate(entries, 1) if "#" in entry.iri}
        self.pages = {  # of the text, by id
            mark[3:]: block.page for block in reversed(blocks) for _, mark in block.marks if mark.startswith("id ")
        }

    def resolve(self, shown: Address, target: str) -> tuple[str, str]:
        """Give the address of a link on the page `shown`, or "" if it is to be text; and a name for its target."""
        address, name = target.partition("#")[0], _fragment(target)
        anchor, other = "#at-" + quote(name), self._documents.get(address)
        if other:
            title = self._library.titles([other]).get(other)
            return link("document", iri=other, to=name) + (anchor if name else ""), title or target
        if address:
            return target if is_web_address(target) else "", target
        if number := self.entries.get(name):
            page = _on(shown, "bibliography", (number - 1) // _ENTRIES_A_PAGE + 1)
            return f"{page}#entry-{number}", f"[{number}]"
        return _on(shown, "text", self.pages[name]) + anchor if name in self.pages else "", self._names.get(name, name)

    @cached_property
    def _documents(self) -> dict[str, str]:
        """The document of the collection that each linked address names."""
        links = self._library.links_between(source=self._document.iri)
        return {one.href.partition("#")[0]: one.target for one in links if one.target}

    @cached_property
    def _names(self) -> dict[str, str]:
        return {_fragment(part): name for part, name in self._library.part_names(self._document.iri).items()}


def _on(shown: Address, key: str, page: int) -> str:
    """The address of a page of the text or of a list, or "" if that is the one shown."""
    return "" if shown.number(key, 1) == page else shown.with_(**{key: page})


def _prose(blocks: list[Block], hit: Block | None, here: Address, shown: Address, targets: _Targets) -> str:
    """The HTML of one page. The marks before it say which tables and lists it begins in."""
    writer, page, words = ProseWriter(partial(targets.resolve, shown)), shown.number("text", 1), here.text("q")
    for block in takewhile(lambda block: block.page <= page, blocks):
        writer.is_writing, added = block.page == page, []
        if block is hit:
            at = here.number("at", 0) - block.paragraph.offset if block.paragraph else 0
            added += [(0, "hit"), (min(at, len(block.text) - 1), "word")]
        for start, end in marks(block.text, words, block.section.language) if words and writer.is_writing else ():
            added += [(start, "found"), (end, "/found")]
        if block.paragraph:
            writer.paragraph(block.section.iri, block.text, [*block.marks, *added])
        else:
            writer.heading(block.text, [*block.marks, *added], block.section.depth, f"s{block.number}")
    return writer.html()


def _hit(blocks: list[Block], here: Address) -> Block | None:
    """The block that holds the offset `at` of the text of `section`."""
    if not here.text("at"):
        return None
    offset, section = here.number("at", 0), here.text("section") or None
    before = [b for b in blocks if b.section.iri == section and (not b.paragraph or b.paragraph.offset <= offset)]
    return before[-1] if before else None


def _outline(blocks: list[Block], page: int) -> list[Block]:
    """The headings, of as many levels as make a list that can be read. If even one is too long, those near `page`."""
    headings = [block for block in blocks if not block.paragraph and block.section.title]
    for deepest in (3, 2, 1):
        outline = [heading for heading in headings if heading.section.depth <= deepest]
        if len(outline) <= _LONGEST_OUTLINE:
            break
    before = sum(heading.page < page for heading in outline)
    start = max(0, min(before - _LONGEST_OUTLINE // 3, len(outline) - _LONGEST_OUTLINE))
    return outline[start : start + _LONGEST_OUTLINE]


def _text(
    library: Library, here: Address, document: StoredDocument, title: str | None, entries: Sequence[Entry]
) -> dict[str, object]:
    sections = list(_in_reading_order(library.sections(document.iri)))
    if title and document.kind in ("html", "xhtml") and not document.whole:
        sections = _from_its_article(sections, title.casefold())
    blocks = list(_blocks(sections, title))
    hit = _hit(blocks, here)
    page = paging(here, 1, blocks[-1].page if blocks else 0, "text")
    targets = _Targets(library, document, blocks, entries)
    page = page._replace(number=hit.page if hit else targets.pages.get(here.text("to") or "#", page.number))
    pages = {"text": str(page.number), "bibliography": here.text("bibliography")}
    shown = Address(here.path, {"iri": document.iri, "q": here.text("q")} | pages)
    return {
        "prose": _prose(blocks, hit, here, shown, targets),
        "has_text": any(block.paragraph for block in blocks),
        "outline": _outline(blocks, page.number),
        "hit_line": (hit.paragraph or hit.section.paragraphs[0]).line if hit and hit.section.paragraphs else 0,
        "text_paging": page,
    }


def _neighbours(library: Library, chapter: StoredDocument) -> dict[str, str]:
    """The chapters before and after this one, by the labels of their links."""
    chapters = library.parts_of(chapter.whole) if chapter.whole else []
    if chapter.iri not in chapters:
        return {}
    place = chapters.index(chapter.iri)
    places = {"← Previous chapter": place - 1, "Next chapter →": place + 1}
    return {label: chapters[other] for label, other in places.items() if 0 <= other < len(chapters)}


def _language(library: Library, document: StoredDocument) -> str:
    """The language of the document's work, for `lang`, if that is a tag that a browser knows."""
    work = library.document(document.whole) if document.whole else document
    language = work and work.record and work.record["language"]
    return language if language and re.fullmatch(r"[a-z]{2}(-[A-Za-z0-9]+)*", language) else ""


def document(library: Library, here: Address) -> View:
    found = document_of(library, here)
    iri = found.iri
    lists: dict[str, Sequence[Any]] = {
        "chapters": library.parts_of(iri),
        "cites": list(dict.fromkeys(one.target for one in library.links_between(source=iri))),
        "cited": list(dict.fromkeys(one.source for one in library.links_between(target=iri))),
        "bibliography": library.bibliography(iri),
        "elsewhere": library.links_elsewhere(iri),
        "problems": found.problems,
    }
    sizes = dict.fromkeys(lists, _ROWS_A_PAGE) | {"bibliography": _ENTRIES_A_PAGE}
    pages: dict[str, Paging] = {key: paging(here, sizes[key], len(items), key) for key, items in lists.items()}
    shown = {key: items[pages[key].items] for key, items in lists.items()}
    titles = library.titles([iri, found.whole or iri, *shown["chapters"], *shown["cites"], *shown["cited"]])
    values = {
        "document": found,
        "titles": titles,
        "language": _language(library, found),
        "neighbours": _neighbours(library, found),
        "shown": shown,
        "pages": pages,
        "page": Address(here.path, {"iri": iri, "q": here.text("q")}),
    }
    return View("document.html", values | _text(library, here, found, titles.get(iri), lists["bibliography"]))
