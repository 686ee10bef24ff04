"""Statements gathered by resource, as pictures, outlines and networks need them."""

from collections.abc import Callable, Container, Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

from dml_rdf.display.wording import Names
from dml_rdf.model.terms import DC11, DCT, FOAF, RDFS, SCHEMA, SKOS, Statement, Term

if TYPE_CHECKING:
    import networkx

Description: TypeAlias = dict[str, dict[Term, None]]  # the distinct values of each predicate, in document order

_TITLES = (
    DCT + "title",
    DC11 + "title",
    RDFS + "label",
    SKOS + "prefLabel",
    FOAF + "name",
    *(namespace + name for namespace in (SCHEMA, "https://schema.org/") for name in ("name", "headline")),
    "http://ogp.me/ns#title",
    DCT + "bibliographicCitation",
)


def describe(statements: Iterable[Statement], wanted: Container[str] | None = None) -> dict[str, Description]:
    descriptions: dict[str, Description] = {}
    for subject, predicate, value, _, _ in statements:
        if wanted is None or subject in wanted:
            descriptions.setdefault(subject, {}).setdefault(predicate, {})[value] = None
    return descriptions


def title_of(description: Description) -> tuple[str, Term] | None:
    """The predicate and the literal that name a resource best."""
    titles = ((predicate, value) for predicate in _TITLES for value in description.get(predicate, ()))
    return next((title for title in titles if isinstance(title[1], tuple) and title[1][0].strip()), None)


def network(
    statements: Sequence[Statement], prefixes: Mapping[str, str], literal: Callable[[Term], Hashable]
) -> "networkx.MultiDiGraph":
    """One edge for each distinct triple. `literal` makes the nodes of literals, which must not equal an IRI's text."""
    import networkx

    graph, names, descriptions = networkx.MultiDiGraph(), Names(prefixes), describe(statements)

    def node(term: Term) -> Hashable:
        key = term if isinstance(term, str) else literal(term)
        if key not in graph:
            title = title_of(descriptions.get(term, {})) if isinstance(term, str) else ("", term)
            graph.add_node(key, label=title[1][0] if title else names.of(str(term)))
        return key

    for subject, description in descriptions.items():
        for predicate, values in description.items():
            for value in values:
                graph.add_edge(node(subject), node(value), key=predicate, predicate=predicate)
    return graph
