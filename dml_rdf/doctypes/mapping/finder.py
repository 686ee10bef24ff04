"""A mapping's XPaths, evaluated on one tree. They can call only the functions here, so they read nothing else."""

import re
import threading
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from functools import cached_property, lru_cache, partial
from itertools import islice
from typing import Any, NamedTuple, Protocol, cast

from lxml import etree

from dml_rdf.doctypes.mapping.syntax import (
    OWN_PREFIX,
    ElementTest,
    branches,
    element_test,
    first_path,
    needed_child,
    needs_only_attributes,
    plain_attribute,
    qualified,
    text_call,
    upward_branches,
)
from dml_rdf.doctypes.mapping.text import HIDDEN, INLINE, LOWERED, MATHML, RAISED, ROLES, Element, Roles, text_of
from dml_rdf.model.events import XML
from dml_rdf.record.text import collapse

_ID_ATTRIBUTES = (f"{{{XML}}}id", "id")
_NO_ROLES = Roles()
_active = threading.local()  # its `finder` is the one whose XPath is being evaluated


class XPaths(Protocol):
    """What is needed of a mapping here."""

    prefixes: dict[str, str]

    def xpaths(self, table: str, key: str) -> Sequence[str]: ...


class Found(NamedTuple):
    """A text that an XPath found."""

    text: str
    element: Element  # whose line it has
    is_whole: bool  # it is that element's text, and not an attribute or the result of a function


