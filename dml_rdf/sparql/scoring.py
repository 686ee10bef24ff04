"""The function `fts:score(?node, "words")`, and the shortcut that starts a query from the nodes that it finds."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Any

import pyoxigraph as ox

from dml_rdf.sparql.mistakes import Word, words_of
from dml_rdf.sparql.query import FTS, Query

SCORE = ox.NamedNode(FTS + "score")
# The next patterns read a group's own words, with a space between and an inner group as its {.
_CALL = r"""(?P<call>(?:fts:|<urn:dml-rdf:search:)score>? \( (?P<node>[?$]\w+) , (?P<words>\0\d+) \))"""
_ABOVE_ZERO = r"(?:> [\d.]+|>= [\d.]*[1-9][\d.]*)"
_AND = r"(?: && (?:(?!\|\|)[^()]|\([^()]*\))*)?"
_FILTERS = [
    rf"(?i:FILTER) \( {_CALL}(?: {_ABOVE_ZERO})?{_AND} \)",
    rf"(?i:FILTER) {_CALL}",
    rf"(?i:BIND) \( {_CALL} (?i:AS) (?P<score>[?$]\w+) \).*? (?i:FILTER) \( (?P=score)(?: {_ABOVE_ZERO})?{_AND} \)",
]
_END_OF_PATTERNS = re.compile(r"(?i)(?<!\S)(?:OPTIONAL|MINUS|BIND(?! \( <binding:)|FILTER|VALUES|SELECT|LATERAL) ")


class Scorer:
    """The function for one query, which asks the index once for each search."""

    def __init__(self, query: Query) -> None:
        self._bindings = query.bindings
        self._scores = lru_cache(64)(query.search or (lambda _: dict[str, float]()))
        self.failure: Exception | None = None  # Oxigraph would take it for a missing value, and go on

    def __call__(self, *arguments: Any) -> ox.Literal | None:
        try:
            if len(arguments) != 2 or not isinstance(arguments[1], ox.Literal):
                raise ValueError('fts:score takes a node and text, as in fts:score(?section, "sea wall")')
            node, scores = arguments[0], {} if self.failure else self._scores(arguments[1].value)
        except Exception as error:
            self.failure = error
            return None
        return ox.Literal(scores.get(node.value if isinstance(node, ox.NamedNode) else str(node), 0.0))

    def shortened(self, text: str) -> str:
        """Begin each group that keeps only found nodes with those as VALUES, so that no other is looked at.

        A query of another shape gives the same answer, by calling the function for every row.
        """
        edits, all_words = [], words_of(text)
        shows_all = re.search(r"(?i)(?:SELECT|DISTINCT|REDUCED|DESCRIBE) \*", " ".join(word.text for word in all_words))
        # Without LATERAL, Oxigraph may join the values last. But within it, a bound list is read again for each node.
        has_list = any(isinstance(value, list) for value in self._bindings.values())
        start, end = (" ", " ") if has_list else ("LATERAL { ", " } ")
        for opening, own, closing in _groups(all_words):
            # Text could hold anything, so it stands as its number.
            line = " ".join(f"\0{n}" if self._is_text(word.text) else word.text for n, word in enumerate(own))
            found = next(filter(None, (re.search(pattern, line) for pattern in _FILTERS)), None)
            # The node must be bound by the group's first patterns, or VALUES would bind what they leave open.
            if not found or found["node"] not in _END_OF_PATTERNS.split(line)[0].split():
                continue
            place = int(found["words"][1:])
            if (words := self._text_of(own[place].text)) and not any(n.startswith("_:") for n in self._scores(words)):
                # A variable with the score is much quicker than calling the function, but * would show it.
                score = "" if shows_all else f"?fts_score_{opening.start}"
                rows = (f"(<{iri}> {n:.16e})" if score else f"(<{iri}>)" for iri, n in self._scores(words).items())
                values = f" VALUES ({found['node']} {score}) {{ {' '.join(rows)} }} "
                edits += [(opening.start + 1, opening.start + 1, values + start), (closing.start, closing.start, end)]
                edits += [(own[place - 4].start, own[place + 1].start + 1, f"({score})")] if score else []
        for first, last, replacement in sorted(edits, reverse=True):
            text = text[:first] + replacement + text[last:]
        return text

    def _is_text(self, word: str) -> bool:
        return word[0] in "\"'" or (word[0] in "?$" and word[1:] in self._bindings)

    def _text_of(self, word: str) -> str | None:
        if word[0] in "?$":
            term = self._bindings[word[1:]]
            return term[0] if isinstance(term, tuple) else None
        return str(next(ox.parse(f"<a:> <a:> {word} .", ox.RdfFormat.TURTLE)).object.value)


def _groups(words: list[Word]) -> Iterator[tuple[Word, list[Word], Word]]:
    """Yield each group's own words between its braces, but for groups that may be matched again for every row."""
    open_groups: list[tuple[Word, list[Word], bool]] = []
    for before, word in pairwise(words):
        if word.text == "}" and open_groups:
            brace, own, _ = group = open_groups.pop()
            if not any(is_repeated for *_, is_repeated in [*open_groups, group]):
                yield brace, own, word
        elif open_groups:
            open_groups[-1][1].append(word)
        if word.text == "{":
            open_groups.append((word, [], before.text.upper() in ("OPTIONAL", "EXISTS", "LATERAL")))
