"""Running a query. It runs in a child process: Oxigraph has no time-out, and some queries crash it."""

import atexit
from functools import partial
from importlib import import_module
from typing import Any

from dml_rdf.model.problems import UsageError
from dml_rdf.sparql.query import Answer, Memory, Query, QueryCrashed, QueryTimedOut, Sample, Shape, Written
from dml_rdf.workers import Worker, WorkerDied, WorkerPool

_workers = WorkerPool()


def answer(target: str | Memory, query: Query, timeout: float | None = None) -> Answer:
    """Run a query on statements in memory, or on the folder of an index, which must not be deleted meanwhile."""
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
    with _workers.borrowed() as worker:
        worker.start("dml_rdf.sparql.evaluation")


def _load_engine() -> None:
    import_module("dml_rdf.sparql.evaluation")


def _call(work: "partial[Any]", worker: Worker | None, timeout: float | None) -> Any:
    if worker is None:
        with _workers.borrowed() as worker:
            if timeout:  # starting the child is no fault of the query
                worker.call(_load_engine)
            return _call(work, worker, timeout)
    try:
        return worker.call(work, timeout)
    except TimeoutError:
        raise QueryTimedOut(f"the query was stopped after {timeout:g} seconds") from None
    except (WorkerDied, MemoryError):
        raise QueryCrashed("the query crashed the engine: it nests too deep, or needs too much memory") from None


@atexit.register
def close_idle_children() -> None:
    """End the children that run no query. Each keeps its last index open, and Windows cannot delete an open file."""
    _workers.close_idle()
