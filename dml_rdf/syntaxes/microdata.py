"""Microdata, by the W3C note "Microdata to RDF" (second edition) with its default registry and `itemprop-reverse`."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from dml_rdf.model.events import Page
from dml_rdf.model.iri import Base, is_absolute
from dml_rdf.model.lexical import temporal_datatype
from dml_rdf.model.problems import quoted
from dml_rdf.model.terms import RDF_TYPE, SCHEMA, XSD, Node, Term
from dml_rdf.syntaxes.emitter import Emitter, RunReader

_PROPERTIES = "[itemprop], [itemprop-reverse]"
_SCHEMAS = (SCHEMA, "https://schema.org/")
_REGISTRY = (*_SCHEMAS, "http://microformats.org/profile/hcard")
_ALSO_TYPES = [vocabulary + "additionalType" for vocabulary in _SCHEMAS]
_URL_ATTRIBUTES = (
    dict.fromkeys(["a", "area", "link"], "href")
    | dict.fromkeys(["audio", "embed", "iframe", "img", "source", "track", "video"], "src")
    | {"object": "data"}
)
_NUMBER = re.compile(r"(?a)(?P<integer>[+-]?\d+)|(?P<double>[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|INF)|NaN)")
_VISIT_COST = 50  # what looking at a property counts as output, so that `itemref` cannot multiply work without end

Item = tuple[Any, str]  # an element with `itemscope`, and the vocabulary that it is read in


class _Property(NamedTuple):
    names: list[str]
    reverse_names: list[str]
    value: Term
    vocabulary: str | None  # of a value that is an item; "" if that has no type, and so inherits one


def _words(element: Any, attribute: str) -> list[str]:
    return list(dict.fromkeys((element.attr(attribute) or "").split()))


def _types(element: Any) -> list[str]:
    return [word for word in _words(element, "itemtype") if is_absolute(word)]


def _vocabulary(element: Any) -> str:
    """What the item's property names are appended to (6.3 steps 4 to 8, and 6.4)."""
    types = _types(element)
    if not types:
        return ""
    registered = (prefix for prefix in _REGISTRY if types[0].startswith(prefix))
    stem = next(registered, None) or types[0][: max(types[0].rfind("/"), types[0].rfind("#")) + 1] or types[0]
    return stem if stem.endswith(("/", "#")) else stem + "#"


def _owner(element: Any) -> Any:
    """The nearest item around an element, or None."""
    return element.parent and element.parent.closest("[itemscope]")


