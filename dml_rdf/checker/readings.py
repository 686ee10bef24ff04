"""A document is read twice: as its author wrote it, and then enriched, for its dates, images, links and shapes."""

import io
from functools import partial
from typing import NamedTuple

from dml_rdf.checker.document import Check
from dml_rdf.checker.neighbours import Images, Linking, Reference, linking_of, missing_images
from dml_rdf.doctypes.doctype import DocumentType
from dml_rdf.extraction.pipeline import read_document
from dml_rdf.markup.decoding import read_chunks
from dml_rdf.model.document import Document
from dml_rdf.model.events import Handler
from dml_rdf.model.landmarks import Landmarks
from dml_rdf.model.limits import Budget
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem, Unreadable
from dml_rdf.model.terms import BIBO, RDF_TYPE, Statement
from dml_rdf.rdfa.stages import Reading, Stage
from dml_rdf.sources.files.local import unreadable_document


class Checked(NamedTuple):
    problems: list[Problem]  # by file, in reading order, and then by line
    linking: Linking | None


def check_document(document: Document, options: Options, *, shapes: str | None, is_one_of_many: bool) -> Checked:
    """A document that is checked alone may have been taken from its folder, so the files beside it do not count."""
    document = _held(document, options) if document.once else document
    # In a package, attributes that are named like RDFa's mean something else.
    check = Check(document, options, of_metadata=not document.members)
    plain = options._replace(enrich=False, text=False, guess=False, expand=False)  # what these add is not the author's
    outcome = read_document(document, plain, check.take, check.report, observer=check.observe)
    linking = _check_enriched(document, options, check, shapes, is_one_of_many) if outcome.is_readable else None
    return Checked(check.finish(outcome), linking)


def _held(stream: Document, options: Options) -> Document:
    try:
        content = b"".join(read_chunks(stream.open, Budget(options.max_size), once=True))
    except Unreadable as failure:
        return unreadable_document(failure.problem(stream.path), stream.iri)
    return stream._replace(open=partial(io.BytesIO, content), once=False)


def _check_enriched(
    document: Document, options: Options, check: Check, shapes: str | None, is_one_of_many: bool
) -> Linking | None:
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
    return linking_of(document, outcome, statements, landmarks.ids) if looks_around else None
