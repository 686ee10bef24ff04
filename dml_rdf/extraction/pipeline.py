"""The pipeline for one document: bytes, events, steps, statements."""

from collections.abc import Callable
from functools import partial

from dml_rdf.extraction.detection import detect_host, detect_version, is_dml_fragment
from dml_rdf.extraction.options import Options
from dml_rdf.markup.reader import Reader
from dml_rdf.model.data import advised_prefixes, initial_context
from dml_rdf.model.document import Document
from dml_rdf.model.events import DML_NAMESPACES, Handler, Root
from dml_rdf.model.limits import Budget
from dml_rdf.model.problems import Problem, Reporter, Unreadable, is_failure
from dml_rdf.model.terms import DCT, BlankNodes, Sink, Statement
from dml_rdf.profiles.islands import Islands
from dml_rdf.profiles.section_hint import SectionHint
from dml_rdf.rdfa.curies import Curies
from dml_rdf.rdfa.hosts import HOSTS, Host
from dml_rdf.rdfa.output import Output
from dml_rdf.rdfa.processor import Processor
from dml_rdf.rdfa.scope import Scope

# Lets a caller see the events: takes the pipeline's first handler, and gives the one to stand before it.
Tap = Callable[[Handler, Root, Processor], Handler]


class Outcome:
    """How a document was read. The statements of an unreadable one are to be thrown away."""

    def __init__(self, problems: list[Problem], is_readable: bool = True) -> None:
        self.problems = problems
        self.is_readable = is_readable
        self.host = ""
        self.subject = ""  # the IRI by which the document calls itself: its base
        self.prefixes: dict[str, str] = {}
        self.files: set[str] = set()  # those that it includes, or tried to
        self.count = 0

    def has_failed(self, strict: bool = False) -> bool:
        return any(is_failure(problem, strict) for problem in self.problems)


def read_document(
    document: Document, options: Options, sink: Sink, report: Reporter | None = None, tap: Tap | None = None
) -> Outcome:
    """Send the document's statements to `sink`. Nothing in a document makes this raise."""
    report = report or Reporter(options.ignore)
    pipeline = _Pipeline(document, options, sink, report, tap)
    try:
        pipeline.run()
        return pipeline.outcome
    except Unreadable as failure:
        problem = failure.problem(document.path)
    except MemoryError:
        problem = Problem("error", "limit-exceeded", "the document passes the memory limit", document.path, 1)
    report.add(problem)
    pipeline.outcome.is_readable = False
    return pipeline.outcome


def nothing_found(source: str) -> Problem:
    message = "no statement was found; --enrich also describes titles, structure and links"
    return Problem("info", "no-statements", message, source, 1)


class _Pipeline:
    def __init__(self, document: Document, options: Options, sink: Sink, report: Reporter, tap: Tap | None) -> None:
        self.outcome = Outcome(report.problems)
        self._document = document
        self._options = options
        self._sink = sink
        self._report = report
        self._tap = tap
        self._budget = Budget(options.max_size)
        self._finishers: list[Callable[[], None]] = []  # in the order in which statements flow
        self._first_stage: Sink = self._deliver  # the stages after the steps are added last to first

    def run(self) -> None:
        options = self._options
        reader = Reader(
            self._document, self._report, self._budget, encoding=options.encoding, xinclude=options.xinclude
        )
        self.outcome.files = reader.files
        reader.read(self._begin, "" if options.host is None else "html" if options.host == "html" else "xml")
        for finish in self._finishers:
            finish()

    def _receive(self, statements: list[Statement]) -> None:
        self._first_stage(statements)

    def _deliver(self, statements: list[Statement]) -> None:
        self.outcome.count += len(statements)
        self._sink(statements)

    def _begin(self, root: Root) -> Handler:
        options = self._options
        host = HOSTS[options.host] if options.host else detect_host(root, self._report, self._document.path)
        is_1_1 = (options.rdfa or detect_version(root, host)) == "1.1"
        if options.expand:
            from dml_rdf.extraction.expansion import expand

            self._on_whole_graph(partial(expand, options=options, report=self._report, budget=self._budget))
        processor = self._processor(root, host, is_1_1)
        handler = self._filters(root, processor)
        if host.property_copying and is_1_1:
            from dml_rdf.rdfa.copying import copy_properties

            self._on_whole_graph(partial(copy_properties, budget=self._budget))
        self._finishers.insert(0, processor.out.flush)
        return self._tap(handler, root, processor) if self._tap else handler

    def _on_whole_graph(self, transform: Callable[[list[Statement]], list[Statement]]) -> None:
        held: list[Statement] = []
        sink, self._first_stage = self._first_stage, held.extend
        self._finishers.insert(0, lambda: sink(transform(held)))

    def _processor(self, root: Root, host: Host, is_1_1: bool) -> Processor:
        document, context = self._document, initial_context()
        out = Output(self._receive, self._report, self._budget, BlankNodes(document.iri), document.path)
        predeclared = dict(context["prefixes"]) if is_1_1 else {}
        if self._options.host == "dml" and is_dml_fragment(root):
            predeclared["dct"] = DCT
        scope = Scope(host, is_1_1, document.iri, {**predeclared, **self._options.prefixes}, out)
        if root.base is not None and host.base_element:
            scope.set_base(root.base)
        terms = context["terms"] | (context["xhtml-terms"] if host.xhtml_terms or not is_1_1 else {})
        if not is_1_1:
            del terms["describedby"]  # the one term that RDFa 1.1 added
        self.outcome.host, self.outcome.prefixes = host.name, scope.declared
        self.outcome.subject = scope.base_of_root(root.attributes)
        scope.declared.update(self._options.prefixes)
        return Processor(Curies(scope, terms, advised_prefixes()), self._options.role)

    def _filters(self, root: Root, processor: Processor) -> Handler:
        host, options = processor.scope.host, self._options
        handler: Handler = SectionHint(processor) if host.name == "dml" and not options.enriches else processor
        if options.embedded:
            from dml_rdf.extraction.embedded import Embedded

            handler = Embedded(handler, processor.scope)
        if options.enriches or host.name == "techrep":
            from dml_rdf.profiles.selection import choose_profile

            handler, self._first_stage, finishers = choose_profile(
                processor,
                handler,
                self._first_stage,
                root.attributes,
                enriches=options.enriches,
                keeps_text=options.text,
            )
            self._finishers[:0] = finishers
        if host.name == "dml" and root.name.namespace not in DML_NAMESPACES and not is_dml_fragment(root):
            handler = Islands(handler)
        return handler
