"""The statements of a mapped document's record: its title, creators, date and so on."""

import math
import re
from collections.abc import Iterator
from itertools import chain
from urllib.parse import quote, unquote

from dml_rdf.doctypes.common.values import bare_url, calendar_date, is_no_date, iso_date, warn_of_date, without_tags
from dml_rdf.doctypes.mapping.finder import Finder, Value
from dml_rdf.doctypes.mapping.statements import Statements
from dml_rdf.doctypes.mapping.text import Element
from dml_rdf.model.problems import quoted
from dml_rdf.model.terms import BIBO, DCT, FOAF, SCHEMA, XSD, Literal, Node
from dml_rdf.rdfa.context import ListMapping, Member
from dml_rdf.rdfa.steps import emit_lists

_DOI = re.compile(
    r"(?i)(?:doi:? ?|info:doi/|urn:doi:|(?P<url>(?:https?://)?(?:dx\.|www\.)?doi\.org/))?(10\.\d{4,9}/\S+)"
)
_ORCID = re.compile(r"(?i)(\d{4})-?(\d{4})-?(\d{4})-?(\d{3}[\dX])")
_YEAR = re.compile(r"(?<![0-9])(?:1[0-9]|20)[0-9]{2}(?![0-9])")
# What shows that a number is not the year of the work: it is a limit, or a shelf mark.
_NOT_ITS_YEAR = re.compile(
    r"(?i)\b(?:undated|no date|n\. ?d\.|s\. ?d\.|o\. ?J\.)"
    r"|(?:\b(?:before|after|ms|mss|cod|no|nr|inv|box|folder|item|fol|pp?)\.?|#) ?[0-9]{4}"
)


def doi_address(text: str) -> str | None:
    """A DOI in any of its spellings, as https://doi.org/..."""
    match = _DOI.fullmatch(text)
    if not match:
        return None
    return "https://doi.org/" + quote(unquote(match[2]) if match["url"] else match[2], safe="/:;()@!$&'*+,=")


def describe_record(finder: Finder, say: Statements) -> None:
    root, document = finder.root, say.document
    if (language := finder.value("record", "language", root)) and language.text.lower() != "und":  # undetermined
        say.plain(document, DCT + "language", language)
        if language.element is root:  # an attribute that does the work of xml:lang
            say.set_language(language.text)
    say.text(document, DCT + "title", finder.value("record", "title", root))
    if (description := finder.value("record", "description", root)) and (text := without_tags(description.text)):
        say.text(document, DCT + "description", description._replace(text=text))
    say.text(document, DCT + "abstract", finder.value("record", "abstract", root))
    for subject in _distinct(finder.values("record", "subjects", root)):
        say.text(document, DCT + "subject", subject)
    identifiers = finder.values("record", "identifiers", root)
    for identifier in _distinct([one._replace(text=doi_address(one.text) or one.text) for one in identifiers]):
        say.plain(document, DCT + "identifier", identifier)
    say.plain(document, BIBO + "number", finder.value("record", "number", root))
    _describe_date(finder, say)
    _describe_publication(finder, say)
    _describe_people(finder, say)


def _distinct(values: list[Value]) -> list[Value]:
    found: dict[str, Value] = {}
    for value in values:
        found.setdefault(value.text, value)
    return list(found.values())


def _describe_publication(finder: Finder, say: Statements) -> None:
    root, document = finder.root, say.document
    if licence := finder.value("record", "license", root):
        say.at(licence.element, document, DCT + "license", bare_url(licence.text) or say.literal(licence))
    if url := finder.value("record", "url", root):
        say.at(url.element, document, SCHEMA + "url", say.iri(url.text, url.element))
    if publisher := finder.value("record", "publisher", root):
        _agent(say, document, DCT + "publisher", publisher)
    if journal := finder.value("record", "journal", root):
        node = say.new_node(journal.element, document, DCT + "isPartOf", BIBO + "Journal")
        say.plain(node, DCT + "title", journal)


