"""The text of a footnote goes with the deleted text that refers to it."""

from functools import partial
from typing import Final

from dml_rdf.doctypes.walk import Text, Walk

_MOST_LINKS: Final = 100_000  # so that memory stays flat; past it, every footnote is kept


class WithdrawnFootnotes:
    """Holds back the text of a footnote to which only deleted text has referred so far.

    A stream cannot look ahead. So if kept text refers to that footnote later, the text is put in there.
    """

    def __init__(self, walk: Walk) -> None:
        self._walk = walk
        self._linked: set[str] = set()  # from text that is kept, as fragments
        self._held: dict[str, tuple[Text, list[str]]] = {}  # each with the links in it
        self._open_links: list[str] | None = None  # of the one that is being held back

    def enter(self, fragment: str) -> None:
        """A footnote opens."""
        walk = self._walk
        if fragment in walk.skipped_links and fragment not in self._linked and len(self._linked) < _MOST_LINKS:
            walk.hide()
            walk.at_end(partial(self._leave, self._open_links))
            self._open_links = []
            self._held[fragment] = (walk.collect(lambda _: None), self._open_links)

    def _leave(self, outer_links: list[str] | None) -> None:
        self._open_links = outer_links

    def link(self, reference: str) -> None:
        """The opening element has this @href."""
        waiting = [reference[reference.index("#") :].strip()] if "#" in reference else []
        if self._open_links is not None:
            self._open_links += waiting
            self._walk.skipped_links.update(waiting)
            return
        for fragment in waiting:
            if len(self._linked) < _MOST_LINKS:
                self._linked.add(fragment)
            if fragment in self._held:
                text, links = self._held.pop(fragment)
                self._walk.at_end(partial(self._walk.add_apart, text.value().text))
                waiting += links
