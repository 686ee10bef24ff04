"""A scene, drawn as SVG by the Graphviz in pygraphviz's wheels. It has its own background, to suit every theme."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterable
from colorsys import hls_to_rgb
from contextlib import closing
from functools import partial
from itertools import zip_longest

from dml_rdf.display.scenes import Card, Scene
from dml_rdf.display.views import NO_MATHJAX, markup
from dml_rdf.display.wording import clipped
from dml_rdf.workers import Worker

_PAPER, _INK, _FAINT = "#fcfcfd", "#1f2933", "#4b5563"
_HUES = (212, 38, 145, 340, 265, 182, 65, 300, 12)
_NO_CLASS = ("#f1f2f4", "#9aa1ab")
_PENS = (("#3b6fb6", "solid"), ("#d9822b", "dashed"), ("#2f9461", "dotted"))
_PEN_SAMPLES = {"solid": "———", "dashed": "– – –", "dotted": "· · · · ·"}
_CROWD = 20  # with more links than this, the commonest kinds are told apart by their lines, not by labels
_PAGE, _SMALLEST_SCALE = 860, 0.92  # a wider picture shrinks until its small text has 10 pixels, and then scrolls
_LEGEND_COLUMNS = 4
_FONT = f'fontname="Helvetica" fontsize=11 fontcolor="{_INK}"'
_ON_PAPER = f'BGCOLOR="{_PAPER}"'
_TABLE = '<TABLE BORDER="0" CELLSPACING="{}" CELLPADDING="1">{}</TABLE>'


class Picture:
    """Shows as SVG in a notebook. `str()` gives the SVG, to save in a file."""

    def __init__(self, scene: Scene) -> None:
        self._caption = scene.caption
        # Graphviz cannot be interrupted, so it runs in a child that the stop button can kill.
        with closing(Worker()) as worker:
            self._svg = _for_notebooks(worker.call(partial(_run_graphviz, _dot(scene))), scene)

    def __str__(self) -> str:
        return self._svg

    def __repr__(self) -> str:
        return f"<Picture: {ascii(self._caption)[1:-1]}; str() gives its SVG>"

    def _repr_svg_(self) -> str:
        return self._svg

    def _repr_mimebundle_(self, **_: object) -> tuple[dict[str, str], dict[str, object]]:
        """Keeps JupyterLab from shrinking the picture to the width of the cell."""
        return {"image/svg+xml": self._svg}, {"image/svg+xml": {"unconfined": True}}


def _run_graphviz(dot: str) -> str:
    """Draw the arrows to the right or, if that is wider than a page and this is narrower, downwards."""
    from pygraphviz import AGraph  # type: ignore[import-untyped]

    def drawn(direction: str) -> str:
        with AGraph(string=dot) as graph:
            graph.graph_attr["rankdir"] = direction
            return str(graph.draw(format="svg_inline", prog="dot"), "utf-8")

    across = drawn("LR")
    return across if _size(across)[0] <= _PAGE else min(across, drawn("TB"), key=_size)


def _size(svg: str) -> list[float]:
    return [float(points) for points in re.findall(r'(?:width|height)="([\d.]+)pt"', svg)[:2]]


def _for_notebooks(svg: str, scene: Scene) -> str:
    """Give Graphviz's SVG our tooltips, a size in pixels, and no ids, which would clash between two pictures."""
    tips = {f"n{number}": card.tip for number, card in enumerate(scene.cards)} | {"picture": scene.caption}
    svg = re.sub(r"(?s)<!--.*?-->\n|(?<=<g) id=\S+", "", svg)
    svg = re.sub(r"<title>(.*)</title>", lambda m: f"<title>{markup(tips[m[1]])}</title>" if m[1] in tips else "", svg)
    width, height = _size(svg)
    scale = min(1, max(_PAGE / width, _SMALLEST_SCALE))
    size = f'width="{width * scale:.0f}" height="{height * scale:.0f}"'
    rest = svg[svg.index("viewBox") :]
    return f'<svg xmlns="http://www.w3.org/2000/svg" class="{NO_MATHJAX}" role="img" {size} {rest}'


