"""The filters after the RDFa steps, which give what an author stated the shapes that enrichment has."""

from typing import Final

from dml_rdf.doctypes.describer import Describer
from dml_rdf.model.terms import DC11, DCT, OWL, RDF_TYPE, SCHEMA, SKOS, Literal, Node, Statement, Term
from dml_rdf.rdfa.output import Output
from dml_rdf.record.dates import iso_date
from dml_rdf.record.fields import FIELDS, Kind
from dml_rdf.record.identifiers import bare_url, doi_iri, orcid_address
from dml_rdf.record.names import several_names
from dml_rdf.record.statements import Value
from dml_rdf.record.text import plain_text

_AGENT_FIELDS: Final = {field.properties[0]: field.name for field in FIELDS.values() if field.kind is Kind.AGENT}
_IDENTIFIERS: Final = frozenset(FIELDS["identifiers"].properties)
_SAME_AS: Final = OWL + "sameAs"
_DATE: Final = DCT + "date"
_DATE_SOURCES: Final = [predicate for predicate in FIELDS["date"].properties if predicate.startswith(DCT)]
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
    [RDF_TYPE, _SAME_AS, SCHEMA + "url", SKOS + "altLabel", SKOS + "prefLabel"]
    + [DCT + name for name in ("title", "description", "language", "format")]
)
_MOST_REMEMBERED: Final = 1 << 20  # characters


class Shapes:
    """A `StatementFilter` that turns names into agents, drops repeats, and gives the document a dct:date.

    `alias` is another name for the document. `retypes` also changes the dates and URLs that the author wrote.
    """

    def __init__(self, out: Output, document: Node, alias: Node, retypes: bool) -> None:
        self._made: list[Statement] = []  # by the describer, which must not write to the output that is being filtered
        self._describer = Describer(Output(self._made.extend, out.report, out.budget, out.blank_nodes, ""), document)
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
            elif predicate in _IDENTIFIERS:
                shaped += [statement, *self._same_as(statement)]
            elif isinstance(value, str):
                shaped.append(statement)
            elif predicate in _AGENT_FIELDS and (name := plain_text(value)):
                shaped += self._agent(subject, predicate, name, source, line)
            elif predicate in _DATES:
                shaped.append(self._date(subject, predicate, value, source, line))
            elif predicate in _RELATIONS and self._retypes and not value[2] and (url := bare_url(value[0])):
                shaped.append((subject, predicate, self._document if url == alias else url, source, line))
            else:
                shaped.append(statement)
        return shaped

    def finish(self) -> list[Statement]:
        """Give a document without dct:date the most telling date that it has."""
        found = [self._dates[predicate] for predicate in _DATE_SOURCES if predicate in self._dates]
        if found and found[0][1] != _DATE:
            subject, _, value, source, line = found[0]
            if not isinstance(value, str) and not value[2]:
                value = iso_date(value[0]) or value
            return [(subject, _DATE, value, source, line)]
        return []

    def _is_new(self, subject: Node, predicate: Node, value: Term) -> bool:
        """Remember a triple, and say whether it is new."""
        # Only recent statements are remembered, so that memory stays flat.
        triple = (subject, predicate, value)
        if triple in self._recent:
            return False
        if self._recent_size > _MOST_REMEMBERED:
            self._recent, self._recent_size = set(), 0
        self._recent.add(triple)
        self._recent_size += len(subject) + len(predicate) + len(value if isinstance(value, str) else value[0])
        return True

    def _same_as(self, identified: Statement) -> list[Statement]:
        """What joins the document to its DOI, or an agent to its ORCID."""
        subject, _, value, source, line = identified
        text = value if isinstance(value, str) else value[0]
        iri = doi_iri(text) if subject == self._document else orcid_address(text, is_labelled=False)
        is_new = iri is not None and iri != subject and self._is_new(subject, _SAME_AS, iri)
        return [(subject, _SAME_AS, iri, source, line)] if iri and is_new else []

    def _agent(self, subject: Node, predicate: Node, name: str, source: str, line: int) -> list[Statement]:
        self._made.clear()
        field = FIELDS[_AGENT_FIELDS[predicate]]
        for one in several_names(name) if field.is_list else [name]:
            if self._is_new(subject, predicate, (one, "", "")):
                self._describer.agent(field.name, Value(one, source, line), subject)
        self._describer.out.flush()
        return self._made

    def _date(self, subject: Node, predicate: Node, value: Literal, source: str, line: int) -> Statement:
        text = value[0].strip()
        if self._retypes and text and not value[2]:
            if typed := iso_date(text):
                value = typed
            else:
                self._describer.unread_date(Value(text, source, line))
        statement: Statement = (subject, predicate, value, source, line)
        if subject == self._document and text:
            self._dates.setdefault(predicate, statement)
        return statement


_NEWER: Final = {
    older: field.properties[0] for field in FIELDS.values() for older in field.properties if older.startswith(DC11)
}
# Each property of the record, and those that make it needless to fall back on Dublin Core 1.1 for it.
_STATES: Final = {newer: newer for newer in _NEWER.values()} | dict.fromkeys(_DATE_SOURCES, _DATE)


class NewerDublinCore:
    """A `StatementFilter`. A document that lacks `dct:title` gets its `dc:title` as that too, and so on."""

    def __init__(self, document: Node, alias: Node) -> None:
        self._names = (document, alias)
        self._stated: set[Node] = set()
        self._respelt: list[Statement] = []

    def take(self, statements: list[Statement]) -> list[Statement]:
        for subject, predicate, value, source, line in [one for one in statements if one[0] in self._names]:
            if predicate in _NEWER:
                self._respelt.append((subject, _NEWER[predicate], value, source, line))
            elif predicate in _STATES:
                self._stated.add(_STATES[predicate])
        return statements

    def finish(self) -> list[Statement]:
        return [statement for statement in self._respelt if statement[1] not in self._stated]
