"""Running a query. It runs in a child process: Oxigraph has no time-out, and some queries crash it."""

import atexit
import os
from functools import partial
from typing import Any

from dml_rdf.sparql.query import Answer, Memory, Query, QueryCrashed, Sample, Shape, Written
from dml_rdf.workers import Worker, WorkerDied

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
