"""The statements behind a page's record: for each field that the page's own RDFa lacks, the best of its sources."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from dml_rdf.doctypes.common.shapes import CREATOR, NAME, PUBLISHER
from dml_rdf.doctypes.common.values import bare_url, iso_date, warn_of_date
from dml_rdf.doctypes.page import dating, fields
from dml_rdf.doctypes.page.evidence import Evidence
from dml_rdf.doctypes.page.graph import LINKS, Graph
from dml_rdf.doctypes.page.sources import KEYS, SOURCES, Offer
from dml_rdf.doctypes.page.value import Value
from dml_rdf.model.terms import (
    BIBO,
    DCT,
    FOAF,
    RDF,
    RDF_FIRST,
    RDF_NIL,
    RDF_REST,
    RDF_TYPE,
    RDFS,
    SCHEMA,
    Node,
    Statement,
    Term,
)
from dml_rdf.rdfa.output import Output
from dml_rdf.record.dates import read_date

_DATE, _ISSUED = DCT + "date", DCT + "issued"
_ORCID = re.compile(r"(?:https?://orcid\.org/)?((?:[0-9]{4}-){3}[0-9]{3}[0-9X])")
_ORCID_LINKS = (SCHEMA + "sameAs", SCHEMA + "identifier", SCHEMA + "url")


class Core:
    """`own` holds the statements that are output anyway. What they say of the document is taken as it is."""

    def __init__(self, evidence: Evidence, own: Graph, out: Output, guesses: bool) -> None:
        self._evidence = evidence
        self._document = evidence.document
        self._own = own
        self._out = out
        self._guesses = guesses
        self._added: list[Statement] = []

    def statements(self) -> list[Statement]:
        self._complete_own()
        for name, field in FIELDS.items():
            if self._lacks(field.predicate) and (offer := field.choose(self._evidence, self._offers(name))):
                field.say(self, field.predicate, offer.values)
                if offer.source.is_guess:
                    self._say_guessed(field.predicate, offer.values[0])
        return self._added

    def _offers(self, field: str) -> Iterator[Offer]:
        """A search of the page's body is slow. An empty offer announces each, so that a caller can stop before it."""
        for source in SOURCES[field]:
            if source.key in self._evidence.keys and (self._guesses or not source.is_guess):
                if not source.key:
                    yield Offer(source, [])
                for values in source.read(self._evidence):
                    yield Offer(source, values)

    def _lacks(self, predicate: Node) -> bool:
        """An address does not stand in for a name. A blank node does: it says that the value is unknown."""
        for said in self._own.about(self._document, predicate, *([_ISSUED] if predicate == _DATE else [])):
            value = self._evidence.value(said)
            is_address = predicate in (CREATOR, PUBLISHER) and (bare_url(value.text) if value.text else value.address())
            if (value.text or value.node) and not is_address:
                return False
        return True

    def _complete_own(self) -> None:
        """The page's own creators get their `foaf:name`, and its own date gets its ISO spelling."""
        for said in self._own.listed(self._document, CREATOR, PUBLISHER):
            if (value := self._evidence.value(said)).node and value.text:
                self._say_name(value.node, value)
        for said in self._own.listed(self._document, _DATE, _ISSUED)[:1]:
            if not iso_date((value := self._evidence.value(said)).text) and (typed := read_date(value.text)):
                self._say(self._document, _DATE, typed, value)

    def _say(self, subject: Node, predicate: Node, term: Term, value: Value) -> None:
        self._added.append((subject, predicate, term, value.source, value.line))

    def say_texts(self, predicate: Node, values: list[Value]) -> None:
        """The first in each language."""
        for value in _first_of_each(values, lambda value: value.language):
            self._say(self._document, predicate, (value.text, value.language, ""), value)

    def say_first(self, predicate: Node, values: list[Value]) -> None:
        self.say_each(predicate, values[:1])

    def say_each(self, predicate: Node, values: list[Value]) -> None:
        for value in _distinct(values):
            self._say(self._document, predicate, (value.text, "", "") if value.text else value.node, value)

    def say_date(self, _: Node, values: list[Value]) -> None:
        """It is said as dct:issued, from which every document type gets its dct:date."""
        value = values[0]
        typed = read_date(value.text)
        if typed is None:
            warn_of_date(self._out.report, value.text, "YYYY-MM-DD", value.source, value.line)
        self._say(self._document, _ISSUED, typed or (value.text, "", ""), value)

    def say_publisher(self, predicate: Node, values: list[Value]) -> None:
        self._say_agent(predicate, values[0], values[0].node)

    def say_creators(self, predicate: Node, values: list[Value]) -> None:
        """Only their ORCIDs tell two creators of one name apart."""
        values = [value._replace(orcid=self._orcid(value)) for value in values]
        orcids = {value.text.casefold(): value.orcid for value in reversed(values) if value.orcid and value.text}
        values = _distinct([one._replace(orcid=one.orcid or orcids.get(one.text.casefold(), "")) for one in values])
        agents = [self._say_agent(predicate, value, value.node) for value in values]
        for agent, value in zip(agents, values, strict=True):
            if value.orcid:
                self._say(agent, DCT + "identifier", (value.orcid, "", ""), value)
        if len(agents) > 1:
            cells = [self._out.blank_nodes.new() for _ in agents]
            self._say(self._document, BIBO + "authorList", cells[0], values[0])
            for cell, rest, agent, value in zip(cells, [*cells[1:], RDF_NIL], agents, values, strict=True):
                self._say(cell, RDF_FIRST, agent, value)
                self._say(cell, RDF_REST, rest, value)

    def _orcid(self, value: Value) -> str:
        links = [value.orcid, *self._evidence.graph.objects(value.node, *_ORCID_LINKS)]
        return next(("https://orcid.org/" + match[1] for link in links if (match := _ORCID.fullmatch(link))), "")

    def _say_agent(self, predicate: Node, value: Value, node: Node) -> Node:
        agent = node or self._out.blank_nodes.new()
        self._say(self._document, predicate, agent, value)
        if not node:
            self._say(agent, RDF_TYPE, FOAF + "Agent", value)
        if value.text:
            self._say_name(agent, value)
        return agent

    def _say_name(self, agent: Node, value: Value) -> None:
        if (value.text, "", "") not in [said[2] for said in self._own.about(agent, NAME)]:
            self._say(agent, NAME, (value.text, "", ""), value)

    def _say_guessed(self, predicate: Node, value: Value) -> None:
        note = self._out.blank_nodes.new()
        self._say(self._document, DCT + "provenance", note, value)
        self._say(note, RDFS + "label", ("guessed", "", ""), value)
        self._say(note, RDF + "predicate", predicate, value)


