"""The pipeline for one document: its bytes become events, and the events become statements."""

from collections.abc import Callable
from functools import partial

from dml_rdf.doctypes.doctype import DocumentType, hint_at_enrich
from dml_rdf.doctypes.page.doctype import XML_TYPE
from dml_rdf.doctypes.table import detect_type, detect_version, hint_at_mapping
from dml_rdf.markup.reader import Reader
from dml_rdf.model.data import advised_prefixes, initial_context
from dml_rdf.model.document import Document
from dml_rdf.model.events import Handler, Root
from dml_rdf.model.landmarks import Landmarks
from dml_rdf.model.limits import Budget
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem, Reporter, Unreadable, is_failure
from dml_rdf.model.terms import BlankNodes, Node, Sink, Statement, Term
from dml_rdf.rdfa.curies import Curies
from dml_rdf.rdfa.hosts import HOSTS, Host
from dml_rdf.rdfa.output import Output
from dml_rdf.rdfa.processor import Processor
from dml_rdf.rdfa.scope import Scope
from dml_rdf.rdfa.stages import MakeStage, Reading, Stage, StatementFilter, WholeGraph
from dml_rdf.syntaxes.table import syntaxes_stage

Observer = Callable[[DocumentType, Reading, Handler], Stage]  # a caller's own stage, the first to see the events


def _stages(doctype: DocumentType) -> list[MakeStage]:
    """What happens to the RDFa processor's statements, in order. Events come in through the same stages, last first."""
    return [_copy_properties, syntaxes_stage, doctype.stage, _expand_vocabularies]


def _copy_properties(reading: Reading, after: Handler) -> Stage:
    scope = reading.processor.scope
    if not (scope.host.property_copying and scope.is_1_1):
        return Stage(after)
    from dml_rdf.rdfa.copying import copy_properties

    return Stage(after, [WholeGraph(partial(copy_properties, budget=scope.out.budget))])


def _expand_vocabularies(reading: Reading, after: Handler) -> Stage:
    if not reading.options.expand:
        return Stage(after)
    from dml_rdf.extraction.expansion import expand

    return Stage(after, [WholeGraph(partial(expand, reading=reading, read_vocabulary=read_vocabulary))])


class Outcome:
    """How a document was read. The statements of an unreadable one are to be thrown away."""

    def __init__(self, problems: list[Problem], is_readable: bool = True) -> None:
        self.problems = problems
        self.is_readable = is_readable
        self.kind = ""  # of document
        self.host = ""
        self.subject = ""  # the IRI by which the document calls itself: its base
        self.prefixes: dict[str, str] = {}
        self.files: set[str] = set()  # those that it includes, or tried to
        self.count = 0

    def has_failed(self, strict: bool = False) -> bool:
        return any(is_failure(problem, strict) for problem in self.problems)


def read_document(
    document: Document,
    options: Options,
    sink: Sink,
    report: Reporter | None = None,
    *,
    observer: Observer | None = None,
    landmarks: Landmarks | None = None,
    record_only: bool = False,
) -> Outcome:
    """Send the document's statements to `sink`, and fill in `landmarks`. Nothing in a document makes this raise.

    With `record_only`, statements that no record needs may be left out.
    """
    report = report or Reporter(options.ignore)
    if document.members:  # lines are those of a file in the package
        document = document._replace(path=document.members[0])
    pipeline = _Pipeline(document, options, sink, report, observer, landmarks, record_only)
    try:
        pipeline.run()
        for chapter in document.chapters:
            _read_chapter(chapter, options, sink, report, pipeline.outcome)
        return pipeline.outcome
    except Unreadable as failure:
        problem = failure.problem(document.path)
    except MemoryError:
        problem = Problem("error", "limit-exceeded", "the document passes the memory limit", document.path, 1)
    finally:
        pipeline.release()
    report.add(problem)
    pipeline.outcome.is_readable = False
    return pipeline.outcome


def _read_chapter(chapter: Document, options: Options, sink: Sink, report: Reporter, book: Outcome) -> None:
    """A chapter that is unreadable adds its problem to the book, and nothing else."""
    statements: list[Statement] = []
    outcome = read_document(chapter, options, statements.extend, report)
    if outcome.is_readable and statements:
        book.count += len(statements)
        book.prefixes.update(outcome.prefixes | book.prefixes)
        sink(statements)


def read_vocabulary(iri: str, path: str) -> list[tuple[Node, Node, Term]]:
    """The triples of a vocabulary file, which may itself be a document with RDFa."""
    from dml_rdf.extraction.vocabulary_files import triples_of

    return triples_of(iri, path, _statements_or_problem)


