"""The marks of a page's paragraphs: the tables and lists that hold them, and their links and ids."""

from collections.abc import Iterator, Mapping
from functools import cache
from itertools import takewhile
from typing import Any

from dml_rdf.doctypes.page.layout import Edge, OpenElement, Paragraph
from dml_rdf.model.marks import Mark, closing, opening_in_html


class PageMarks:
    """`links` has the mark of each link that leads somewhere."""

    def __init__(self, links: Mapping[Any, str]) -> None:
        self._links = links
        self._opening = cache(_opening)

    def pieces(self, paragraphs: list[Paragraph]) -> Iterator[list[str]]:
        """Give the pieces of each of one section's paragraphs, with its marks among them."""
        before: list[Any] = []
        for paragraph in paragraphs:
            now = [element for element in _holders(paragraph.block) if self._opening(element)]
            shared = sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], zip(before, now, strict=False)))
            pieces: list[str] = [closing(self._opening(element)) for element in reversed(before[shared:])]
            for element in now[shared:]:
                if element.tag in ("td", "th"):  # cells without text have no paragraph, but take their places
                    for cell in reversed(list(_cells_before(element, before))):
                        pieces += [Mark(self._opening(cell)), closing(self._opening(cell))]
                pieces.append(Mark(self._opening(element)))
            before, done = now, 0
            for edge in paragraph.edges or ():
                pieces += [*paragraph.pieces[done : edge[0]], *self._at(edge)]
                done = edge[0]
            yield pieces + paragraph.pieces[done:]

    def _at(self, edge: Edge) -> Iterator[str]:
        _, node, opens = edge
        if isinstance(node, str):  # the white space before a paragraph, which matters in code
            yield node
            return
        if opens and (name := node.attr("id") or (node.tag == "a" and node.attr("name"))):
            yield Mark("id " + name.strip())
        if node.tag == "br":
            yield Mark("break")
        elif node in self._links and node.text.strip():  # one without text is a picture or an icon
            yield Mark(self._links[node] if opens else "/link")


def _opening(element: Any) -> str:
    """A table that holds headings or other tables only lays the page out."""
    if element.tag == "table" and (element.attr("role") == "presentation" or element.select_one("table, h1, h2, h3")):
        return ""
    return opening_in_html(element.tag, element.attr)


def _holders(block: OpenElement | None) -> list[Any]:
    """The elements around a paragraph, outermost first."""
    found = []
    while block is not None:
        found.append(block.element)
        block = block.parent
    return found[::-1]


def _cells_before(cell: Any, passed: list[Any]) -> Iterator[Any]:
    while (cell := cell.previous_sibling) is not None and cell not in passed:
        if getattr(cell, "tag", "") in ("td", "th"):
            yield cell
