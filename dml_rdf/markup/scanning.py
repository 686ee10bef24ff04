"""What a quick look at the bytes of well-formed XML can tell, so that its elements need not pass as events."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import accumulate, chain, islice, pairwise, repeat, starmap
from operator import attrgetter
from typing import Any

# A pattern that starts with a fixed character searches fastest.
_ATTRIBUTES = (b"property", b"rel", b"rev", b"typeof", b"vocab", b"base", b"itemscope")
_RDFA = re.compile(rb"[\s:](?:%s)\s*=" % b"|".join(_ATTRIBUTES))
_PERHAPS_RDFA = re.compile(rb"=(?:%s|(?<=\s=))" % b"|".join(rb"(?<=[\s:]%s=)" % name for name in _ATTRIBUTES))
_INCLUDE_OR_RDF = re.compile(rb"/(?:XInclude|22-rdf-syntax-ns|ld\+json|turtle|n-triples|rdf\+xml)")
_TAG = re.compile(rb"""<(?!!)(?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+""")
_START_TAG = re.compile(rb"(?s)<(?:([^/!?])|!--.*?-->|!\[CDATA\[.*?\]\]>|\?.*?\?>)")


def needs_events(content: bytes) -> bool:
    """Whether the markup may hold RDFa, other RDF or includes."""
    if _INCLUDE_OR_RDF.search(content):
        return True
    position = 0
    while position >= 0 and (found := _PERHAPS_RDFA.search(content, position)):
        tag = _TAG.match(content, content.rfind(b"<", 0, found.start()))
        if tag and _RDFA.search(tag[0]):  # and not in text, such as a listing of code
            return True
        position = content.find(b"<", found.start())
    return False


def places_of(elements: Iterable[Any], content: bytes, start: int, source: str) -> dict[Any, tuple[str, int]]:
    """The file and line of each of a tree's elements, which are given in order. The root begins at `start`."""
    return _PlacesOnDemand(zip(elements, zip(repeat(source), _lines_of_start_tags(content, start)), strict=False))


def _lines_of_start_tags(content: bytes, start: int) -> Iterator[int]:
    """The line on which each start tag begins. No Python code runs for each, which makes it three times as fast."""
    if b"\r" in content:
        content = re.sub(rb"\r(?!\n)", b"\n", content)
    tags = filter(attrgetter("lastindex"), _START_TAG.finditer(content, start))
    gaps = pairwise(chain([0], map(re.Match.start, tags)))
    return islice(accumulate(starmap(partial(content.count, b"\n"), gaps), initial=1), 1, None)


class _PlacesOnDemand(dict[Any, tuple[str, int]]):
    """Lines are counted only as far as they are asked for, and a record needs only the first few."""

    def __init__(self, in_order: Iterator[tuple[Any, tuple[str, int]]]) -> None:
        super().__init__(islice(in_order, 1))
        self._in_order = in_order

    def __missing__(self, wanted: Any) -> tuple[str, int]:
        while wanted not in self:
            self.update([next(self._in_order), *islice(self._in_order, 50)])
        return self[wanted]
