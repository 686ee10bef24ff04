"""The text of an element, as a reader sees it: words run on within a paragraph, and paragraphs stand apart."""

from collections.abc import Callable, Collection, Iterator
from enum import Enum

from lxml import etree

Element = etree._Element
_SPACE = " \t\n\r"


class Role(Enum):
    """What a mapping says of an element's text. The values are the keys of its [text] table, weakest first."""

    BLOCK = "blocks"
    NOTE = "notes"  # a block in running text, and no part of a title or another value
    SKIPPED = "skip"


class Event(Enum):
    OPEN = 1
    CLOSE = 2
    PASSAGE = 3


Roles = dict[object, Callable[[Element], Role | None]]  # by tag


def collapse(text: str) -> str:
    """Bytes are split at ASCII's white space only, so a no-break space stays."""
    return b" ".join(text.encode().split()).decode()


def _has_own_text(element: Element) -> bool:
    if (element.text or "").strip(_SPACE):
        return True
    return any((child.tail or "").strip(_SPACE) for child in element)


class Flow:
    """A walk through `top` that gives its passages of text, and says when a `marked` element opens and closes.

    A passage ends at a block, at one of the `breaks`, and at any element that is not within running text.
    """

    def __init__(self, top: Element, roles: Roles, *, with_notes: bool) -> None:
        self.positions = [0]  # of each open element among its siblings, and then how many children it has had
        self.marked: Collection[Element] = ()
        self.breaks: Collection[Element] = ()
        self._top = top
        self._roles = roles
        self._hidden = (Role.SKIPPED,) if with_notes else (Role.SKIPPED, Role.NOTE)

    def __iter__(self) -> Iterator[tuple[Event, Element, str]]:
        """A passage comes with the innermost block that holds it. One loop, as it runs for every element."""
        roles, marked, breaks, positions = self._roles, self.marked, self.breaks, self.positions
        pieces: list[str] = []
        block = self._top
        has_text = in_text = False  # the innermost open element holds running text; it or an ancestor does
        outer: list[tuple[Element, bool, bool, bool]] = []
        walk = etree.iterwalk(self._top, events=("start", "end"))
        for event, element in walk:
            if event == "start":
                positions[-1] += 1
                positions.append(0)
                role = test(element) if (test := roles.get(element.tag)) else None
                if role in self._hidden and outer:
                    walk.skip_subtree()
                    outer.append((block, has_text, in_text, False))
                    continue
                is_apart = role is not None or not in_text or element in breaks
                outer.append((block, has_text, in_text, is_apart))
                if is_apart:
                    if pieces and (passage := _taken(pieces)):
                        yield Event.PASSAGE, block, passage
                    block = element
                if element in marked:
                    yield Event.OPEN, element, ""
                has_text = role is not None or not len(element) or _has_own_text(element)
                in_text = in_text or has_text
                if has_text and (text := element.text):
                    pieces.append(text)
                continue
            inner = block
            block, has_text, in_text, is_apart = outer.pop()
            positions.pop()
            if is_apart:
                if pieces and (passage := _taken(pieces)):
                    yield Event.PASSAGE, inner, passage
                if element in breaks:
                    yield Event.CLOSE, element, ""
            if has_text:
                if text := element.tail:
                    pieces.append(text)
            elif not is_apart and (element.tail or element.getnext() is not None):  # the parts of a name, say
                pieces.append(" ")


def _taken(pieces: list[str]) -> str:
    passage = collapse("".join(pieces))
    pieces.clear()
    return passage


def text_of(element: Element, roles: Roles) -> str:
    """An element's text as one value."""
    if not len(element):
        return collapse(element.text or "")
    return " ".join([passage for _, _, passage in Flow(element, roles, with_notes=False)])
