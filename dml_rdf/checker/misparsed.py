"""RDFa that HTML's parser does not leave where its author wrote it.

The events show only the finished tree. So a suspect page is parsed again, with the places of its end tags.
"""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from dml_rdf.model.events import Page

_STATING = "[property], [typeof]"
_HANDING_DOWN = "[typeof], [about], [resource], [vocab], [prefix]"
_TABLE_PART = f":is(table, thead, tbody, tfoot, tr):is({_HANDING_DOWN})"
# A self-closed tag that may be at fault. `meta`, `link` and `img` are often written so, and have no content.
_SELF_CLOSED = re.compile(rb"<(?!meta|link|img)[a-z][^<>]*/>", re.IGNORECASE)
_SELF_CLOSED_ERROR = "non-void-html-element-start-tag-with-trailing-solidus"


class Finding(NamedTuple):
    code: str  # "" if it is no clear mistake
    message: str


class Misparsed:
    """What happened to a page's elements. Each is known by its number: the root is 1, and the rest follow in order."""

    def __init__(self, page: Page | None) -> None:
        self.findings: dict[int, list[Finding]] = {}
        self.inert: dict[int, list[Any]] = {}  # the elements inside each template
        if page is None or not page.content or not _is_suspect(page):
            return
        import turbohtml

        parsed: Any = turbohtml.parse(page.content, source_locations=True, allow_declarative_shadow_roots=False)
        inert = {}
        for template in parsed.root.select("template"):
            if template.namespace is turbohtml.Namespace.HTML:
                inert[template] = template.select("*")
                template.clear()  # as the page's reader does
        numbers = {element: number for number, element in enumerate([parsed.root, *parsed.root.select("*")], 1)}
        self.inert = {numbers[template]: inside for template, inside in inert.items() if template in numbers}
        for element, finding in (*_closed_early(parsed), *_left_open(parsed), *_moved_out(parsed)):
            self.findings.setdefault(numbers[element], []).append(finding)


def _is_suspect(page: Page) -> bool:
    if page.root.select_one(f"template, {_TABLE_PART}") is not None:
        return True
    marked = page.root.select(f"body :is({_STATING}, {_HANDING_DOWN})")
    return bool(marked) and (any(one.closest("p") for one in marked) or bool(_SELF_CLOSED.search(page.content)))


def _lacks_end_tag(element: Any) -> bool:
    return element.source_location is not None and element.source_location.end_tag is None


def _closed_early(parsed: Any) -> Iterator[tuple[Any, Finding]]:
    """Find each `p` that a block ended before the properties which were meant to be in it."""
    for paragraph in filter(_lacks_end_tag, parsed.root.select("p")):
        closed = [one for one in [paragraph, *paragraph.select("*")] if _lacks_end_tag(one)]
        holder = next((one for one in closed if _needs_content(one)), None)
        blocks, has_end_tag = _meant_content(paragraph) if holder is not None else ([], False)
        if holder is None or not blocks:
            continue
        lost = [one for block in blocks for one in [block, *block.select(_STATING)] if one.matches(_STATING)]
        if has_end_tag:
            is_mistake = bool(lost) or not holder.matches(_HANDING_DOWN)
        else:  # HTML lets an author leave it out, so it takes a thing with no properties, and one that lacks a thing
            is_bare = holder.matches("[typeof]") and holder.select_one("[property], [rel]") is None
            is_mistake = is_bare and any(not one.matches("[typeof], [about]") for one in lost[:1])
        if is_mistake:
            block = f"the <{blocks[0].tag}> of line {blocks[0].source_line}"
            cause = f"a <p> cannot hold {block}, so HTML closes the <p> there, and what follows is outside it"
            yield holder, Finding("closed-early", f"{cause}; write <div> in place of <p>")
            outside = f"this is not inside the <p> of line {paragraph.source_line}, which HTML closed at {block}"
            yield from ((one, Finding("", f"{outside}; write <div> in place of <p>")) for one in lost)


def _needs_content(element: Any) -> bool:
    return bool(element.matches(f":is({_HANDING_DOWN}, [property]:not([content], [href], [src])):not(meta, link, img)"))


def _meant_content(paragraph: Any) -> tuple[list[Any], bool]:
    """The elements between a closed `p` and its `</p>`, and whether there is one. If not, only the next element."""
    following: list[Any] = []
    for sibling in paragraph.next_siblings:
        if not hasattr(sibling, "tag"):
            continue
        if sibling.tag == "p" and sibling.source_line is None:  # HTML makes an empty `p` of a stray end tag
            return following, True
        if sibling.tag == "p" and _lacks_end_tag(sibling):
            break
        following.append(sibling)
    return [one for one in following[:1] if one.tag != "p"], False


def _left_open(parsed: Any) -> Iterator[tuple[Any, Finding]]:
    """Find each self-closed element that takes what follows for its value, or for statements about itself."""
    self_closed = {(error.line, error.col) for error in parsed.errors if error.code == _SELF_CLOSED_ERROR}
    for element in parsed.root.select("[typeof], [about], [resource], [property]") if self_closed else ():
        if element.position not in self_closed:
            continue
        takes_text = element.matches("[property]:not([content], [resource], [href], [src], [typeof])")
        sets_subject = element.matches("[typeof], [about], [resource]:not([property])")
        if (takes_text and element.text.strip()) or (sets_subject and element.select_one("[property]") is not None):
            tag = element.tag
            cause = f"<{tag}/> stays open in HTML, so the markup after it is read as inside it"
            yield element, Finding("unclosed-element", f"{cause}; write <{tag}></{tag}>")


def _moved_out(parsed: Any) -> Iterator[tuple[Any, Finding]]:
    """Find each property that was written in a table but in no cell, and so has lost its subject."""
    cause = "a table holds nothing outside its cells, so HTML moves this before the table, away from its subject"
    for table in parsed.root.select("table"):
        holder = table if table.matches(_TABLE_PART) else table.select_one(_TABLE_PART)
        for sibling in table.previous_siblings if holder is not None and holder.position else ():
            if not getattr(sibling, "position", None):  # text, or an element that the parser made
                continue
            if sibling.position < holder.position:
                break
            for one in (sibling, *sibling.select(_STATING)):
                if one.matches("[property]"):
                    yield one, Finding("moved-out", f"{cause}; put it inside a <td>")