def _statements_or_problem(document: Document) -> list[Statement] | Problem:
    statements: list[Statement] = []
    outcome = read_document(document, Options(embedded=True), statements.extend)
    return statements if outcome.is_readable else outcome.problems[-1]


def nothing_found(source: str) -> Problem:
    message = "no statement was found; --enrich also describes titles, structure and links"
    return Problem("info", "no-statements", message, source, 1)


class _Pipeline:
    def __init__(
        self,
        document: Document,
        options: Options,
        sink: Sink,
        report: Reporter,
        observer: Observer | None,
        landmarks: Landmarks | None,
        record_only: bool,
    ) -> None:
        self.outcome = Outcome(report.problems)
        self._document = document
        self._options = options
        self._sink = sink
        self._observer = observer
        self._record_only = record_only
        self._filters: list[StatementFilter] = []
        self._unknown_root: Root | None = None
        budget = Budget(options.max_size)
        self._out = Output(self._pass_on, report, budget, BlankNodes(document.iri), document.path)
        self._out.landmarks = landmarks
        self._reader = Reader(
            document, report, budget, encoding=options.encoding, xinclude=options.xinclude, enriches=options.enriches
        )
        self._reader.needs_events = observer is not None or options.role
        self.outcome.files = self._reader.files

    def run(self) -> None:
        document, options, out = self._document, self._options, self._out
        if self._record_only and document.part_of:  # a chapter has no record, so it need not be opened
            self.outcome.subject = document.iri
            self._pass_on(list(document.stated))
            return
        self._reader.read(self._begin, HOSTS[options.host].parser if options.host else "", options.repair)
        out.flush()
        for place, statement_filter in enumerate(self._filters):
            self._pass_on(statement_filter.finish(), place + 1)
            out.flush()
        if self._unknown_root and (options.enriches or not self.outcome.count):
            hint_at_mapping(self._unknown_root, document.path, out.report)

    def release(self) -> None:
        """The output and the filters refer back to the pipeline. That cycle would keep a page's whole tree alive."""
        del self._out, self._filters

    def _pass_on(self, statements: list[Statement], first_filter: int = 0) -> None:
        for statement_filter in self._filters[first_filter:]:
            statements = statement_filter.take(statements)
        if statements:
            self.outcome.count += len(statements)
            self._sink(statements)

    def _begin(self, root: Root) -> Handler:
        """Only the root element can say which stages the document needs."""
        options, outcome = self._options, self.outcome
        doctype, host = detect_type(root, self._reader, options, self._out.report)
        if doctype is XML_TYPE and not options.host:
            self._unknown_root = root
        processor = self._processor(root, doctype, host)
        outcome.kind, outcome.host, outcome.prefixes = doctype.kind, host.name, processor.scope.declared
        outcome.subject = processor.scope.base_of_root(root.attributes)
        outcome.prefixes.update(options.prefixes)
        reading = Reading(self._document, options, root, outcome.subject, processor)
        reading.record_only = self._record_only
        handler = doctype.hints(processor) if doctype.hints and not options.enriches else processor
        for make_stage in _stages(doctype) + ([partial(self._observer, doctype)] if self._observer else []):
            handler, filters = make_stage(reading, handler)
            self._filters += filters
        if options.enriches:
            self._pass_on_stated()
        elif self._document.part_of:
            hint_at_enrich("epub", root, self._document.path, self._out.report)
        return handler

    def _pass_on_stated(self) -> None:
        """A package knows a document by its address, though the document may call itself by another IRI."""
        iri, subject = self._document.iri, self.outcome.subject
        self._pass_on([(subject if stated[0] == iri else stated[0], *stated[1:]) for stated in self._document.stated])

    def _processor(self, root: Root, doctype: DocumentType, host: Host) -> Processor:
        options, context = self._options, initial_context()
        is_1_1 = (options.rdfa or detect_version(root, host)) == "1.1"
        predeclared = dict(context["prefixes"]) if is_1_1 else {}
        predeclared |= doctype.forced_prefixes(root) if options.host else {}
        scope = Scope(host, is_1_1, self._document.iri, {**predeclared, **options.prefixes}, self._out)
        if root.base is not None and host.base_element:
            scope.set_base(root.base)
        if host.lang_attribute:  # in HTML, the server's language is that of text with no `lang` above it
            scope.language = self._document.language
        terms = context["terms"] | (context["xhtml-terms"] if host.xhtml_terms or not is_1_1 else {})
        if not is_1_1:
            del terms["describedby"]  # the one term that RDFa 1.1 added
        return Processor(Curies(scope, terms, advised_prefixes()), options.role)
