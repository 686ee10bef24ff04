"""What a page shows and does not declare: a heading, a byline, a date in its text or address."""

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

from dml_rdf.doctypes.common.dates import find_dates
from dml_rdf.doctypes.common.walk import collapse
from dml_rdf.doctypes.page.bylines import LEAD_IN, is_personal_name, joined, name_at_start, people
from dml_rdf.doctypes.page.evidence import Evidence, Value
from dml_rdf.doctypes.page.layout import Layout, Paragraph, seen_text

_AUTHOR_LINKS = "a[href*='/author/'], a[href*='/authors/'], a[href*='/autor/'], a[href*='/autoren/']"
_BYLINES = (
    "[class*=author i], [class*=byline i], [class*=autor i], [class*=auteur i], [id*=author i], [id*=byline i], "
    f".username, {_AUTHOR_LINKS}"
)
_NAMES = f"[class*=name i], .fn, .author, {_AUTHOR_LINKS}"
_DATES = "time, [class*=date i], [class*=datum i], [class*=publish i], [class*=fecha i], [class*=time i]"
_DATE_METAS = "head meta:is([name*=date i], [name*=publi i], [name*=creat i], [property*=date i], [property*=publi i])"
_CHANGED = re.compile(r"(?i)updat|modif|aktualis|geändert|actualiz|mis à jour")
_DAY_IN_ADDRESS = re.compile(r"(?<![0-9])(?:19|20)[0-9]{2}([-/]?)[01][0-9]\1[0-3][0-9](?![0-9])")
_SHORT_YEAR = re.compile(r"(?<![0-9.])([0-3][0-9]\.[01][0-9]\.)([0-4][0-9])(?![0-9]|\.[0-9])")
_DATE_IN_SCRIPT = re.compile(
    r"""(?:[Pp]ublish|created|pub_?[Dd]ate)\w{0,9}["']? ?: ?["']([0-9]{4}-[0-9]{2}-[0-9]{2})"""
)
_AFTER_A_WORD = re.compile(r"(?<!Uhr)(?<![AaPp][Mm])(?<=[^\W\d]) $")
_SHORT = 120  # characters; a longer paragraph is prose, and no byline or dateline
_BEFORE, _AFTER = 4, 12  # how many paragraphs around the heading count as near it


def first_heading(evidence: Evidence) -> list[list[Value]]:
    return [[evidence.shown(*evidence.heading)]] if evidence.heading else []


def value_of(evidence: Evidence, element: Any, text_of: Callable[[Any], str] = seen_text) -> Value:
    """By the rules of microformats and Microdata, an attribute may hold the value in place of the text."""
    title = element.attr("title") if element.tag == "abbr" else None
    if hidden := collapse(element.attr("datetime") or element.attr("content") or title or ""):
        return evidence.in_attribute(element, hidden)
    return evidence.shown(element, text_of(element))


def names_in(element: Any) -> str:
    """The names with which the text of a byline's element begins, if they look like names."""
    paragraphs = Layout(element).paragraphs[:3]
    text = name_at_start(joined(piece for one in paragraphs for piece in [*one.pieces, "|"]))
    names = people(text)
    return (
        text
        if names and all(len(name.split()) <= 2 or name.istitle() or is_personal_name(name) for name in names)
        else ""
    )


def marked_bylines(evidence: Evidence, in_margins: bool = False) -> Iterator[list[Value]]:
    """A single word counts as a name only in an element that is called one, or in a link to an author's page."""
    for element in evidence.of_own_work(_BYLINES, in_margins):
        for holder in [element, *element.select(f"{_NAMES}, a")[:1]]:
            names = people(text := names_in(holder))
            if names and (all(map(is_personal_name, names)) or (" " not in text and holder.matches(_NAMES))):
                yield [evidence.shown(holder, text)]


def written_bylines(evidence: Evidence) -> Iterator[list[Value]]:
    """Near the heading, a byline may follow a date or the like. Within a sentence, "by" begins none."""
    for paragraph in _near_heading(evidence):
        text = joined(paragraph.pieces) if LEAD_IN.search(" ".join(paragraph.pieces)) else ""
        for lead_in in LEAD_IN.finditer(text):
            if lead_in[0][0].isupper() or not _AFTER_A_WORD.search(text, 0, lead_in.start()):
                yield from _credited(evidence, paragraph, text[lead_in.start() :])