def _dot(scene: Scene) -> str:
    """The scene in Graphviz's language. Nodes are named by number, so a document's text stands in labels alone."""
    colours = _colours(scene)
    uses: Counter[tuple[str, ...]] = Counter(link.predicates for link in scene.links if len(link.predicates) == 1)
    is_keyed = len(scene.links) > _CROWD or (len(uses) == 1 and uses.total() > 5)
    pens = dict(zip([key for key, _ in uses.most_common()] if is_keyed else [], _PENS, strict=False))
    lines = [
        f'graph [{_FONT} bgcolor="{_PAPER}" pad=0.2 nodesep=0.17 ranksep=0.3 nslimit=20 mclimit=2]',
        f"graph [labelloc=t labeljust=l label=<{_legend(scene.caption, colours, pens)}>]",
        f'node [{_FONT} shape=box style="rounded,filled" margin="0.08,0.03" width=0 height=0]',
        f'edge [{_FONT} color="#8a93a0" arrowsize=0.7 penwidth=1.2]',
    ]
    for number, card in enumerate(scene.cards):
        fill, outline = colours.get(card.kind, _NO_CLASS)
        look = f'fillcolor="{fill}" color="{outline}" penwidth={3 if card.is_focus else 1}'
        lines.append(f"n{number} [{look} label=<{_card(card)}>]")
    shaping = _shaping_links(scene)
    for tail, head, predicates in scene.links:
        if pen := pens.get(predicates):
            look = f'color="{pen[0]}" style={pen[1]} constraint={frozenset((tail, head)) in shaping}'
        else:
            look = f"label=<{_table([_cell(name, _FAINT, _ON_PAPER)] for name in predicates)}>"
        lines.append(f"n{tail} -> n{head} [{look}]")
    return "digraph picture {\n" + "\n".join(lines) + "\n}"


def _shaping_links(scene: Scene) -> set[frozenset[int]]:
    """The links that decide the columns. In a crowd these are the shortest paths alone, which keeps it narrow."""
    from networkx import Graph, bfs_edges, connected_components

    graph = Graph([link[:2] for link in scene.links])
    paths = (pair for group in connected_components(graph) for pair in bfs_edges(graph, min(group)))
    return set(map(frozenset, paths if len(scene.links) > _CROWD else graph.edges))


def _colours(scene: Scene) -> dict[str, tuple[str, str]]:
    """The fill and outline of each class. While the hues last, a class has the same in every picture of its graph."""
    kinds = dict.fromkeys(card.kind for card in scene.cards)
    order = scene.classes if len(scene.classes) <= len(_HUES) else list(filter(None, kinds))
    colours = {kind: _colour(number) for number, kind in enumerate(order) if kind in kinds}
    return colours | {"": _NO_CLASS} if colours and "" in kinds else colours


def _colour(number: int) -> tuple[str, str]:
    """A fill and an outline. Past the chosen hues, the golden angle keeps new ones apart."""
    hue, lightness = (_HUES[number], 0.9) if number < len(_HUES) else (number * 137.5 % 360, 0.8)
    fill, outline = (hls_to_rgb(hue / 360, *tone) for tone in ((lightness, 0.8), (0.45, 0.55)))
    return "#" + bytes(round(c * 255) for c in fill).hex(), "#" + bytes(round(c * 255) for c in outline).hex()


def _card(card: Card) -> str:
    longest_word = max(map(len, card.title.split()), default=0)
    lines = textwrap.wrap(card.title, 36 if card.facts else min(max(longest_word, 24), 36)) or [""]
    if len(lines) > 3:
        lines[2:] = [lines[2] + "…"]
    title = [[_cell(line, attributes='COLSPAN="2"', is_bold=True)] for line in lines]
    return _table([*title, *([_cell(name, _FAINT), _cell(value)] for name, value in card.facts)])


def _legend(caption: str, colours: dict[str, tuple[str, str]], pens: dict[tuple[str, ...], tuple[str, str]]) -> str:
    keys = {
        clipped(kind, 60) or "no class": f'<TD WIDTH="22" BORDER="1" BGCOLOR="{fill}" COLOR="{outline}"></TD>'
        for kind, (fill, outline) in colours.items()
    }
    entries = [key + _cell(name) for name, key in keys.items()]
    entries += [_cell(_PEN_SAMPLES[style], colour) + _cell(name) for (name,), (colour, style) in pens.items()]
    rows = zip_longest(*[iter(entries)] * _LEGEND_COLUMNS, fillvalue="")
    heading = [[_cell(line, _FAINT, is_bold=True)] for line in textwrap.wrap(caption, 110)]
    return _table([*heading, *([[f'<TD ALIGN="LEFT">{_table(rows, spacing=5)}</TD>']] if entries else [])])


def _table(rows: Iterable[Iterable[str]], spacing: int = 0) -> str:
    return _TABLE.format(spacing, "".join(f"<TR>{''.join(cells)}</TR>" for cells in rows))


def _cell(text: str, colour: str = _INK, attributes: str = "", *, is_bold: bool = False) -> str:
    # Graphviz reads a backslash as the start of a name to fill in, and refuses an empty element.
    escaped = markup(text).replace("\\", "\\\\") or " "
    content = f'<FONT POINT-SIZE="12"><B>{escaped}</B></FONT>' if is_bold else escaped
    return f'<TD ALIGN="LEFT" {attributes}><FONT COLOR="{colour}">{content}</FONT></TD>'