class MicrodataReader:
    def __init__(self, page: Page, emitter: Emitter) -> None:
        self._page = page
        self._emitter = emitter
        self._out = emitter.out
        self._order = {element: place for place, element in enumerate(page.root.select(_PROPERTIES))}
        self._owned: defaultdict[Any, list[Any]] = defaultdict(list)
        for element in self._order:
            self._owned[_owner(element)].append(element)
        self._by_id: dict[str, Any] | None = None
        self._borrowed: dict[Any, list[Any]] = {}  # the properties that naming an element in `itemref` brings
        self._read: dict[Any, _Property] = {}
        self._described: set[Item] = set()
        self._reached: set[Any] = set()
        self._open: set[Any] = set()  # the items that are being described

    def read(self) -> None:
        items = self._page.select("[itemscope]")
        for element in items:
            if element.attr("itemprop") is None:
                self._read_item(element)
        for element in items:
            if element in self._reached:
                continue
            if self._emitter.repairs:
                self._read_item(element)
            elif _owner(element) is None:
                message = (
                    "this item has itemprop but is in no other item, so it is left out; remove that, or use --repair"
                )
                self._warn(element, message)

    def _read_item(self, element: Any) -> None:
        """Describe an item and those in it. `itemref` can chain more items than Python can recurse through."""
        waiting: list[Iterator[Item]] = [iter([(element, _vocabulary(element))])]
        while waiting:
            item = next(waiting[-1], None)
            if item is None:
                waiting.pop()
            elif item not in self._described:
                self._described.add(item)
                waiting.append(self._describe(*item))

    def _describe(self, item: Any, vocabulary: str) -> Iterator[Item]:
        """Generate the triples (6.3). Yields each nested item, to be described before this one goes on."""
        self._reached.add(item)
        self._open.add(item)
        self._go_to(item)
        self._out.budget.write(sum(len(item.attr(name, "")) for name in ("itemtype", "itemid", "itemref")))
        subject = self._subject(item)
        for kind in _types(item):
            self._out.emit(subject, RDF_TYPE, self._emitter.iri(kind))
        for element in self._properties(item):
            if element in self._open:
                self._warn(element, "itemref makes this item a part of itself, so that link is left out; end the loop")
                continue
            self._go_to(element)
            found = self._property(element)
            self._emit(subject, found, vocabulary)
            if found.vocabulary is not None:
                yield element, found.vocabulary or vocabulary
        self._open.remove(item)

    def _subject(self, item: Any) -> Node:
        identifier = item.attr("itemid")
        return self._emitter.blank_node(item) if identifier is None else self._emitter.iri(identifier)

    def _properties(self, item: Any) -> list[Any]:
        """The elements in an item, and those that it takes in by `itemref`, in the order of the page."""
        found = self._owned.get(item, [])
        if references := _words(item, "itemref"):
            borrowed = [element for reference in references for element in self._referenced(item, reference)]
            found = sorted({*found, *borrowed}, key=self._order.__getitem__)
        self._out.budget.write(_VISIT_COST * len(found))
        return found

    def _referenced(self, item: Any, reference: str) -> list[Any]:
        if self._by_id is None:
            self._by_id = {element.attr("id"): element for element in reversed(self._page.root.select("[id]"))}
        target = self._by_id.get(reference)
        if target is None:
            self._warn(item, f"itemref names {quoted(reference)}, which is the id of no element; mend or remove it")
            return []
        if target not in self._borrowed:
            within, owner = target.select(_PROPERTIES), _owner(target)
            self._out.budget.write(_VISIT_COST * len(within))
            own = [target] if target in self._order else []
            self._borrowed[target] = own + [element for element in within if _owner(element) == owner]
        self._out.budget.write(len(self._borrowed[target]))
        return self._borrowed[target]

    def _property(self, element: Any) -> _Property:
        """Read the names and the value of a property: once, however many items take it in."""
        if element not in self._read:
            is_item = element.attr("itemscope") is not None
            self._read[element] = _Property(
                _words(element, "itemprop"),
                _words(element, "itemprop-reverse"),
                self._subject(element) if is_item else self._value(element),
                _vocabulary(element) if is_item else None,
            )
        return self._read[element]

    def _emit(self, subject: Node, found: _Property, vocabulary: str) -> None:
        value = found.value
        for name in found.names:
            predicate = self._predicate(name, vocabulary)
            self._out.emit(subject, predicate, value)
            if predicate in _ALSO_TYPES and isinstance(value, str):
                self._out.emit(subject, RDF_TYPE, value)
        for name in found.reverse_names:
            if isinstance(value, str):
                self._out.emit(value, self._predicate(name, vocabulary), subject)
            else:
                message = "itemprop-reverse needs an item or a link, so this text is left out"
                self._out.warning("invalid-microdata", message)
                break

    def _predicate(self, name: str, vocabulary: str) -> Node:
        return self._emitter.iri(name if is_absolute(name) else (vocabulary or "#") + name)

    def _value(self, element: Any) -> Term:
        """The property value (6.1). As in later drafts and on many sites, `content` counts on any element."""
        tag, text = element.tag, element.attr("content")
        if text is None and tag in _URL_ATTRIBUTES and (link := element.attr(_URL_ATTRIBUTES[tag])) is not None:
            return self._emitter.iri(link)
        if text is None and tag in ("data", "meter") and (value := element.attr("value")) is not None:
            number = _NUMBER.fullmatch(value)
            return value, "", XSD + str(number.lastgroup) if number else ""
        if text is None and tag == "time":
            text = element.attr("datetime")
        if text is None:
            text = element.text
            self._out.budget.collect_literal(len(text))
        if tag == "time" and (datatype := temporal_datatype(text)):
            return text, "", datatype
        return self._emitter.literal(text, self._page.language(element))

    def _go_to(self, element: Any) -> None:
        self._out.source, self._out.line = self._page.place(element)

    def _warn(self, element: Any, message: str) -> None:
        self._go_to(element)
        self._out.warning("invalid-microdata", message)


def search_items(page: Page, run: RunReader, base: Base) -> None:
    """Read the Microdata of a page."""
    if page.select("[itemscope]"):
        run(lambda emitter: MicrodataReader(page, emitter).read(), base)
