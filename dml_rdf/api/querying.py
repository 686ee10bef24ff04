"""Queries on a collection."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from dml_rdf.model.data import common_prefixes
from dml_rdf.model.problems import ArgumentError, UsageError
from dml_rdf.sparql.query import Query

T = TypeVar("T")


def make_query(text: str, bindings: Mapping[str, Any] | None) -> Query:
    """A binding that is no rdflib term stands for the literal that rdflib makes of it, and None for no value."""
    if not isinstance(text, str):
        raise ArgumentError(f'a query is text, not a {type(text).__name__}; read a file with read_text("utf-8")')
    if re.fullmatch(r"[^\s{]+\.(?:rq|sparql)", text):
        raise UsageError(f'this takes the text of a query; for a file, pass Path("{text}").read_text("utf-8")')
    if not bindings:
        return Query(text)
    if not isinstance(bindings, Mapping) or any(isinstance(v, list | tuple | set | dict) for v in bindings.values()):
        raise ArgumentError('bindings is a dict with one value for each variable, such as {"word": "tide"}')
    from dml_rdf.writers.rdf.rdflib_terms import bound_term

    terms = {name.lstrip("?$"): bound_term(value) for name, value in bindings.items() if value is not None}
    return Query(text, bindings=terms)


def with_prefixes(query: Query, declarations: Iterable[Mapping[str, str]]) -> Query:
    """Adds the prefixes on which the documents agree. One document must not change what dct: means for all."""
    from dml_rdf.writers.rdf.curies import usable_prefixes

    meanings: dict[str, set[str]] = {}
    for declared in declarations:
        for name, iri in declared.items():
            meanings.setdefault(name, set()).add(iri)
    agreed = {name: iris.pop() for name, iris in meanings.items() if len(iris) == 1}
    return query._replace(prefixes=usable_prefixes(agreed) | common_prefixes())


def on_collection(folder: str, query: Query, run: Callable[[str, Query], T]) -> T:
    from dml_rdf.collection.index.snapshots import Index
    from dml_rdf.collection.library.reading import agreed_prefixes
    from dml_rdf.collection.store.database import connected

    with connected(folder, any_format=True) as database:
        query = with_prefixes(query, [agreed_prefixes(database)])
    return Index(folder).use(lambda store: run(store, query))