def credits(evidence: Evidence) -> Iterator[list[Value]]:
    """Further away, it begins its paragraph. Its label may also be a paragraph of its own."""
    paragraphs, start = _paragraphs(evidence)
    for paragraph, following in pairwise([*paragraphs[start:], *paragraphs[-1:]]):
        if len(paragraph.text) <= _SHORT and LEAD_IN.match(paragraph.text + ":"):
            is_label = LEAD_IN.fullmatch(paragraph.text.removesuffix(":") + ":")
            named = following if is_label else paragraph
            yield from _credited(evidence, named, joined(named.pieces))


def _credited(evidence: Evidence, paragraph: Paragraph, byline: str) -> Iterator[list[Value]]:
    text = name_at_start(byline)
    if (names := people(text)) and all(map(is_personal_name, names)):
        yield [evidence.shown(paragraph.start, text)]


def marked_dates(evidence: Evidence, in_margins: bool = False) -> Iterator[list[Value]]:
    for element in evidence.of_own_work(_DATES, in_margins):
        value = value_of(evidence, element)
        if len(value.text) <= _SHORT and not _CHANGED.search(element.attr("class") or ""):
            yield from ([value._replace(text=day)] for day in _days(value.text))


def date_in_address(evidence: Evidence) -> Iterator[list[Value]]:
    addresses = evidence.addresses
    if evidence.view and evidence.document.startswith("http"):  # the folders of a saved file say when it was saved
        addresses = [*addresses, evidence.in_attribute(evidence.view.root, evidence.document)]
    for address in addresses:
        if match := _DAY_IN_ADDRESS.search(address.text):
            yield [address._replace(text=match[0])]


def dates_near_heading(evidence: Evidence) -> Iterator[list[Value]]:
    """A dateline has few words beside the date, so the shorter paragraphs come first."""
    return _dates_in(evidence, sorted(_near_heading(evidence), key=lambda paragraph: len(paragraph.text) > _SHORT / 2))


def dates_in_text(evidence: Evidence) -> Iterator[list[Value]]:
    paragraphs, start = _paragraphs(evidence)
    return _dates_in(evidence, [one for one in paragraphs[start:] + paragraphs[:start] if len(one.text) <= _SHORT])


def opening_dates(evidence: Evidence) -> Iterator[list[Value]]:
    """A report or a press release begins with a place and a day, and runs on in the same paragraph."""
    paragraphs, start = _paragraphs(evidence)
    for paragraph in paragraphs[start : start + _AFTER]:
        yield from (
            [evidence.shown(paragraph.start, day)] for day in _days(paragraph.text[: _SHORT // 2].rpartition(" ")[0])
        )


def dates_in_other_metas(evidence: Evidence) -> Iterator[list[Value]]:
    for element in evidence.view.root.select(_DATE_METAS) if evidence.view else ():
        if not _CHANGED.search(element.html) and find_dates(element.attr("content") or ""):
            yield [value_of(evidence, element)]


def date_in_script(evidence: Evidence) -> Iterator[list[Value]]:
    """A page that a script builds has its facts in that script's data."""
    view = evidence.view
    for script in view.root.iter_elements("script") if view else ():
        if view and len(script) and (match := _DATE_IN_SCRIPT.search(script.text)):
            source, line = view.place(script)
            yield [Value(match[1], source, line + script.text.count("\n", 0, match.start()))]


def _dates_in(evidence: Evidence, paragraphs: list[Paragraph]) -> Iterator[list[Value]]:
    for paragraph in sorted(paragraphs, key=lambda one: bool(_CHANGED.match(one.text))):
        yield from ([evidence.shown(paragraph.start, day)] for day in _days(" ".join(paragraph.pieces)))


def _days(text: str) -> list[str]:
    """The dates in a text, as written. A year of two digits is guessed to be of this century."""
    text = " ".join(text.split())
    return [match[0] for match, _ in find_dates(text)] or ["20".join(parts) for parts in _SHORT_YEAR.findall(text)]


def _paragraphs(evidence: Evidence) -> tuple[list[Paragraph], int]:
    """The paragraphs of the content, and the place of the main heading among them."""
    paragraphs = [one for one in evidence.view.layout.paragraphs if not one.is_furniture] if evidence.view else []
    heading = evidence.heading
    inside = set() if heading is None else {heading.element, *heading.element.descendants}
    return paragraphs, next((place for place, one in enumerate(paragraphs) if one.start in inside), 0)


def _near_heading(evidence: Evidence) -> list[Paragraph]:
    paragraphs, start = _paragraphs(evidence)
    places = range(max(start - _BEFORE, 0), min(start + _AFTER, len(paragraphs)))
    nearest = sorted(places, key=lambda place: place - start if place > start else 2 * (start - place) or _AFTER)
    return [
        paragraphs[place]
        for place in nearest
        if len(paragraphs[place].text) <= _SHORT and (place != start or not evidence.heading)
    ]
