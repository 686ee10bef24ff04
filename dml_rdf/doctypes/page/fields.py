"""The choice of each field's values from what its sources offer."""

import re
from collections.abc import Callable, Iterator
from itertools import takewhile, tee
from typing import TypeAlias

from dml_rdf.doctypes.common.values import bare_url, without_tags
from dml_rdf.doctypes.page.bylines import is_personal_name, is_staff, people
from dml_rdf.doctypes.page.evidence import Evidence
from dml_rdf.doctypes.page.sources import Offer, Offers, Source
from dml_rdf.doctypes.page.titles import before_bar, is_of_another_number, letters, without_site, words
from dml_rdf.doctypes.page.value import Value
from dml_rdf.model.iri import repair, resolve
from dml_rdf.model.lexical import is_language_tag
from dml_rdf.model.terms import Node

Choose: TypeAlias = Callable[[Evidence, Offers], Offer | None]

_DOI = re.compile(r"(?i)^(?:doi: ?|info:doi/|urn:doi:|https?://(?:dx\.)?doi\.org/)?(10\.[0-9]{4,9}/\S+)$")
_COMMA = re.compile(r"(?<![0-9]),|,(?![0-9])")  # but not that of 1,2-dichloroethane
_LANGUAGE = re.compile(r"(?i)(?!und)[a-z]{2,3}(?:-|$)")  # "Deutsch" is a well-formed tag too, but of no language
_LICENCE_ADDRESS = re.compile(r"https?://[^\s<>\"]*[^\s<>\".,;)]")


def _first(offers: Offers, clean: Callable[[Source, Value], list[Value]]) -> Offer | None:
    """The first offer of which `clean` leaves anything."""
    for source, values in offers:
        if cleaned := [one for value in values for one in clean(source, value)]:
            return Offer(source, cleaned)
    return None


def _with_text(value: Value, text: str) -> list[Value]:
    return [value._replace(text=text)] if text else []


def _with_address(value: Value, iri: Node) -> list[Value]:
    return [value._replace(text="", node=iri)] if iri else []


def _plain(source: Source, value: Value) -> str:
    """Journals paste their titles and abstracts into `meta` elements with the markup."""
    return without_tags(value.text) if source.is_scholarly else value.text


def text(_: Evidence, offers: Offers) -> Offer | None:
    return _first(offers, lambda source, value: _with_text(value, _plain(source, value)))


def name(_: Evidence, offers: Offers) -> Offer | None:
    return _first(offers, lambda _, value: [value] if people(value.text) else [])


def title(evidence: Evidence, offers: Offers) -> Offer | None:
    """Declared titles are often rewritten for search engines, so a heading that agrees with one is preferred."""

    def bare(source: Source, value: Value) -> list[Value]:
        whole = _plain(source, value)
        return _with_text(value, whole if source.is_exact else without_site(whole, evidence.house_names))

    offers, again = tee(offers)
    best = _first(offers, bare)
    if best is None:
        return text(evidence, again)  # a home page has the site's name as its title
    declared = best.values[0].text
    exact = _first((one for one in takewhile(lambda one: one.source.key, again) if one.source.is_exact), bare)
    if best.source.is_scholarly or (exact and letters(exact.values[0].text) == letters(declared)):
        return best
    heading = evidence.shown.agreeing_heading if evidence.shown else None
    if evidence.shown and heading and not is_of_another_number(before_bar(declared), heading.text):
        is_same = letters(heading.text) == letters(declared)
        return best if is_same else Offer(best.source, [evidence.shown.value(*heading)])
    return Offer(best.source, [value._replace(text=before_bar(value.text)) for value in best.values])


def creators(evidence: Evidence, offers: Offers) -> Offer | None:
    """A person's full name is preferred to a login or the publisher's name, and any name to an address."""
    best = address = None
    for source, values in offers:
        named = list(_named(evidence, source, values))
        if named and (best is None or _names_better(named[0].text, best.values[0].text, evidence)):
            best = Offer(source, named)
            if source.is_exact or len(named) > 1 or (" " in named[0].text and not _is_house(named[0].text, evidence)):
                break
        nameless = [value for value in values if not value.text or bare_url(value.text)]
        addresses = [one for value in nameless for one in _with_address(value, value.address())]
        address = address or (Offer(source, addresses) if addresses else None)
    return best or address


