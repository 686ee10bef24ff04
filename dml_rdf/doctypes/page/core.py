"""The common core of a page: title, creators, date, description and language, from the best source for each."""

import re
from collections.abc import Iterator

from dml_rdf.doctypes.common.shapes import CREATOR, NAME
from dml_rdf.doctypes.common.values import bare_url, calendar_date, iso_date, plain_text, warn_of_date
from dml_rdf.doctypes.common.walk import collapse
from dml_rdf.model.lexical import is_language_tag
from dml_rdf.model.terms import (
    DC11,
    DCT,
    FOAF,
    HTML_LITERAL,
    RDF_FIRST,
    RDF_REST,
    SCHEMA,
    XML_LITERAL,
    Literal,
    Node,
    Statement,
    Term,
)
from dml_rdf.rdfa.output import Output

_ISSUED = DCT + "issued"
_LANGUAGE = DCT + "language"
# Best first. A `meta:` key is a meta element's name, and a bare word is the `title` element or the root's `lang`.
_SOURCES = {
    DCT + "title": """schema:name schema:headline og:title meta:og:title dc:title dct:title
        meta:dc.title meta:dcterms.title meta:citation_title title""".split(),
    CREATOR: """schema:author schema:creator article:author meta:article:author dc:creator dct:creator
        meta:dc.creator meta:dcterms.creator meta:citation_author meta:author""".split(),
    _ISSUED: """schema:datePublished article:published_time meta:article:published_time dc:date dct:issued
        meta:dc.date.issued meta:dc.issued meta:dc.date meta:dcterms.issued meta:dcterms.date
        meta:citation_publication_date meta:citation_date meta:citation_online_date""".split(),
    DCT + "description": """schema:abstract schema:description og:description meta:og:description dc:description
        dct:description meta:dc.description meta:dcterms.description meta:dcterms.abstract meta:citation_abstract
        meta:description""".split(),
    _LANGUAGE: """schema:inLanguage og:locale meta:og:locale dc:language dct:language
        meta:dc.language meta:dcterms.language meta:citation_language lang""".split(),
}
_NAMESPACES = {
    "schema": [SCHEMA, "https://schema.org/"],
    "og": ["http://ogp.me/ns#", "https://ogp.me/ns#", "http://opengraphprotocol.org/schema/"],
    "article": ["http://ogp.me/ns/article#", "https://ogp.me/ns/article#", "article:"],
    "dc": [DC11],
    "dct": [DCT],
    "foaf": [FOAF],
}
_TOPICS = ("schema:mainEntity", "foaf:primaryTopic")
_TOPICS_OF = ("schema:mainEntityOfPage", "foaf:isPrimaryTopicOf")


def _spellings(key: str) -> list[str]:
    prefix, _, local = key.partition(":")
    return [namespace + local for namespace in _NAMESPACES[prefix]] if prefix in _NAMESPACES else [key]


_WANTED = [
    *_TOPICS,
    *_TOPICS_OF,
    "foaf:name",
    RDF_FIRST,
    RDF_REST,
    *(key for keys in _SOURCES.values() for key in keys),
]
_KEYS = {spelling: key for key in _WANTED for spelling in _spellings(key)}
_YEAR_FIRST = re.compile(r"([0-9]{4})/([0-9]{1,2})/([0-9]{1,2})")  # as `citation_date` is written
# So that XML streams, only this much is held: once for what the page has linked to, and once for what it may yet.
_ROOM = 32 << 20
_STATEMENT_COST = 600


