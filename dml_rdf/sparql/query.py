"""What a parent and its child tell each other about a query."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from dml_rdf.model.problems import Failure
from dml_rdf.model.terms import Statement, Term
from dml_rdf.writers.rdf.ntriples import nquads, ntriples


class QueryError(Failure, ValueError):
    """A query is malformed, is refused, or failed."""


class QueryCrashed(QueryError):
    """The child died of a query."""


class QueryTimedOut(QueryError, TimeoutError):
    """A query was stopped at its time-out."""


class Memory(NamedTuple):
    """Statements to query without a collection. The child keeps them loaded while `token` stays the same."""

    token: bytes
    quads: str


def in_memory(graphs: Mapping[str, list[Statement]]) -> Memory:
    """Each graph under its name, and their union as the default graph."""
    text = "".join(nquads(statements, name) + ntriples(statements) for name, statements in graphs.items())
    return Memory(os.urandom(16), text)


class Query(NamedTuple):
    text: str
    prefixes: Mapping[str, str] = {}  # beside the common ones
    default_graphs: Sequence[str] = ()
    named_graphs: Sequence[str] = ()
    bindings: Mapping[str, Term] = {}  # values for variables


class Shape(NamedTuple):
    """How to write the answer."""

    rows: str = "table"  # the format for SELECT and ASK
    graph: str = "turtle"  # the format for CONSTRUCT and DESCRIBE
    context: Any = None
    frame: Any = None
    for_spreadsheets: bool = False  # guard CSV against formulas
    most_bytes: int | None = None


class Answer(NamedTuple):
    form: str  # "rows", "boolean" (one row of one value) or "graph" (rows of subject, predicate and object)
    variables: list[str]
    rows: list[tuple[Term | None, ...]]


class Sample(NamedTuple):
    """How much of an answer to keep. The rest is only counted."""

    most_rows: int
    most_bytes: int


class Written(NamedTuple):
    format: str
    content: bytes
    warnings: Sequence[str] = ()