def _named(evidence: Evidence, source: Source, values: list[Value]) -> Iterator[Value]:
    """The people or bodies that the values name."""
    for value in values:
        names = people(value.text, surnames_first=source.is_scholarly or len(values) > 1)
        if len(names) > 1 and evidence.graph.is_a(value.node, "Organization"):
            names = [value.text]
        if source.is_exact:
            names = [value.text] if names else []
        elif source.key:
            names = [one for one in names if not _is_site(one, value.node, evidence)]
        yield from (value._replace(text=one, node=value.node if len(names) == 1 else "") for one in names)


def _is_site(name: str, node: Node, evidence: Evidence) -> bool:
    """Software fills in the site's name where it knows no author. But a site may also be named after a person."""
    if is_personal_name(name):
        return letters(name) in evidence.site_names and not evidence.graph.is_a(node, "Person")
    return letters(name) in evidence.site_names or letters(name) in evidence.host_names


def _is_house(name: str, evidence: Evidence) -> bool:
    """Whether a name is that of the site, its publisher or its staff."""
    return is_staff(name) or letters(name) in evidence.house_names


def _names_better(later: str, first: str, evidence: Evidence) -> bool:
    return is_personal_name(later) and (_is_house(first, evidence) or not set(words(first)).isdisjoint(words(later)))


def language(_: Evidence, offers: Offers) -> Offer | None:
    """A tag is preferred to a language's name, wherever it is."""

    def tag(_: Source, value: Value) -> list[Value]:
        written = value.text.replace("_", "-")  # Open Graph writes en_GB
        return _with_text(value, written if _LANGUAGE.match(written) and is_language_tag(written) else "")

    def other(_: Source, value: Value) -> list[Value]:
        return _with_text(value, "" if value.text.lower() == "und" else value.text)  # the tag for "undetermined"

    offers, again = tee(offers)
    return _first(offers, tag) or _first(again, other)


def subjects(_: Evidence, offers: Offers) -> Offer | None:
    """A source with one value lists its keywords in it. One with several has divided them already."""
    for source, values in offers:
        found = [value for value in values if not value.text and value.address()]
        for value in values:
            is_divided = ";" in value.text or len(values) > 1 or value.node or _is_heading(source, value.text)
            parts = value.text.split(";") if is_divided else _COMMA.split(value.text)
            found += [one for part in parts for one in _with_text(value, part.strip())]
        if found:
            return Offer(source, found)
    return None


def _is_heading(source: Source, text: str) -> bool:
    """A library's subject heading has commas of its own, as in "Dickens, Charles, 1812-1870"."""
    return source.is_scholarly and ("--" in text or (text.count(",") <= 2 and text[:1].isupper()))


def identifiers(_: Evidence, offers: Offers) -> Offer | None:
    """Those of every source, as each may know another."""
    every = list(offers)
    written = [value._replace(text=value.text or value.address()) for _, values in every for value in values]
    found = [one for value in written for one in _with_text(value, _DOI.sub(r"https://doi.org/\1", value.text))]
    return Offer(every[0].source, found) if found else None


def licence(evidence: Evidence, offers: Offers) -> Offer | None:
    """An IRI is preferred to a licence's name, wherever it is."""

    def address(_: Source, value: Value) -> list[Value]:
        match = _LICENCE_ADDRESS.search(value.text)
        found = value.address() or (repair(match[0]) if match else "")
        return _with_address(value, evidence.as_published(found))

    offers, again = tee(offers)
    return _first(offers, address) or text(evidence, again)


def url(evidence: Evidence, offers: Offers) -> Offer | None:
    def address(_: Source, value: Value) -> list[Value]:
        base = "https://" if evidence.document.startswith("file:") and value.text[:2] == "//" else evidence.document
        found = repair(resolve(value.text, base)) if value.text.startswith("/") else value.address()
        return _with_address(value, "" if found.startswith("file:") else found)  # a file is published nowhere

    return _first(offers, address)
