"""The choice of each field's values from what its sources offer."""

import re
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from itertools import tee
from typing import NamedTuple, TypeAlias

from dml_rdf.doctypes.common.dates import read_date
from dml_rdf.doctypes.page.bylines import is_personal_name, is_staff, people
from dml_rdf.doctypes.page.evidence import Evidence, Value, address_of
from dml_rdf.doctypes.page.sources import Source
from dml_rdf.doctypes.page.titles import before_bar, letters, without_site, words
from dml_rdf.model.iri import repair, resolve
from dml_rdf.model.lexical import is_language_tag


class Offer(NamedTuple):
    source: Source
    values: list[Value]


Offers: TypeAlias = Iterator[Offer]  # best first, and read only as far as is needed
Choose: TypeAlias = Callable[[Evidence, Offers], Offer | None]

_DOI = re.compile(r"(?i)^(?:doi: ?|info:doi/|urn:doi:|https?://(?:dx\.)?doi\.org/)?(10\.[0-9]{4,9}/\S+)$")
_NO_DATE = re.compile(r"-?000[01]-|9999-|1970-01-01|1969-12-31|[^0-9]*$")  # what software writes when it has none
_NUMBER = re.compile(r"[0-9]{1,4}")
_LICENCE_ADDRESS = re.compile(r"https?://[^\s<>\"]*[^\s<>\".,;)]")


def _first(offers: Offers, clean: Callable[[Source, Value], list[Value]]) -> Offer | None:
    """The first offer of which `clean` leaves anything."""
    for source, values in offers:
        if cleaned := [one for value in values for one in clean(source, value)]:
            return Offer(source, cleaned)
    return None


def _with_text(value: Value, text: str) -> list[Value]:
    return [value._replace(text=text)] if text else []


def text(_: Evidence, offers: Offers) -> Offer | None:
    return _first(offers, lambda _, value: _with_text(value, value.text))


def name(_: Evidence, offers: Offers) -> Offer | None:
    return _first(offers, lambda _, value: [value] if people(value.text) else [])


def title(evidence: Evidence, offers: Offers) -> Offer | None:
    """Declared titles are often rewritten for search engines, so a heading that agrees with one is preferred."""

    def bare(source: Source, value: Value) -> list[Value]:
        return _with_text(value, value.text if source.is_exact else without_site(value.text, evidence.house_names))

    offers, again = tee(offers)
    best = _first(offers, bare)
    if best is None:
        return text(evidence, again)  # a home page has the site's name as its title
    heading = evidence.agreeing_heading
    if best.source.is_exact or (heading and letters(heading.text) == letters(best.values[0].text)):
        return best
    if heading:
        return Offer(best.source, [evidence.shown(*heading)])
    return Offer(best.source, [value._replace(text=before_bar(value.text)) for value in best.values])


def creators(evidence: Evidence, offers: Offers) -> Offer | None:
    """A person's full name is preferred to a login or the publisher's name, and any name to an address."""
    best = address = None
    for source, values in offers:
        named = [one for value in values for one in _named(evidence, source, value)]
        if named and (best is None or _names_better(named[0].text, best.values[0].text, evidence)):
            best = Offer(source, named)
            if source.is_exact or len(named) > 1 or (" " in named[0].text and not _is_house(named[0].text, evidence)):
                break
        addresses = [value._replace(text="", node=address_of(value)) for value in values if not people(value.text)]
        address = address or next((Offer(source, [one]) for one in addresses if one.node), None)
    return best or address


def _named(evidence: Evidence, source: Source, value: Value) -> list[Value]:
    """The people or bodies in one value. Software fills in the site's name where it knows no author."""
    names = people(value.text)
    if names and (source.is_exact or (len(names) > 1 and evidence.graph.is_a(value.node, "Organization"))):
        names = [value.text]
    is_filled_in = source.is_metadata and not source.is_exact
    if is_filled_in and not (evidence.graph.is_a(value.node, "Person") and is_personal_name(value.text)):
        names = [one for one in names if letters(one) not in evidence.site_names]
    return [value._replace(text=one, node=value.node if len(names) == 1 else "") for one in names]


def _is_house(name: str, evidence: Evidence) -> bool:
    """Whether a name is that of the site, its publisher or its staff."""
    return is_staff(name) or letters(name) in evidence.house_names


