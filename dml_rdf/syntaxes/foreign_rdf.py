"""RDF in its own syntaxes, read by Oxigraph's parsers into our terms. No context is ever fetched."""

import json
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

import pyoxigraph as ox

from dml_rdf.model.data import data_path
from dml_rdf.model.limits import LONG_IRI, Budget
from dml_rdf.model.problems import quoted
from dml_rdf.model.terms import SCHEMA, XSD, Node, Term

_SCHEMA_CONTEXT = re.compile(r"https?://(?:www\.)?schema\.org(?:/|/docs/jsonldcontext\.json(?:ld)?)?")
_STRING = XSD + "string"
_DEEPEST_JSON = 100  # Oxigraph's JSON-LD parser recurses

Triple = tuple[Node, Node, Term]


class RdfSyntaxError(Exception):
    def __init__(self, message: str, line: int = 1, *, is_remote: bool = False) -> None:
        super().__init__(message)
        self.line = line
        self.is_remote = is_remote


def parse_rdf(text: str, media_type: str, base: str, budget: Budget | None = None) -> list[Triple]:
    """IRIs and language tags come unchecked, and blank nodes under labels that hold within `text` alone."""
    syntax = ox.RdfFormat.from_media_type(media_type)
    if syntax == ox.RdfFormat.JSON_LD:
        text = _with_local_contexts(text)
    try:
        triples: list[Triple] = []
        for quad in ox.parse(text, syntax, base_iri=base, lenient=True):
            triples.append((_node(quad.subject), quad.predicate.value, plain_term(quad.object)))
            if budget and (size := len(str(quad))) > LONG_IRI:  # long prefixes can fill memory before any is written
                budget.write(size)
        return triples
    except SyntaxError as error:
        is_in_place = error.lineno and syntax != ox.RdfFormat.JSON_LD
        reason = re.sub(r"^Parser error .*?: ", "", error.msg)
        raise RdfSyntaxError(reason, error.lineno if is_in_place and error.lineno else 1) from None
    except ValueError as error:
        raise RdfSyntaxError(str(error)) from None


def plain_term(term: Any) -> Term:
    if type(term) is not ox.Literal:
        return _node(term)
    if language := term.language:
        return term.value, language, ""
    datatype = term.datatype.value
    return term.value, "", "" if datatype == _STRING else datatype


def _node(term: Any) -> Node:
    if type(term) is ox.Triple:
        raise ValueError("a triple as a term is RDF 1.2, which is not supported")
    return f"_:{term.value}" if type(term) is ox.BlankNode else str(term.value)


@cache
def _schema_context() -> dict[str, Any]:
    with open(data_path("schema-org-links.txt"), encoding="utf-8") as file:
        links = {name: {"@id": SCHEMA + name, "@type": "@id"} for name in file.read().split()}
    return {"@vocab": SCHEMA, "schema": SCHEMA, "id": "@id", "type": "@type"} | links


def _objects(value: Any) -> Iterator[dict[str, Any]]:
    waiting = [(value, 0)]
    for value, depth in waiting:
        if depth > _DEEPEST_JSON:
            raise RdfSyntaxError(f"it nests more than {_DEEPEST_JSON} deep")
        if isinstance(value, dict | list):
            waiting += [(child, depth + 1) for child in (value.values() if isinstance(value, dict) else value)]
        if isinstance(value, dict):
            yield value


def _with_local_contexts(text: str) -> str:
    try:
        data = json.loads(text, strict=False)  # pages often have raw line breaks in strings
    except json.JSONDecodeError as error:
        raise RdfSyntaxError(error.msg, error.lineno) from None
    except (RecursionError, ValueError):
        raise RdfSyntaxError("it nests too deep, or has an endless number") from None
    objects = list(_objects(data))
    used = {key for node in objects for key in node} | {"@vocab", "schema"}

    def local(context: Any) -> Any:
        if not isinstance(context, str):
            return context
        if not _SCHEMA_CONTEXT.fullmatch(context.strip()):
            raise RdfSyntaxError(f"its context {quoted(context)} is remote, and is never fetched", is_remote=True)
        return {key: value for key, value in _schema_context().items() if key in used}

    for node in objects:
        if "@context" in node:
            contexts = node["@context"]
            node["@context"] = list(map(local, contexts)) if isinstance(contexts, list) else local(contexts)
    return json.dumps(data)