def _describe_date(finder: Finder, say: Statements) -> None:
    """The first value that can be read as a date. If none can, the first stays text."""
    first = None
    for value in chain.from_iterable(finder.alternatives("record", "date", finder.root)):
        if is_no_date(value.text):
            continue
        first = first or value
        if typed := (value.is_whole and _date_in_parts(value.element)) or _date_or_year(value, say):
            say.at(value.element, say.document, DCT + "date", typed)
            return
    if first:
        warn_of_date(say.out.report, first.text, "YYYY-MM-DD", *say.places[first.element])
        say.text(say.document, DCT + "date", first)


def _date_in_parts(element: Element) -> Literal | None:
    """The date of an element that holds `year`, and perhaps `month` and `day`."""
    year, month, day = ((element.findtext("{*}" + name) or "").strip() for name in ("year", "month", "day"))
    if not month.isdecimal():
        return (_date_in_text(f"{day} {month} {year}".strip()) or _year_in(year)) if year else None
    return calendar_date(year, month, day) or iso_date(f"{year}-{month:0>2}") or iso_date(year)


def _date_in_text(text: str) -> Literal | None:
    if typed := iso_date(text):
        return typed
    from dml_rdf.record.dates import read_date

    return read_date(text)


def _date_or_year(value: Value, say: Statements) -> Literal | None:
    """A date that is unclear, such as "winter 1850", still has its year. If a day or month is lost, that is said."""
    if typed := _date_in_text(value.text):
        return typed
    if (year := _year_in(value.text)) and re.search("[0-9]", _YEAR.sub("", value.text)):
        message = f"{quoted(value.text)} names no certain day, so only the year {year[0]} is kept; write YYYY-MM-DD"
        say.out.report.warning("untyped-date", message, *say.places[value.element], value.text)
    return year


def _year_in(text: str) -> Literal | None:
    year = _YEAR.search(text)
    return (year[0], "", XSD + "gYear") if year and not _NOT_ITS_YEAR.search(text) else None


def _agent(say: Statements, subject: Node, predicate: Node, name: Value, kind: Node = FOAF + "Agent") -> Node:
    agent = say.new_node(name.element, subject, predicate, kind)
    say.plain(agent, FOAF + "name", name)
    return agent


def _describe_people(finder: Finder, say: Statements) -> None:
    lists = ListMapping(say.document)
    organizations: dict[str, Node] = {}
    for table, predicate in (("creators", DCT + "creator"), ("contributors", DCT + "contributor")):
        for person, name in _people(finder, table):
            agent = _agent(say, say.document, predicate, name)
            if table == "creators":
                place = say.places[name.element]
                lists.members(BIBO + "authorList", *place).append(Member(agent, *place))
            if person.is_whole:
                _describe_person(finder, say, table, person.element, agent, organizations)
    emit_lists(lists, say.out)


def _people(finder: Finder, table: str) -> Iterator[tuple[Value, Value]]:
    """Each person that has a name, with the name. Where `each` selects text, that is the name."""

    def order(person: Value) -> float:
        number = finder.value(table, "order", person.element)
        return float(number.text) if number and number.text.isdecimal() else math.inf

    for person in sorted(finder.each(table), key=order):
        name = finder.value(table, "name", person.element) if person.is_whole else person
        if name and any(map(str.isalnum, name.text)):  # concat(family, ', ', given) may give only the comma
            yield person, name


def _describe_person(
    finder: Finder, say: Statements, table: str, person: Element, agent: Node, organizations: dict[str, Node]
) -> None:
    if (orcid := finder.value(table, "orcid", person)) and (digits := _ORCID.search(orcid.text)):
        address = "https://orcid.org/" + "-".join(digits.groups()).upper()
        say.plain(agent, DCT + "identifier", orcid._replace(text=address))
    for name in finder.values(table, "affiliation", person):
        if name.text in organizations:
            say.at(name.element, agent, SCHEMA + "affiliation", organizations[name.text])
        else:
            organizations[name.text] = _agent(say, agent, SCHEMA + "affiliation", name, FOAF + "Organization")
