"""The catalogue of some sources or of a collection: as a list, and written as `dml-rdf catalogue` writes it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any, TypeAlias, Unpack

from dml_rdf.api.errors import DocumentError
from dml_rdf.api.frontends import refuse_reading_options
from dml_rdf.api.listings import Catalogue
from dml_rdf.api.reporting import Messages
from dml_rdf.api.running import ReportedRun, make_run
from dml_rdf.collection.library.filters import Filters, make_filters
from dml_rdf.display.progress import Progress
from dml_rdf.extraction.options import Keywords, Several
from dml_rdf.extraction.pipeline import Outcome, read_document
from dml_rdf.model.document import Document
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem, UsageError, is_failure
from dml_rdf.model.terms import Statement
from dml_rdf.record.work import Record, Value, Work, about_records
from dml_rdf.writers.destination import Destination, open_destination
from dml_rdf.writers.rows.formats import choose_format

Found: TypeAlias = tuple[Record, dict[str, list[Value]]]  # a record, and the values that filters look at


def catalogue(
    *sources: Several,
    missing: str | None = None,
    creator: str | None = None,
    subject: str | None = None,
    kind: str | None = None,
    language: str | None = None,
    since: str | None = None,
    until: str | None = None,
    exclude: Several = None,
    jobs: int | None = None,
    **options: Unpack[Keywords],
) -> Catalogue:
    """A record for each work in files, folders, globs, archives and URLs, which are read as with `full=True`.

    What cannot be read is in the catalogue's `problems`. If nothing can, this raises `DocumentError`.
    """
    if not sources:
        raise UsageError("name the sources to catalogue; a collection has a catalogue() of its own")
    filters = make_filters(Filters(creator, subject, kind, language, since, until, missing)._asdict())
    problems: list[Problem] = []
    found: list[Found] = []
    run = make_run(sources, _in_full({**options, "exclude": exclude, "jobs": jobs}), problems.append)
    with run, Progress("Cataloguing", run.total, enabled=run.total != 1) as progress:
        for done, (_, (outcome, works)) in enumerate(run.map(_works_in), 1):
            problems += outcome.problems
            found += works
            progress.update(done)
        if (run.options.strict or not found) and any(is_failure(problem, run.options.strict) for problem in problems):
            raise DocumentError(problems, "")
    return Catalogue(_passing(found, filters), problems)


def write_catalogue(
    sources: Sequence[str],
    collection: str | None,
    messages: Messages,
    *,
    format: str | None,
    output: str | None,
    **keywords: Any,
) -> None:
    """The `keywords` are filters and reading options. Records are written as they come."""
    filters = make_filters({name: keywords.pop(name) for name in Filters._fields})
    chosen = choose_format(Catalogue.formats, format, output)
    if bool(sources) == bool(collection):
        raise UsageError("give either the sources to catalogue, or a collection with -c")
    if collection:
        refuse_reading_options(keywords)
    ignored = keywords["ignore"] or []

    def tell(problem: Problem) -> None:
        if problem.code not in ignored:
            messages.tell(problem)

    def write(records: Iterator[Record]) -> None:
        first = list(islice(records, 1))
        Catalogue.write_rows(chain(first, records), chosen, destination.file, tell, is_file=destination.can_take_back)
        if not (first or messages.has_failed):
            messages.say("No work passes the filters." if any(filters) else "No work was found.")

    with open_destination(output) as destination:
        if chosen.is_binary and destination.file.isatty():
            raise UsageError(f"{chosen.name} is not for a terminal; name a file, as in -o catalogue{chosen.suffix}")
        if collection:
            write(_stored(collection, filters, destination, messages))
            return
        reading = _in_full(keywords | {"ignore": [*ignored, "no-statements"]})
        with ReportedRun(sources, reading, messages, destination) as run:
            read = run.read(_works_in, shows_bar=not (chosen.streams and destination.file.isatty()))
            write(_passing((work for _, _, works in read for work in works), filters))


def _in_full(keywords: Mapping[str, Any]) -> dict[str, Any]:
    return {"full": True} | {name: value for name, value in keywords.items() if value is not None}


def _works_in(document: Document, options: Options) -> tuple[Outcome, list[Found]]:
    """The task that gives a document's record. An unreadable one has none, and neither has a chapter of a book."""
    statements: list[Statement] = []
    without_text = options._replace(enrich=options.enriches, text=False)
    outcome = read_document(
        document, without_text, lambda batch: statements.extend(about_records(batch)), record_only=True
    )
    work = Work(statements, outcome.subject)
    record = work.record(document.iri, document.path, outcome.kind) if outcome.is_readable else None
    return outcome, [(record, {field: work.values(field) for field in ("creators", "subjects")})] if record else []


def _passing(found: Iterable[Found], filters: Filters) -> Iterator[Record]:
    if not any(filters):
        return (record for record, _ in found)
    from dml_rdf.collection.library.sifting import sifted

    return sifted(found, filters)


def _stored(folder: str, filters: Filters, destination: Destination, messages: Messages) -> Iterator[Record]:
    from dml_rdf.api.searching import catalogue_notes, stored_records
    from dml_rdf.collection.library.reading import files_in_use
    from dml_rdf.collection.store.database import prepare

    prepare(folder, create=False)
    destination.refuse_to_overwrite(files_in_use(folder))
    for note in catalogue_notes(folder):
        messages.say(note)
    return stored_records(folder, filters._asdict())