class Finder:
    """Evaluates a mapping's XPaths. `on_error` is told of one that fails, which then finds nothing."""

    def __init__(self, mapping: XPaths, root: Element, on_error: Callable[[str, str], None]) -> None:
        self.root = root
        self.charge: Callable[[int], None] = lambda _: None  # told the size of each text that is gathered
        self._mapping = mapping
        self._on_error = on_error
        self._namespace = root.tag[1:].rpartition("}")[0] if isinstance(root.tag, str) else ""
        self._namespaces = mapping.prefixes | ({OWN_PREFIX: self._namespace} if self._namespace else {})
        self._compiled = _compiled_in(tuple(self._namespaces.items()))
        self._ids: dict[str, Element] = {}
        self._current = root  # where the XPath that is being evaluated started
        self._unindexed = root.iter()
        self._by_attribute: dict[str, dict[str, list[Element]]] = {}  # by its local name, and then by its value
        self._above: dict[tuple[str, Element], Any] = {}  # what a path found from an ancestor
        self._in_children: dict[str, set[str | None]] = {}  # the values of an attribute in the root's children

    def values(self, table: str, key: str, context: Element) -> list[Found]:
        """All that the first fruitful alternative finds."""
        for xpath in self._mapping.xpaths(table, key):
            if self._may_find(xpath, context) and (values := list(self._values(xpath, context))):
                return values
        return []

    def value(self, table: str, key: str, context: Element) -> Found | None:
        for xpath in self._mapping.xpaths(table, key):
            if attribute := plain_attribute(xpath):  # as most ids are; XPath would take five times as long
                if text := collapse(context.get(attribute, "")):
                    return Found(text, context, False)
            else:
                for value in self._values(xpath, context):
                    return value
        return None

    def has(self, table: str, key: str) -> bool:
        """Whether the mapping has an XPath for the key."""
        return bool(self._mapping.xpaths(table, key))

    def holds(self, table: str, key: str, context: Element) -> bool:
        """Whether one of a key's XPaths is true, or finds anything."""
        self._current = context
        return any(self.evaluate(xpath, context) for xpath in self._mapping.xpaths(table, key))

    def whole(self, element: Element) -> Found | None:
        """An element's own text as a value, unless it is empty."""
        return Found(text, element, True) if (text := self._text(element)) else None

    def alternatives(self, table: str, key: str, context: Element) -> list[Iterator[Found]]:
        """For each of a key's XPaths, the values that are not empty."""
        return [self._values(one, context) for one in self._mapping.xpaths(table, key) if self._may_find(one, context)]

    def each(self, table: str, without: Container[Element] = ()) -> list[Found]:
        """What `each` finds, in order. An element counts even if it is empty, and comes without its text."""
        found = (self._values(xpath, self.root, bare=True) for xpath in self._mapping.xpaths(table, "each"))
        return next(filter(None, ([one for one in values if one.element not in without] for values in found)), [])

    def elements(self, table: str, key: str, context: Element = None) -> list[Element]:
        """The elements among `nodes`."""
        return [node for node in self.nodes(table, key, context) if etree.iselement(node)]

    def nodes(self, table: str, key: str, context: Element = None) -> list[Any]:
        """What the first fruitful alternative selects, in no order. libxml2's `|` would take quadratic time."""
        self._current = context = self.root if context is None else context
        for xpath in self._mapping.xpaths(table, key):
            tests, others = branches(xpath)
            nodes = list(self.root.iter(*map(self._tag, tests))) if tests else []  # one pass for all the names
            for result in (self.evaluate(other, context) for other in others):
                nodes += result if isinstance(result, list) else []
            if nodes:
                return nodes
        return []

    def evaluate(self, xpath: str, context: Element, **variables: str) -> Any:
        _active.finder = self
        try:
            return (self._compiled.get(xpath) or self._compile(xpath))(context, **variables)
        except (etree.XPathError, TypeError, ValueError, re.error) as error:  # all but the first are from our functions
            self._on_error(xpath, "a function has the wrong arguments" if type(error) is TypeError else str(error))
            return []

    def roles(self, *hidden: str) -> Roles:
        """What the [text] table says of each tag. `hidden` are the keys whose elements are left out."""
        tests: dict[str, list[tuple[int, str]]] = {"{http://www.w3.org/1998/Math/MathML}math": [(MATHML, "")]}
        for key, role in (dict.fromkeys(hidden, HIDDEN) | ROLES).items():
            for test in map(element_test, self._mapping.xpaths("text", key)):
                tests.setdefault(self._tag(test), []).append((role, test.condition))
        roles = Roles()
        for tag, found in tests.items():
            if not found[0][1]:
                roles.by_tag[tag] = found[0][0]
            elif all(needs_only_attributes(condition) for _, condition in found):
                roles.by_tag[tag] = partial(self._role_by_attributes, found, {})
            else:
                roles.by_tag[tag] = partial(self._role, found)
        if shifting := [tag for tag, found in tests.items() if any(role in (RAISED, LOWERED) for role, _ in found)]:
            roles.shift_holders = {element.getparent() for element in self.root.iter(*shifting)}
        return roles

    def close(self) -> None:
        """Drop what refers back to this finder, so that the tree is freed at once."""
        _active.finder = None
        self._value_roles = _NO_ROLES

    @cached_property
    def _value_roles(self) -> Roles:
        return self.roles("skip", "notes")

    def _tag(self, test: ElementTest) -> str:
        namespace = self._namespaces.get(test.prefix or OWN_PREFIX)
        return f"{{{namespace}}}{test.local}" if namespace else test.local

    def _role(self, tests: list[tuple[int, str]], element: Element) -> int:
        """A function in a condition sees all the text, or the condition would depend on itself."""
        roles, self._value_roles = self._value_roles, _NO_ROLES
        found = next((role for role, condition in tests if not condition or self.evaluate(condition, element)), INLINE)
        self._value_roles = roles
        return found

    def _role_by_attributes(self, tests: list[tuple[int, str]], known: dict[object, int], element: Element) -> int:
        """Thousands of spans share a few styles, so the conditions are evaluated once for each."""
        if (attributes := tuple(element.items())) not in known:
            known[attributes] = self._role(tests, element)
        return known[attributes]

    def _compile(self, xpath: str) -> etree.XPath:
        text = qualified(xpath, bool(self._namespace))
        called = {(None, name): partial(_call, method) for name, method in _FUNCTIONS.items() if name in text}
        compiled = etree.XPath(text, namespaces=self._namespaces, extensions=cast(Any, called or None), regexp=False)
        return self._compiled.setdefault(xpath, compiled)

    def _may_find(self, xpath: str, context: Element) -> bool:
        """A record lacks most of the fields that a mapping asks for, and one look at its children tells which."""
        if context is not self.root or not (needed := needed_child(xpath)):
            return True
        attribute, values = needed
        if attribute not in self._in_children:
            self._in_children[attribute] = {child.get(attribute) for child in context}
        return not self._in_children[attribute].isdisjoint(values)

    def _values(self, xpath: str, context: Element, bare: bool = False) -> Iterator[Found]:
        self._current = context
        if call := text_call(xpath):
            yield from self._changed(self._values(call[1], context), call[0], call[2])
            return
        found = self._from_above(xpath, context) if upward_branches(xpath) else self.evaluate(xpath, context)
        if not found:
            return
        origin = None  # of what a function has made
        if (path := first_path(xpath)) != xpath:
            nodes = self.evaluate(path, context)
            origin = holder(nodes[0], context) if nodes and isinstance(nodes, list) else context
        for node in found if isinstance(found, list) else [found]:
            if bare and etree.iselement(node):
                yield Found("", node, True)
            elif text := self._text(node):
                yield Found(text, holder(node, context) if origin is None else origin, etree.iselement(node))

    def _changed(self, values: Iterable[Found], function: str, arguments: list[str]) -> Iterator[Found]:
        """Apply one of our functions without libxml2, which is quicker and leaves each value its line."""
        if function != "join":
            for value in values:
                for text in map(collapse, _FUNCTIONS[function](self, None, value.text, *arguments)):
                    if text:
                        yield Found(text, value.element, False)
        elif values := list(values):
            yield Found(collapse(self._join(None, [one.text for one in values], *arguments)), values[0].element, False)

    def _from_above(self, xpath: str, context: Element) -> Any:
        """Evaluate a path such as `../aff` once for all siblings, or each of many authors would search the rest."""
        found = []
        for steps, path in upward_branches(xpath):
            if (start := next(islice(context.iterancestors(), steps - 1, None), None)) is not None:
                if (path, start) not in self._above:
                    self._above[path, start] = self.evaluate(path, start)
                if not isinstance(nodes := self._above[path, start], list):  # it was a comparison or a sum
                    return self.evaluate(xpath, context)
                found += nodes
        return found

    def _text(self, node: object) -> str:
        if etree.iselement(node):
            self.charge(len(text := text_of(node, self._value_roles) if len(node) else collapse(node.text or "")))
            return text
        if isinstance(node, float):
            return f"{node:.15g}" if node == node else ""  # NaN is XPath's "no number"
        return collapse(node) if isinstance(node, str) else ""

    def _texts(self, argument: object) -> list[str]:
        return [text for node in (argument if isinstance(argument, list) else [argument]) if (text := self._text(node))]

    def _join(self, _: object, nodes: object, separator: str = " ") -> str:
        return str(separator).join(self._texts(nodes))

    def _split(self, _: object, nodes: object, separator: str = ",") -> list[str]:
        return [piece for text in self._texts(nodes) for piece in text.split(str(separator))]

    def _replace(self, _: object, nodes: object, pattern: str, replacement: str) -> list[str]:
        substitute = _substitution(str(pattern), str(replacement))
        return [substitute(text) for text in self._texts(nodes)]

    def _lower_case(self, _: object, nodes: object) -> str:
        return "".join(self._texts(nodes)[:1]).lower()

    def _where(self, _: object, attribute: str, nodes: object) -> list[Element]:
        """The elements whose attribute of this name has one of the values. The tree is searched only once."""
        name, texts = str(attribute), dict.fromkeys(self._texts(nodes))
        if texts and name not in self._by_attribute:
            index = self._by_attribute[name] = {}
            test = name if re.fullmatch(r"\w+:[\w-]+", name) else "*[local-name() = $name]"  # the first is quicker
            for value in self.evaluate(f"descendant-or-self::*/@{test}", self.root, name=name):
                index.setdefault(collapse(value), []).append(value.getparent())
        return list(dict.fromkeys(one for text in texts for one in self._by_attribute[name].get(text, ())))

    def _by_id(self, _: object, nodes: object) -> list[Element]:
        """XPath's id(), which needs no DTD here. The tree is searched only as far as necessary, and only once."""
        names = dict.fromkeys(name.removeprefix("#") for text in self._texts(nodes) for name in text.split())
        for name in names:
            while name not in self._ids and (element := next(self._unindexed, None)) is not None:
                for attribute in _ID_ATTRIBUTES:
                    self._ids.setdefault(element.get(attribute, "").strip(), element)
        return [self._ids[name] for name in names if name and name in self._ids]


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "by-id": Finder._by_id,
    "current": lambda finder, _: [finder._current],
    "join": Finder._join,
    "lower-case": Finder._lower_case,
    "replace": Finder._replace,
    "split": Finder._split,
    "where": Finder._where,
}


