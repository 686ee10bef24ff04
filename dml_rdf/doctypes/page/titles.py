"""A page's title without the name of its site, and the heading that shows it."""

import re
from functools import lru_cache
from typing import Any, NamedTuple
from unicodedata import normalize

from dml_rdf.doctypes.page.layout import seen_text
from dml_rdf.doctypes.page.view import View
from dml_rdf.record.text import collapse

_WORD = re.compile(r"[^\W_]+")
_SEPARATOR = re.compile(r"( ?[|│｜] ?| (?:[-–—·•»«›/~]|::|--|//|>>?) |: )")
_BAR = re.compile(r" [|│｜] |｜")
_HOME = re.compile(r"(?:(?:https?:)?//[^/]+)?/(?:index\.\w+)?|https?://[^/]+")
_NUMBER = re.compile(r"\d+")
_VOLUME = re.compile(r"(?i)\b(?:vol|volume|part|book|no|issue|chapter|band|teil|tome|tomo|parte)\.? (\d+|[ivx]+)\b")
_MOST_HEADINGS = 30
_MOST_PIECES = 20


class Heading(NamedTuple):
    element: Any
    text: str


def words(text: str) -> list[str]:
    """What is left of a text when case, punctuation and soft hyphens are ignored."""
    return _WORD.findall(text.replace("\xad", "").casefold())


@lru_cache(256)  # a page's few names and titles are compared many times
def letters(text: str) -> str:
    return "".join(words(text))


def _flat(text: str) -> str:
    """The text with nothing raised or lowered, as a `title` element has to write it."""
    return normalize("NFKC", text)


def without_site(title: str, site_names: set[str]) -> str:
    """The title without the site's name at either end, or "" if it is only that name."""
    pieces = _SEPARATOR.split(title, _MOST_PIECES)  # with the separators at the odd places

    def end_of_site(start: int) -> int | None:
        ends = range(start + 1, len(pieces) + 1, 2)
        return next((end for end in reversed(ends) if letters("".join(pieces[start:end])) in site_names), None)

    if (end := end_of_site(0)) and pieces[end : end + 1] != [": "]:
        pieces = pieces[end + 1 :]
    for start in range(2, len(pieces), 2):
        if pieces[start - 1] != ": " and end_of_site(start):
            return "".join(pieces[: start - 1])
    return "".join(pieces)


def before_bar(title: str) -> str:
    """A vertical bar nearly always sets off a site's name or a rubric, which is rarely far longer than the title."""
    first, *others = _BAR.split(title)
    longest = max(others, key=len, default="")
    return longest if len(longest) > 2 * len(first) and len(longest.split()) > 4 else first or title


def is_of_another_number(title: str, heading: str) -> bool:
    """Whether the heading has another number in place of one of the title's, or lacks the title's volume."""
    ours, theirs = set(_NUMBER.findall(_flat(title))), set(_NUMBER.findall(_flat(heading)))
    return bool(ours - theirs and theirs - ours) or not set(_VOLUME.findall(title.lower())) <= set(words(heading))


def likeness(one: str, other: str) -> float:
    """From 0 to 1: how many of their letters two texts have in words that they share."""
    ours, theirs = set(words(_flat(one))), set(words(_flat(other)))
    return 2 * sum(map(len, ours & theirs)) / (sum(map(len, ours)) + sum(map(len, theirs)) or 1)


def headings(view: View, selector: str, site_names: set[str]) -> list[Heading]:
    """The first headings of a kind, except those that name the site or are navigation."""
    elements = [one for one in view.select(selector)[:_MOST_HEADINGS] if view.is_shown(one) and not _is_navigation(one)]
    found = [Heading(one, without_site(seen_text(one).removesuffix("¶").strip(), site_names)) for one in elements]
    return [heading for heading in found if letters(heading.text)]


def agreeing_heading(view: View, titles: list[str], site_names: set[str]) -> Heading | None:
    """The `h1` that says much the same as one of the titles, or any heading that is a longer piece of one."""

    def agreement(heading: Heading) -> float:
        return max((likeness(heading.text, title) for title in titles), default=0)

    best = max(headings(view, "h1", site_names), key=agreement, default=None)
    pieces = {letters(piece) for title in titles for piece in [title, *_SEPARATOR.split(title, _MOST_PIECES)]}
    if best and agreement(best) >= 0.5:
        return _without_kicker(best, pieces)
    found = [one for one in headings(view, "h1, h2, h3, h4", site_names) if letters(one.text) in pieces]
    found += [best] if best and agreement(best) >= 0.25 else []
    return max(found, key=lambda heading: len(heading.text), default=None)


def _without_kicker(heading: Heading, pieces: set[str]) -> Heading:
    """A heading may hold a rubric in an element of its own. The title is then its longest part, if that is declared."""
    part = collapse(max(heading.element.strings, key=lambda text: len(text.strip())))
    return (
        heading._replace(text=part)
        if letters(part) in pieces and part in heading.text and len(heading.text) > len(part) > len(heading.text) / 2
        else heading
    )


def _is_navigation(heading: Any) -> bool:
    if heading.closest("nav"):
        return True
    link = heading.select_one("a[href]") or heading.closest("a[href]")
    return link is not None and _HOME.fullmatch(link.attr("href")) is not None
