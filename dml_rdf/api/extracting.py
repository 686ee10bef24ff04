"""Reading documents: one whole, one as a stream, or many."""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any, Unpack

from dml_rdf.api.errors import DocumentError
from dml_rdf.api.inputs import Source, as_document
from dml_rdf.api.problems import Problems
from dml_rdf.api.result import Origin, Result, Statement, public_statements
from dml_rdf.api.running import gather, make_run
from dml_rdf.extraction.options import Keywords, Several, make_options
from dml_rdf.extraction.pipeline import Outcome, nothing_found, read_document
from dml_rdf.extraction.run import Run
from dml_rdf.model import terms
from dml_rdf.model.document import Document
from dml_rdf.model.iri import is_absolute
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem, Reporter
from dml_rdf.sources.files.local import file_iri, parse_content_type, unreadable_document
from dml_rdf.sources.kinds import iri_of

if TYPE_CHECKING:
    import rdflib

OnProblem = Callable[[Problem], object]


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
    faults: list[Problem] = []
    return _results(make_run(sources, {**options, "exclude": exclude, "jobs": jobs}, faults.append), faults)


def _results(run: Run, faults: list[Problem]) -> Iterator[Result]:
    with run:
        for found in chain(run.map(gather), [None]):
            for fault in faults:
                stand_in = unreadable_document(fault, iri_of(fault.source))
                yield _result(stand_in, run.options, Outcome([fault], is_readable=False), [])
            faults.clear()
            if found:
                yield _result(found[0], run.options, *found[1])


def _result(document: Document, options: Options, outcome: Outcome, statements: list[terms.Statement]) -> Result:
    problems = Problems(outcome.problems, document, {"": options.encoding})
    origin = Origin(document.path, outcome.kind, outcome.subject) if outcome.is_readable else None
    return Result(statements, problems, document.iri, outcome.prefixes, origin)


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
    from dml_rdf.writers.rdf.rdflib_terms import RdflibTerms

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


def fill_graph(
    graph: "rdflib.Graph",
    source: Source | None,
    data: str | None,
    keywords: dict[str, Any],
    *,
    public_id: str | None,
    media_type: str,
    content_type: str,
    content_language: str = "",
    on_problem: OnProblem | None,
) -> None:
    """The work of rdflib's parser. `media_type` is the parser's own, and overrides a server's `content_type`."""
    from dml_rdf.sources.transfer import served_language
    from dml_rdf.writers.rdf.curies import usable_prefixes
    from dml_rdf.writers.rdf.rdflib_terms import RdflibTerms

    if public_id and not keywords.get("base") and not keywords.get("base_folder"):
        keywords = keywords | {"base": public_id if is_absolute(public_id) else file_iri(public_id)}
    document, options = as_document(source, data, make_options(keywords))
    served, charset = parse_content_type(content_type)
    document = document._replace(media_type=media_type or served or document.media_type, charset=charset)
    document = document._replace(language=served_language(content_language))
    statements: list[terms.Statement] = []
    outcome = read_document(document, options, statements.extend, Reporter(options.ignore, on_problem))
    if outcome.is_readable:
        for prefix, iri in usable_prefixes(outcome.prefixes).items():
            graph.bind(prefix, iri)
        RdflibTerms().fill(graph, statements)
    raise_on_failure(outcome, document, options, errors_were_told=on_problem is not None)
