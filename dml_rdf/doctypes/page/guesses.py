"""What a page shows and does not declare: a heading, a byline, a date in its text or address."""

import re
from collections.abc import Iterator
from itertools import pairwise

from dml_rdf.doctypes.common.dates import find_dates, read_date
from dml_rdf.doctypes.page.bylines import LEAD_IN, is_personal_name, name_at_start, people
from dml_rdf.doctypes.page.evidence import Evidence, Value
from dml_rdf.doctypes.page.layout import Paragraph, seen_text

_BYLINES = (
    "[class*=author i], [class*=byline i], [class*=autor i], [class*=auteur i], [id*=author i], [id*=byline i], "
    "[class~=username], "
    "[itemprop~=author], a[href*='/author/'], a[href*='/autor/'], a[href*='/authors/'], a[href*='/autoren/']"
)
_DATES = "time, [class*=date i], [class*=datum i], [class*=publish i], [class*=fecha i], [class*=time i]"
_CHANGED = re.compile(r"(?i)updat|modif|aktualis|geändert|actualiz|mis à jour")
_DAY_IN_ADDRESS = re.compile(r"(?<![0-9])(?:19|20)[0-9]{2}([-/]?)[01][0-9]\1[0-3][0-9](?![0-9])")
_SHORT_YEAR = re.compile(r"(?<![0-9.])([0-3][0-9]\.[01][0-9]\.)([0-4][0-9])(?![0-9]|\.[0-9])")  # a guess at the century
_SHORT = 120  # characters; a longer paragraph is prose, and no byline or dateline
_BEFORE, _AFTER = 4, 12  # how many paragraphs around the heading count as near it


def first_heading(evidence: Evidence) -> list[list[Value]]:
    return [[evidence.shown(*evidence.heading)]] if evidence.heading else []


def marked_bylines(evidence: Evidence) -> Iterator[list[Value]]:
    for element in evidence.of_own_work(_BYLINES):
        inner = element.select("[class*=name i], .fn, a[rel~=author]") or [element]
        text = name_at_start(seen_text(inner[0]))
        if _are_names(text):
            yield [evidence.shown(inner[0], text)]


def written_bylines(evidence: Evidence) -> Iterator[list[Value]]:
    """Near the heading, a byline may follow a date or the like."""
    for paragraph in _near_heading(evidence):
        for lead_in in LEAD_IN.finditer(paragraph.text):
            yield from _credited(evidence, paragraph, paragraph.text[lead_in.start() :])


def credits(evidence: Evidence) -> Iterator[list[Value]]:
    """Further away, it begins its paragraph. Its label may also be a paragraph of its own."""
    paragraphs, start = _paragraphs(evidence)
    for paragraph, following in pairwise([*paragraphs[start:], *paragraphs[-1:]]):
        if len(paragraph.text) <= _SHORT:
            if LEAD_IN.fullmatch(paragraph.text) or LEAD_IN.fullmatch(paragraph.text + ":"):
                yield from _credited(evidence, following, following.text)
            elif LEAD_IN.match(paragraph.text):
                yield from _credited(evidence, paragraph, paragraph.text)


def _credited(evidence: Evidence, paragraph: Paragraph, byline: str) -> Iterator[list[Value]]:
    text = name_at_start(byline)
    if (names := people(text)) and all(map(is_personal_name, names)):
        yield [_in_paragraph(evidence, paragraph, text)]


def marked_dates(evidence: Evidence) -> Iterator[list[Value]]:
    for element in evidence.of_own_work(_DATES):
        text = element.attr("datetime") or seen_text(element)
        if len(text) <= _SHORT and not _CHANGED.search(element.attr("class") or ""):
            if element.attr("datetime") and read_date(text):
                yield [evidence.shown(element, text)]
            for match, _ in find_dates(" ".join(text.split())):
                yield [evidence.shown(element, match[0])]


def date_in_address(evidence: Evidence) -> Iterator[list[Value]]:
    addresses = evidence.addresses
    if evidence.view and evidence.document.startswith("http"):  # the folders of a saved file say when it was saved
        addresses = [*addresses, evidence.shown(evidence.view.root, evidence.document)]
    for address in addresses:
        if match := _DAY_IN_ADDRESS.search(address.text):
            yield [address._replace(text=match[0])]


def dates_near_heading(evidence: Evidence) -> Iterator[list[Value]]:
    return _dates_in(evidence, _near_heading(evidence))


def dates_in_text(evidence: Evidence) -> Iterator[list[Value]]:
    paragraphs, start = _paragraphs(evidence)
    return _dates_in(evidence, [one for one in paragraphs[start:] + paragraphs[:start] if len(one.text) <= _SHORT])


def _dates_in(evidence: Evidence, paragraphs: list[Paragraph]) -> Iterator[list[Value]]:
    for paragraph in paragraphs:
        for match, _ in find_dates(" ".join(paragraph.text.split())):
            yield [_in_paragraph(evidence, paragraph, match[0])]
        if short := _SHORT_YEAR.search(paragraph.text):
            yield [_in_paragraph(evidence, paragraph, f"{short[1]}20{short[2]}")]


def _are_names(text: str) -> bool:
    names = people(text)
    return bool(names) and all(is_personal_name(name) or (len(name.split()) <= 2 and len(name) > 2) for name in names)


def _paragraphs(evidence: Evidence) -> tuple[list[Paragraph], int]:
    """The paragraphs of the content, and the place of the main heading among them."""
    paragraphs = [one for one in evidence.view.layout.paragraphs if not one.is_furniture] if evidence.view else []
    heading = evidence.heading
    inside = set() if heading is None else {heading.element, *heading.element.descendants}
    return paragraphs, next((place for place, one in enumerate(paragraphs) if one.start in inside), 0)


def _near_heading(evidence: Evidence) -> list[Paragraph]:
    paragraphs, start = _paragraphs(evidence)
    near = paragraphs[start + 1 : start + _AFTER] + paragraphs[max(start - _BEFORE, 0) : start][::-1]
    return [one for one in near if len(one.text) <= _SHORT]


def _in_paragraph(evidence: Evidence, paragraph: Paragraph, text: str) -> Value:
    assert evidence.view is not None
    return Value(text, *evidence.view.start_of(paragraph))
