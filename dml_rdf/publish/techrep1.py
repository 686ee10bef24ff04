"""The first version of Techrep, turned into the second."""

import re
from typing import Final

from dml_rdf.publish.addresses import MEDIA_ELEMENTS, Addresses, suffix_of
from dml_rdf.publish.tree import Element, Node

_ELEMENTS: Final = {
    "zprava": "report",
    "nazev": "title",
    "autor": "author",
    "datum": "date",
    "obr": "figure",
    "tab": "table",
    "seznamknih": "biblist",
    "kniha": "bibitem",
    "b": "strong",
    "i": "em",
    "uv": "q",
    "soubor": "file",
    "prikaz": "command",
    "vstup": "input",
    "adresa": "uri",
}
_ATTRIBUTES: Final = {"id": "xml:id", "jazyk": "xml:lang", "cislo": "number"}
_ABSTRACT: Final = re.compile(r"(?i)abstra[ck]t:?")
_APPENDIX: Final = re.compile(r"(?i)\s*(?:appendix|příloha)\b\s*(?:[A-Z0-9]\b[.:]?\s*)?")


def upgrade(root: Element, addresses: Addresses) -> None:
    _translate(root, addresses)
    authors = root.all("author")
    if authors:
        root.children[root.children.index(authors[0])] = root.made("authors", [*authors])
        root.children = root.without(*authors)
    headings = root.all("h1", "biblist")
    if headings and _ABSTRACT.fullmatch(headings[0].plain_text()):
        start = root.children.index(headings[0]) + 1
        end = root.children.index(headings[1]) if headings[1:] else len(root.children)
        headings[0].name, headings[0].children = "abstract", root.children[start:end]
        del root.children[start:end]


def _translate(element: Element, addresses: Addresses) -> None:
    for child in element.children:
        if isinstance(child, Element):
            _translate(child, addresses)
    element.name = _ELEMENTS.get(element.name, element.name)
    element.attributes = {_ATTRIBUTES.get(name, name): value for name, value in element.attributes.items()}
    children = element.children
    if element.name == "figure":
        element.children = [element.made("image", _sources(element, addresses)), element.made("caption", children)]
    elif element.name == "table":
        titles = element.all("title")
        for title in titles:
            title.name = "caption"
        element.children = [*titles, element.made("tabular", element.without(*titles), colspec=element.get("sloupce"))]
    elif element.name == "cite":
        element.attributes["bibref"] = element.attributes.pop("href", "").strip().removeprefix("#")
    elif element.name == "a" and element.get("href").startswith("#"):  # its text is followed by its target's number
        element.children = [*children, " ", element.made("xref", [], linkend=element.get("href")[1:], raw="true")]
        del element.attributes["href"]
    elif element.name == "h1" and children and isinstance(children[0], str) and _APPENDIX.match(children[0]):
        element.name, children[0] = "appendix", _APPENDIX.sub("", children[0], count=1)


def _sources(figure: Element, addresses: Addresses) -> list[Node]:
    """A picture is named once, often without a suffix, and its other formats lie beside it."""
    written = figure.get("src")
    stem = written[: -len(suffix_of(written))] if suffix_of(written) in MEDIA_ELEMENTS else written
    files = [stem + suffix for suffix in MEDIA_ELEMENTS if addresses.exists(figure, stem + suffix)]
    return [figure.made("source", [], file=name) for name in files[:1] or [written]]
