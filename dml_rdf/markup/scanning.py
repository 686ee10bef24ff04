"""What a quick look at the bytes of well-formed XML can tell, so that its elements need not pass as events."""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate, chain, islice, repeat
from operator import itemgetter
from typing import Any

# A pattern that starts with a fixed character searches fastest.
_ATTRIBUTES = (b"property", b"rel", b"rev", b"typeof", b"vocab", b"base", b"itemscope")
_RDFA = re.compile(rb"[\s:](?:%s)\s*=" % b"|".join(_ATTRIBUTES))
_PERHAPS_RDFA = re.compile(rb"=(?:%s|(?<=\s=))" % b"|".join(rb"(?<=[\s:]%s=)" % name for name in _ATTRIBUTES))
_INCLUDE_OR_RDF = re.compile(rb"/(?:XInclude|22-rdf-syntax-ns|ld\+json|turtle|n-triples|rdf\+xml)")
_TAG = re.compile(rb"""<(?!!)(?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+""")
# A start tag, and all up to the next.
_TAG_AND_TEXT = re.compile(rb"(?s)<[^<]*+(?:<(?:/|!--.*?-->|!\[CDATA\[.*?\]\]>|\?.*?\?>)[^<]*+)*+")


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


class CountedPlaces(dict[Any, tuple[str, int]]):
    """The file and line of each of a tree's `elements`, which are given in order. The root begins at `start`.

    Lines are counted only as far as they are asked for, and a record needs only the first few.
    """

    def __init__(self, elements: Iterable[Any], content: bytes, start: int, source: str) -> None:
        self._uncounted = zip(elements, _lines_of_start_tags(content, start), strict=False)
        self._lines: dict[Any, int] = {}
        self._source = source

    def __bool__(self) -> bool:
        return True

    def __missing__(self, element: Any) -> tuple[str, int]:
        while element not in self._lines:
            self._lines.update(chain([next(self._uncounted)], islice(self._uncounted, 100)))
        return self._source, self._lines[element]


def _lines_of_start_tags(content: bytes, start: int) -> Iterator[int]:
    """The line on which each start tag begins. No Python code runs for each, which is several times as fast."""
    if b"\r" in content:
        content = re.sub(rb"\r(?!\n)", b"\n", content)
    stretches = map(itemgetter(0), _TAG_AND_TEXT.finditer(content, start))
    return accumulate(map(bytes.count, stretches, repeat(b"\n")), initial=content.count(b"\n", 0, start) + 1)
