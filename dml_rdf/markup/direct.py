"""An XML file parsed by lxml straight into a tree, which is many times faster than building one from events.

It is only a short cut. Whatever lxml refuses, or would read in another way than Expat, is left to the events.
"""

import re
from collections.abc import Iterator
from functools import partial
from itertools import accumulate, chain, islice, pairwise, repeat, starmap
from operator import attrgetter

from lxml import etree

from dml_rdf.markup.prolog import Prolog
from dml_rdf.markup.tree import Place, PlacedTree

# What only the events can deal with. A pattern that starts with a fixed character searches fastest.
_ATTRIBUTES = (b"property", b"rel", b"rev", b"typeof", b"vocab", b"base", b"itemscope")
_RDFA = re.compile(rb"[\s:](?:%s)\s*=" % b"|".join(_ATTRIBUTES))
_PERHAPS_RDFA = re.compile(rb"=(?:%s|(?<=\s=))" % b"|".join(rb"(?<=[\s:]%s=)" % name for name in _ATTRIBUTES))
_INCLUDE_OR_RDF = re.compile(rb"/(?:XInclude|22-rdf-syntax-ns|ld\+json|turtle|n-triples|rdf\+xml)")
_TAG = re.compile(rb"""<(?!!)(?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+""")
_MORE_THAN_TEXT_ENTITIES = re.compile(rb"(?i)<(?!!ENTITY|!NOTATION|!--|\?)|&#(?:0*60|x0*3c);")
_START_TAG = re.compile(rb"(?s)<(?:([^/!?])|!--.*?-->|!\[CDATA\[.*?\]\]>|\?.*?\?>)")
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
    if not as_it_is and (_INCLUDE_OR_RDF.search(content) or _may_hold_rdfa(content)):
        return None
    if (root := _parse(content)) is None:
        return None
    places = zip(repeat(source), _lines_of_start_tags(content, len(prolog.text)))
    return PlacedTree(root, _PlacesOnDemand(zip(root.iter(), places, strict=False)))


def _may_hold_rdfa(content: bytes) -> bool:
    position = 0
    while position >= 0 and (found := _PERHAPS_RDFA.search(content, position)):
        tag = _TAG.match(content, content.rfind(b"<", 0, found.start()))
        if tag and _RDFA.search(tag[0]):  # and not in text, such as a listing of code
            return True
        position = content.find(b"<", found.start())
    return False


def _lines_of_start_tags(content: bytes, start: int) -> Iterator[int]:
    """lxml's own lines say where a tag ends, and are wrong past 65,535. No Python code runs for each tag."""
    if b"\r" in content:
        content = re.sub(rb"\r(?!\n)", b"\n", content)
    tags = filter(attrgetter("lastindex"), _START_TAG.finditer(content, start))
    gaps = pairwise(chain([0], map(re.Match.start, tags)))
    return islice(accumulate(starmap(partial(content.count, b"\n"), gaps), initial=1), 1, None)


class _PlacesOnDemand(dict[etree._Element, Place]):
    """Lines are counted only as far as they are asked for, and a record needs only the first few."""

    def __init__(self, in_order: Iterator[tuple[etree._Element, Place]]) -> None:
        self._in_order = in_order

    def __missing__(self, wanted: etree._Element) -> Place:
        while wanted not in self:
            self.update([next(self._in_order), *islice(self._in_order, 50)])
        return self[wanted]
