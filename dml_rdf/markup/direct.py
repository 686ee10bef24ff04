"""An XML file parsed by lxml straight into a tree, which is many times faster than building one from events.

It is only a short cut. Whatever lxml refuses, or would read in another way than Expat, is left to the events.
"""

import re
from collections.abc import Iterator

from lxml import etree

from dml_rdf.markup.prolog import Prolog
from dml_rdf.markup.tree import Place, PlacedTree

# What only the events can deal with. Each pattern starts with a fixed character, which makes the search fast.
_ATTRIBUTES = ("property", "rel", "rev", "typeof", "vocab", "xml:base", "itemscope")
_NEEDS_EVENTS = [
    re.compile(pattern.encode())
    for pattern in (
        "=(?:" + "|".join(rf"(?<=[\s:]{name}=)" for name in _ATTRIBUTES) + r"""|(?<=\s=)\s*["'])""",
        r"/(?:XInclude|22-rdf-syntax-ns|ld\+json|turtle|n-triples|rdf\+xml)",
    )
]
_MORE_THAN_TEXT_ENTITIES = re.compile(rb"(?i)<(?!!ENTITY|!NOTATION|!--|\?)|&#(?:0*60|x0*3c);")
_START_TAG = re.compile(rb"(?s)<(?:([^/!?])|!--.*?-->|!\[CDATA\[.*?\]\]>|\?.*?\?>)")
_OPENING_SIZE = 16_000


def _parse(content: bytes, *, recover: bool = False) -> etree._Element | None:
    """lxml would open an external DTD, so `content` must name none. A `Prolog` never does."""
    parser = etree.XMLParser(
        resolve_entities="internal", collect_ids=False, remove_comments=True, remove_pis=True, recover=recover
    )
    try:
        return etree.fromstring(content, parser)
    except etree.XMLSyntaxError:
        return None


def parse_opening(prolog: Prolog) -> etree._Element | None:
    """The root with the first of its content, which is enough to recognise a document by."""
    return _parse(prolog.rest[:_OPENING_SIZE], recover=True) if prolog.root else None


def parse_directly(prolog: Prolog, chunks: list[bytes], source: str, as_it_is: bool) -> PlacedTree | None:
    """The tree of a well-formed file. One that may hold RDF or includes gives none, unless it is wanted `as_it_is`."""
    if not prolog.root or _MORE_THAN_TEXT_ENTITIES.search(prolog.subset):
        return None
    content = b"".join([prolog.text, prolog.rest, *chunks])
    if not as_it_is and any(pattern.search(content) for pattern in _NEEDS_EVENTS):
        return None
    if (root := _parse(content)) is None:
        return None
    places = _places_of_start_tags(content, len(prolog.text), source)
    return PlacedTree(root, _PlacesOnDemand(zip(root.iter(), places, strict=False)))


def _places_of_start_tags(content: bytes, start: int, source: str) -> Iterator[Place]:
    """lxml's own lines say where a tag ends, and are wrong past 65,535."""
    if b"\r" in content:
        content = re.sub(rb"\r(?!\n)", b"\n", content)
    line, counted = 1, 0
    for tag in _START_TAG.finditer(content, start):
        if tag.lastindex:
            line += content.count(b"\n", counted, counted := tag.start())
            yield source, line


class _PlacesOnDemand(dict[etree._Element, Place]):
    """Lines are counted only as far as they are asked for, and a record needs only the first few."""

    def __init__(self, in_order: Iterator[tuple[etree._Element, Place]]) -> None:
        self._in_order = in_order

    def __missing__(self, wanted: etree._Element) -> Place:
        for element, place in self._in_order:
            self[element] = place
            if element is wanted:
                return place
        raise KeyError(wanted)
