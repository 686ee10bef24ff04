"""A first look at a document: whether it can be rendered, and by which IRIs links may name it."""

import os
from functools import partial
from typing import NamedTuple

from dml_rdf.doctypes.doctype import DocumentType
from dml_rdf.extraction.books import identity, survey
from dml_rdf.extraction.pipeline import read_document
from dml_rdf.model.document import Document
from dml_rdf.model.events import Handler
from dml_rdf.model.iri import resolve
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Unreadable
from dml_rdf.publish.document import LANGUAGES
from dml_rdf.rdfa.stages import Reading, Stage
from dml_rdf.sources.files.local import path_as_reference


class _Root(NamedTuple):
    kind: str
    subject: str
    id: str


def _root_of(document: Document, options: Options) -> _Root | None:
    """Reads no further than the root's start tag. None if the document is broken before that."""
    roots = []

    def stop(doctype: DocumentType, reading: Reading, _handler: Handler) -> Stage:
        roots.append(_Root(doctype.kind, reading.subject, reading.root.attributes.get("xml:id", "").strip()))
        raise Unreadable("", "")

    read_document(document, options, lambda _: None, observer=stop)
    return roots[0] if roots else None


def _included_files(document: Document, options: Options) -> dict[str, str]:
    found, files = {}, document.files
    for part in sorted(survey(document, options)[0]):
        if files is not None:
            iri = resolve(path_as_reference(os.path.relpath(part, os.path.dirname(identity(document)))), document.iri)
            root = _root_of(Document(part, iri, partial(files.open, part), None, "application/xml"), options)
            found[iri] = root.id if root else ""
    return found


def names_of(document: Document, options: Options) -> dict[str, str]:
    """The IRIs of the document and of the files that it includes, each with the id to which a link to it leads.

    There are none if the document is neither DML nor Techrep.
    """
    root = None if document.once else _root_of(document, options)  # a stream can be read only once
    if root and root.kind not in LANGUAGES:
        return {}
    return _included_files(document, options) | {document.iri: ""} | ({root.subject: ""} if root else {})
