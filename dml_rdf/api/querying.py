"""Queries on a collection."""

from collections.abc import Callable
from typing import TypeVar

from dml_rdf.sparql.query import Query, with_prefixes
from dml_rdf.sparql.query import make_query as make_query  # noqa: F401  # MOVED

T = TypeVar("T")


def on_collection(folder: str, query: Query, run: Callable[[str, Query], T]) -> T:
    from dml_rdf.collection.index.snapshots import Index
    from dml_rdf.collection.library.library import open_library

    with open_library(folder) as library:
        query = with_prefixes(query, [library.agreed_prefixes()])
    return Index(folder).use(lambda store: run(store, query))
