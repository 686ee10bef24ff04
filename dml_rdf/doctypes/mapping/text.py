"""The text of a tree as a reader sees it: words run on within a paragraph, and paragraphs stand apart."""

import re
from collections.abc import Callable, Iterator
from typing import Any, Final, TypeAlias

from lxml import etree

from dml_rdf.model.marks import Mark
from dml_rdf.record.text import Formula, collapse, shift_pieces, tex_formula

Element: TypeAlias = Any  # lxml's. This module is compiled, where lxml's types are not known
INLINE: Final = 0
BLOCK: Final = 1
HIDDEN: Final = 2
JOIN: Final = 3  # a break within a word
RAISED: Final = 4
LOWERED: Final = 5
CHOICE: Final = 6  # it holds several forms of one text, of which the first counts
TEX: Final = 7
MATHML: Final = 8
# By their keys in [text]. Of two that an element has, the first counts.
ROLES: Final = {"joins": JOIN, "raised": RAISED, "lowered": LOWERED, "choices": CHOICE, "tex": TEX, "blocks": BLOCK}
_MARKS: Final = {RAISED: "^", LOWERED: "_"}
_SPACE: Final = " \t\n\r"
_CLOSING_MARK: Final = re.compile(r"[,.;:)\]]+(?:\s|$)")
_HYPHENS: Final = ("-", "\xad", "\u2010", "¬", "⸗")


class Roles:
    def __init__(self) -> None:
        self.by_tag: dict[str, int | Callable[[Element], int]] = {}  # one of those above, or a way to find out
        self.shift_holders: set[Element] = set()  # the elements that may have a raised or lowered child


class Prose:
    """Text in pieces, which remembers the block that holds each paragraph."""

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self._starts: list[int] = []
        self._blocks: list[Element] = []
        self._joined = 0  # the piece after the last join

    def continue_in(self, block: Element) -> None:
        self._starts.append(len(self.pieces))
        self._blocks.append(block)
        self.pieces.append(" ")

    def join(self, rest: str) -> None:
        """Go on with the last word, without the hyphen and the spaces at which it was broken."""
        first = self._starts[-1] + 1 if self._starts else 0
        for at in range(len(self.pieces) - 1, max(first, self._joined) - 1, -1):
            if self.pieces[at]:  # a mark stays
                end = self.pieces[at].rstrip(_SPACE)
                self.pieces[at] = end[:-1] if end.endswith(_HYPHENS) else end
                if end:
                    break
        self._joined = len(self.pieces)
        self.pieces.append(rest.lstrip(_SPACE))

    def drop_space(self) -> None:
        """Take back the last piece, marks aside, if it is a space."""
        at = len(self.pieces) - 1
        while at > 0 and isinstance(self.pieces[at], Mark):
            at -= 1
        if at >= 0 and self.pieces[at] == " ":
            self.pieces[at] = ""

    def has_words_from(self, first: int) -> bool:
        return any(self.pieces[at].strip(_SPACE) for at in range(len(self.pieces) - 1, first - 1, -1))

    def shift(self, first: int, mark: str) -> None:
        """Raise or lower the text from this piece on, unless a paragraph begins within it."""
        if not self._starts or self._starts[-1] < first:
            shift_pieces(self.pieces, first, mark)

    def text(self) -> str:
        return collapse("".join(self.pieces))

    def as_one_paragraph(self) -> list[tuple[list[str], Element]]:
        """Like `paragraphs`, but quicker, for a caller that only joins them."""
        text = "".join(self.pieces[self._starts[0] :]) if self._starts else ""
        if "\xad" in text:  # at the end of a paragraph it must not join two words
            return self.paragraphs(False)
        return [([text], None)] if text.strip(_SPACE) else []

    def paragraphs(self, has_marks: bool) -> list[tuple[list[str], Element]]:
        """The pieces of each paragraph, with its block. A block goes on after an empty one within it."""
        found: list[tuple[list[str], Element]] = []
        last = self.pieces[: self._starts[0]] if has_marks and self._starts else []
        last = [piece for piece in last if isinstance(piece, Mark)]
        for start, end, block in zip(self._starts, [*self._starts[1:], len(self.pieces)], self._blocks, strict=False):
            if end - start == 1:
                continue
            pieces = self.pieces[start:end]
            if "".join(pieces).strip(_SPACE) or (has_marks and any(map(_opens_link, pieces))):
                if not found or found[-1][1] is not block:
                    last = [] if found else last
                    found.append((last, block))
                last += pieces
            elif has_marks:
                last += pieces
        return found


def _opens_link(piece: str) -> bool:
    return isinstance(piece, Mark) and piece.name.startswith("link")


class _Open:
    """An element that the walk is in."""

    def __init__(self, element: Element, outer: "_Open | None", role: int, is_apart: bool, has_text: bool) -> None:
        self.element = element
        self.role = role
        self.first = 0  # of its pieces in the prose
        self.children: Iterator[Element] = iter(element)
        self.position = 0  # of the child that the walk has come to
        self.is_apart = is_apart
        self.block: Element = element if is_apart or outer is None else outer.block
        self.has_text = has_text  # and so the text of its children runs on
        self.is_in_text: bool = self.has_text or (outer is not None and outer.is_in_text)


def _has_own_text(element: Element) -> bool:
    text: str | None = element.text
    if text and text.strip(_SPACE):
        return True
    for child in element:
        text = child.tail
        if text and text.strip(_SPACE):
            return True
    return False


