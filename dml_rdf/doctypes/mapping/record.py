"""The record of a mapped document: its title, creators, date and so on."""

import math
from collections.abc import Iterator
from itertools import chain

from dml_rdf.doctypes.describer import STATED_FIELDS, Describer
from dml_rdf.doctypes.mapping.files import AGENT_TABLES, RECORD_FIELDS, Mapping
from dml_rdf.doctypes.mapping.finder import Finder, Found
from dml_rdf.doctypes.mapping.text import Element
from dml_rdf.markup.tree import Place
from dml_rdf.model.events import XML
from dml_rdf.model.iri import Base
from dml_rdf.model.lexical import is_language_tag
from dml_rdf.model.problems import quoted
from dml_rdf.model.terms import Literal, Node
from dml_rdf.rdfa.scope import Scope
from dml_rdf.record.dates import date_of_parts, has_more_than_years, is_no_date, read_date, year_in
from dml_rdf.record.identifiers import bare_url
from dml_rdf.record.statements import Value
from dml_rdf.record.text import without_tags

_LANGUAGE = f"{{{XML}}}lang"


class Surroundings:
    """The place, language and base that an element gives to what is found in it.

    `bases` has the elements whose base is not the root's.
    """

    def __init__(self, scope: Scope, document: Node, places: dict[Element, Place], bases: dict[Element, Base]) -> None:
        self.places = places
        self.base = self._own = Base(document)  # the root's
        self.default_language = ""  # of text that has no xml:lang above it
        self._scope = scope
        self._bases = bases

    def value(self, found: Found) -> Value:
        source, line = self.places[found.element]
        return Value(found.text, source, line, None, self.language(found.element), "")

    def language(self, element: Element) -> str:
        while element is not None:
            if (tag := element.get(_LANGUAGE)) is not None:
                return str(tag.strip()) if is_language_tag(tag.strip()) else ""
            element = element.getparent()
        return self.default_language

    def iri(self, reference: str, element: Element) -> Node:
        """The reference resolved. A fragment means a part of the document, even in an included file."""
        self._scope.out.source, self._scope.out.line = self.places[element]
        self._scope.base = self._own if reference.startswith("#") else self._bases.get(element, self.base)
        return self._scope.iri(reference)


class MappedRecord:
    """Tells the describer what a mapping's [record] and its tables of agents find."""

    def __init__(self, finder: Finder, around: Surroundings, describer: Describer) -> None:
        self._finder = finder
        self._around = around
        self._describer = describer

    def describe(self, mapping: Mapping) -> None:
        finder, around = self._finder, self._around
        language = finder.value("record", "language", finder.root)
        if language and language.element is finder.root:  # an attribute that does the work of xml:lang
            is_tag = is_language_tag(language.text) and language.text.lower() != "und"
            around.default_language = language.text if is_tag else ""
        for name in RECORD_FIELDS:
            self._describer.field(name, self._values(name))
        if journal := finder.value("record", "journal", finder.root):
            self._describer.journal(around.value(journal))
        for table in AGENT_TABLES:
            agents = [self._describe_agent(table, person, name) for person, name in self._people(table)]
            if table == "creators":
                self._describer.list_authors(agents)
        for key, predicate in mapping.properties.items():
            for found in finder.values("properties", key, finder.root):
                term = bare_url(found.text) or (found.text, around.language(found.element), "")
                self._describer.say(self._describer.document, predicate, term, around.places[found.element])

    def _values(self, name: str) -> list[Value]:
        finder, around = self._finder, self._around
        if name == "date":
            return self._date()
        if STATED_FIELDS[name].is_list:
            distinct: dict[str, Found] = {}
            for one in finder.values("record", name, finder.root):
                distinct.setdefault(one.text, one)
            return [around.value(one) for one in distinct.values()]
        if (found := finder.value("record", name, finder.root)) is None:
            return []
        if name == "url":
            return [around.value(found)._replace(text="", node=around.iri(found.text, found.element))]
        return [around.value(found._replace(text=without_tags(found.text)) if name == "description" else found)]

    def _date(self) -> list[Value]:
        """The first value that can be read as a date, in its ISO spelling. If none can, the first as it is."""
        unread = []
        for found in chain.from_iterable(self._finder.alternatives("record", "date", self._finder.root)):
            if not is_no_date(found.text):
                if typed := _date_in_parts(found) or read_date(found.text) or self._year(found):
                    return [self._around.value(found._replace(text=typed[0]))]
                unread.append(found)
        return [self._around.value(found) for found in unread[:1]]

    def _year(self, found: Found) -> Literal | None:
        """The year of an unclear date, with a warning if a day or month is lost."""
        if (year := year_in(found.text)) and has_more_than_years(found.text):
            message = f"{quoted(found.text)} names no certain day, so only the year {year[0]} is kept; write YYYY-MM-DD"
            self._describer.out.report.warning("untyped-date", message, *self._around.places[found.element], found.text)
        return year

    def _people(self, table: str) -> Iterator[tuple[Found, Found]]:
        """Each person that has a name, with the name. Where `each` selects text, that is the name."""

        def order(person: Found) -> float:
            number = self._finder.value(table, "order", person.element)
            return float(number.text) if number and number.text.isdecimal() else math.inf

        for person in sorted(self._finder.each(table), key=order):
            name = self._finder.value(table, "name", person.element) if person.is_whole else person
            if name and any(map(str.isalnum, name.text)):  # concat(family, ', ', given) may give only the comma
                yield person, name

    def _describe_agent(self, table: str, person: Found, name: Found) -> Value:
        describer, value = self._describer, self._around.value
        agent = describer.agent(table, value(name))
        if person.is_whole:
            if orcid := self._finder.value(table, "orcid", person.element):
                describer.orcid(agent.node, value(orcid))
            for affiliation in self._finder.values(table, "affiliation", person.element):
                describer.affiliate(agent.node, value(affiliation))
        return agent


def record_id(mapping: Mapping, root: Element) -> str:
    """What names a record among the others of its file; "" if it has no identifier."""
    found = Finder(mapping, root, lambda *_: None).value("record", "id", root)
    return found.text if found else ""


def _date_in_parts(found: Found) -> Literal | None:
    """The date of an element that holds `year`, and perhaps `month` and `day`."""
    parts = ((found.element.findtext("{*}" + name) or "").strip() for name in ("year", "month", "day"))
    return date_of_parts(*parts) if found.is_whole else None
