"""Checking one document. It is read as its author wrote it, and then enriched, for its dates, links and shapes."""

from typing import NamedTuple

from dml_rdf.checker.file_links import DocumentLinks, Images, Reference, links_of, missing_images
from dml_rdf.checker.ids import Ids
from dml_rdf.checker.metadata import Metadata
from dml_rdf.checker.mistakes import Mistakes
from dml_rdf.checker.structure import Structure, Tee
from dml_rdf.checker.vocabulary import check_literals, read_own_names
from dml_rdf.doctypes.dml.doctype import Islands
from dml_rdf.doctypes.doctype import DocumentType
from dml_rdf.extraction.pipeline import Outcome, read_document, rereadable
from dml_rdf.model.document import Document, Landmarks
from dml_rdf.model.events import Handler
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem, Reporter
from dml_rdf.model.terms import BIBO, RDF_TYPE, Statement
from dml_rdf.rdfa.stages import Reading, Stage

# Hints about extraction, and losses whose cause the checks name.
_ABOUT_EXTRACTION = "section-metadata no-statements known-type unknown-type missing-title unknown-affiliation".split()


class Check:
    """The checks that join one reading of a document, as its report, observer and sink."""

    def __init__(self, document: Document, options: Options, *, of_metadata: bool) -> None:
        self._document = document
        self._options = options
        self._own_names = read_own_names(options.vocabularies) if of_metadata else None
        # Codes are left out at the end: an ignored problem still accounts for what follows from it.
        self.report = Reporter(_ABOUT_EXTRACTION, self._on_problem, checking=True)
        self._files = {document.path: 0}
        self._ids: Ids | None = None
        self._structure: Structure | None = None
        self._is_piece = False  # of a book that we do not see

    def finish(self, outcome: Outcome) -> list[Problem]:
        """The problems by file, in reading order, and then by line."""
        problems = self.report.problems
        fatal = None if outcome.is_readable else problems[-1]
        for check in (self._structure, self._ids):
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
        self._ids = Ids(processor.scope, schema)
        self._ids.is_whole = not self._document.members  # in OpenDocument, links name headings and bookmarks
        if self._own_names is not None:
            handler = Metadata(handler, processor.curies, self._ids, self._own_names)
            handler = Mistakes(handler, reading, checks_spelling=not schema)  # a schema knows every attribute
        if schema:
            has_islands = schema.is_foreign_root(root)
            handler = Islands(handler) if has_islands else handler
            self._is_piece = schema.whole_root not in ("", root.name.local) and not has_islands
            self._ids.is_whole = not (self._is_piece or has_islands)
            self._structure = Structure(schema, self._document.path, self.report)
        ids = self._ids if self._own_names is None else None  # `Metadata` shows it the elements itself
        return Stage(Tee(handler, self._structure, ids, self._files))

    def take(self, statements: list[Statement]) -> None:
        if self._own_names is not None:
            check_literals(statements, self.report)
        if self._ids is not None:
            self._ids.note_statements(statements)

    def _on_problem(self, problem: Problem) -> None:
        self._files.setdefault(problem.source, len(self._files))
        if problem.code == "include-failed" and self._structure is not None:
            self._structure.note_gap()


class Checked(NamedTuple):
    problems: list[Problem]  # by file, in reading order, and then by line
    linking: DocumentLinks | None


def check_document(document: Document, options: Options, *, shapes: str | None, is_one_of_many: bool) -> Checked:
    """Run every check on a document. The files beside it count only if it `is_one_of_many`."""
    document = rereadable(document, options)
    # In a package, attributes that are named like RDFa's mean something else.
    check = Check(document, options, of_metadata=not document.members)
    plain = options._replace(enrich=False, text=False, guess=False, expand=False)  # what these add is not the author's
    outcome = read_document(
        document, plain._replace(corrections=None), check.take, check.report, observer=check.observe
    )
    linking = _check_enriched(document, options, check, shapes, is_one_of_many) if outcome.is_readable else None
    return Checked(check.finish(outcome), linking)


def _check_enriched(
    document: Document, options: Options, check: Check, shapes: str | None, is_one_of_many: bool
) -> DocumentLinks | None:
    def note_images(_doctype: DocumentType, reading: Reading, after: Handler) -> Stage:
        return Stage(Images(after, reading.processor.scope, images) if reading.root.name.local == "html" else after)

    statements: list[Statement] = []
    images: list[Reference] = []
    landmarks = Landmarks()
    enriched = options._replace(enrich=True) if shapes else options._replace(enrich=True, text=False, guess=False)
    sink = statements.extend if shapes or is_one_of_many else lambda _: None
    outcome = read_document(document, enriched, sink, observer=note_images, landmarks=landmarks)
    known = {(one.code, one.source, one.line) for one in check.report.problems}
    problems = [one for one in outcome.problems if one.code == "untyped-date" and (one.code, *one[3:]) not in known]
    if not outcome.is_readable:  # only the enriched document passes a limit
        problems.append(outcome.problems[-1])
    elif shapes:
        from dml_rdf.checker.shacl import violations

        # A chapter of an EPUB is no work of its own, and shapes that target works must not find it.
        unsaid = (outcome.subject, RDF_TYPE, BIBO + "Document") if document.part_of else None
        problems += violations([one for one in statements if one[:3] != unsaid], outcome.subject, document.path, shapes)
    looks_around = is_one_of_many and outcome.is_readable
    for problem in [*problems, *(missing_images(document, statements, images) if looks_around else ())]:
        check.report.add(problem)
    return links_of(document, outcome, statements, landmarks.ids) if looks_around else None
