"""What a page shows of its own work: the main heading, and the elements and paragraphs around it."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

from dml_rdf.doctypes.page.layout import Paragraph, seen_text
from dml_rdf.doctypes.page.titles import Heading, agreeing_heading, headings
from dml_rdf.doctypes.page.view import View, ancestors
from dml_rdf.record.statements import Value
from dml_rdf.record.text import collapse

SHORT = 120  # characters; a longer paragraph is prose, and no byline or dateline
NEAR = 12  # how many paragraphs after the heading are near it
_NEAR_BEFORE = 4
_ENTRIES = "article, .hentry, .h-entry"
_OTHER_MATTER = (
    f"{_ENTRIES}, figure, blockquote, .h-cite, "
    "[class*=related i], [class*=teaser i], [class*=comment-], [class*=caption i]"
)
_MOST_CANDIDATES = 100
_LONGEST = 3000  # characters; an element with more is no byline or date, but a part of the layout


class Shown:
    """Finds the main heading by the declared `titles`, and what stands near it."""

    def __init__(self, view: View, titles: list[str], site_names: set[str]) -> None:
        self.view = view
        self.agreeing_heading = agreeing_heading(view, titles, site_names)
        self._site_names = site_names

    def value(self, start: Any, text: str) -> Value:
        """A value from the text that begins at the node `start`, at the line of its first word."""
        return Value(text, *self.view.place_of_text(start, text), None, self.view.language(start))

    def value_of(self, element: Any, text_of: Callable[[Any], str] = seen_text) -> Value:
        """An element's text, or the attribute that holds its value by the rules of microformats and Microdata."""
        title = element.attr("title") if element.tag == "abbr" else None
        if hidden := collapse(element.attr("datetime") or element.attr("content") or title or ""):
            return Value(hidden, *self.view.place(element))
        return self.value(element, text_of(element))

    @cached_property
    def heading(self) -> Heading | None:
        """The main heading: the one that agrees with a declared title, or else the first of the content."""
        found = (one for tag in ("h1", "h2") for one in headings(self.view, tag, self._site_names))
        return self.agreeing_heading or next((one for one in found if self.view.is_content(one.element)), None)

    def elements(self, selector: str, among: str = "", in_margins: bool = False) -> Iterator[Any]:
        """The elements that match and are not of a comment, a teaser or the like, nearest to the main heading first.

        `among` is a wider selector, by which several share one search. Sidebars count only `in_margins`.
        """
        found = [element for element in self.view.select(among or selector) if element.matches(selector)]
        for element in sorted(found[:_MOST_CANDIDATES], key=self._distance):
            is_own = self._is_own(element) and self.view.is_content(element, in_margins)
            if is_own and len(element.text) <= _LONGEST and self.view.is_shown(element):
                yield element

    @cached_property
    def paragraphs(self) -> tuple[list[Paragraph], list[Paragraph]]:
        """The paragraphs of the content before the main heading, and those after it."""
        content = [paragraph for paragraph in self.view.layout.paragraphs if not paragraph.is_furniture]
        inside = {self.heading.element, *self.heading.element.descendants} if self.heading else set()
        first = next((place for place, paragraph in enumerate(content) if paragraph.start in inside), 0)
        # A heading in several blocks may hold the date or the byline too.
        return content[:first], content[first + bool(inside) :]

    @cached_property
    def near_heading(self) -> list[Paragraph]:
        """The short paragraphs around the main heading, nearest first. One before it counts as twice as far."""
        before, after = self.paragraphs
        steps = [*enumerate(after[:NEAR]), *((2 * n + 1, one) for n, one in enumerate(before[::-1][:_NEAR_BEFORE]))]
        return [one for _, one in sorted(steps, key=lambda step: step[0]) if len(one.text) <= SHORT]

    @cached_property
    def _around(self) -> dict[Any, int]:
        """The elements that hold the main heading, each with its distance from it."""
        holders = ancestors(self.heading.element) if self.heading else [*self.view.select("body"), self.view.root]
        return {holder: steps for steps, holder in enumerate(holders)}

    def _distance(self, element: Any) -> int:
        return next((self._around[holder] for holder in element.ancestors if holder in self._around), 0)

    def _is_own(self, element: Any) -> bool:
        """Where the main heading stands outside every entry, as above an article, any entry may be its own."""
        other = element.closest(_OTHER_MATTER)
        if other is None or other in self._around:
            return element not in self._around
        return other.matches(_ENTRIES) and not (self.heading and self.heading.element.closest(_ENTRIES))
