"""XPointer: the parts of a file that an include's `xpointer` selects."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

from lxml import etree

from dml_rdf.markup.elements import Assembly, Elements, heritage
from dml_rdf.markup.tree import Tree
from dml_rdf.model.events import XML, Attributes, Name
from dml_rdf.model.problems import quoted

Selected = etree._Element | str
# XPath cannot be interrupted, and these make each node of the file visit every other.
_RUNAWAY = re.compile(r"\[[^\]]*?(?:(?<![\w.*)\]/-])/|\.\./|(?:ancestor|following|preceding)(?:-or-self)?::)")
_LITERAL = r"""'[^']*'|"[^"]*\""""
# A path whose last predicate picks nodes by a number or a value, as `//p[7]` and `//p[@n='x']/b` do.
_PICKING = re.compile(
    rf"(?s)(?P<head>.+)\[\s*(?:(?P<position>[1-9][0-9]*)|(?P<key>(?![0-9])[\w:@./-]+)\s*=\s*(?P<value>{_LITERAL}))\s*\]"
    r"(?P<rest>(?:/+(?:[\w:.*-]+|node\(\)|text\(\)))*)"
)
_Namespaces = tuple[tuple[str, str], ...]


class PointerError(Exception):
    """Why a pointer gives nothing."""


class PointedFile(Tree):
    """A whole file, from which any element can be read again."""

    def __init__(self, source: str) -> None:
        super().__init__(source)
        self._events: list[tuple[str, Any]] = []
        self._spans: dict[etree._Element, list[int]] = {}
        self._ids: dict[str, etree._Element] = {}
        # Thousands of pointers into one file must not each search all of it.
        self._children = cache(list[etree._Element])
        self._index = lru_cache(maxsize=32)(self._make_index)

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        super().start(name, attributes, line)
        element = self._open[-1]
        self._spans[element] = [len(self._events)]
        self._events.append(("start", self.written[element]))
        for attribute in ("xml:id", "id"):
            if attribute in attributes:
                self._ids.setdefault(attributes[attribute].strip(), element)

    def end(self) -> None:
        self._events.append(("end", ""))
        self._spans[self._open[-1]].append(len(self._events))
        super().end()

    def text(self, data: str) -> None:
        super().text(data)
        self._events.append(("text", data))

    def aside(self, markup: str) -> None:
        self._events.append(("aside", markup))

    def select(self, pointer: str) -> list[Selected]:
        """The result of the pointer's first part that has one."""
        pointer = pointer.strip()
        namespaces = {"xml": XML}
        for scheme, data in _parts(pointer) if "(" in pointer else [("element", pointer)]:
            if scheme == "xmlns":
                prefix, _, iri = data.partition("=")
                namespaces[prefix.strip()] = iri.strip()
            found = self._by_position(data) if scheme == "element" else []
            if scheme in ("xpointer", "xpath", "xpath1"):
                found = self._by_xpath(data, namespaces)
            if found:
                return found
        raise PointerError(f"the pointer {quoted(pointer)} selects nothing")

    def replay(self, selected: Selected, assembly: Assembly, source: str) -> int:
        """Send the events of a selected node, and give their size."""
        if isinstance(selected, str):
            assembly.handler.text(selected)
            return len(selected)
        ancestors = [self.written[ancestor].attributes for ancestor in selected.iterancestors()]
        file = Elements(assembly, source, heritage([{"xmlns": ""}, *reversed(ancestors)]))
        size = line = 0
        file.next_line = lambda: line
        first, last = self._spans[selected]
        for kind, value in self._events[first:last]:
            if kind == "start":
                line = value.line
                size += len(value.name.written) + 3 + sum(map(len, value.attributes.values()))
                file.start(value.name.written, value.attributes)
            else:
                size += len(value)
                getattr(file, kind)(value)
        return size

    def _by_position(self, path: str) -> list[Selected]:
        name, *steps = path.strip().split("/")
        if not name and steps[:1] != ["1"]:
            return []
        element = self._ids.get(name) if name else self.root
        for step in steps if name else steps[1:]:
            children = [] if element is None else self._children(element)
            if not re.fullmatch("[1-9][0-9]{0,8}", step) or int(step) > len(children):
                return []
            element = children[int(step) - 1]
        return [] if element is None else [element]

    def _by_xpath(self, xpath: str, namespaces: dict[str, str]) -> list[Selected]:
        assert self.root is not None
        bare = re.sub(_LITERAL, "''", xpath)
        if (
            len(bare) > 2_000
            or _RUNAWAY.search(bare)
            or max(len(re.findall("//|::", path)) for path in bare.split("|")) > 4
        ):
            raise PointerError(f"{quoted(xpath)} would search the whole file from every node; simplify it")
        # The file's own prefixes stand in for those that no xmlns() part declares.
        own = {name[6:]: iri for name, iri in self.written[self.root].attributes.items() if name[:6] == "xmlns:"}
        path = re.sub(r"^id\(", "by-id(", xpath.strip())
        try:
            is_one_path = "|" not in bare and bare.count("[") < 20
            find = self._find if is_one_path else self._evaluate
            found = [self.root] if path == "/" else find(path, tuple((own | namespaces).items()))
        except (etree.XPathError, TypeError, ValueError) as error:
            raise PointerError(f"{quoted(xpath)} is no valid XPath: {error}") from None
        if not isinstance(found, list) or any(getattr(node, "is_attribute", type(node) is tuple) for node in found):
            raise PointerError(f"{quoted(xpath)} must select elements or text")
        return [str(node) if isinstance(node, str) else node for node in found]

    def _find(self, path: str, namespaces: _Namespaces) -> Any:
        """What the path selects. Paths that differ only in the node that they pick share one search."""
        picking = _PICKING.fullmatch(path)
        index = self._index(picking["head"], picking["key"], namespaces) if picking else None
        if picking is None or index is None:
            return self._evaluate(path, namespaces)
        nodes = index.get(picking["position"] or picking["value"][1:-1], [])
        return self._evaluate("$nodes" + picking["rest"], namespaces, nodes=nodes) if picking["rest"] else nodes

    def _make_index(self, path: str, key: str | None, namespaces: _Namespaces) -> dict[str, list[Any]] | None:
        """The elements that `path` selects, by the values of `key` or else by position; None if that is unclear."""
        counts_all = re.fullmatch(r"\([^()]*\)", path)  # and not the children of each parent apart
        if not (key or counts_all or (re.search(r"[\w*]$", path) and "::" not in path)):
            return None
        nodes = self._find(path, namespaces)
        if not isinstance(nodes, list) or not all(map(etree.iselement, nodes)):
            return None
        index: dict[str, list[Any]] = {}
        counts: Counter[object] = Counter()
        values_of = etree.XPath(key, namespaces=dict(namespaces)) if key else None
        for node in nodes:
            counts[parent := None if counts_all else node.getparent()] += 1
            for value in set(map(_string_value, values_of(node))) if values_of else [str(counts[parent])]:
                index.setdefault(value, []).append(node)
        return index

    def _evaluate(self, xpath: str, namespaces: _Namespaces, **variables: Any) -> Any:
        assert self.root is not None
        functions = {
            (None, "by-id"): lambda _, ids: [self._ids[name] for name in str(ids).split() if name in self._ids]
        }
        evaluate = etree.XPath(xpath, namespaces=dict(namespaces), extensions=functions, regexp=False)
        return evaluate(self.root.getroottree(), **variables)


def _string_value(node: Selected) -> str:
    return str(node) if isinstance(node, str) else "".join(node.itertext())


def _parts(pointer: str) -> Iterator[tuple[str, str]]:
    """The `scheme(data)` parts. In the data, `^` escapes a bracket or itself."""
    depth, scheme = 0, ""
    pieces: list[str] = []
    for token in re.findall(r"\^[()^]|[()]|[^()^]+|\^", pointer):
        depth += {"(": 1, ")": -1}.get(token, 0)
        if token == "(" and depth == 1:
            scheme, pieces = "".join(pieces).strip(), []
        elif token == ")" and depth == 0:
            yield scheme, "".join(pieces)
            pieces = []
        else:
            pieces.append(token[1:] if len(token) == 2 and token[0] == "^" else token)
    if depth:
        raise PointerError(f"the brackets of the pointer {quoted(pointer)} do not match")
