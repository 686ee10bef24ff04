"""A RELAX NG schema, cut into one small schema for each element and attribute.

Given a whole document, libxml2 stops at the first fault and often blames a correct line. Given one element with
empty children, or one value, its verdict is about that alone.

To say where a sequence of children leaves its content model, and what may stand there, we follow the model child by
child. A pattern stands for the children that may still come; `after` is its derivative (Brzozowski) by one child.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from copy import deepcopy
from functools import cache, cached_property, lru_cache, reduce
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

from lxml import etree

from dml_rdf.checker.spelling import either
from dml_rdf.model.installed import data_path
from dml_rdf.model.lexical import NAME_REST, NAME_START

_RNG = "{http://relaxng.org/ns/structure/1.0}"
_DOCUMENTATION = "{http://relaxng.org/ns/compatibility/annotations/1.0}documentation"
_DATATYPES = "http://www.w3.org/2001/XMLSchema-datatypes"
_NAME_TYPES = ("Name", "NCName", "NMTOKEN")
_MOST_CHILDREN = 100  # libxml2 takes quadratic time on some content models
Pattern: TypeAlias = tuple[Any, ...]  # ("name", str), ("choice", frozenset), ("group", a, b), ("repeat", a), ("empty",)
TEXT = "#text"
FOREIGN = "#foreign"  # an element of another namespace
END = "#end"
ANYTHING = "#anything"  # stands where an include could not be read
EMPTY: Pattern = ("empty",)
NOTHING: Pattern = ("choice", frozenset())


def _validator(patterns: list[etree._Element]) -> etree.RelaxNG:
    """A validator for an element called `probe` with this content."""
    schema = etree.Element(_RNG + "element", name="probe", datatypeLibrary=_DATATYPES)
    schema.extend(map(deepcopy, patterns))
    return etree.RelaxNG(schema)


class AllowedValues:
    """The texts that some RELAX NG patterns allow."""

    def __init__(self, patterns: list[etree._Element]) -> None:
        self._validator = _validator(patterns)
        types = [data.get("type") for pattern in patterns for data in pattern.iter(_RNG + "data")]
        self._takes_names = any(name in types for name in _NAME_TYPES)
        self.allows = lru_cache(4096)(self._allows)

    def _allows(self, text: str) -> bool:
        if self._takes_names and not text.isascii():  # ASCII stands in for the characters that libxml2 may not know
            text = re.sub(f"[{NAME_REST}]", "-", re.sub(f"[{NAME_START}]", "_", text))
        probe = etree.Element("probe")
        try:
            probe.text = text
        except ValueError:  # a character that XML forbids
            return False
        return self._validator.validate(probe)


def xsd_values(datatype: str, pattern: str = "") -> AllowedValues:
    data = etree.Element(_RNG + "data", type=datatype)
    if pattern:
        etree.SubElement(data, _RNG + "param", name="pattern").text = pattern
    return AllowedValues([data])


class Attribute:
    def __init__(self, pattern: etree._Element) -> None:
        self.is_required = next(pattern.iterancestors(_RNG + "optional"), None) is None
        self.values = AllowedValues(list(pattern)) if len(pattern) else None
        listed = either([f'"{value.text}"' for value in pattern.iter(_RNG + "value") if value.text])
        self.description = pattern.findtext(".//" + _DOCUMENTATION) or listed


class ElementModel:
    """What one element may have and hold."""

    def __init__(self, definition: etree._Element) -> None:
        self.attributes: dict[str, Attribute] = {}
        for pattern in list(definition.iter(_RNG + "attribute")):
            if name := pattern.get("name"):
                self.attributes[name] = Attribute(pattern)
            pattern.clear()
            pattern.tag = _RNG + "empty"
        self.required = [name for name, attribute in self.attributes.items() if attribute.is_required]
        self.model = _sequence(definition)
        self._content = list(definition)
        self._accepts = lru_cache(4096)(self._validate)

    def surely_holds(self, children: list[str]) -> bool:
        """Whether the children are known to be valid. Too many are not put to libxml2."""
        return len(children) <= _MOST_CHILDREN and self._accepts(tuple(children))

    @cached_property
    def _validator(self) -> etree.RelaxNG:
        return _validator(self._content)

    def _validate(self, children: tuple[str, ...]) -> bool:
        if not names_in(self.model).issuperset(children):
            return False
        probe = etree.Element("probe")
        for name in children:
            etree.SubElement(probe, name.replace("#", "_"))
        return self._validator.validate(probe)


def _sequence(parent: etree._Element) -> Pattern:
    return reduce(lambda rest, first: group(first, rest), map(_pattern, reversed(parent)), EMPTY)


def _pattern(node: etree._Element) -> Pattern:
    kind = etree.QName(node).localname
    if kind == "element":
        return ("name", node.attrib["name"].replace("_", "#"))
    if kind == "choice":
        return choice(map(_pattern, node))
    content = _sequence(node)
    if content == EMPTY or kind == "group":
        return content
    repeated = ("repeat", content)
    return {"optional": choice([content, EMPTY]), "zeroOrMore": repeated, "oneOrMore": group(content, repeated)}[kind]


class Grammar:
    def __init__(self, path: str) -> None:
        root = etree.parse(path, etree.XMLParser(remove_comments=True)).getroot()
        self.namespace = root.attrib["ns"]
        self.roots = [ref.attrib["name"] for ref in root.iterfind(f"{_RNG}start//{_RNG}ref")]
        self._definitions = {define.attrib["name"]: define for define in root.iter(_RNG + "define")}
        self.names = frozenset(filter(None, (element.get("name") for element in root.iter(_RNG + "element"))))
        self.kind = cache(self._kind)

    def _kind(self, name: str) -> ElementModel:
        definition = etree.Element(_RNG + "group")
        definition.extend(self._shallow(self._definitions[name][0]))
        return ElementModel(definition)

    def _shallow(self, parent: etree._Element) -> Iterator[etree._Element]:
        """Copies of the patterns, with references resolved and each child element empty.

        Text becomes an element too, as libxml2 lets it pass where a choice has ruled it out.
        """
        for node in parent:
            if node.tag == _RNG + "ref":
                copy = etree.Element(_RNG + "group")
                copy.extend(self._shallow(self._definitions[node.attrib["name"]]))
            elif node.tag in (_RNG + "element", _RNG + "text"):
                name = node.get("name", FOREIGN if len(node) else TEXT)
                copy = etree.Element(_RNG + "element", name=name.replace("#", "_"))
                etree.SubElement(copy, _RNG + "empty")
            else:
                copy = etree.Element(node.tag, dict(node.attrib))
                copy.text = node.text if node.text and node.text.strip() else None
                copy.extend(self._shallow(node))
            yield copy


@cache
def grammar_of(host: str) -> Grammar:
    return Grammar(data_path("schemas", host + ".rng"))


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
