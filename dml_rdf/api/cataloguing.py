"""The catalogue of some sources."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias, Unpack

from dml_rdf.api.listings import Catalogue, Duplicates
from dml_rdf.api.problems import DocumentError, stoppable
from dml_rdf.collection.library.duplicates import side_by_side
from dml_rdf.collection.library.filters import FILTERS, FilterKeywords, Filters
from dml_rdf.extraction.pipeline import Outcome, read_document
from dml_rdf.model.document import Document
from dml_rdf.model.options import Keywords, Options, Several
from dml_rdf.model.problems import Problem, UsageError, is_failure
from dml_rdf.model.terms import Statement
from dml_rdf.record.fields import FIELDS
from dml_rdf.record.statements import Value
from dml_rdf.record.work import Record, Work, about_records
from dml_rdf.runs import ReportedRun

Found: TypeAlias = tuple[Record, dict[str, list[Value]]]  # a record, and the values that filters look at


class CatalogueKeywords(Keywords, FilterKeywords, total=False):
    """The reading options and the filters."""


@stoppable()
def catalogue(
    *sources: Several,
    duplicates: bool = False,
    exclude: Several = None,
    jobs: int | None = None,
    **keywords: Unpack[CatalogueKeywords],
) -> Catalogue:
    """A record for each work in files, folders, globs, archives and URLs, which are read as with `full=True`.

    With `duplicates`, only the works that share a DOI, an ISBN, or a title, first creator and year with another.
    What cannot be read is in the catalogue's `problems`. If nothing can, this raises `DocumentError`.
    """
    if not sources:
        raise UsageError("name the sources to catalogue; a collection has a catalogue() of its own")
    filters = Filters(**{name: value for name, value in keywords.items() if name in FILTERS})
    options = {name: value for name, value in keywords.items() if name not in FILTERS}
    problems: list[Problem] = []
    with ReportedRun(sources, in_full({**options, "exclude": exclude, "jobs": jobs}), problems.append) as run:
        records = list(read_records(run, filters))
    strict = run.options.strict
    if (strict or not run.has_read) and any(is_failure(problem, strict) for problem in problems):
        raise DocumentError(problems, "")
    return Duplicates(side_by_side(records), problems) if duplicates else Catalogue(records, problems)


def in_full(keywords: Mapping[str, Any]) -> dict[str, Any]:
    """The reading options for a catalogue: `full`, unless the caller says otherwise."""
    return {"full": True} | {name: value for name, value in keywords.items() if value is not None}


def read_records(run: ReportedRun, filters: Filters, *, shows_bar: bool = True) -> Iterator[Record]:
    """The record of each work of a run that passes the filters, as it is read."""
    return filters.sift(work for _, _, work in run.read(_work_in, label="Cataloguing", shows_bar=shows_bar) if work)


def _work_in(document: Document, options: Options) -> tuple[Outcome, Found | None]:
    """The task that gives a document's record. An unreadable one has none, and neither has a chapter of a book."""
    statements: list[Statement] = []
    without_text = options._replace(enrich=options.enriches, text=False)
    outcome = read_document(
        document, without_text, lambda batch: statements.extend(about_records(batch)), record_only=True
    )
    work = Work(statements, outcome.subject)
    record = work.record(document.iri, document.path, outcome.kind) if outcome.is_readable else None
    if record is None:
        return outcome, None
    return outcome, (record, {field.name: work.values(field.name) for field in FIELDS.values() if field.is_list})