class Flow:
    """A walk that adds text to `prose`, which may be exchanged on the way.

    An element is set apart if it is a block, one of the `stops`, or outside running text.
    """

    def __init__(self, roles: Roles, prose: Prose) -> None:
        self.prose = prose
        self.stops: set[Element] = set()  # the walk yields as each of them opens, and again as it closes
        self.sights: set[Element] = set()  # it yields as each of them opens
        self.only: set[Element] | None = None  # if set, the text is not wanted, and only these are entered
        self.marks: dict[Element, tuple[list[Mark], list[Mark]]] = {}  # that stand before and after an element's text
        self._roles = roles.by_tag
        self._shift_holders = roles.shift_holders
        self._open: list[_Open] = []
        self._is_spaced = False  # the last piece is a space between elements, and not the author's

    def positions(self) -> list[int]:
        """The place among its siblings of the element that is opening, and of each ancestor, outermost first."""
        return [1] + [ancestor.position for ancestor in self._open]

    def walk(self, top: Element, is_value: bool = False) -> Iterator[tuple[Element, bool]]:
        """Yield each stop and sight below `top`, and whether it opens or closes."""
        self._enter(top, None, self._role(top), True)
        self._open[-1].is_in_text |= is_value
        noted = self.stops.union(self.sights, self.marks)
        while self._open:
            parent = self._open[-1]
            is_in_plain_text = parent.is_in_text and parent.role != CHOICE
            for element in parent.children:
                parent.position += 1
                if self.only is not None and element not in self.only:
                    continue
                known = self._roles.get(element.tag, INLINE)  # as `_role` does, but this loop is the hottest
                role = known if isinstance(known, int) else known(element)
                if role <= BLOCK and is_in_plain_text and not len(element) and element not in noted:
                    self._add_leaf(element, role == BLOCK, parent)
                    continue
                if parent.role == CHOICE and not parent.has_text and element not in self.stops:
                    if self.prose.has_words_from(parent.first):
                        role = HIDDEN
                    else:  # so that no piece is looked at twice
                        parent.first = len(self.prose.pieces)
                is_stop = role != HIDDEN and element in self.stops
                if is_stop or (role != HIDDEN and element in self.sights):
                    yield element, True
                if role == JOIN and parent.has_text and not is_stop and not element.text and not len(element):
                    self.prose.join(element.tail or "")
                    continue
                is_apart = is_stop or role == BLOCK or not parent.is_in_text
                if role != HIDDEN and (is_stop or role in _MARKS or (len(element) and role < TEX)):
                    self._enter(element, parent, role, is_apart)
                    break
                if role != HIDDEN:
                    self._add(element if is_apart else None, None)
                    self._mark(element, 0)
                    self._add(None, element.text if role < TEX else _formula(element, role))
                    self._mark(element, 1)
                self._leave(element, parent, is_apart and role != HIDDEN)
            else:
                self._open.pop()
                if self._open:
                    if parent.role in _MARKS and not parent.is_apart:
                        self.prose.shift(parent.first, _MARKS[parent.role])
                    if self.marks:
                        self._mark(parent.element, 1)
                    if parent.element in self.stops:
                        yield parent.element, False
                    self._leave(parent.element, self._open[-1], parent.is_apart)

    def _role(self, element: Element) -> int:
        role = self._roles.get(element.tag, INLINE)
        return role if isinstance(role, int) else role(element)

    def _enter(self, element: Element, outer: _Open | None, role: int, is_apart: bool) -> None:
        has_text = role == BLOCK or role in _MARKS or self._is_running_text(element)
        self._open.append(opened := _Open(element, outer, role, is_apart, has_text))
        if is_apart and opened.is_in_text:
            self._add(element, None)
        if self.marks:
            self._mark(element, 0)
        opened.first = len(self.prose.pieces)
        if has_text:
            self._add(None, element.text)

    def _add_leaf(self, element: Element, is_block: bool, parent: _Open) -> None:
        """The quick way for most elements, which have no children and stand in running text."""
        text: str | None = element.text
        if is_block or self._is_spaced or not parent.has_text:
            self._add(element if is_block else None, text)
            self._leave(element, parent, is_block)
        elif text := (text or "") + (element.tail or ""):
            self.prose.pieces.append(text)

    def _mark(self, element: Element, side: int) -> None:
        if element in self.marks:
            self.prose.pieces += self.marks[element][side]

    def _is_running_text(self, element: Element) -> bool:
        may_shift = self.only is None and element in self._shift_holders
        return _has_own_text(element) or (may_shift and any(self._role(one) in _MARKS for one in element))

    def _leave(self, element: Element, parent: _Open, was_apart: bool) -> None:
        if parent.has_text:
            self._add(parent.block if was_apart else None, element.tail)
        elif parent.is_in_text and (
            was_apart or (parent.role != CHOICE and (element.tail or element.getnext() is not None))
        ):
            self._add(parent.block if was_apart else None, "" if self._is_spaced else " ")  # as within a name
            self._is_spaced = not was_apart

    def _add(self, new_block: Element | None, text: str | None) -> None:
        if new_block is not None:
            self.prose.continue_in(new_block)
            self._is_spaced = False
        if text:
            if self._is_spaced and _CLOSING_MARK.match(text):
                self.prose.drop_space()
            self._is_spaced = False
            self.prose.pieces.append(text)


def _formula(top: Element, role: int) -> str | None:
    if role == TEX:
        return tex_formula("".join(top.itertext()))
    formula, text = Formula(), None
    for event, element in etree.iterwalk(top, events=("start", "end")):
        if event == "start":
            formula.start(element.tag.rpartition("}")[2], element.get("open"), element.get("close"))
            formula.text(element.text or "")
        elif (text := formula.end()) is None:
            formula.text(element.tail or "")
    return text


def text_of(element: Element, roles: Roles) -> str:
    """An element's text as one value."""
    flow = Flow(roles, Prose())
    next(flow.walk(element, is_value=True), None)  # with no stops, it runs to the end
    return flow.prose.text()
