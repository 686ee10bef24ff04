"""What a document's syntaxes state, and the search for its main work among the things that they describe."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import islice

from dml_rdf.model.addresses import address_key
from dml_rdf.model.terms import (
    BIBO,
    DC11,
    DCT,
    FOAF,
    RDF_FIRST,
    RDF_REST,
    RDF_TYPE,
    SCHEMA,
    SKOS,
    Node,
    Statement,
    Term,
    is_blank,
)
from dml_rdf.record.statements import MEMBERS, SubjectIndex
from dml_rdf.syntaxes.schema_org import is_a

NAMESPACES = {
    "schema": SCHEMA,
    "bibo": BIBO,
    "dc": DC11,
    "dct": DCT,
    "foaf": FOAF,
    "skos": SKOS,
    "og": "http://ogp.me/ns#",
    "article": "http://ogp.me/ns/article#",
    "eli": "http://data.europa.eu/eli/ontology#",
    "sioc": "http://rdfs.org/sioc/ns#",
    "dcat": "http://www.w3.org/ns/dcat#",
    "cc": "http://creativecommons.org/ns#",
}


def expanded(curie: str) -> Node:
    prefix, _, local = curie.partition(":")
    return NAMESPACES[prefix] + local


def _all(curies: str) -> list[Node]:
    return [expanded(curie) for curie in curies.split()]


NAMES = _all("foaf:name schema:name")
_LABELS = _all(
    "schema:value skos:prefLabel dc:title dct:title"
)  # of an identifier, a subject, an SVG's agent, a journal
GIVEN_NAMES, FAMILY_NAMES = _all("schema:givenName foaf:givenName"), _all("schema:familyName foaf:familyName")
_ROLES = _all("schema:author schema:creator schema:contributor schema:editor")
_WHOLES = _all("schema:isPartOf dct:isPartOf")
TITLES = _all("schema:headline schema:name dct:title dc:title eli:title")
_TOPICS = _all("schema:mainEntity foaf:primaryTopic")
_ADDRESSES = _all("schema:url schema:mainEntityOfPage foaf:isPrimaryTopicOf")
_EXPRESSIONS = _all("eli:is_realized_by")  # ELI dates a law, and titles its version in each language
_HOLDERS = frozenset(_all("schema:hasPart schema:blogPost") + _TOPICS)
LINKS = frozenset(
    {*NAMES, *_LABELS, *GIVEN_NAMES, *FAMILY_NAMES, *TITLES, *_ADDRESSES, *_HOLDERS, *_WHOLES, *MEMBERS}
    | {RDF_TYPE, RDF_FIRST, RDF_REST}
)
_OTHER_WORKS = frozenset(_all("foaf:Document sioc:Item sioc:Post eli:LegalResource eli:LegalExpression dcat:Dataset"))
# These are on many pages, and say nothing of the one that they are on.
_SURROUNDINGS = "WebSite WebPageElement Comment ImageObject Organization Person ListItem ItemList".split()
_MOST_SUBJECTS = 10
_MOST_STEPS = 4  # from one thing to another, as they may lead round in a circle


class Graph(SubjectIndex):
    """The statements of a document, with the names and the types of the things that they describe."""

    def __init__(self, statements: Iterable[Statement]) -> None:
        super().__init__(statements)
        # A thing may be described a thousand times over, and `is_a` is to look at each of its types only once.
        for properties in self.things.values():
            if len(properties.get(RDF_TYPE, ())) > 1:
                properties[RDF_TYPE] = list({said[2]: said for said in reversed(properties[RDF_TYPE])}.values())[::-1]

    def first_text(self, thing: Node, *predicates: Node) -> list[Statement]:
        """The first statement of one of these properties whose value is text, if there is one."""
        for said in self.about(thing, *predicates):
            if not isinstance(said[2], str) and said[2][0].strip():
                return [said]
        return []

    def naming(self, thing: Node) -> tuple[Node, list[Statement]]:
        """The statement of a thing's name, or else those of its given name and family name, and whose they are.

        Sites also nest a named thing where its name should be, and schema.org wraps an author in a `Role`.
        """
        for _ in range(_MOST_STEPS):
            found = self.first_text(thing, *NAMES, *_LABELS)
            found = found or self.first_text(thing, *GIVEN_NAMES) + self.first_text(thing, *FAMILY_NAMES)
            if found:
                return thing, found
            inner = self.listed(thing, *NAMES, *(_ROLES if self.is_a(thing, "Role") else []))[:1]
            if not inner or not isinstance(name := inner[0][2], str):
                return thing, inner
            thing = name
        return thing, []

    def wholes(self, work: Node) -> list[Node]:
        """The issue, volume, journal or book that a work is a part of, nearest first. Its site is none of them."""
        found = [work]
        for place in range(_MOST_STEPS):
            for part in found[place : place + 1]:
                found += [
                    one for one in self.objects(part, *_WHOLES) if not self.is_a(one, "WebSite", "WebPage", "Blog")
                ]
        return found[1 : _MOST_STEPS + 1]

    def is_a(self, thing: Term, *kinds: str) -> bool:
        """Whether it has one of these types of schema.org, or a narrower one."""
        return any(_is_any(said[2], kinds) for said in self.things.get(thing, {}).get(RDF_TYPE, ()))


@lru_cache(4096)
def _is_any(kind: Term, names: tuple[str, ...]) -> bool:
    return isinstance(kind, str) and any(is_a(kind, name) for name in names)


def main_subjects(graph: Graph, document: Node, addresses: set[str], is_title: Callable[[str], bool]) -> list[Node]:
    """The nodes that speak for the document, best first: its main work, then the page itself.

    `addresses` are those of the page, as `address_key`s. `is_title` tells whether the page bears a given title.
    """
    things = [thing for thing in graph.things if isinstance(thing, str) and not graph.is_a(thing, *_SURROUNDINGS)]
    here = dict.fromkeys(thing for thing in things if _is_at(graph, thing, addresses))
    details = _details(graph)
    pages = [thing for thing in things if graph.is_a(thing, "WebPage")]
    pages = [page for page in pages if page in here] or _only([page for page in pages if page not in details])
    selves = dict.fromkeys([document, *(thing for thing in here if _is_one_of(thing, addresses)), *pages])
    works = [thing for thing in things if thing not in details and _is_work(graph, thing)]
    main = _tied(graph, things, selves, addresses)
    main += [work for work in works if any(map(is_title, graph.objects(work, *TITLES)))]
    main = main or _only([work for work in works if work in here]) or _only(works)
    main = sorted(dict.fromkeys(main), key=lambda work: not graph.is_a(work, "Article"))[:_MOST_SUBJECTS]
    versions = [version for work in [*main, document] for version in graph.objects(work, *_EXPRESSIONS)]
    return list(dict.fromkeys([*main, *versions[:_MOST_SUBJECTS], *islice(selves, _MOST_SUBJECTS)]))


def _is_at(graph: Graph, thing: Node, addresses: set[str]) -> bool:
    """Whether the thing is the page, or is somewhere on it."""
    links = [thing, *graph.objects(thing, *_ADDRESSES)]
    return any(not is_blank(link) and address_key(link) in addresses for link in links)


def _is_one_of(link: str, addresses: set[str]) -> bool:
    return "#" not in link.rstrip("#") and not is_blank(link) and address_key(link) in addresses


def _tied(graph: Graph, things: list[Node], selves: dict[Node, None], addresses: set[str]) -> list[Node]:
    """What the page names as its main entity, and what names the page as its own."""
    named = [topic for one in selves for topic in graph.objects(one, *_TOPICS) if topic in graph.things]
    if len(named) > 1:  # as a page of questions and answers has
        named = [topic for topic in named if not graph.is_a(topic, "Question")]
    return named + [
        thing
        for thing in things
        if (thing not in selves or _is_work(graph, thing))
        and any(link in selves or _is_one_of(link, addresses) for link in graph.objects(thing, *_ADDRESSES))
    ]


def _is_work(graph: Graph, thing: Node) -> bool:
    if graph.is_a(thing, "WebPage", "Blog"):
        return False
    return graph.is_a(thing, "CreativeWork") or not _OTHER_WORKS.isdisjoint(graph.objects(thing, RDF_TYPE))


def _details(graph: Graph) -> set[Term]:
    """The things that only describe another, as a review, a cited work or an item of a list does."""
    return {
        said[2]
        for subject, properties in graph.things.items()
        for predicate, statements in properties.items()
        if predicate.startswith(SCHEMA) and predicate not in _HOLDERS and predicate not in _ADDRESSES
        for said in statements
        if said[2] != subject
    }


def _only(things: list[Node]) -> list[Node]:
    return things if len(things) == 1 else []
