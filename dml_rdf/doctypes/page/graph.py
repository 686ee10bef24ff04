"""What a document's syntaxes state, and the search for its main work among the things that they describe."""

from collections.abc import Callable, Iterable, Iterator

from dml_rdf.model.addresses import address_key
from dml_rdf.model.terms import DC11, DCT, FOAF, RDF, RDF_FIRST, RDF_REST, RDF_TYPE, SCHEMA, XHV, Node, Statement, Term
from dml_rdf.syntaxes.schema_org import is_a

NAMESPACES = {
    "schema": SCHEMA,
    "dc": DC11,
    "dct": DCT,
    "foaf": FOAF,
    "rdf": RDF,
    "xhv": XHV,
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
TITLES = _all("schema:headline schema:name dct:title dc:title eli:title")
_TOPICS = _all("schema:mainEntity foaf:primaryTopic")
_ADDRESSES = _all("schema:url schema:mainEntityOfPage foaf:isPrimaryTopicOf")
_EXPRESSIONS = _all("eli:is_realized_by")  # ELI dates a law, and titles its version in each language
_HOLDERS = frozenset(_all("schema:hasPart schema:blogPost schema:about") + _TOPICS)
LINKS = frozenset([*NAMES, *TITLES, *_ADDRESSES, *_HOLDERS, RDF_TYPE, RDF_FIRST, RDF_REST])
_OTHER_WORKS = frozenset(_all("foaf:Document sioc:Item sioc:Post eli:LegalResource eli:LegalExpression dcat:Dataset"))
# These are on many pages, and say nothing of the one that they are on.
_SURROUNDINGS = "WebSite WebPageElement Comment ImageObject Organization Person ListItem ItemList".split()


class Graph:
    def __init__(self, statements: Iterable[Statement]) -> None:
        self.things: dict[Term, dict[Node, list[Statement]]] = {}
        for statement in statements:
            self.things.setdefault(statement[0], {}).setdefault(statement[1], []).append(statement)

    def about(self, subject: Term, *predicates: Node) -> list[Statement]:
        """The statements with this subject and one of these predicates. A list is replaced by its members."""
        properties = self.things.get(subject, {})
        seen: set[Term] = set()
        return [one for name in predicates for said in properties.get(name, ()) for one in self._members(said, seen)]

    def objects(self, subject: Term, *predicates: Node) -> list[str]:
        """Their objects: a node, or the text of a literal."""
        return [term if isinstance(term, str) else term[0] for _, _, term, _, _ in self.about(subject, *predicates)]

    def types(self, thing: Term) -> list[Node]:
        return [said[2] for said in self.things.get(thing, {}).get(RDF_TYPE, ()) if isinstance(said[2], str)]

    def is_a(self, thing: Term, *kinds: str) -> bool:
        """Whether it has one of these types of schema.org, or a type below one."""
        return any(is_a(iri, kind) for iri in self.types(thing) for kind in kinds)

    def _members(self, statement: Statement, seen: set[Term]) -> Iterator[Statement]:
        cell = statement[2]
        if RDF_FIRST not in self.things.get(cell, ()):
            yield statement
        while cell not in seen and RDF_FIRST in (properties := self.things.get(cell, {})):
            seen.add(cell)
            yield properties[RDF_FIRST][0]
            cell = properties.get(RDF_REST, [statement])[0][2]


def main_subjects(graph: Graph, document: Node, addresses: set[str], is_title: Callable[[str], bool]) -> list[Node]:
    """The nodes that speak for the document, best first: its main work, then the page itself.

    `addresses` are those of the page, as `address_key`s. `is_title` tells whether the page bears a given title.
    """
    things = [thing for thing in graph.things if isinstance(thing, str) and not graph.is_a(thing, *_SURROUNDINGS)]
    free = _unattached(graph, things)
    here = [thing for thing in things if "#" not in thing and address_key(thing) in addresses]
    pages = [thing for thing in things if graph.is_a(thing, "WebPage")]
    works = [thing for thing in things if _is_work(graph, thing)]

    def is_here(thing: Node) -> bool:
        return any(address_key(address) in addresses for address in [thing, *graph.objects(thing, *_ADDRESSES)])

    pages = [page for page in pages if is_here(page)] or _only([page for page in pages if page in free])
    selves = dict.fromkeys([document, *here, *pages])
    topics = [topic for one in selves for topic in graph.objects(one, *_TOPICS) if topic in graph.things]
    topics = [topic for topic in topics if not graph.is_a(topic, "Question") or len(topics) == 1]
    for thing in things:
        links = graph.objects(thing, *_ADDRESSES)
        if thing not in selves and any(link in selves or _is_page(link, addresses) for link in links):
            topics.append(thing)
    works = [work for work in works if work in free]
    titled = [work for work in works if any(map(is_title, graph.objects(work, *TITLES)))]
    topics += titled or ([] if topics else _only([work for work in works if is_here(work)]) or _only(works))
    topics += [version for topic in topics for version in graph.objects(topic, *_EXPRESSIONS)]
    topics.sort(key=lambda topic: not graph.is_a(topic, "Article"))
    return list(dict.fromkeys([*topics, *selves]))


def _is_page(link: str, addresses: set[str]) -> bool:
    return "#" not in link.rstrip("#") and address_key(link) in addresses


def _is_work(graph: Graph, thing: Node) -> bool:
    if graph.is_a(thing, "WebPage", "Blog"):
        return False
    return graph.is_a(thing, "CreativeWork") or not _OTHER_WORKS.isdisjoint(graph.types(thing))


def _unattached(graph: Graph, things: list[Node]) -> set[Node]:
    """The things that are no mere detail of another, as a review, a cited work or an item of a list is."""
    details = {
        said[2]
        for subject, properties in graph.things.items()
        for predicate, statements in properties.items()
        if predicate not in _HOLDERS and predicate not in _ADDRESSES and predicate.startswith(SCHEMA)
        for said in statements
        if said[2] != subject
    }
    return {thing for thing in things if thing not in details}


def _only(things: list[Node]) -> list[Node]:
    return things if len(things) == 1 else []
