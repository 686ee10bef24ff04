"""The record of a page: for each field that the page's own RDFa lacks, the best of its clues."""

from collections.abc import Iterator

from dml_rdf.doctypes.describer import Describer
from dml_rdf.doctypes.page.choosing import choose
from dml_rdf.doctypes.page.clues import CLUES, KEYS, Offer
from dml_rdf.doctypes.page.evidence import Evidence
from dml_rdf.doctypes.page.graph import LINKS, Graph
from dml_rdf.model.terms import DCT, FOAF, SCHEMA, Node
from dml_rdf.record.dates import iso_date, read_date
from dml_rdf.record.fields import FIELDS, Field, Kind
from dml_rdf.record.identifiers import bare_url, orcid_address
from dml_rdf.record.statements import Value, address_of

_ISSUED = DCT + "issued"  # a page's date is stated as this, from which every document type gets its dct:date
_ORCID_LINKS = (SCHEMA + "sameAs", SCHEMA + "identifier", SCHEMA + "url")
_AGENTS = [field.properties[0] for field in FIELDS.values() if field.kind is Kind.AGENT]
# All that a document which streams has to remember.
PREDICATES = frozenset([*KEYS, *LINKS, *_ORCID_LINKS, *(field.properties[0] for field in FIELDS.values())])


class PageRecord:
    """Tells the describer a page's fields. `own` holds the statements that are output anyway, and count as they are."""

    def __init__(self, evidence: Evidence, own: Graph, describer: Describer, guesses: bool) -> None:
        self._evidence = evidence
        self._document = evidence.document
        self._own = own
        self._describer = describer
        self._guesses = guesses

    def describe(self) -> None:
        self._complete_own()
        for name, field in FIELDS.items():
            if self._lacks(field) and (offer := choose(name, self._evidence, self._offers(name))):
                values = self._prepared(field, offer.values)
                self._describer.field(name, values, predicate=_ISSUED if name == "date" else "")
                if offer.clue.is_guess:
                    self._describer.mark_guessed(name, (values[0].source, values[0].line))

    def _offers(self, field: str) -> Iterator[Offer]:
        """What each clue offers. A search of the body is slow, so an empty offer comes first, to let a caller stop."""
        for clue in CLUES.get(field, ()):
            if clue.key in self._evidence.keys and (self._guesses or not clue.is_guess):
                if not clue.key:
                    yield Offer(clue, [])
                for values in clue.read(self._evidence):
                    yield Offer(clue, values)

    def _lacks(self, field: Field) -> bool:
        """Whether the page's own RDFa lacks the field. An address is no name, but a blank node says "unknown"."""
        for said in self._own.about(self._document, field.properties[0], *([_ISSUED] if field.name == "date" else [])):
            value = self._evidence.value(said)
            is_address = field.kind is Kind.AGENT and (bare_url(value.text) if value.text else address_of(value))
            if (value.text or value.node) and not is_address:
                return False
        return True

    def _complete_own(self) -> None:
        """Give the page's own creators their `foaf:name`, and its own date its ISO spelling."""
        for said in self._own.listed(self._document, *_AGENTS):
            if (value := self._evidence.value(said)).node and not self._is_named(value):
                self._describer.name(value.node, value)
        for said in self._own.listed(self._document, DCT + "date", _ISSUED)[:1]:
            if not iso_date((value := self._evidence.value(said)).text) and read_date(value.text):
                self._describer.field("date", [value])

    def _prepared(self, field: Field, values: list[Value]) -> list[Value]:
        """The values as they are to be stated. Only a title or description is known to be in the page's language."""
        if field.kind is not Kind.AGENT:
            has_language = field.kind is Kind.TEXT and not field.is_list
            return values if has_language else [value._replace(language="") for value in values]
        orcids = {node: self._orcid(node) for node in {value.node for value in values}} if field.is_list else {}
        values = [value._replace(text="") if self._is_named(value) else value for value in values]  # not said twice
        return [value._replace(orcid=orcid_address(value.orcid or "") or orcids.get(value.node)) for value in values]

    def _orcid(self, agent: Node) -> str | None:
        return next(filter(None, map(orcid_address, self._evidence.graph.objects(agent, *_ORCID_LINKS))), None)

    def _is_named(self, agent: Value) -> bool:
        return any(said[2] == (agent.text, "", "") for said in self._own.about(agent.node, FOAF + "name"))