def _first_of_each(values: list[Value], key: Callable[[Value], str]) -> list[Value]:
    found: dict[str, Value] = {}
    for value in values:
        found.setdefault(key(value), value)
    return list(found.values())


def _distinct(values: list[Value]) -> list[Value]:
    return _first_of_each(values, lambda value: (value.text.casefold() or value.node) + value.orcid)


class Field(NamedTuple):
    predicate: Node
    choose: fields.Choose
    say: Callable[[Core, Node, list[Value]], None]


FIELDS = {
    "title": Field(DCT + "title", fields.title, Core.say_texts),
    "creators": Field(CREATOR, fields.creators, Core.say_creators),
    "date": Field(_DATE, dating.date, Core.say_date),
    "description": Field(DCT + "description", fields.text, Core.say_texts),
    "language": Field(DCT + "language", fields.language, Core.say_first),
    "subjects": Field(DCT + "subject", fields.subjects, Core.say_each),
    "identifiers": Field(DCT + "identifier", fields.identifiers, Core.say_each),
    "license": Field(DCT + "license", fields.licence, Core.say_first),
    "publisher": Field(PUBLISHER, fields.name, Core.say_publisher),
    "url": Field(SCHEMA + "url", fields.url, Core.say_first),
}
# All that a document which streams has to remember.
PREDICATES = frozenset([*KEYS, *LINKS, *_ORCID_LINKS, *(field.predicate for field in FIELDS.values())])
