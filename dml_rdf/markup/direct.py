"""An XML file parsed by lxml straight into a tree, which is many times faster than building one from events.

It is only a short cut. Whatever lxml refuses, or would read in another way than Expat, is left to the events.
"""

import re

from lxml import etree

from dml_rdf.markup.prolog import Prolog
from dml_rdf.markup.scanning import needs_events, places_of
from dml_rdf.markup.tree import PlacedTree

_MORE_THAN_TEXT_ENTITIES = re.compile(rb"(?i)<(?!!ENTITY|!NOTATION|!--|\?)|&#(?:0*60|x0*3c);")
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
    return PlacedTree(root, places_of(root.iter(), content, len(prolog.text), source))
