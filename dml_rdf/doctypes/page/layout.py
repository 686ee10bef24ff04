"""A page as its reader sees it: paragraphs, the sections that hold them, and what merely surrounds the content."""

from collections.abc import Iterator
from typing import Any, Final

import turbohtml

from dml_rdf.record.text import INLINE_HTML, collapse, hides

_ELEMENT: Final[Any] = turbohtml.Element
_TEXT: Final[Any] = turbohtml.Text
_SPACE: Final = " \t\n\r\f"
_HEADINGS: Final = {"h1": 1, "h2": 2, "h3": 3, "h4": 4, "h5": 5, "h6": 6}
UNSEEN: Final = frozenset({"head", "metadata", "script", "style", "noscript", "iframe", "template"})
_WITHIN_LINES: Final = frozenset({"img", "rt", "rp"})  # the last two only say how ruby text is pronounced
_CONTAINERS: Final = frozenset({"section", "article", "main"})  # a heading's section ends with these at the latest
# Navigation, comments and footers: by HTML's elements and ARIA's roles, then by the names that most sites give them.
_FURNITURE_ELEMENTS: Final = frozenset({"nav", "footer", "aside", "dialog"})
_FURNITURE_ROLES: Final = frozenset("navigation contentinfo complementary banner search dialog comment".split())
_FURNITURE_NAMES: Final = frozenset(
    """
    nav navbar navigation menu breadcrumb breadcrumbs sidebar footer site-footer page-footer
    comment comments comments-area comment-list commentlist comment-respond respond disqus_thread
    """.split()
)


def is_furniture(element: Any) -> bool:
    """Whether the element holds what surrounds a page's content. A `section` may well be about navigation."""
    tag = element.tag
    if tag in _FURNITURE_ELEMENTS or element.attr("role") in _FURNITURE_ROLES:
        return True
    names = element.attr("class")
    if names and not _FURNITURE_NAMES.isdisjoint(names.lower().split()):
        return True
    name = element.attr("id")
    return name in _FURNITURE_NAMES and (tag != "section" or name.startswith("comment"))


def hidden_elements(root: Any) -> set[Any]:
    """The elements below `root` that the author has hidden or withdrawn, and all that are in them."""
    found: set[Any] = set()
    for element in root.select("[hidden], [style], del"):
        # A page that hides its whole body shows it by a script.
        if element in found or element.tag == "body":
            continue
        if element.tag == "del" or hides(element.attr("hidden"), element.attr("style")):
            found.update([element, *element.select("*")])
    return found


def seen_text(element: Any) -> str:
    """The element's text on one line, with its blocks set apart, and without scripts, styles and what is hidden."""
    if len(element) == 1 and type(element[0]) is _TEXT:
        return collapse(element[0].data)
    return " ".join([paragraph.text for paragraph in Layout(element).paragraphs])


class Section:
    def __init__(self, opened: "_Open", parent: "Section | None", rank: int) -> None:
        self.element = opened.element  # a `section`, or the heading that begins it
        self.parent = parent
        self.rank = rank  # of that heading; 0 for a `section`
        self.heading: Any = opened.element if rank else None
        self.paragraphs: list[Paragraph] = []  # its own, without those of its subsections
        self.has_subsections = False
        self._opened = opened

    def pointer(self) -> str:
        """The XPointer of its element, as a fragment."""
        places = []
        opened: _Open | None = self._opened
        while opened is not None:
            places.append(str(opened.place))
            opened = opened.parent
        return "#element(/" + "/".join(reversed(places)) + ")"


class Paragraph:
    """The text between two edges of blocks."""

    def __init__(self, pieces: list[str], start: Any, is_furniture: bool) -> None:
        self.text = collapse("".join(pieces))
        self.pieces = pieces  # the text of each of its nodes
        self.start = start  # its block; or its first text node, if it follows a block or a line break
        self.is_furniture = is_furniture


class _Open:
    """An element whose children are being read."""

    def __init__(self, element: Any, parent: "_Open | None", is_block: bool) -> None:
        self.element = element
        self.parent = parent
        self.place: int = 1 if parent is None else parent.elements
        self.children: Iterator[Any] = iter(element)
        self.elements: int = 0  # how many of the children so far were elements
        self.is_block = is_block
        self.is_furniture: bool = parent is not None and parent.is_furniture
        self.is_heading: bool = parent is not None and parent.is_heading  # or in one
        self.is_container = False
        self.outer_section: Section | None = None  # of a container: what goes on after it
        self.outer_floor: Section | None = None


