"""The filter after the steps, which gives creators, publishers, dates and links one shape in every host."""

from typing import Final

from dml_rdf.doctypes.common.values import bare_url, iso_date, plain_text, warn_of_date
from dml_rdf.model.terms import DC11, DCT, FOAF, RDF_TYPE, SCHEMA, SKOS, Literal, Node, Statement, Term
from dml_rdf.rdfa.output import Output

CREATOR: Final = DCT + "creator"
PUBLISHER: Final = DCT + "publisher"
NAME: Final = FOAF + "name"
_DATE: Final = DCT + "date"
_DATE_SOURCES: Final = [DCT + name for name in ("date", "issued", "created", "dateSubmitted", "modified")]
_DATES: Final = frozenset(
    [*_DATE_SOURCES, DC11 + "date"] + [DCT + name for name in ("available", "dateAccepted", "dateCopyrighted", "valid")]
)
_RELATIONS: Final = frozenset(
    [DC11 + "relation", DC11 + "source"]
    + [
        DCT + name
        for name in """
        conformsTo hasFormat hasPart hasVersion isFormatOf isPartOf isReferencedBy isReplacedBy isRequiredBy
        isVersionOf license references relation replaces requires source
        """.split()
    ]
)
# What RDFa and the markup around it often both say.
_SAID_TWICE: Final = frozenset(
    [RDF_TYPE, SCHEMA + "url", SKOS + "altLabel", SKOS + "prefLabel"]
    + [DCT + name for name in ("title", "description", "language", "format")]
)
_MOST_REMEMBERED: Final = 1 << 20  # characters


class Shapes:
    """`alias` is another name for the document. `retypes` also changes the dates and URLs that the author wrote."""

    def __init__(self, out: Output, document: Node, alias: Node, retypes: bool) -> None:
        self._out = out
        self._document = document
        self._alias = alias
        self._retypes = retypes
        self._dates: dict[Node, Statement] = {}  # the document's first of each kind
        self._recent: set[tuple[Node, Node, Term]] = set()
        self._recent_size = 0

    def take(self, statements: list[Statement]) -> list[Statement]:
        shaped: list[Statement] = []
        alias = self._alias
        for statement in statements:
            subject, predicate, value, source, line = statement
            if alias and (subject == alias or value == alias):
                subject = self._document if subject == alias else subject
                value = self._document if value == alias else value
                statement = (subject, predicate, value, source, line)
            if predicate in _SAID_TWICE:
                if self._is_new(subject, predicate, value):
                    shaped.append(statement)
            elif isinstance(value, str):
                shaped.append(statement)
            elif predicate in (CREATOR, PUBLISHER) and (name := plain_text(value)):
                shaped += self._agent(subject, predicate, name, source, line)
            elif predicate in _DATES:
                shaped.append(self._date(subject, predicate, value, source, line))
            elif predicate in _RELATIONS and self._retypes and not value[2] and (url := bare_url(value[0])):
                shaped.append((subject, predicate, self._document if url == alias else url, source, line))
            else:
                shaped.append(statement)
        return shaped

    def finish(self) -> list[Statement]:
        """A document without dct:date gets the most telling date that it has."""
        found = [self._dates[predicate] for predicate in _DATE_SOURCES if predicate in self._dates]
        if found and found[0][1] != _DATE:
            subject, _, value, source, line = found[0]
            if not isinstance(value, str) and not value[2]:
                value = iso_date(value[0]) or value
            return [(subject, _DATE, value, source, line)]
        return []

    def _is_new(self, subject: Node, predicate: Node, value: Term) -> bool:
        """Only recent statements are remembered, so that memory stays flat."""
        triple = (subject, predicate, value)
        if triple in self._recent:
            return False
        if self._recent_size > _MOST_REMEMBERED:
            self._recent, self._recent_size = set(), 0
        self._recent.add(triple)
        self._recent_size += len(subject) + len(predicate) + len(value if isinstance(value, str) else value[0])
        return True

    def _agent(self, subject: Node, predicate: Node, name: str, source: str, line: int) -> list[Statement]:
        literal = (name, "", "")
        if not self._is_new(subject, predicate, literal):
            return []
        agent = self._out.blank_nodes.new()
        self._out.budget.write(3 * len(agent) + len(RDF_TYPE) + 2 * len(NAME))
        return [
            (subject, predicate, agent, source, line),
            (agent, RDF_TYPE, FOAF + "Agent", source, line),
            (agent, NAME, literal, source, line),
        ]

    def _date(self, subject: Node, predicate: Node, value: Literal, source: str, line: int) -> Statement:
        text = value[0].strip()
        if self._retypes and text and not value[2]:
            typed = iso_date(text)
            if typed is None:
                warn_of_date(self._out.report, text, "YYYY-MM-DD", source, line)
            value = typed or value
        statement: Statement = (subject, predicate, value, source, line)
        if subject == self._document and text:
            self._dates.setdefault(predicate, statement)
        return statement
