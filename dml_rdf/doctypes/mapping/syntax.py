"""The text of a mapping's XPaths: their names, checked and qualified, and their pieces.

libxml2 notices an unknown prefix or function only when a document leads it there, so we look at the names ourselves.
"""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import NamedTuple

from dml_rdf.model.events import XML

OWN_PREFIX = "root-namespace"  # stands for the namespace of the document's root
_FUNCTIONS = """
    boolean ceiling comment concat contains count current false floor id join lang last local-name lower-case
    namespace-uri name node normalize-space not number position processing-instruction replace round split starts-with
    string string-length substring substring-after substring-before sum text translate true where
    """.split()
_NAME = r"[^\W\d][\w.-]*"
_LITERAL = r""""[^"]*"|'[^']*'"""
_TOKEN = re.compile(
    rf"(?P<value>{_LITERAL}|[\d.]+|[)\]])|(?P<name>\*|\$?{_NAME}(?::(?:{_NAME}|\*))?)(?P<mark>\s*\(|\s*::)?|\S"
)
_CALL = re.compile(rf"(?s)\s*(?!(?:id|node|text)\b)(?:{_NAME})\s*\((.*)\)\s*")
_UPWARD = re.compile(r"(?s)\s*((?:\.\./)+)([\w@*:.-]+(?:[\[/].*[\]\w])?)\s*")
_ELEMENT_TEST = re.compile(rf"(?s)\s*(?:({_NAME}):)?({_NAME}|\*)\s*(\[.*\])?\s*")


class ElementTest(NamedTuple):
    """An element's name with perhaps a condition, as in `tei:note[@place = 'foot']`."""

    prefix: str
    local: str  # "" if the text is no such test
    condition: str  # as an XPath from the element; "" if there is none


@lru_cache(maxsize=1024)
def element_test(text: str) -> ElementTest:
    match = _ELEMENT_TEST.fullmatch(text)
    prefix, local, condition = match.groups("") if match else ("", "", "")
    return ElementTest(prefix, local, condition and "self::*" + condition)


@lru_cache(maxsize=1024)
def plain_attribute(xpath: str) -> str:
    """lxml's name for the attribute, if the XPath is no more than `@name` or `@xml:name`; otherwise ""."""
    match = re.fullmatch(rf"@(xml:)?({_NAME})", xpath)
    return "" if not match else f"{{{XML}}}{match[2]}" if match[1] else match[2]


def _names(xpath: str) -> Iterator[tuple[str, re.Match[str]]]:
    """Each name, with what it names: an element, attribute, function or variable (XPath 1.0, 3.7)."""
    follows_value, previous = False, ""
    for token in _TOKEN.finditer(xpath):
        name, mark = token["name"], (token["mark"] or "").strip()
        is_operand = bool(name) and not follows_value  # after a value, "div" and "*" are operators
        if is_operand and mark != "::":
            is_attribute = previous in ("@", "attribute", "namespace")
            role = "function" if mark else "variable" if name[0] == "$" else "attribute" if is_attribute else "element"
            yield role, token
        follows_value, previous = bool(token["value"]) or (is_operand and not mark), name or token[0]


def wrong_name(xpath: str, prefixes: Collection[str], variables: Collection[str]) -> str:
    """What is wrong with the first name that means nothing, with the cure; "" if there is none."""
    for role, token in _names(xpath):
        name = token["name"]
        prefix = name.rpartition(":")[0]
        if role == "function" and name not in _FUNCTIONS:
            ours = "join, split, replace, lower-case, where or current"
            return f"there is no function {name}(); use those of XPath 1.0, or {ours}"
        if role == "variable" and name not in variables:
            return f"there is no variable {name}; the only one is $doctype, in the conditions of root"
        if prefix not in ("", "xml", *prefixes):
            return f'the prefix "{prefix}" is not declared; add {prefix} = "its namespace" under [prefixes]'
    return ""