class Layout:
    """The paragraphs and sections under `root`. `spine` holds the elements around the content, which are never
    furniture, whatever they are called. Without it, only paragraphs are read."""

    def __init__(
        self, root: Any, spine: set[Any] | None = None, reads_furniture: bool = True, hidden: set[Any] | None = None
    ) -> None:
        self.paragraphs: list[Paragraph] = []
        self.sections: list[Section] = []
        self._spine = spine
        self._hidden = hidden_elements(root) if hidden is None else hidden
        self._reads_furniture = reads_furniture
        self._pieces: list[str] = []
        self._start: Any = root
        self._section: Section | None = None  # the innermost
        self._floor: Section | None = None  # the one that was innermost as the innermost container began
        self._read(_Open(root, None, True))

    def _read(self, parent: _Open | None) -> None:
        while parent is not None:
            for node in parent.children:
                kind = type(node)
                if kind is _TEXT:
                    self._take_text(node)
                elif kind is _ELEMENT:
                    parent.elements += 1
                    if (opened := self._enter(node, parent)) is not None:
                        parent = opened
                        break
            else:
                if parent.is_block:
                    self._leave_block(parent)
                parent = parent.parent

    def _take_text(self, node: Any) -> None:
        data: str = node.data
        if self._pieces or data.strip(_SPACE):
            self._pieces.append(data)
            if self._start is None:
                self._start = node

    def _enter(self, element: Any, parent: _Open) -> _Open | None:
        """Open the element, unless there is nothing in it to read."""
        tag: str = element.tag
        size = len(element)
        if size and element in self._hidden:
            return None
        if tag in INLINE_HTML:
            if size == 1 and type(child := element[0]) is _TEXT:  # as most are
                self._take_text(child)
                return None
            return _Open(element, parent, False) if size else None
        if tag in _WITHIN_LINES:
            if tag == "img" and self._pieces:
                self._pieces.append(" ")
            return None
        if self._pieces:
            self._end_paragraph(parent)
        self._start = None
        if not size or tag in UNSEEN:
            return None
        opened = _Open(element, parent, True)
        if self._spine is not None and not parent.is_furniture and not parent.is_heading:
            if is_furniture(element) and element not in self._spine:
                if not self._reads_furniture:
                    return None
                opened.is_furniture = True
            elif tag in _HEADINGS:
                self._take_heading(opened, _HEADINGS[tag])
            elif tag in _CONTAINERS:
                self._take_container(opened)
        self._start = element
        return opened

    def _leave_block(self, opened: _Open) -> None:
        if self._pieces:
            self._end_paragraph(opened)
        self._start = None
        if opened.is_container:
            self._section, self._floor = opened.outer_section, opened.outer_floor

    def _end_paragraph(self, holder: _Open) -> None:
        paragraph = Paragraph(self._pieces.copy(), self._start, holder.is_furniture)
        self._pieces.clear()
        self.paragraphs.append(paragraph)
        if self._section is not None and not holder.is_furniture:
            self._section.paragraphs.append(paragraph)

    def _take_container(self, opened: _Open) -> None:
        opened.is_container, opened.outer_section, opened.outer_floor = True, self._section, self._floor
        if opened.element.tag == "section":
            self._begin_section(opened, 0)
        self._floor = self._section

    def _take_heading(self, heading: _Open, rank: int) -> None:
        """A heading is the title of a `section` that has none yet. Any other begins a section of its own."""
        heading.is_heading = True
        if not heading.element.text.strip():
            return
        section = self._section
        if section is not None and section.heading is None and not section.has_subsections:
            section.heading = heading.element
            return
        while section is not None and section is not self._floor and section.rank >= rank:
            section = section.parent
        self._section = section
        self._begin_section(heading, rank)

    def _begin_section(self, opened: _Open, rank: int) -> None:
        if self._section is not None:
            self._section.has_subsections = True
        self._section = Section(opened, self._section, rank)
        self.sections.append(self._section)
