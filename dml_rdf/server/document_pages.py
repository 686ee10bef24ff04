"""The pages about one thing: a document, its statements or a resource; and the query editor."""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from starlette.exceptions import HTTPException

from dml_rdf.collection.library.documents import Paragraph, Section, StoredDocument
from dml_rdf.collection.library.library import Library
from dml_rdf.collection.library.phrases import marks
from dml_rdf.model.problems import printable, quoted
from dml_rdf.server.views import Address, Paging, View, paging

_CHARACTERS_A_PAGE = 60_000
_LEAST_WEIGHT = 100  # in characters; so that many short paragraphs do not make one huge page
_LONGEST_OUTLINE = 300
_ROWS_A_PAGE = 50


class Block(NamedTuple):
    """A heading or a paragraph of the text, with the page that it is on."""

    page: int
    section: Section
    number: int  # of its section
    paragraph: Paragraph | None  # None for the heading


def _document_of(library: Library, here: Address) -> StoredDocument:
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
        while waiting and not (start and waiting[0].path == start.path and waiting[0].line > start.line):
            before.append(waiting.popleft())
        yield from [own._replace(paragraphs=before), section] if before else [section]
    yield own._replace(paragraphs=list(waiting))


def _blocks(sections: Iterable[Section], title: str | None) -> Iterator[Block]:
    """Split the text into pages of headings and paragraphs. A title is shown once, as a heading."""
    page, filled = 1, 0
    for number, section in enumerate(sections):
        paragraphs: list[Paragraph | None] = list(section.paragraphs)
        if section.paragraphs and section.paragraphs[0].text == (section.title or title):
            del paragraphs[0]
        may_break = True
        for paragraph in [None, *paragraphs] if section.iri else paragraphs:
            if filled > _CHARACTERS_A_PAGE and may_break:
                page, filled = page + 1, 0
            filled += max(_LEAST_WEIGHT, len(paragraph.text) if paragraph else 0)
            may_break = paragraph is not None or not paragraphs  # a heading stays with its first paragraph
            yield Block(page, section, number, paragraph)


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


def _text(library: Library, here: Address, document: StoredDocument, title: str | None) -> dict[str, object]:
    blocks = list(_blocks(_in_reading_order(library.sections(document.iri)), title))
    hit = _hit(blocks, here)
    page = paging(here, 1, blocks[-1].page if blocks else 0, "text")
    if hit:
        page = page._replace(number=hit.page)
    return {
        "blocks": [block for block in blocks if block.page == page.number],
        "has_text": any(block.paragraph for block in blocks),
        "outline": _outline(blocks, page.number),
        "hit": hit,
        "word_at": here.number("at", 0) - hit.paragraph.offset if hit and hit.paragraph else 0,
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
    found = _document_of(library, here)
    iri = found.iri
    lists: dict[str, Sequence[Any]] = {
        "chapters": library.parts_of(iri),
        "cites": list(dict.fromkeys(link.target for link in library.links_between(source=iri))),
        "cited": list(dict.fromkeys(link.source for link in library.links_between(target=iri))),
        "bibliography": library.bibliography(iri),
        "elsewhere": library.links_elsewhere(iri),
        "problems": found.problems,
    }
    pages: dict[str, Paging] = {key: paging(here, _ROWS_A_PAGE, len(items), key) for key, items in lists.items()}
    shown = {key: items[pages[key].items] for key, items in lists.items()}
    titles = library.titles([iri, found.whole or iri, *shown["chapters"], *shown["cites"], *shown["cited"]])
    values = {
        "document": found,
        "titles": titles,
        "language": _language(library, found),
        "neighbours": _neighbours(library, found),
        "shown": shown,
        "pages": pages,
        "words": here.text("q"),
        "marks": marks,
        "page": Address(here.path, {"iri": iri, "q": here.text("q")}),
    }
    return View("document.html", values | _text(library, here, found, titles.get(iri)))
