"""Running a query. It runs in a child process: Oxigraph has no time-out, and some queries crash it."""

import atexit
import os
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any

from dml_rdf.model.problems import UsageError
from dml_rdf.sparql.query import Answer, Memory, Query, QueryCrashed, QueryTimedOut, Sample, Shape, Written
from dml_rdf.workers import Worker, WorkerDied

_idle: dict[int, list[Worker]] = {}  # by process, as a fork must not use its parent's


def answer(target: str | Memory, query: Query, timeout: float | None = None) -> Answer:
    """`target` is the folder of an index, which must not be deleted meanwhile, or statements."""
    if timeout is not None and not (isinstance(timeout, int | float) and timeout > 0):
        raise UsageError("timeout must be a number of seconds above 0")
    found: Answer = _call(partial(_evaluate, target, query, None), None, timeout)
    return found


def written(
    target: str | Memory, query: Query, shape: Shape, worker: Worker | None = None, timeout: float | None = None
) -> Written:
    found: Written = _call(partial(_evaluate, target, query, shape), worker, timeout)
    return found


def sampled(target: str, query: Query, sample: Sample, worker: Worker, timeout: float) -> tuple[Answer, int]:
    """The first rows, and the number of all."""
    found: tuple[Answer, int] = _call(partial(_evaluate, target, query, sample), worker, timeout)
    return found


def _evaluate(target: str | Memory, query: Query, shape: Shape | Sample | None) -> object:
    from dml_rdf.sparql.evaluation import evaluate  # only the child needs Oxigraph

    return evaluate(target, query, shape)


def start_child() -> None:
    """Start the child for a coming query, and do not wait for it."""
    _idle.setdefault(os.getpid(), []).append(worker := Worker())
    worker.start("dml_rdf.sparql.evaluation")


def _load_engine() -> None:
    import_module("dml_rdf.sparql.evaluation")


def _call(work: "partial[Any]", worker: Worker | None, timeout: float | None) -> Any:
    if worker is None:
        idle = _idle.setdefault(os.getpid(), [])
        try:
            worker = idle.pop()
        except IndexError:
            worker = Worker()
        try:
            if timeout:  # starting the child is no fault of the query
                worker.call(_load_engine)
            return _call(work, worker, timeout)
        finally:
            idle.append(worker)
    try:
        return worker.call(work, timeout)
    except TimeoutError:
        raise QueryTimedOut(f"the query was stopped after {timeout:g} seconds") from None
    except (WorkerDied, MemoryError):
        raise QueryCrashed("the query crashed the engine: it nests too deep, or needs too much memory") from None


@atexit.register
def close_idle_children() -> None:
    """An idle child keeps its last index open, and Windows cannot delete an open file."""
    idle = _idle.get(os.getpid(), [])
    with suppress(IndexError):  # other threads may take them meanwhile
        while True:
            idle.pop().close()
