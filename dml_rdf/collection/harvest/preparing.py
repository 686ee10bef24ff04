"""Turning a document into what a collection stores. Runs in a worker process."""

from contextlib import suppress
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import Any

from dml_rdf.collection.harvest.losses import Gist, GistMaker
from dml_rdf.collection.store.deriving import Derived, Extracted, derive
from dml_rdf.collection.store.document_list import summarise
from dml_rdf.extraction.pipeline import Outcome, read_document
from dml_rdf.markup.decoding import read_chunks
from dml_rdf.model.document import LIVE, Document
from dml_rdf.model.landmarks import Landmarks
from dml_rdf.model.limits import Budget
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Unreadable
from dml_rdf.model.terms import Statement
from dml_rdf.sources.files.watching import watching


@dataclass
class Prepared:
    """All that a collection stores of one document."""

    outcome: Outcome
    derived: Derived | None = None  # None if it is unreadable
    digest: str = ""  # of its bytes and its statements
    summary: dict[str, Any] = field(default_factory=dict)
    gist: Gist | None = None  # of a web page
    watched: dict[str, str] = field(default_factory=dict)

    @property
    def is_whole(self) -> bool:
        return self.outcome.is_readable and all(problem.code != "include-failed" for problem in self.outcome.problems)


def prepare_document(document: Document, options: Options) -> Prepared:
    statements: list[Statement] = []
    watched: dict[str, str] = {}
    landmarks = Landmarks()
    outcome = read_document(watching(document, watched), options, statements.extend, landmarks=landmarks)
    prepared = Prepared(outcome, watched=watched)
    if outcome.is_readable:
        ids = landmarks.ids if options.enriches and prepared.is_whole else None
        found = (outcome.kind, outcome.subject, statements, outcome.files, landmarks.blocks, ids)
        prepared.derived = derive(Extracted(document.iri, document.path, *found))
        prepared.digest = _digest(document, options, statements)
        prepared.summary = summarise(statements, outcome.subject, outcome.host)
        if document.captured == LIVE:
            prepared.gist = GistMaker(statements, is_page=True).gist(document if outcome.host else None)
    return prepared


def _digest(document: Document, options: Options, statements: list[Statement]) -> str:
    digest = blake2b(digest_size=16)
    with suppress(Unreadable):  # it has just gone, which the next harvest will see
        for chunk in read_chunks(document.open, Budget(options.max_size), once=True):
            digest.update(chunk)
    for start in range(0, len(statements), 10_000):
        digest.update(ascii(statements[start : start + 10_000]).encode())
    return digest.hexdigest()
