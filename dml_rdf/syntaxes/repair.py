"""Repair: the names that publishers meant, in place of those that they wrote."""

import re
from functools import lru_cache

from dml_rdf.model.terms import SCHEMA, Node, Statement

_OPEN_GRAPH = "http://ogp.me/ns"
_OPEN_GRAPH_TYPES = "article book books business fb fitness game music place product profile restaurant video website"
# The prefixes that pages use without declaring them.
KNOWN_PREFIXES = {name: f"{_OPEN_GRAPH}/{name}#" for name in _OPEN_GRAPH_TYPES.split()} | {
    "og": _OPEN_GRAPH + "#",
    "twitter": "https://dev.twitter.com/cards#",
}
# Other spellings of a namespace, each with the usual one. A `vocab` often lacks its final slash.
_SPELLINGS = (
    (re.compile(r"https?://(?:www\.)?schema\.org(?:/+|(?=\w*$))"), SCHEMA),
    (re.compile(r"https://ogp\.me/ns(?=[#/])"), _OPEN_GRAPH),
    (re.compile(r"https?://opengraphprotocol\.org/schema/"), _OPEN_GRAPH + "#"),
)
_REFERENCE = re.compile(r"&(?:#[0-9]{1,8}|#[xX][0-9A-Fa-f]{1,8}|[A-Za-z0-9]{2,32});")


@lru_cache(4096)
def _meant_name(iri: Node) -> Node:
    prefix, _, name = iri.partition(":")
    if prefix in KNOWN_PREFIXES and "#" not in name:
        return KNOWN_PREFIXES[prefix] + name
    for spelling, namespace in _SPELLINGS:
        if match := spelling.match(iri):
            return namespace + iri[match.end() :]
    return iri


def _meant(node: Node) -> Node:
    """The name that a subject or an object was meant to be.

    Most subjects and objects are in no vocabulary, and would only crowd the cache.
    """
    return _meant_name(node) if "schema" in node or "ogp.me" in node else node


def repaired(statements: list[Statement]) -> list[Statement]:
    """The same statements, with the names that their publisher meant."""
    return [
        (
            _meant(subject),
            _meant_name(predicate),
            _meant(value) if isinstance(value, str) else (value[0], value[1], _meant(value[2])),
            source,
            line,
        )
        for subject, predicate, value, source, line in statements
    ]


def _character(reference: re.Match[str]) -> str:
    from html import unescape
    from html.entities import html5

    return unescape(reference[0]) if reference[0][1] == "#" else html5.get(reference[0][1:], reference[0])


def decode_references(text: str) -> str:
    """Decode HTML's character references. Unlike in HTML they need their semicolon, so `?a&copy=1` stays."""
    return _REFERENCE.sub(_character, text) if "&" in text else text