def _call(method: Callable[..., object], *arguments: object) -> object:
    return method(_active.finder, *arguments)


@lru_cache(maxsize=64)
def _compiled_in(namespaces: tuple[tuple[str, str], ...]) -> dict[str, etree.XPath]:
    """The XPaths compiled so far for these prefixes. All trees share them: compiling costs more than a record."""
    return {}


@lru_cache(maxsize=256)
def _substitution(pattern: str, replacement: str) -> Callable[[str], str]:
    """As in XPath 2.0, `$1` in the replacement stands for the pattern's first group."""
    substitute = partial(re.compile(pattern).sub, re.sub(r"\$(\d)", r"\\g<\1>", replacement.replace("\\", "\\\\")))
    substitute("")  # a group that does not exist is then found before any document is read
    return substitute


def holder(node: Any, default: Element) -> Element:
    """The node itself if it is an element, or the element that holds the attribute or text."""
    if etree.iselement(node):
        return node
    parent: Element | None = node.getparent() if hasattr(node, "getparent") else None
    return default if parent is None or parent.tag == "text-root" else parent  # lxml's holder for what split() gives


def why_invalid(xpath: str, mapping: XPaths, must_select: bool) -> str:
    """What an empty document shows to be wrong with an XPath, with the cure; "" if nothing."""
    reasons: list[str] = []
    root = etree.Element("root")
    found = Finder(mapping, root, lambda _, reason: reasons.append(reason)).evaluate(xpath, root, doctype="")
    if reasons:
        cure = "check its brackets, quotes and arguments, and that it does not end with a slash"
        return f"the XPath is not valid ({reasons[0]}); {cure}"
    if must_select and not isinstance(found, list):
        return "the result is a value; write a path that selects nodes"
    return ""
