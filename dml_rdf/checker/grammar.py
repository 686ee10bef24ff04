"""A RELAX NG schema, cut into one small schema for each element and attribute.

Given a whole document, libxml2 stops at the first fault and often blames a correct line. Given one element with
empty children, or one value, its verdict is about that alone.
"""

import re
from collections.abc import Iterator
from copy import deepcopy
from functools import cache, cached_property, lru_cache, reduce

from lxml import etree

from dml_rdf.checker.patterns import EMPTY, FOREIGN, TEXT, Pattern, choice, group, names_in
from dml_rdf.checker.spelling import either
from dml_rdf.model.data import data_path
from dml_rdf.model.xml_names import NAME_REST, NAME_START

_RNG = "{http://relaxng.org/ns/structure/1.0}"
_DOCUMENTATION = "{http://relaxng.org/ns/compatibility/annotations/1.0}documentation"
_DATATYPES = "http://www.w3.org/2001/XMLSchema-datatypes"
_NAME_TYPES = ("Name", "NCName", "NMTOKEN")
_MOST_CHILDREN = 100  # libxml2 takes quadratic time on some content models


def _validator(patterns: list[etree._Element]) -> etree.RelaxNG:
    """For an element called `probe` with this content."""
    schema = etree.Element(_RNG + "element", name="probe", datatypeLibrary=_DATATYPES)
    schema.extend(map(deepcopy, patterns))
    return etree.RelaxNG(schema)


class Values:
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


def xsd_values(datatype: str, pattern: str = "") -> Values:
    data = etree.Element(_RNG + "data", type=datatype)
    if pattern:
        etree.SubElement(data, _RNG + "param", name="pattern").text = pattern
    return Values([data])


class Attribute:
    def __init__(self, pattern: etree._Element) -> None:
        self.is_required = next(pattern.iterancestors(_RNG + "optional"), None) is None
        self.values = Values(list(pattern)) if len(pattern) else None
        listed = either([f'"{value.text}"' for value in pattern.iter(_RNG + "value") if value.text])
        self.description = pattern.findtext(".//" + _DOCUMENTATION) or listed


class Kind:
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
        """False if the children break the schema, or are too many to ask libxml2."""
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

    def _kind(self, name: str) -> Kind:
        definition = etree.Element(_RNG + "group")
        definition.extend(self._shallow(self._definitions[name][0]))
        return Kind(definition)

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