class PageCore:
    """A filter after the steps. It passes every statement on, and adds the core at the end."""

    def __init__(self, out: Output, document: Node) -> None:
        self.language = ""  # the root's
        self._out = out
        self._document = document
        self._facts: dict[tuple[Node, str], list[Statement]] = {}
        self._subjects = {document: None}  # the page and its topics, in order
        self._linked = {document}  # those, and what their facts point to
        self._room = {True: _ROOM, False: _ROOM}
        self._readings: dict[tuple[str, str, int], str] = {}
        self._room_for_readings = _ROOM

    def wants(self, predicates: list[Node]) -> bool:
        return any(predicate in _KEYS for predicate in predicates)

    def read_as(self, written: str, seen: str, source: str, line: int) -> None:
        """RDFa runs an element's text together as `written`. A reader sees blocks apart, and no scripts."""
        if self._room_for_readings > 0 and seen != collapse(written):
            self._room_for_readings -= _STATEMENT_COST + len(written) + len(seen)
            self._readings[written, source, line] = seen

    def take(self, statements: list[Statement]) -> list[Statement]:
        for statement in statements:
            if statement[1] in _KEYS:
                self.note(statement)
        return statements

    def note(self, statement: Statement) -> None:
        subject, predicate, value, source, line = statement
        key = _KEYS.get(predicate)
        if key is None or not self._has_room(subject, key, value):
            return
        if key in _TOPICS_OF and value == self._document:
            self._subjects[subject] = None
            self._linked.add(subject)
        elif key in _TOPICS and subject == self._document and isinstance(value, str):
            self._subjects[value] = None
        if subject in self._linked and isinstance(value, str):
            self._linked.add(value)
        if not isinstance(value, str) and (seen := self._readings.get((value[0], source, line))) is not None:
            statement = subject, predicate, (seen, value[1], value[2]), source, line
        self._facts.setdefault((subject, key), []).append(statement)

    def finish(self) -> list[Statement]:
        added: list[Statement] = []
        for predicate, keys in _SOURCES.items():
            own = self._facts.get((self._document, _KEYS[predicate]), [])
            if not any(isinstance(fact[2], str) or fact[2][0].strip() for fact in own):
                added += (own := self._best(predicate, keys))
            if predicate == CREATOR:
                for creator in dict.fromkeys(fact[2] for fact in own):
                    added += self._names(creator) if isinstance(creator, str) else []
        for subject, predicate, value, _, _ in added:
            self._out.budget.write(len(subject) + len(predicate) + len(value if isinstance(value, str) else value[0]))
        return added

    def _has_room(self, subject: Node, key: str, value: Term) -> bool:
        is_linked = subject in self._linked
        self._room[is_linked] -= _STATEMENT_COST + len(subject) + len(value if isinstance(value, str) else value[0])
        return self._room[is_linked] > 0 or (subject == self._document and (subject, key) not in self._facts)

    def _best(self, predicate: Node, keys: list[str]) -> list[Statement]:
        """All the creators of the first source that has any; of anything else, its first value in each language."""
        seen: set[Node] = set()
        for key in keys:
            for subject in self._subjects:
                found: dict[Term, Statement] = {}
                for _, _, written, source, line in self._unlisted(self._facts.get((subject, key), []), seen):
                    if value := self._value(predicate, written):
                        distinction = value if predicate == CREATOR else value[1]
                        found.setdefault(distinction, (self._document, predicate, value, source, line))
                if found:
                    return [self._dated(fact) if predicate == _ISSUED else fact for fact in found.values()]
        return []

    def _unlisted(self, facts: list[Statement], seen: set[Node]) -> Iterator[Statement]:
        """The facts, with each RDF list replaced by its members. No list is followed twice."""
        for fact in facts:
            cell = fact[2]
            if not isinstance(cell, str) or (cell, RDF_FIRST) not in self._facts:
                yield fact
            while isinstance(cell, str) and cell not in seen and (cell, RDF_FIRST) in self._facts:
                seen.add(cell)
                yield self._facts[cell, RDF_FIRST][0]
                cell = self._facts.get((cell, RDF_REST), [fact])[0][2]

    def _value(self, predicate: Node, written: Term) -> Term | None:
        if isinstance(written, str):
            return written if predicate == CREATOR else None
        text = plain_text(written)
        if not text:
            return None
        if predicate == CREATOR:
            return bare_url(text) or (text, "", "")
        if predicate == _LANGUAGE:
            tag = text.replace("_", "-")  # Open Graph writes en_GB
            return tag if is_language_tag(tag) else text, "", ""
        if predicate == _ISSUED:
            return text, "", ""
        return text, self.language if written[2] in (HTML_LITERAL, XML_LITERAL) else written[1], ""

    def _dated(self, fact: Statement) -> Statement:
        subject, predicate, value, source, line = fact
        match = _YEAR_FIRST.fullmatch(value[0])
        typed = calendar_date(*match.groups()) if match else iso_date(value[0])
        if typed is None:
            warn_of_date(self._out.report, value[0], "YYYY-MM-DD", source, line)
        return subject, predicate, typed or value, source, line

    def _names(self, creator: Node) -> Iterator[Statement]:
        known = {fact[2] for fact in self._facts.get((creator, "foaf:name"), [])}
        for _, _, written, source, line in self._facts.get((creator, "schema:name"), []):
            name: Literal = ("" if isinstance(written, str) else plain_text(written), "", "")
            if name[0] and name not in known:
                known.add(name)
                yield creator, NAME, name, source, line
