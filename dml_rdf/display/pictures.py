"""A scene, drawn as SVG. It has its own background, so it reads the same in every theme."""

import textwrap
from collections import Counter
from colorsys import hls_to_rgb
from math import hypot
from typing import NamedTuple

from dml_rdf.display.layout import Arrow, Point, Route, Size, lay_out
from dml_rdf.display.lettering import FONTS, Text
from dml_rdf.display.scenes import Card, Scene
from dml_rdf.display.views import NO_MATHJAX, markup
from dml_rdf.display.wording import clipped

_PAPER, _FAINT = "#fcfcfd", "#4b5563"
_MARGIN, _PADDING, _LINE = 16, 8, 16
_HUES = (212, 38, 145, 340, 265, 182, 65, 300, 12)
_PAGE, _SMALLEST_SCALE = 860, 0.92  # a wider picture shrinks until its small text has 10 pixels, and then scrolls
_NO_CLASS = ("#f1f2f4", "#9aa1ab")
_CROWD = 20  # with more links than this, the commonest kinds are told apart by their lines, not by labels


class _Pen(NamedTuple):
    colour: str
    dashes: str = "none"


_PLAIN_PEN = _Pen("#8a93a0")
_KEYED_PENS = (_Pen("#3b6fb6"), _Pen("#d9822b", "5 3"), _Pen("#2f9461", "2 3"))


class Picture:
    """Shows as SVG in a notebook. `str()` gives the SVG, to save in a file."""

    def __init__(self, scene: Scene) -> None:
        self._caption = scene.caption
        self._svg = _svg(scene)

    def __str__(self) -> str:
        return self._svg

    def __repr__(self) -> str:
        return f"<Picture: {ascii(self._caption)[1:-1]}; str() gives its SVG>"

    def _repr_svg_(self) -> str:
        return self._svg

    def _repr_mimebundle_(self, **_: object) -> tuple[dict[str, str], dict[str, object]]:
        """Keeps JupyterLab from shrinking the picture to the width of the cell."""
        return {"image/svg+xml": self._svg}, {"image/svg+xml": {"unconfined": True}}


def _svg(scene: Scene) -> str:
    colours = _colours(scene)
    uses: Counter[tuple[str, ...]] = Counter(link.predicates for link in scene.links if len(link.predicates) == 1)
    is_keyed = len(scene.links) > _CROWD or (len(uses) == 1 and uses.total() > 5)
    pens = dict(zip([key for key, _ in uses.most_common()] if is_keyed else [], _KEYED_PENS, strict=False))
    labels = [[] if link.predicates in pens else [Text(p, 11, _FAINT) for p in link.predicates] for link in scene.links]
    faces = [_face(card) for card in scene.cards]
    arrows = [
        Arrow(link.tail, link.head, _label_size(label) if label else None)
        for link, label in zip(scene.links, labels, strict=True)
    ]
    layout = lay_out([face.size for face in faces], arrows, _PAGE)
    shapes = [
        *(
            _arrow(route, pens.get(link.predicates, _PLAIN_PEN))
            for link, route in zip(scene.links, layout.routes, strict=True)
        ),
        *(_label(label, route.label) for label, route in zip(labels, layout.routes, strict=True) if route.label),
        *(
            _card(card, face, centre, colours.get(card.kind, _NO_CLASS))
            for card, face, centre in zip(scene.cards, faces, layout.centres, strict=True)
        ),
    ]
    key, (width, top) = _key(scene.caption, colours, pens, max(layout.size[0], 420))
    width, height = max(width, layout.size[0]) + 2 * _MARGIN, top + layout.size[1] + _MARGIN
    scale = min(1, max(_PAGE / width, _SMALLEST_SCALE))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="{NO_MATHJAX}" role="img" width="{width * scale:.0f}" '
        f'height="{height * scale:.0f}" viewBox="0 0 {width:.0f} {height:.0f}" font-family="{FONTS}">\n'
        f'<title>{markup(scene.caption)}</title>\n<rect width="100%" height="100%" rx="8" fill="{_PAPER}"/>\n'
        + "\n".join([*key, f'<g transform="translate({_MARGIN} {top:.0f})">', *shapes, "</g>\n</svg>\n"])
    )


def _colours(scene: Scene) -> dict[str, tuple[str, str]]:
    """Of each class in the picture. While the hues last, a class has the same in every picture of its graph."""
    kinds = dict.fromkeys(card.kind for card in scene.cards)
    order = scene.classes if len(scene.classes) <= len(_HUES) else list(filter(None, kinds))
    colours = {kind: _colour(number) for number, kind in enumerate(order) if kind in kinds}
    return colours | {"": _NO_CLASS} if colours and "" in kinds else colours


