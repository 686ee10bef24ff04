"""A document's tree of parts."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from dml_rdf.display.resources import Description, describe, title_of
from dml_rdf.display.tables import errors_view
from dml_rdf.display.views import Row, Shown, Span, Table, View, heading
from dml_rdf.display.wording import Names, clipped, place, tip
from dml_rdf.model.problems import Problem
from dml_rdf.model.terms import BIBO, DCT, RDF_TYPE, SCHEMA, Statement, Term

MOST_PARTS = 300
_MOST_PROPERTIES = 20
_MOST_VALUES = 8
_HAS_PART, _POSITION = DCT + "hasPart", SCHEMA + "position"


class Outline(Shown):
    def __init__(
        self, statements: Sequence[Statement], prefixes: Mapping[str, str], problems: Sequence[Problem] = ()
    ) -> None:
        errors = errors_view(problems)
        self._errors: View = (
            [[Span("Parts may be missing, because of these errors:", "error")], *errors] if errors else []
        )
        self._names = Names(prefixes)
        tree = list(_tree(statements))
        self._parts = sum(depth > 0 for _, depth in tree)
        self._shown = tree[: MOST_PARTS + 1]
        wanted = dict(self._shown)
        self._descriptions = describe(statements, wanted)
        values = {value for about in self._descriptions.values() for values in about.values() for value in values}
        self._descriptions |= describe(statements, {value for value in values if isinstance(value, str)})
        self._places = {found[0]: found[3:] for found in reversed(statements) if found[0] in wanted}

    def _view(self) -> View:
        if not self._shown:
            return [[Span("The outline is empty:", "strong"), Span("parts are described only with enrich=True.")]]
        rows = [row for part, depth in self._shown for row in self._rows(part, depth)]
        count = heading(self._parts, sum(depth > 0 for _, depth in self._shown), "part")
        return [*self._errors, count, Table([], rows)]

    def _rows(self, part: str, depth: int) -> Iterator[Row]:
        about = self._descriptions.get(part, {})
        title = title_of(about)
        name = Span(clipped(title[1][0], 100) if title else self._names.brief(part), "strong", tip(part))
        classes = [kind for kind in about.get(RDF_TYPE, ()) if isinstance(kind, str)][:_MOST_VALUES]
        main_file = self._places[self._shown[0][0]][0]
        where = [place(*self._places[part], main_file)] if part in self._places else []
        tags = [self._names.span(kind, "info") for kind in classes]
        yield Row([[Span("▸", "faint"), name, *tags, *where]], depth, "band" if depth < 2 else "rule")
        metadata = [
            (predicate, values)
            for predicate, found in about.items()
            if predicate not in (RDF_TYPE, _HAS_PART, _POSITION)
            and (values := [value for value in found if (predicate, value) != title])
        ]
        for predicate, values in metadata[:_MOST_PROPERTIES]:
            texts = [*map(self._value, values[:_MOST_VALUES]), *_more(len(values) - _MOST_VALUES)]
            yield Row([[self._names.span(predicate, "place"), Span(" · ".join(texts))]], depth + 1)
        for text in _more(len(metadata) - _MOST_PROPERTIES):
            yield Row([[Span(text, "faint")]], depth + 1)

    def _value(self, value: Term) -> str:
        if isinstance(value, tuple):
            return clipped(value[0])
        title = title_of(self._descriptions.get(value, {}))
        return clipped(title[1][0], 60) if title else self._names.of(value)


def _more(number: int) -> list[str]:
    return [f"and {number:,} more"] if number > 0 else []


def _tree(statements: Sequence[Statement]) -> Iterator[tuple[str, int]]:
    """Each document and part once, with its depth, in reading order."""
    structure = describe(found for found in statements if found[1] in (_HAS_PART, _POSITION))
    documents = [found[0] for found in statements if found[2] == BIBO + "Document" and found[1] == RDF_TYPE]
    wholes = [node for node, about in structure.items() if _HAS_PART in about]
    parts = {part for whole in wholes for part in structure[whole][_HAS_PART]}
    # The last of these are reached only if parts contain each other.
    tops = [*islice(documents, 1), *(whole for whole in wholes if whole not in parts), *wholes]
    stack, seen = [(top, 0) for top in reversed(tops)], set()
    while stack:
        node, depth = stack.pop()
        if node not in seen:
            seen.add(node)
            yield node, depth
            children = [child for child in structure.get(node, {}).get(_HAS_PART, ()) if isinstance(child, str)]
            children.sort(key=lambda child: _position(structure.get(child, {})))
            stack += [(child, depth + 1) for child in reversed(children)]


def _position(about: Description) -> float:
    texts = (value[0] for value in about.get(_POSITION, ()) if isinstance(value, tuple))
    return next((float(text) for text in texts if text.isdecimal()), float("inf"))