@lru_cache(maxsize=1024)
def qualified(xpath: str, has_namespace: bool) -> str:
    """The XPath as libxml2 needs it: `OWN_PREFIX` on each bare element name, and our own id()."""
    for role, token in reversed(list(_names(xpath))):
        name, addition = token["name"], ""
        if role == "element" and has_namespace and name != "*" and ":" not in name:
            addition = OWN_PREFIX + ":"
        elif (role, name) == ("function", "id"):
            addition = "by-"
        xpath = xpath[: token.start()] + addition + xpath[token.start() :]
    return xpath


@lru_cache(maxsize=1024)
def branches(xpath: str) -> tuple[list[ElementTest], list[str]]:
    """The branches of a union: those of the form `//name`, and the others."""
    names = {one: re.fullmatch(rf"\s*//((?:{_NAME}:)?{_NAME})\s*", one) for one in _pieces(xpath, "|")}
    return [element_test(name[1]) for name in names.values() if name], [one for one in names if not names[one]]


@lru_cache(maxsize=1024)
def upward_branches(xpath: str) -> list[tuple[int, str]]:
    """If every branch of a union begins with `../`: how far up each goes, and its path from there."""
    matches = [_UPWARD.fullmatch(branch) for branch in _pieces(xpath, "|")]
    found = [(match[1].count("/"), match[2]) for match in matches if match]
    return found if len(found) == len(matches) and "current" not in xpath else []


@lru_cache(maxsize=1024)
def needs_only_attributes(condition: str) -> bool:
    """Whether an `ElementTest`'s condition holds alike for all elements of a tree that have the same attributes."""
    outer, depth = "", 0  # what is evaluated at the element itself
    for character in re.sub(_LITERAL, "0", condition):
        depth += (character == "[") - (character == "]")
        outer += "," if character in "[]" else character if depth == 1 else ""
    leaves = "current" in condition or re.search(r"[./*]|\(\s*\)|lang\s*\(", outer)
    return not leaves and all(role != "element" for role, _ in _names(outer))


def _pieces(xpath: str, separator: str) -> list[str]:
    """The XPath, cut at each `separator` that stands outside all brackets and quotes."""
    found, depth, start = [], 0, 0
    for token in re.finditer(rf"{_LITERAL}|.", xpath):
        depth += {"(": 1, "[": 1, ")": -1, "]": -1}.get(token[0], 0)
        if token[0] == separator and not depth:
            found.append(xpath[start : token.start()])
            start = token.end()
    return [*found, xpath[start:]]


@lru_cache(maxsize=1024)
def text_call(xpath: str) -> tuple[str, str, list[str]] | None:
    """The name, the path and the fixed texts of a call such as join(a, ' '); None for any other XPath."""
    call = re.fullmatch(r"(?s)\s*(join|replace|split)\s*\((.*)\)\s*", xpath)
    if not call or len(_pieces(xpath, ")")) != 2:
        return None
    path, *others = (piece.strip() for piece in _pieces(call[2], ","))
    are_fixed = all(re.fullmatch(_LITERAL, other) for other in others)
    return (call[1], path, [other[1:-1] for other in others]) if are_fixed else None


@lru_cache(maxsize=1024)
def needed_child(xpath: str) -> tuple[str, list[str]] | None:
    """For a path such as `field[@tag = '1' or @tag = '2']/text`: the attribute, and the values that a child needs."""
    if call := text_call(xpath):
        return needed_child(call[1])
    start = re.match(rf"\s*{_NAME}\[(@({_NAME}) ?= ?'[^']*'(?: or @\2 ?= ?'[^']*')*)\]", xpath)
    return (start[2], re.findall("'([^']*)'", start[1])) if start and len(_pieces(xpath, "|")) == 1 else None


@lru_cache(maxsize=1024)
def first_path(xpath: str) -> str:
    """The path in a call such as concat('#', @id), whose node gives the result its line."""
    call = _CALL.fullmatch(xpath)
    if not call or len(_pieces(xpath, ")")) != 2:  # the last bracket must close the first, unlike in f(a) + g(b)
        return xpath
    arguments = (text for text in _pieces(call[1], ",") if not re.fullmatch(rf"\s*(?:{_LITERAL}|)\s*", text))
    return first_path(next(arguments, "."))