def _names_better(later: str, first: str, evidence: Evidence) -> bool:
    return is_personal_name(later) and (_is_house(first, evidence) or not set(words(first)).isdisjoint(words(later)))


def date(_: Evidence, offers: Offers) -> Offer | None:
    """The first date that can be read, unless a later one says it better. One that cannot be read stays text."""
    best, best_date, unread = None, "", None
    for source, value in ((source, one) for source, values in offers for one in values if not _NO_DATE.match(one.text)):
        if source.is_guess and best and not _is_utc(best_date):
            break
        typed = read_date(value.text)
        if typed is None:
            unread = unread or (Offer(source, [value]) if source.is_metadata else None)
        elif best or not unread or _may_mean(unread.values[0].text, typed[0]):
            if best is None or _refines(typed[0], best_date):
                best, best_date = Offer(source, [value]), typed[0]
            if len(typed[0]) >= 10 and not _is_utc(typed[0]):
                break
    return best or unread


def _may_mean(unread: str, date: str) -> bool:
    """Whether `date` may stand in for a text that cannot be read. For 01/02/2020, only its two readings may."""
    numbers = [int(number) for number in _NUMBER.findall(unread)[:3]]
    return len(numbers) < 3 or {int(number) % 100 for number in _NUMBER.findall(date[:10])} == {
        one % 100 for one in numbers
    }


def _is_utc(date: str) -> bool:
    """A moment in UTC may fall on another day for its publisher. Midnight stands for a plain day."""
    return date.endswith(("Z", "+00:00")) and "T" in date and date[11:19] not in ("00:00:00", "24:00:00")


def _refines(later: str, first: str) -> bool:
    """Whether `later` adds the day to a year or month, or is the publisher's own day of a moment in UTC."""
    if not _is_utc(first) or later[:10] == first[:10] or len(later) < 10:
        return len(first) < min(10, len(later)) and later.startswith(first)
    moment = datetime.fromisoformat(first)
    if "T" in later:
        return later[11:13] != "24" and datetime.fromisoformat(later) == moment
    return later[:10] in [str((moment + timedelta(hours=zone)).date()) for zone in (-10, 12)]


def language(_: Evidence, offers: Offers) -> Offer | None:
    def tag(_: Source, value: Value) -> list[Value]:
        written = value.text.replace("_", "-")  # Open Graph writes en_GB
        return _with_text(value, written if is_language_tag(written) else value.text)

    return _first(offers, tag)


def subjects(_: Evidence, offers: Offers) -> Offer | None:
    """A source with one value lists its keywords in it. One with several has divided them already."""
    for source, values in offers:
        found = []
        for value in values:
            separator = ";" if ";" in value.text or len(values) > 1 or source.is_exact or value.node else ","
            found += [
                value._replace(text=part.strip(), node="") for part in value.text.split(separator) if part.strip()
            ]
            found += [value] if not value.text and address_of(value) else []
        if found:
            return Offer(source, found)
    return None


def identifiers(_: Evidence, offers: Offers) -> Offer | None:
    """Those of every source, as each may know another."""
    every = list(offers)
    written = [value._replace(text=value.text or address_of(value)) for _, values in every for value in values]
    found = [one for value in written for one in _with_text(value, _DOI.sub(r"https://doi.org/\1", value.text))]
    return Offer(every[0].source, found) if found else None


def licence(_: Evidence, offers: Offers) -> Offer | None:
    """An IRI is preferred to a licence's name, wherever it is."""
    every = list(offers)

    def address(_: Source, value: Value) -> list[Value]:
        match = _LICENCE_ADDRESS.search(value.text)
        iri = address_of(value) or (repair(match[0]) if match else "")
        return [value._replace(text="", node=iri)] if iri else []

    return _first(iter(every), address) or _first(
        iter(every), lambda _, value: _with_text(value._replace(node=""), value.text)
    )


def url(evidence: Evidence, offers: Offers) -> Offer | None:
    def address(_: Source, value: Value) -> list[Value]:
        iri = address_of(value) or (
            repair(resolve(value.text, evidence.document)) if value.text.startswith("/") else ""
        )
        return [value._replace(text="", node=iri)] if iri else []

    return _first(offers, address)
