"""Places for boxes and the arrows between them, from the Graphviz that pygraphviz's wheels hold.

Graphviz is given sizes and never text, so the result depends neither on a document's words nor on the machine's fonts.
"""

import json
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple, TypeAlias

Point: TypeAlias = tuple[float, float]
Size: TypeAlias = tuple[float, float]

_GAP = 14


class Arrow(NamedTuple):
    tail: int
    head: int
    label: Size | None


class Route(NamedTuple):
    curve: list[Point]  # a start, then three points for each cubic piece
    tip: Point
    label: Point | None  # its centre


class Layout(NamedTuple):
    size: Size
    centres: list[Point]
    routes: list[Route]


def lay_out(boxes: Sequence[Size], arrows: Sequence[Arrow], room: float) -> Layout:
    """In pixels, with y growing downwards. Unconnected groups fill rows of the width `room`.

    Graphviz can pack such groups itself, but then misplaces the labels of arrows.
    """
    centres: dict[int, Point] = {}
    routes: dict[Arrow, Route] = {}
    x = y = right = bottom = 0.0
    for group in _groups(len(boxes), arrows):
        inside = [arrow for arrow in arrows if arrow.tail in group]
        part = _narrow({number: boxes[number] for number in group}, inside, room)
        part = _untangled(part, [boxes[number] for number in group], inside)
        if x and x + part.size[0] > room:
            x, y = 0, bottom + _GAP
        part = _moved(part, x, y)
        centres.update(zip(group, part.centres, strict=True))
        routes.update(zip(inside, part.routes, strict=True))
        right, bottom = max(right, x + part.size[0]), max(bottom, y + part.size[1])
        x += part.size[0] + _GAP
    return Layout((right, bottom), [centres[number] for number in range(len(boxes))], [routes[a] for a in arrows])


def _groups(count: int, arrows: Sequence[Arrow]) -> list[list[int]]:
    """The boxes that arrows connect, the largest group first."""
    from networkx import connected_components, empty_graph

    graph = empty_graph(count)
    graph.add_edges_from(arrow[:2] for arrow in arrows)
    return sorted(map(sorted, connected_components(graph)), key=len, reverse=True)


def _untangled(layout: Layout, boxes: Sequence[Size], arrows: Sequence[Arrow]) -> Layout:
    """In a dense graph Graphviz now and then pushes one label onto another. It moves down until it is free."""
    taken = list(zip(layout.centres, boxes, strict=True))
    routes, bottom = [], layout.size[1]
    for route, arrow in zip(layout.routes, arrows, strict=True):
        if route.label and arrow.label:
            (x, y), (width, height) = route.label, arrow.label
            while any(2 * abs(x - u) < width + w - 2 and 2 * abs(y - v) < height + h - 2 for (u, v), (w, h) in taken):
                y += 2
            taken.append(((x, y), arrow.label))
            route, bottom = route._replace(label=(x, y)), max(bottom, y + height / 2)
        routes.append(route)
    return Layout((layout.size[0], bottom), layout.centres, routes)


def _moved(layout: Layout, x: float, y: float) -> Layout:
    def move(point: Point) -> Point:
        return point[0] + x, point[1] + y

    routes = [Route(list(map(move, curve)), move(tip), label and move(label)) for curve, tip, label in layout.routes]
    return Layout(layout.size, list(map(move, layout.centres)), routes)


def _narrow(boxes: Mapping[int, Size], arrows: Sequence[Arrow], room: float) -> Layout:
    """Arrows run to the right. Past the width `room`, the narrowest of three arrangements is taken."""
    across = _placed(_dot(boxes, arrows, "LR"))
    if across.size[0] <= room:
        return across
    others = [_dot(boxes, arrows, "TB"), _dot(boxes, arrows, "LR", _shortcuts(arrows))]
    return min(across, *map(_placed, others), key=lambda layout: layout.size[0])


def _shortcuts(arrows: Sequence[Arrow]) -> set[Arrow]:
    """The arrows without a label that a shortest path from the first box does not need. They may point anywhere."""
    from networkx import Graph, bfs_edges

    pairs = [arrow[:2] for arrow in arrows]
    needed = {frozenset(pair) for pair in bfs_edges(Graph(pairs), min(pairs)[0])} if pairs else set()
    return {arrow for arrow in arrows if not arrow.label and frozenset(arrow[:2]) not in needed}


def _placed(dot: str) -> Layout:
    from pygraphviz import AGraph  # type: ignore[import-untyped]

    with AGraph(string=dot) as graph:
        placed = json.loads(graph.draw(format="json0", prog="dot"))
    left, bottom, right, top = map(float, placed["bb"].split(","))

    def point(text: str) -> Point:
        x, y = text.split(",")[-2:]
        return float(x) - left, top - float(y)

    routes = []
    for edge in sorted(placed.get("edges", ()), key=lambda edge: int(edge["id"])):
        tip, *curve = map(point, edge["pos"].split())
        routes.append(Route(curve, tip, point(edge["lp"]) if "lp" in edge else None))
    return Layout((right - left, top - bottom), [point(node["pos"]) for node in placed["objects"]], routes)


def _dot(boxes: Mapping[int, Size], arrows: Sequence[Arrow], direction: str, free: Collection[Arrow] = ()) -> str:
    lines = [
        f"graph [rankdir={direction} nodesep=0.17 ranksep=0.4 nslimit=20 mclimit=2]",
        'node [shape=box fixedsize=true label=""]',
        "edge [arrowsize=0.7]",
        *(f"{number} [width={width / 72:.3f} height={height / 72:.3f}]" for number, (width, height) in boxes.items()),
    ]
    for number, (tail, head, size) in enumerate(arrows):
        label = "constraint=false" if (tail, head, size) in free else ""
        if size:
            room = f'WIDTH="{size[0] + 1:.0f}" HEIGHT="{size[1] + 1:.0f}"'
            label = f'label=<<TABLE BORDER="0" FIXEDSIZE="TRUE" {room}><TR><TD></TD></TR></TABLE>>'
        lines.append(f"{tail} -> {head} [id={number} {label}]")
    return "digraph {\n" + "\n".join(lines) + "\n}"
