"""The checks that follow one reading of a document."""

from dml_rdf.checker.links import Links
from dml_rdf.checker.literals import check_literals
from dml_rdf.checker.metadata import Metadata
from dml_rdf.checker.structure import Structure
from dml_rdf.checker.tee import Tee
from dml_rdf.checker.terms import read_own_names
from dml_rdf.doctypes.dml.islands import Islands
from dml_rdf.doctypes.doctype import DocumentType
from dml_rdf.extraction.pipeline import Outcome
from dml_rdf.model.document import Document
from dml_rdf.model.events import Handler
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem, Reporter
from dml_rdf.model.terms import Statement
from dml_rdf.rdfa.stages import Reading, Stage

# Hints about extraction, and losses whose cause the checks name.
_ABOUT_EXTRACTION = "section-metadata no-statements known-type unknown-type missing-title unknown-affiliation".split()


class Check:
    """Joins a reading of the document as its report, observer and sink. It always checks the schema and the ids."""

    def __init__(self, document: Document, options: Options, *, of_metadata: bool) -> None:
        self._document = document
        self._options = options
        self._own_names = read_own_names(options.vocabularies) if of_metadata else None
        # Codes are left out at the end: an ignored problem still accounts for what follows from it.
        self.report = Reporter(_ABOUT_EXTRACTION, self._on_problem, checking=True)
        self._files = {document.path: 0}
        self._links: Links | None = None
        self._structure: Structure | None = None
        self._is_piece = False  # of a book that we do not see

    def finish(self, outcome: Outcome) -> list[Problem]:
        """The problems by file, in reading order, and then by line."""
        problems = self.report.problems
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

    def observe(self, doctype: DocumentType, reading: Reading, handler: Handler) -> Stage:
        schema, root, processor = doctype.schema, reading.root, reading.processor
        self._links = Links(processor.scope, schema)
        self._links.is_whole = not self._document.members  # in OpenDocument, links name headings and bookmarks
        if self._own_names is not None:
            handler = Metadata(handler, processor.curies, self._links, self._own_names)
        if schema:
            has_islands = schema.is_foreign_root(root)
            handler = Islands(handler) if has_islands else handler
            self._is_piece = schema.whole_root not in ("", root.name.local) and not has_islands
            self._links.is_whole = not (self._is_piece or has_islands)
            self._structure = Structure(schema, self._document.path, self.report)
        links = self._links if self._own_names is None else None  # `Metadata` shows it the elements itself
        return Stage(Tee(handler, self._structure, links, self._files))

    def take(self, statements: list[Statement]) -> None:
        if self._own_names is not None:
            check_literals(statements, self.report)
        if self._links is not None:
            self._links.note_statements(statements)

    def _on_problem(self, problem: Problem) -> None:
        self._files.setdefault(problem.source, len(self._files))
        if problem.code == "include-failed" and self._structure is not None:
            self._structure.note_gap()
