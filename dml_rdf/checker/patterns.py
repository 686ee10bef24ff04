"""A content model, followed child by child to tell where a sequence of children leaves it and what may stand there.

A pattern stands for the children that may still come; `after` is its derivative (Brzozowski) by one child.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

Pattern: TypeAlias = tuple[Any, ...]  # ("name", str), ("choice", frozenset), ("group", a, b), ("repeat", a), ("empty",)

TEXT = "#text"
FOREIGN = "#foreign"  # an element of another namespace
END = "#end"
ANYTHING = "#anything"  # stands where an include could not be read
EMPTY: Pattern = ("empty",)
NOTHING: Pattern = ("choice", frozenset())


def choice(patterns: Iterable[Pattern]) -> Pattern:
    options = frozenset(option for one in patterns for option in (one[1] if one[0] == "choice" else [one]))
    return next(iter(options)) if len(options) == 1 else ("choice", options)


def group(first: Pattern, second: Pattern) -> Pattern:
    if NOTHING in (first, second):
        return NOTHING
    return second if first == EMPTY else first if second == EMPTY else ("group", first, second)


@cache
def may_end(pattern: Pattern) -> bool:
    if pattern[0] == "choice":
        return any(map(may_end, pattern[1]))
    return all(map(may_end, pattern[1:])) if pattern[0] == "group" else pattern[0] != "name"


@cache
def names_in(pattern: Pattern) -> frozenset[str]:
    if pattern[0] == "name":
        return frozenset(pattern[1:])
    return frozenset().union(*map(names_in, pattern[1] if pattern[0] == "choice" else pattern[1:]))


@cache
def _derive(pattern: Pattern, name: str) -> Pattern:
    kind = pattern[0]
    if kind == "choice":
        return choice(_derive(option, name) for option in pattern[1])
    if kind == "repeat":
        return group(_derive(pattern[1], name), pattern)
    if kind == "group":
        within_first = group(_derive(pattern[1], name), pattern[2])
        return choice([within_first, _derive(pattern[2], name)]) if may_end(pattern[1]) else within_first
    return EMPTY if pattern == ("name", name) else NOTHING


def after(pattern: Pattern, name: str) -> Pattern:
    if name == END:
        return EMPTY if may_end(pattern) else NOTHING
    return _derive(pattern, name) if name in names_in(pattern) else NOTHING


@cache
def expected(pattern: Pattern) -> list[str]:
    return [name for name in sorted(names_in(pattern) - {FOREIGN}) if after(pattern, name) != NOTHING]


@cache
def _reachable(pattern: Pattern, without: str = "") -> dict[Pattern, tuple[Pattern, ...]]:
    """Each pattern that some children lead to, nearest first, with the patterns on the way there."""
    ways: dict[Pattern, tuple[Pattern, ...]] = {pattern: ()}
    queue = [pattern]
    for current in queue:
        for following in [after(current, name) for name in expected(current) if name != without]:
            if following not in ways:
                ways[following] = (*ways[current], current)
                queue.append(following)
    return ways


def is_required(model: Pattern, name: str) -> bool:
    return not any(map(may_end, _reachable(model, name)))


@cache
def _bridge(pattern: Pattern, name: str) -> tuple[list[list[str]], Pattern]:
    """The fewest children that would let `name` follow, each with its alternatives, and the pattern after it."""
    ways = [(*way, reached) for reached, way in _reachable(pattern).items() if after(reached, name) != NOTHING]
    if not ways:
        return [], NOTHING
    way = min(ways, key=lambda way: (len(way), -len(names_in(way[-1]))))  # the one that rules out least
    return [[one for one in expected(a) if after(a, one) == b] for a, b in pairwise(way)], after(way[-1], name)


class Fault(NamedTuple):
    position: int
    is_missing: bool  # before the child at `position`; otherwise that child is out of place
    names: list[str]  # what is missing (one of them), or what may stand there
    belongs_before: int | None = None  # the position at which the child was missed


def faults_of(model: Pattern, children: Sequence[str], known: frozenset[str]) -> Iterator[Fault]:
    """One fault for each cause. A name that is not `known` may be a misspelling of any that fits."""
    pattern, is_astray = model, False
    missing: dict[str, Fault] = {}  # the latest for each name: it may yet turn up
    for position, name in enumerate([*children, END]):
        following = after(pattern, name)
        if following != NOTHING:
            pattern, is_astray = following, False
        elif name == ANYTHING:
            pattern = choice(_reachable(pattern))
        elif name not in known and name not in (TEXT, FOREIGN, END):
            yield Fault(position, False, expected(pattern))
            pattern = choice([pattern, *(after(pattern, one) for one in expected(pattern))])
        elif name in missing and is_required(model, name):
            yield Fault(position, False, expected(pattern), missing.pop(name).position)
        elif is_astray and name in names_in(model):  # a run of children in the wrong order is one mistake
            continue
        elif (bridge := _bridge(pattern, name))[0]:
            for names in bridge[0]:
                if names[0] in missing:
                    yield missing[names[0]]
                missing[names[0]] = Fault(position, True, names)
            pattern = bridge[1]
        else:
            yield Fault(position, False, expected(pattern))
            is_astray = name in names_in(model)
    yield from missing.values()
