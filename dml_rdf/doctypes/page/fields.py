"""The choice of each field's values from what its sources offer."""

import re
from collections.abc import Callable, Iterator
from datetime import datetime
from itertools import tee
from typing import NamedTuple, TypeAlias

from dml_rdf.doctypes.common.dates import read_date
from dml_rdf.doctypes.page.bylines import is_personal_name, is_staff, people
from dml_rdf.doctypes.page.evidence import Evidence, Value, address_of
from dml_rdf.doctypes.page.sources import Source
from dml_rdf.doctypes.page.titles import letters, without_site
from dml_rdf.model.iri import repair, resolve
from dml_rdf.model.lexical import is_language_tag
from dml_rdf.model.terms import SCHEMA


class Offer(NamedTuple):
    source: Source
    values: list[Value]


Offers: TypeAlias = Iterator[Offer]  # best first, and read only as far as is needed
Choose: TypeAlias = Callable[[Evidence, Offers], Offer | None]

_DOI = re.compile(r"(?i)^(?:doi: ?|info:doi/|urn:doi:|https?://(?:dx\.)?doi\.org/)?(10\.[0-9]{4,9}/\S+)$")
_NO_DATE = re.compile(r"-?000[01]-|1970-01-01|1969-12-31|[^0-9]*$")  # what software writes when it has none
_UTC = ("Z", "+00:00")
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
        return _with_text(value, value.text if source.is_exact else without_site(value.text, evidence.site_names))

    offers, again = tee(offers)
    best = _first(offers, bare)
    if best is None:
        return text(evidence, again)  # a home page has the site's name as its title
    heading = evidence.agreeing_heading
    if heading is None or best.source.is_exact or letters(heading.text) == letters(best.values[0].text):
        return best
    return Offer(best.source, [evidence.shown(*heading)])


def creators(evidence: Evidence, offers: Offers) -> Offer | None:
    """A person's full name is preferred to a login or the publisher's name, and any name to an address."""
    best = address = None
    for source, values in offers:
        named = [one for value in values for one in _named(evidence, source, value)]
        if (
            named
            and (source.is_exact or not _is_doubtful(evidence, named))
            and (not best or is_personal_name(named[0].text))
        ):
            return Offer(source, named)
        best = best or (Offer(source, named) if named else None)
        addresses = [value._replace(text="", node=address_of(value)) for value in values if not people(value.text)]
        address = address or next((Offer(source, [one]) for one in addresses if one.node), None)
    return best or address


def _named(evidence: Evidence, source: Source, value: Value) -> list[Value]:
    """The people or bodies in one value. The site's own name is no author, unless the site is a person's."""
    names = people(value.text)
    if names and (source.is_exact or evidence.graph.is_a(value.node, "Organization")):
        names = [value.text]
    if not source.is_exact:
        is_person = evidence.graph.is_a(value.node, "Person")
        names = [
            one for one in names if letters(one) not in evidence.site_names or (is_person and is_personal_name(one))
        ]
    return [value._replace(text=one, node=value.node if len(names) == 1 else "") for one in names]


def _is_doubtful(evidence: Evidence, named: list[Value]) -> bool:
    first = named[0].text
    publishers = [letters(value.text) for values in evidence.stated(SCHEMA + "publisher") for value in values]
    return len(named) == 1 and (" " not in first or letters(first) in publishers or is_staff(first))


def date(_: Evidence, offers: Offers) -> Offer | None:
    """The first date that can be read, or a later one that only says it better. One that cannot be read stays text."""
    best, best_date, unread = None, "", None
    for source, values in offers:
        if (best or unread) and source.is_guess:
            break
        for value in [value for value in values if not _NO_DATE.match(value.text)]:
            typed = read_date(value.text)
            if typed is None and (source.predicate or source.meta):
                unread = unread or Offer(source, [value])
            elif typed and (best is None or _refines(typed[0], best_date)):
                best, best_date = Offer(source, [value]), typed[0]
        if len(best_date) >= 10 and not best_date.endswith(_UTC):
            break
    return best or unread


def _refines(later: str, first: str) -> bool:
    """Whether `later` adds the day to a year or month, or is the same moment in the publisher's own time zone."""
    if first.endswith(_UTC) and "T" in later and later[:10] != first[:10] and "T24" not in first + later:
        return datetime.fromisoformat(later) == datetime.fromisoformat(first)
    return len(first) < min(10, len(later)) and later.startswith(first)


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
