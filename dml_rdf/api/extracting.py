"""Reading one document, whole or as a stream."""

from collections.abc import Callable, Iterator
from typing import Unpack

from dml_rdf.api.errors import DocumentError
from dml_rdf.api.inputs import Source, as_document
from dml_rdf.api.problems import Problems
from dml_rdf.api.result import Result, Statement, public_statements
from dml_rdf.extraction.options import Keywords, make_options
from dml_rdf.extraction.pipeline import Outcome, nothing_found, read_document
from dml_rdf.model import terms
from dml_rdf.model.document import Document
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem, Reporter

OnProblem = Callable[[Problem], object]


def extract(source: Source | None = None, *, data: bytes | str | None = None, **options: Unpack[Keywords]) -> Result:
    """Read a path, a URL, a binary file, an lxml tree or element, or the markup given as `data`.

    Raises `DocumentError` if the document is unreadable. Lesser faults are in the result's `problems`.
    """
    document, checked = as_document(source, data, make_options(options))
    statements: list[terms.Statement] = []
    outcome = read_document(document, checked, statements.extend)
    raise_on_failure(outcome, document, checked, errors_were_told=True)
    if not statements and "no-statements" not in checked.ignore:
        outcome.problems.append(nothing_found(document.path))
    problems = Problems(outcome.problems, document, {"": checked.encoding})
    return Result(statements, problems, document.iri, outcome.prefixes)


def raise_on_failure(outcome: Outcome, document: Document, options: Options, *, errors_were_told: bool) -> None:
    """An error in a readable document raises only if the caller has no other way to learn of it."""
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
    from dml_rdf.api.pulling import pull
    from dml_rdf.writers.rdflib_terms import RdflibTerms

    def push(send: Callable[[list[terms.Statement] | Problem | Outcome], None]) -> None:
        send(read_document(document, options, send, Reporter(options.ignore, send)))

    converter = RdflibTerms()
    for found in pull(push):
        if isinstance(found, list):
            yield from public_statements(found, converter)
        elif isinstance(found, Outcome):
            raise_on_failure(found, document, options, errors_were_told=on_problem is not None)
        elif on_problem:
            on_problem(found)
