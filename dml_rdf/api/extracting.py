"""Reading documents: one whole, one as a stream, or many."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain
from queue import Empty, Queue
from threading import Event, Thread
from typing import TypeVar, Unpack

from dml_rdf.api.problems import DocumentError, Problems, stoppable
from dml_rdf.api.result import Origin, Result, Statement, public_statements
from dml_rdf.extraction.inputs import Source, as_document
from dml_rdf.extraction.options import make_options
from dml_rdf.extraction.pipeline import Outcome, nothing_found, read_document
from dml_rdf.model import terms
from dml_rdf.model.document import Document
from dml_rdf.model.options import Keywords, Options, Several
from dml_rdf.model.problems import Problem, Reporter
from dml_rdf.runs import ReportedRun, gather
from dml_rdf.sources.files.local import unreadable_document
from dml_rdf.sources.table import iri_of

T = TypeVar("T")
OnProblem = Callable[[Problem], object]


@stoppable()
def extract(source: Source | None = None, *, data: bytes | str | None = None, **options: Unpack[Keywords]) -> Result:
    """Read a path, a URL, a binary file, an lxml tree or element, or the markup given as `data`.

    Raises `DocumentError` if the document is unreadable. Lesser faults are in the result's `problems`.
    """
    from dml_rdf.sources.files.archives import closing_archives

    document, checked = as_document(source, data, make_options(options))
    with closing_archives(None):
        outcome, statements = gather(document, checked)
    raise_on_failure(outcome, document, checked, errors_were_told=True)
    if not statements and "no-statements" not in checked.ignore:
        outcome.problems.append(nothing_found(document.path))
    return _result(document, checked, outcome, statements)


def extract_all(
    *sources: Several, exclude: Several = None, jobs: int | None = None, **options: Unpack[Keywords]
) -> Iterator[Result]:
    """A result for each document of files, folders, globs, archives and URLs, made as it is asked for.

    An unreadable document or source raises nothing: its result has problems and no statements.
    """
    return _results(ReportedRun(sources, {**options, "exclude": exclude, "jobs": jobs}, lambda _: None))


def _results(run: ReportedRun) -> Iterator[Result]:
    with stoppable(), run:
        for found in chain(run.read(gather, shows_bar=False), [None]):
            for fault in run.source_problems:
                stand_in = unreadable_document(fault, iri_of(fault.source))
                yield _result(stand_in, run.options, Outcome([fault], is_readable=False), [])
            run.source_problems.clear()
            if found:
                yield _result(found[0], run.options, found[1], found[2])


def _result(document: Document, options: Options, outcome: Outcome, statements: list[terms.Statement]) -> Result:
    problems = Problems(outcome.problems, document, {"": options.encoding})
    origin = Origin(document.path, outcome.kind, outcome.subject) if outcome.is_readable else None
    return Result(statements, problems, document.iri, outcome.prefixes, origin, (document, options))


def raise_on_failure(outcome: Outcome, document: Document, options: Options, *, errors_were_told: bool) -> None:
    """Raise if the document is unreadable, fails under `strict`, or has an error that the caller cannot learn of."""
    if not outcome.is_readable or ((options.strict or not errors_were_told) and outcome.has_failed(options.strict)):
        raise DocumentError(Problems(outcome.problems, document, {"": options.encoding}), document.iri)


def iter_statements(
    source: Source | None = None,
    *,
    data: bytes | str | None = None,
    on_problem: OnProblem | None = None,
    **options: Unpack[Keywords],
) -> Iterator[Statement]:
    """Like `extract`, but gives each statement as it is found, in constant memory.

    Without `on_problem`, an error such as a failed include raises `DocumentError` after the last statement.
    """
    return _stream(*as_document(source, data, make_options(options)), on_problem)


def _stream(document: Document, options: Options, on_problem: OnProblem | None) -> Iterator[Statement]:
    from dml_rdf.writers.rdf.rdflib_terms import RdflibTerms

    def push(send: Callable[[list[terms.Statement] | Problem | Outcome], None]) -> None:
        send(read_document(document, options, send, Reporter(options.ignore, send)))

    converter = RdflibTerms()
    with stoppable():
        for found in _pull(push):
            if isinstance(found, list):
                yield from public_statements(found, converter)
            elif isinstance(found, Outcome):
                raise_on_failure(found, document, options, errors_were_told=on_problem is not None)
            elif on_problem:
                on_problem(found)


class _Abandoned(BaseException):
    """Unwinds the thread when nobody iterates any more."""


def _pull(push: Callable[[Callable[[T], None]], None]) -> Iterator[T]:
    """Iterate over what `push` sends to its callback. A parser cannot pause, so `push` runs in a thread."""
    queue: Queue[tuple[T] | BaseException | None] = Queue(maxsize=2)
    abandoned = Event()

    def send(value: T) -> None:
        queue.put((value,))
        if abandoned.is_set():
            raise _Abandoned

    def run() -> None:
        try:
            push(send)
        except BaseException as error:
            queue.put(error)
        else:
            queue.put(None)

    Thread(target=run, daemon=True).start()
    try:
        while (message := queue.get()) is not None:
            if isinstance(message, BaseException):
                raise message
            yield message[0]
    finally:
        abandoned.set()
        with suppress(Empty):  # room for the thread's last two messages
            queue.get_nowait()
            queue.get_nowait()
