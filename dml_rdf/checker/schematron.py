"""A Schematron schema, run as lxml's compiled XPath on an outline of the document.

`lxml.isoschematron` gives the same verdicts, but its XSLT recurses on depth and takes quadratic time to say where.
"""

import re
from collections.abc import Iterator
from functools import cache
from html import escape
from typing import NamedTuple

from lxml import etree

from dml_rdf.model.events import Attributes
from dml_rdf.model.installed import data_path

_SCH = "{http://purl.oclc.org/dsdl/schematron}"


class Breach(NamedTuple):
    element: int  # its number in the document
    subject: str  # "." for the element's place, "@name" for an attribute, or ""
    code: str
    message: str


class _Assertion:
    """One `assert` or `report`, with its rule's context."""

    def __init__(self, context: str, check: etree._Element, namespaces: dict[str, str]) -> None:
        fires = "not" if check.tag == _SCH + "assert" else "boolean"
        path = f"descendant-or-self::{context}[{fires}({check.get('test')})]"
        self.attributes = re.findall(r"@(\w+)", path)
        self.start_tag = f"<{re.split(r'[^a-z0-9]', context.partition(':')[2])[0]}".encode()  # of what it is about
        self._find = etree.XPath(path, namespaces=namespaces)
        self._check = check
        self._values = [
            (etree.XPath(f"string({value.get('select')})", namespaces=namespaces), value.tail or "") for value in check
        ]

    def breaches(self, root: etree._Element) -> Iterator[Breach]:
        check = self._check
        for element in self._find(root):
            text = (check.text or "") + "".join(value(element) + tail for value, tail in self._values)
            yield Breach(int(element.get("n")), check.get("subject", ""), check.attrib["flag"], " ".join(text.split()))


@cache
def _rules_of(host: str) -> list[_Assertion]:
    schema = etree.parse(data_path("schemas", host + ".sch"), etree.XMLParser(remove_comments=True)).getroot()
    namespaces = {ns.attrib["prefix"]: ns.attrib["uri"] for ns in schema.iter(_SCH + "ns")}
    return [
        _Assertion(rule.attrib["context"], check, namespaces) for rule in schema.iter(_SCH + "rule") for check in rule
    ]


class RuleTree:
    """The elements, the attributes that the rules name, and where there is text.

    It is written as XML and parsed once, which is several times faster than building a tree.
    """

    def __init__(self, host: str, namespace: str) -> None:
        self._rules = _rules_of(host)
        self._wanted = frozenset(name for rule in self._rules for name in rule.attributes)
        self._xml = bytearray(f'<outline xmlns="{namespace}" xmlns:other="urn:other">'.encode())

    def start(self, name: str | None, number: int, attributes: Attributes) -> None:
        """Open an element. One that is not of the language has no name."""
        kept = ""
        if name and not self._wanted.isdisjoint(attributes):
            kept = "".join(
                f' {key}="{escape(attributes[key].strip())}"' for key in self._wanted.intersection(attributes)
            )
        self._xml += f'<{name or "other:element"} n="{number}"{kept}>'.encode()

    def end(self, name: str | None) -> None:
        self._xml += f"</{name or 'other:element'}>".encode()

    def text(self) -> None:
        self._xml += b"text"

    def breaches(self) -> list[Breach]:
        root = etree.fromstring(bytes(self._xml) + b"</outline>", etree.XMLParser(huge_tree=True))
        rules = [rule for rule in self._rules if rule.start_tag in self._xml]  # each one searches the whole tree
        return [breach for rule in rules for breach in rule.breaches(root)]
