"""Plain text on one line, from the literals and the markup in which authors write it."""

import re
from typing import Final

from dml_rdf.model.events import Attributes, Ignore, Name
from dml_rdf.model.problems import Reporter
from dml_rdf.model.terms import HTML_LITERAL, XML_LITERAL, Literal

SPACE: Final = " \t\n\r\f"  # a no-break space is the author's choice, and stays
_SPACES: Final = re.compile("  +")
INLINE_HTML: Final = frozenset(
    """
    a abbr acronym b bdi bdo big cite code data del dfn em font i ins kbd label link mark meta nobr q rb ruby s samp
    small span strike strong sub sup time tspan tt u var wbr
    """.split()
)
_TAG: Final = r"""(?i)</?(?:\w+:)?([a-z][a-z0-9]*)(?: [\w:-]+=(?:"[^"<]*"|'[^'<]*'))* ?/?>"""
_END_TAG: Final = r"(?i)</[a-z][\w:]*>|<br ?/?>"
_INLINE_TAGS: Final = INLINE_HTML | {"bold", "italic", "sc"}  # with those of JATS
_MAY_HIDE: Final = re.compile(r"(?i)display|visibility|\\")
_COMMENT_IN_STYLE: Final = r"(?s)/\*.*?(?:\*/|$)"
_ESCAPE_IN_STYLE: Final = r"(?i)\\(?:0{0,4}([2-7][0-9a-f])\s?|([g-z]))"


def hides(hidden: str | None, style: str | None) -> bool:
    """Whether an element with these `hidden` and `style` attributes is kept from its readers."""
    declared = _declarations(style) if style and _MAY_HIDE.search(style) else {}
    if declared.get("visibility") in ("hidden", "collapse"):
        return True
    if display := declared.get("display"):
        return display == "none"
    return hidden is not None and hidden.lower() != "until-found"  # a browser's search finds and shows that


def _declarations(style: str) -> dict[str, str]:
    """The value that counts for each property of an inline style, in lower case."""
    if "/*" in style or "\\" in style:
        style = re.sub(_COMMENT_IN_STYLE, " ", style)
        style = re.sub(_ESCAPE_IN_STYLE, lambda escape: escape[2] or chr(int(escape[1], 16)), style)
    usual: dict[str, str] = {}
    important: dict[str, str] = {}
    for declaration in style.lower().split(";"):
        name, _, rest = declaration.partition(":")
        value, mark, _ = rest.partition("!")
        if value := value.strip():
            (important if mark else usual)[name.strip()] = value
    return usual | important


def collapse(text: str) -> str:
    """The text on one line, with single spaces and none at its ends."""
    text = text.strip(SPACE).replace("\n", " ").replace("\t", " ").replace("\r", " ").replace("\f", " ")
    return _SPACES.sub(" ", text) if "  " in text else text


class _TextOfMarkup(Ignore):
    def __init__(self) -> None:
        self.pieces: list[str] = []
        self._open: list[str] = []
        self._hidden_depth = 0  # of the outermost open element whose text is not shown

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        self._open.append(name.local)
        is_hidden = name.local in ("script", "style", "del") or hides(attributes.get("hidden"), attributes.get("style"))
        if is_hidden and not self._hidden_depth:
            self._hidden_depth = len(self._open)
        self.pieces.append("" if name.local in INLINE_HTML else " ")

    def end(self) -> None:
        if self._hidden_depth == len(self._open):
            self._hidden_depth = 0
        self.pieces.append("" if self._open.pop() in INLINE_HTML else " ")

    def text(self, data: str) -> None:
        if not self._hidden_depth:
            self.pieces.append(data)


def without_tags(text: str) -> str:
    """A value into which markup was pasted, without it. "a<b and c>d" and "The <b> element" have none."""
    if "<" not in text or not re.search(_END_TAG, text):
        return text
    from html import unescape

    return collapse(unescape(re.sub(_TAG, lambda tag: "" if tag[1].lower() in _INLINE_TAGS else " ", text)))


def plain_text(literal: Literal) -> str:
    """The literal's text on one line, without its tags if it is markup."""
    text, _, datatype = literal
    if datatype in (XML_LITERAL, HTML_LITERAL):
        from dml_rdf.markup.html_parser import read_html

        reader = _TextOfMarkup()
        read_html(text.encode(errors="replace"), "", lambda _: reader, Reporter(), "utf-8", None)
        text = "".join(reader.pieces)
    return collapse(text)
