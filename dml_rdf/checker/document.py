"""All the checks of one document, in one reading."""

from dml_rdf.checker.links import Links
from dml_rdf.checker.literals import check_literals
from dml_rdf.checker.metadata import Metadata
from dml_rdf.checker.structure import Structure
from dml_rdf.checker.terms import read_own_names
from dml_rdf.doctypes.dml.islands import Islands
from dml_rdf.doctypes.doctype import DocumentType
from dml_rdf.extraction.pipeline import read_document
from dml_rdf.model.document import Document
from dml_rdf.model.events import Attributes, Filter, Handler, Ignore, Name
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem, Reporter
from dml_rdf.model.terms import Statement
from dml_rdf.rdfa.stages import Reading, Stage

# Hints about extraction, and losses whose cause the checks name.
_ABOUT_EXTRACTION = ("section-metadata", "no-statements", "missing-title", "unknown-affiliation")


def check_document(document: Document, options: Options) -> list[Problem]:
    """The problems by file, in reading order, and then by line."""
    return _Check(document, options).run()


class _Tee(Filter):
    """Notes the order of the files, and shows the events to the schemas too."""

    def __init__(self, after: Handler, structure: Handler, files: dict[str, int]) -> None:
        super().__init__(after)
        self._structure = structure
        self._files = files

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        self._structure.start(name, attributes, line)
        self.after.start(name, attributes, line)

    def end(self) -> None:
        self._structure.end()
        self.after.end()

    def text(self, data: str) -> None:
        self._structure.text(data)
        self.after.text(data)

    def enter(self, source: str, reference: str) -> None:
        self._files.setdefault(source, len(self._files))
        self._structure.enter(source, reference)
        self.after.enter(source, reference)

    def leave(self) -> None:
        self._structure.leave()
        self.after.leave()


class _Check:
    def __init__(self, document: Document, options: Options) -> None:
        self._document = document
        # What these add is ours, not the author's.
        self._options = options._replace(enrich=False, text=False, guess=False, expand=False)
        self._own_names = read_own_names(options.vocabularies)
        # Codes are left out at the end: an ignored problem still accounts for what follows from it.
        self._report = Reporter(_ABOUT_EXTRACTION, self._on_problem, checking=True)
        self._files = {document.path: 0}
        self._links: Links | None = None
        self._structure: Structure | None = None
        self._is_piece = False  # of a book that we do not see

    def run(self) -> list[Problem]:
        outcome = read_document(
            self._document, self._options, self._on_statements, self._report, observer=self._observe
        )
        problems = self._report.problems
        fatal = None if outcome.is_readable else problems[-1]
        for check in (self._structure, self._links):
            if check is not None and fatal is None:
                check.finish()
        misspelt = {(one.source, one.line) for one in problems if one.code == "near-miss-namespace"}
        kept = [
            self._softened(problem)
            for problem in problems
            if (problem is fatal or problem.code not in self._options.ignore)
            and not (problem.code == "prefix-redefined" and (problem.source, problem.line) in misspelt)
        ]
        return sorted(kept, key=lambda problem: (self._files[problem.source], problem.line))

    def _softened(self, problem: Problem) -> Problem:
        if self._is_piece and problem.code == "undeclared-prefix":
            return problem._replace(severity="info", message=f"unless its book declares it, {problem.message}")
        return problem

    def _observe(self, doctype: DocumentType, reading: Reading, handler: Handler) -> Stage:
        schema, root, processor = doctype.schema, reading.root, reading.processor
        self._links = Links(processor.scope, schema)
        handler = Metadata(handler, processor.curies, self._links, self._own_names)
        if schema:
            has_islands = schema.is_foreign_root(root)
            handler = Islands(handler) if has_islands else handler
            self._is_piece = schema.whole_root not in ("", root.name.local) and not has_islands
            self._links.is_whole = not (self._is_piece or has_islands)
            self._structure = Structure(schema, self._document.path, self._report)
        return Stage(_Tee(handler, self._structure or Ignore(), self._files))

    def _on_statements(self, statements: list[Statement]) -> None:
        check_literals(statements, self._report)
        if self._links is not None:
            self._links.note_statements(statements)

    def _on_problem(self, problem: Problem) -> None:
        self._files.setdefault(problem.source, len(self._files))
        if problem.code == "include-failed" and self._structure is not None:
            self._structure.note_gap()
