"""Dates, URLs and plain text, from the literals in which authors write them."""

import re
from datetime import date
from typing import Final

from dml_rdf.doctypes.common.walk import collapse
from dml_rdf.model.events import Attributes, Ignore, Name
from dml_rdf.model.iri import repair
from dml_rdf.model.lexical import temporal_datatype
from dml_rdf.model.problems import Reporter, quoted
from dml_rdf.model.terms import HTML_LITERAL, XML_LITERAL, XSD, Literal, Node

INLINE_HTML: Final = frozenset(
    """
    a abbr acronym b bdi bdo big cite code data del dfn em font i ins kbd label link mark meta nobr q rb ruby s samp
    small span strike strong sub sup time tspan tt u var wbr
    """.split()
)
_DATE_TYPES: Final = frozenset(XSD + name for name in ("date", "dateTime", "gYear", "gYearMonth"))
_ISO_DATE: Final = re.compile(
    r"(?a)(\d{4})(?:-(\d\d)(?:-(\d\d)(?:(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?)?(?:(Z)|([+-]\d\d):?(\d\d)?)?)?)?)?"
)
_NO_DATE: Final = re.compile(r"-?000[01]-|9999-|0101-01-01|0100-12-31T|1970-01-01[T ]0|1969-12-31[T ]")
_TAG: Final = r"""(?i)</?(?:\w+:)?([a-z][a-z0-9]*)(?: [\w:-]+=(?:"[^"<]*"|'[^'<]*'))* ?/?>"""
_END_TAG: Final = r"(?i)</[a-z][\w:]*>|<br ?/?>"
_INLINE_TAGS: Final = INLINE_HTML | {"bold", "italic", "sc"}  # with those of JATS
_URL: Final = re.compile(r"(?i)[a-z][a-z0-9+.-]*://[^\s<>]+")


def calendar_date(year: str, month: str, day: str) -> Literal | None:
    try:
        return date(int(year), int(month), int(day)).isoformat(), "", XSD + "date"
    except ValueError:
        return None


def iso_date(text: str) -> Literal | None:
    """An ISO 8601 date with its XSD type. It gets the seconds and the zone's colon that only XSD insists on."""
    match = _ISO_DATE.fullmatch(text := text.strip())
    if not match or not calendar_date(match[1], match[2] or "1", match[3] or "1"):
        return None
    if match[4]:
        zone = f"{match[7]}:{match[8] or '00'}" if match[7] else match[6] or ""
        text = f"{text[:10]}T{match[4]}{match[5] or ':00'}{zone}"
    datatype = temporal_datatype(text)
    return (text, "", datatype) if datatype in _DATE_TYPES else None


def is_no_date(text: str) -> bool:
    """Whether the text is what software writes when it has no date."""
    return _NO_DATE.match(text) is not None


def warn_of_date(report: Reporter, text: str, form: str, source: str, line: int) -> None:
    report.warning("untyped-date", f"{quoted(text)} is no date of the form {form}, and stays text", source, line, text)


def bare_url(text: str) -> Node | None:
    return repair(text) if _URL.fullmatch(text := text.strip()) else None


class _TextOfMarkup(Ignore):
    def __init__(self) -> None:
        self.pieces: list[str] = []
        self._open: list[str] = []

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        self._open.append(name.local)
        self.pieces.append("" if name.local in INLINE_HTML else " ")

    def end(self) -> None:
        self.pieces.append("" if self._open.pop() in INLINE_HTML else " ")

    def text(self, data: str) -> None:
        if self._open[-1] not in ("script", "style"):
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
