"""An XML file parsed by lxml straight into a tree, which is many times faster than building one from events.

It is only a short cut. Whatever lxml refuses, or would read in another way than Expat, is left to the events.
"""

import re

from lxml import etree

from dml_rdf.markup.prolog import Prolog
from dml_rdf.markup.scanning import CountedPlaces, needs_events
from dml_rdf.markup.tree import Place, PlacedTree

_MORE_THAN_TEXT_ENTITIES = re.compile(rb"(?i)<(?!!ENTITY|!NOTATION|!--|\?)|&#(?:0*60|x0*3c);")
_END_OF_TAG = re.compile(rb"[^<>]*+>")
_MOST_LINES = 65_000  # past 65,535, lxml only guesses
_OPENING_SIZE = 8_000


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
    if not as_it_is and needs_events(content):
        return None
    if (root := _parse(content)) is None:
        return None
    counted = CountedPlaces(root.iter(), content, len(prolog.text), source)
    if content.count(b"\n") >= _MOST_LINES or re.search(rb"\r(?!\n)", content):
        return PlacedTree(root, counted)
    return PlacedTree(root, _RecordedPlaces(content, source, counted))


class _RecordedPlaces(dict[etree._Element, Place]):
    """lxml records the line on which a start tag ends. Only if it may have begun on another must tags be counted."""

    def __init__(self, content: bytes, source: str, counted: dict[etree._Element, Place]) -> None:
        self._lines = content.split(b"\n")
        self._source = source
        self._counted = counted

    def __missing__(self, element: etree._Element) -> Place:
        line = element.sourceline
        if line and not _END_OF_TAG.match(self._lines[line - 1]):
            return self._source, line
        return self._counted[element]
