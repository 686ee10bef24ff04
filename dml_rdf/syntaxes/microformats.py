"""microformats 1 and 2, as mf2py reads them from the page's own tree."""

import re
from itertools import product
from typing import Any

import mf2py
import turbohtml
from bs4 import BeautifulSoup, Tag

from dml_rdf.model.events import Page
from dml_rdf.model.iri import Base
from dml_rdf.model.terms import RDF_TYPE, Node, Term
from dml_rdf.syntaxes.emitter import Emitter, RunReader

PROFILE = "http://microformats.org/profile/"
_LINK = re.compile(r"(?:https?://|file:/|mailto:|tel:|urn:)\S+")
_TEXT_PROPERTIES = ("name", "summary", "content")  # these stay text even if they look like an address
_VALUE_ATTRIBUTES = ("title", "datetime", "value", "content", "alt")


class _Tag(Tag):
    @property
    def original(self) -> Tag:
        """The tag itself, in place of a copy.

        Without it, mf2py copies each element of a classic item for each rule, to keep markup that we never use.
        """
        return self


class MicroformatsReader:
    def __init__(self, page: Page, emitter: Emitter) -> None:
        self._page = page
        self._emitter = emitter
        self._out = emitter.out
        self._elements: list[Any] = []  # by the `id` that their copies have

    def read(self) -> None:
        try:
            # Given no `doc`, mf2py would fetch the address. The filter leaves out CSS classes such as `h-full`.
            items = mf2py.parse(doc=self._soup(), url=self._emitter.base.iri, filter_roots=True)["items"]
        except (RecursionError, ValueError) as error:
            cause = "its elements nest too deep" if isinstance(error, RecursionError) else error
            self._out.warning("invalid-microformats", f"the page's microformats are left out: {cause}")
            return
        for item in items:
            self._describe(self._out.blank_nodes.new(), item)

    def _soup(self) -> Any:
        """A copy of the tree for mf2py. It gives no lines, but does give each item's `id`, so all elements get one."""
        soup = BeautifulSoup("", "html.parser", element_classes={Tag: _Tag})
        waiting: list[tuple[Any, Any]] = [(self._page.root, soup)]
        while waiting:
            node, parent = waiting.pop()
            if isinstance(node, turbohtml.Text):
                parent.append(node.data)
            elif isinstance(node, turbohtml.Element) and node.tag != "base":  # the base has been applied
                attributes = {name: node.attr(name) or "" for name in node.attrs} | {"id": str(len(self._elements))}
                parent.append(tag := soup.new_tag(node.tag, attrs=attributes))
                self._elements.append(node)
                waiting += [(child, tag) for child in reversed(node.children)]
        return soup

    def _describe(self, subject: Node, item: dict[str, Any]) -> None:
        element = self._elements[int(item["id"])]
        self._go_to(element)
        for kind in item["type"]:
            self._out.emit(subject, RDF_TYPE, self._emitter.iri(PROFILE + kind))
        holders = self._holders(element)
        for name, values in [*sorted(item["properties"].items()), ("children", item.get("children", []))]:
            predicate = self._emitter.iri(PROFILE + name)
            for value in values:
                if isinstance(value, dict) and "properties" in value:
                    self._go_to(self._elements[int(value["id"])])
                    self._out.emit(subject, predicate, node := self._out.blank_nodes.new())
                    self._describe(node, value)
                    continue
                text = str(value["value"] if isinstance(value, dict) else value)
                keys = (name, " ".join(text.split())), ("", " ".join(text.split())), (name, "")
                holder = next((holders[key] for key in keys if key in holders), element)
                self._go_to(holder)
                self._out.emit(subject, predicate, self._term(name, text, holder))

    def _holders(self, item: Any) -> dict[tuple[str, str], Any]:
        """The first element in an item that may hold a value: by the property's name and the value, or by either."""
        holders: dict[tuple[str, str], Any] = {}
        for element in reversed(item.select("[class], [rel]")):
            names = [word.partition("-")[2] for word in element.attr("class", "").split()]
            values = [" ".join(element.text.split()), *(element.attr(name, "") for name in _VALUE_ATTRIBUTES)]
            values += [self._emitter.base.resolve(element.attr(name)) for name in ("href", "src") if element.attr(name)]
            self._out.budget.collect_literal(len(values[0]))
            holders |= dict.fromkeys(product({"", *names}, {"", *values}), element)
        holders.pop(("", ""), None)
        return holders

    def _term(self, name: str, text: str, holder: Any) -> Term:
        if name not in _TEXT_PROPERTIES and _LINK.fullmatch(text):
            return self._emitter.iri(text)
        return self._emitter.literal(text, self._page.language(holder) if name in _TEXT_PROPERTIES else "")

    def _go_to(self, element: Any) -> None:
        self._out.source, self._out.line = self._page.place(element)


def search_classes(page: Page, run: RunReader, base: Base) -> None:
    """Read the microformats of a page."""
    run(lambda emitter: MicroformatsReader(page, emitter).read(), base)
