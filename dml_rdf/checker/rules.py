"""A Schematron schema, run as lxml's compiled XPath.

`lxml.isoschematron` gives the same verdicts, but its XSLT recurses on depth and takes quadratic time to say where.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from lxml import etree

from dml_rdf.model.data import data_path

_SCH = "{http://purl.oclc.org/dsdl/schematron}"


class Breach(NamedTuple):
    element: etree._Element
    code: str
    message: str
    subject: str | None  # "." for the element's place, or "@name"


class Rule:
    """One `assert` or `report`, with its rule's context."""

    def __init__(self, context: str, check: etree._Element, namespaces: dict[str, str]) -> None:
        fires = "not" if check.tag == _SCH + "assert" else "boolean"
        self._find = etree.XPath(f"descendant-or-self::{context}[{fires}({check.get('test')})]", namespaces=namespaces)
        self._check = check
        self._values = [
            (etree.XPath(f"string({value.get('select')})", namespaces=namespaces), value.tail or "") for value in check
        ]

    def breaches(self, root: etree._Element) -> Iterator[Breach]:
        for element in self._find(root):
            text = (self._check.text or "") + "".join(value(element) + tail for value, tail in self._values)
            yield Breach(element, self._check.attrib["flag"], " ".join(text.split()), self._check.get("subject"))


@cache
def rules_of(host: str) -> list[Rule]:
    schema = etree.parse(data_path("schemas", host + ".sch"), etree.XMLParser(remove_comments=True)).getroot()
    namespaces = {ns.attrib["prefix"]: ns.attrib["uri"] for ns in schema.iter(_SCH + "ns")}
    return [Rule(rule.attrib["context"], check, namespaces) for rule in schema.iter(_SCH + "rule") for check in rule]