def _colour(number: int) -> tuple[str, str]:
    """A fill and an outline. Past the chosen hues, the golden angle keeps new ones apart."""
    hue, lightness = (_HUES[number], 0.9) if number < len(_HUES) else (number * 137.5 % 360, 0.8)
    fill, outline = (hls_to_rgb(hue / 360, *tone) for tone in ((lightness, 0.8), (0.45, 0.55)))
    return "#" + bytes(round(c * 255) for c in fill).hex(), "#" + bytes(round(c * 255) for c in outline).hex()


def _box(corner: Point, size: Size, fill: str, outline: str, weight: float = 1) -> str:
    return (
        f'<rect x="{corner[0]:.1f}" y="{corner[1]:.1f}" width="{size[0]:.1f}" height="{size[1]:.1f}" rx="5" '
        f'fill="{fill}" stroke="{outline}" stroke-width="{weight}"/>'
    )


class _Face(NamedTuple):
    size: Size
    texts: list[tuple[Text, float, int]]  # each with its offset and its line


def _face(card: Card) -> _Face:
    longest_word = max(map(len, card.title.split()), default=0)
    lines = textwrap.wrap(card.title, 36 if card.facts else min(max(longest_word, 24), 36))
    if len(lines) > 3:
        lines[2:] = [lines[2] + "…"]
    texts = [(Text(line, 12, is_bold=True), 0.0, number) for number, line in enumerate(lines)]
    names = [Text(name, 11, _FAINT) for name, _ in card.facts]
    column = max((name.width for name in names), default=0) + _PADDING
    for number, (name, (_, value)) in enumerate(zip(names, card.facts, strict=True), len(lines)):
        texts += [(name, 0, number), (Text(value), column, number)]
    width = max((offset + text.width for text, offset, _ in texts), default=0)
    return _Face((width + 2 * _PADDING, (len(lines) + len(names)) * _LINE + _PADDING + 2), texts)


def _card(card: Card, face: _Face, centre: Point, colour: tuple[str, str]) -> str:
    x, y = centre[0] - face.size[0] / 2, centre[1] - face.size[1] / 2
    texts = (text.at(x + _PADDING + offset, y + 5 + (line + 0.5) * _LINE) for text, offset, line in face.texts)
    box = _box((x, y), face.size, *colour, weight=3 if card.is_focus else 1)
    return f'<g class="node"><title>{markup(card.tip)}</title>{box}{"".join(texts)}</g>'


def _label_size(label: list[Text]) -> Size:
    return max(text.width for text in label) + 6, len(label) * _LINE


def _label(label: list[Text], centre: Point) -> str:
    width, height = _label_size(label)
    x, y = centre[0] - width / 2, centre[1] - height / 2
    texts = (text.at(x + 3, y + (line + 0.5) * _LINE) for line, text in enumerate(label))
    return _box((x, y + 2), (width, height - 4), _PAPER, "none") + "".join(texts)


def _arrow(route: Route, pen: _Pen) -> str:
    start, *rest = (f"{x:.1f},{y:.1f}" for x, y in route.curve)
    (x, y), (tip_x, tip_y) = route.curve[-1], route.tip
    scale = 3 / (hypot(tip_x - x, tip_y - y) or 1)
    across_x, across_y = (y - tip_y) * scale, (tip_x - x) * scale
    head = f"{x + across_x:.1f},{y + across_y:.1f} {tip_x:.1f},{tip_y:.1f} {x - across_x:.1f},{y - across_y:.1f}"
    return (
        f'<g class="edge"><path d="M{start}C{" ".join(rest)}" fill="none" stroke="{pen.colour}" stroke-width="1.2" '
        f'stroke-dasharray="{pen.dashes}"/><polygon points="{head}" fill="{pen.colour}"/></g>'
    )


def _key(
    caption: str, colours: dict[str, tuple[str, str]], pens: dict[tuple[str, ...], _Pen], room: float
) -> tuple[list[str], Size]:
    """The caption and the legend, and the width and height that they take."""
    title = Text(caption, 12, _FAINT, is_bold=True)
    shapes, widest = [title.at(_MARGIN, _MARGIN + 6)], title.width
    x, y = room, _MARGIN + 6.0
    entries = [
        *((kind or "no class", colour) for kind, colour in colours.items()),
        *((k[0], p) for k, p in pens.items()),
    ]
    for name, look in entries:
        text = Text(clipped(name, 60))
        if x + 28 + text.width > room:
            x, y = 0, y + 21
        left = _MARGIN + x
        if isinstance(look, _Pen):
            shapes.append(_arrow(Route([(left, y)] * 2 + [(left + 17, y)] * 2, (left + 23, y), None), look))
        else:
            shapes.append(_box((left, y - 7), (22, 14), *look))
        shapes.append(text.at(left + 28, y))
        widest = max(widest, x + 28 + text.width)
        x += 46 + text.width
    return ['<g class="legend">', *shapes, "</g>"], (widest, y + (24 if entries or pens else 14))
