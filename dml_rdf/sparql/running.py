"""Running a query. It runs in a child process: Oxigraph has no time-out, and some queries crash it."""

import atexit
import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from dml_rdf.model.problems import Failure
from dml_rdf.model.terms import Statement, Term
from dml_rdf.workers import Worker, WorkerDied
from dml_rdf.writers.ntriples import nquads, ntriples


class QueryError(Failure, ValueError):
    """A query is malformed, is refused, or failed."""


class QueryCrashed(QueryError):
    """The child died of a query."""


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


_idle: dict[int, list[Worker]] = {}  # by process, as a fork must not use its parent's


def answer(target: str | Memory, query: Query) -> Answer:
    """`target` is the folder of an index, which must not be deleted meanwhile, or statements."""
    found: Answer = _call(partial(_evaluate, target, query, None), None, None)
    return found


def written(
    target: str | Memory, query: Query, shape: Shape, worker: Worker | None = None, timeout: float | None = None
) -> Written:
    """Raises `TimeoutError` after `timeout` seconds, having killed the child."""
    found: Written = _call(partial(_evaluate, target, query, shape), worker, timeout)
    return found


def sampled(target: str, query: Query, sample: Sample, worker: Worker, timeout: float) -> tuple[Answer, int]:
    """The first rows, and the number of all."""
    found: tuple[Answer, int] = _call(partial(_evaluate, target, query, sample), worker, timeout)
    return found


def _evaluate(target: str | Memory, query: Query, shape: Shape | Sample | None) -> object:
    from dml_rdf.sparql.evaluation import evaluate  # only the child needs Oxigraph

    return evaluate(target, query, shape)


def _call(work: "partial[Any]", worker: Worker | None, timeout: float | None) -> Any:
    if worker is None:
        idle = _idle.setdefault(os.getpid(), [])
        try:
            worker = idle.pop()
        except IndexError:
            worker = Worker()
        try:
            return _call(work, worker, timeout)
        finally:
            idle.append(worker)
    try:
        return worker.call(work, timeout)
    except (WorkerDied, MemoryError):
        raise QueryCrashed("the query crashed the engine: it nests too deep, or needs too much memory") from None


@atexit.register
def _close_idle() -> None:
    for worker in _idle.get(os.getpid(), ()):
        worker.close()
