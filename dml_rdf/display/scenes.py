"""What a picture of a graph holds: a card for each chosen resource, and the links between them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from heapq import nsmallest
from itertools import chain, islice
from typing import NamedTuple

from dml_rdf.display.resources import Description, describe, title_of
from dml_rdf.display.wording import Names, clipped, tip
from dml_rdf.model.installed import common_prefixes
from dml_rdf.model.iri import resolve
from dml_rdf.model.problems import UsageError, counted, quoted
from dml_rdf.model.terms import RDF_TYPE, Statement, is_blank
from dml_rdf.record.identifiers import bare_doi

MAX_NODES = 50
_LINKS_PER_NODE = 3  # more cannot be followed by eye, and take the layout minutes
_LEAVES_IN_A_TURN = 4  # hubs take turns with the nodes that only they link to, or one hub would fill the picture
_ROOMY = 20  # with more cards than this, each shows only its title
_MOST_FACTS = 8
_MOST_PREDICATES = 3


class Card(NamedTuple):
    title: str
    kind: str  # its class, or ""
    facts: list[tuple[str, str]]
    tip: str
    is_focus: bool


class Edge(NamedTuple):
    tail: int
    head: int
    predicates: tuple[str, ...]


class Scene(NamedTuple):
    cards: list[Card]
    links: list[Edge]
    caption: str
    classes: Sequence[str] = ()  # the first few of the whole graph, so that its pictures can share their colours


def compose(
    statements: Sequence[Statement],
    prefixes: Mapping[str, str],
    focus: object,
    depth: int,
    max_nodes: int,
    base: str = "",
) -> Scene:
    """Choose what to draw of some statements. `base` is the IRI that a relative `focus` starts from."""
    for name, number, least in (("depth", depth, 0), ("max_nodes", max_nodes, 1)):
        if not hasattr(number, "__index__") or number < least:
            raise UsageError(f"{name} must be a whole number from {least} up, not {number!r}")
    if not statements:
        return Scene([], [], "The graph is empty: no statements.")
    names = Names(prefixes)
    centre = None if focus is None else _find(str(focus), statements, prefixes, base)
    neighbours = _neighbours(statements, centre)
    distances = dict.fromkeys(neighbours, 0) if centre is None else _within(neighbours, centre, depth)
    best = _chosen(neighbours, distances, max_nodes)
    nodes = {node: number for number, node in enumerate(node for node in neighbours if node in best)}
    descriptions = describe(statements, nodes)
    members = Counter(found[2] for found in statements if found[1] == RDF_TYPE and isinstance(found[2], str))
    cards = []
    for node in nodes:
        about = descriptions.get(node, {})
        # Of several classes, the rarest says most.
        classes = [kind for kind in reversed(about.get(RDF_TYPE, {})) if isinstance(kind, str)]
        kind = names.of(min(classes, key=members.__getitem__)) if classes else ""
        cards.append(_card(node, about, kind, names, is_focus=node == centre, has_room=len(nodes) <= _ROOMY))
    links = _links(nodes, descriptions, names, centre)
    drawn = _strongest(links, _LINKS_PER_NODE * max(len(nodes), MAX_NODES))
    caption = counted(len(nodes), "node")
    if len(nodes) < len(distances):
        caption = f"The {len(nodes):,} {'nearest and ' if centre else ''}best-connected of {len(distances):,} nodes"
    if centre:
        caption += f" within {counted(depth, 'step')} of {clipped(names.brief(centre), 40)}"
    pairs = {(s, o) for s, p, o, _, _ in statements if s != o and _is_link(p, o, centre)}
    total = sum(tail in distances and head in distances for tail, head in pairs)
    caption += f", {len(drawn):,} of " if len(drawn) < total else ", "
    first_classes = [names.of(kind) for kind in islice(members, MAX_NODES)]
    return Scene(cards, drawn, caption + counted(total, "link"), first_classes)


def _chosen(neighbours: Mapping[str, Mapping[str, None]], distances: Mapping[str, int], most: int) -> set[str]:
    """The nodes to draw: the nearest, and of those the ends of the links between the best-connected."""

    def rank(pair: tuple[str, str]) -> tuple[int, int, int, int]:
        end, hub = sorted(pair, key=lambda node: len(neighbours[node]))
        taken[hub] += len(neighbours[end]) == 1
        turn = max(taken[hub] - 1, 0) // _LEAVES_IN_A_TURN
        return max(distances[node] for node in pair), -len(neighbours[end]), turn, -len(neighbours[hub])

    taken: Counter[str] = Counter()
    # Links are chosen rather than nodes, as hubs without their neighbours would be loose boxes.
    places = {node: place for place, node in enumerate(distances)}
    pairs = [(node, other) for node in places for other in neighbours[node] if places.get(other, 0) > places[node]]
    ends = chain(chain.from_iterable(sorted(pairs, key=rank)), distances)
    return set(islice(dict.fromkeys(ends), most))


def _find(name: str, statements: Sequence[Statement], prefixes: Mapping[str, str], base: str) -> str:
    nodes = dict.fromkeys(term for found in statements for term in (found[0], found[2]) if isinstance(term, str))
    plain = name.strip().removeprefix("<").removesuffix(">")
    prefix, _, local = plain.partition(":")
    namespace = prefixes.get(prefix) or prefixes.get(prefix.lower()) or common_prefixes().get(prefix)
    first = next((node for node in nodes if not is_blank(node)), "https://example.org/")  # may follow <base>
    for meaning in (plain, namespace and namespace + local, resolve(plain, base or first), resolve(plain, first)):
        if meaning and meaning in nodes:
            return meaning
    raise UsageError(f"the graph has no node {quoted(name)}; give as focus an IRI, such as {first}, a CURIE or a #id")


def _is_link(predicate: str, value: object, centre: str | None) -> bool:
    """Whether a statement is drawn as an arrow. A class is a colour, not a node, unless it is the focus."""
    return isinstance(value, str) and (predicate != RDF_TYPE or value == centre)


def _neighbours(statements: Sequence[Statement], centre: str | None) -> dict[str, dict[str, None]]:
    neighbours: dict[str, dict[str, None]] = {}
    for subject, predicate, value, _, _ in statements:
        around = neighbours.setdefault(subject, {})
        if isinstance(value, str) and _is_link(predicate, value, centre) and value != subject:
            around[value] = None
            neighbours.setdefault(value, {})[subject] = None
    return neighbours


def _within(neighbours: Mapping[str, Mapping[str, None]], centre: str, depth: int) -> dict[str, int]:
    """The distance of each node that is at most `depth` links from `centre`, whichever way they point."""
    distances, queue = {centre: 0}, [centre]
    for node in queue:
        for other in neighbours[node] if distances[node] < depth else ():
            if other not in distances:
                distances[other] = distances[node] + 1
                queue.append(other)
    return distances


def _card(node: str, about: Description, kind: str, names: Names, *, is_focus: bool, has_room: bool) -> Card:
    title = title_of(about)
    facts = []
    for predicate, values in about.items() if has_room or is_focus else ():
        texts = (value[0] for value in values if isinstance(value, tuple) and (predicate, value) != title)
        if shown := [clipped(text) for text in islice(texts, 20)]:
            facts.append((clipped(names.brief(predicate), 26), clipped(", ".join(shown), 26)))
    # Graphviz lets the label of a loop run into others, so a link from a node to itself is written on its card.
    facts += [
        (clipped(names.brief(predicate), 26), "(itself)") for predicate, values in about.items() if node in values
    ]
    if len(facts) > _MOST_FACTS:
        facts[_MOST_FACTS - 1 :] = [(f"and {len(facts) - _MOST_FACTS + 1:,} more", "")]
    text = title[1][0] if title else bare_doi(node) or names.brief(node)
    return Card(clipped(text, 100), kind, facts, "a blank node" if is_blank(node) else tip(node), is_focus)


def _links(
    nodes: Mapping[str, int], descriptions: Mapping[str, Description], names: Names, centre: str | None
) -> list[Edge]:
    """An edge for each pair of nodes, which stands for all the statements from the one to the other."""
    pairs: dict[tuple[int, int], list[str]] = {}
    for subject, about in descriptions.items():
        for predicate, values in about.items():
            for value in values:
                is_drawn = value != subject and _is_link(predicate, value, centre)
                if is_drawn and isinstance(value, str) and value in nodes:
                    pairs.setdefault((nodes[subject], nodes[value]), []).append(clipped(names.brief(predicate), 32))
    for predicates in pairs.values():
        if len(predicates) > _MOST_PREDICATES:
            predicates[_MOST_PREDICATES - 1 :] = [f"and {len(predicates) - _MOST_PREDICATES + 1:,} more"]
    return [Edge(*pair, tuple(predicates)) for pair, predicates in pairs.items()]


def _strongest(links: list[Edge], most: int) -> list[Edge]:
    """The `most` links to draw. Every node keeps its first link before any keeps a second, and so on."""
    seen: Counter[int] = Counter()
    turns = {}
    for link in links:
        turns[link] = min(seen[link.tail], seen[link.head])
        seen.update((link.tail, link.head))
    kept = set(nsmallest(most, links, key=turns.__getitem__))
    return [link for link in links if link in kept]
