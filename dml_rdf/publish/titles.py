"""The titles of other documents, which stand in links that have no text of their own."""

from functools import partial
from urllib.parse import unquote

from dml_rdf.extraction.neighbours import open_beside, path_beside, path_of
from dml_rdf.extraction.pipeline import read_document
from dml_rdf.model.document import Document
from dml_rdf.model.iri import resolve
from dml_rdf.model.options import Options
from dml_rdf.model.terms import DCT, Statement
from dml_rdf.record.work import Work
from dml_rdf.sources.formats import media_type_of


class Titles:
    """Reads each linked document once. Like an include, it must lie inside the include root."""

    def __init__(self, options: Options) -> None:
        self._options = options._replace(enrich=True)
        self._known: dict[str, dict[str, str]] = {}  # by a document's IRI and an id in it, where "" is the whole

    def __call__(self, document: Document, reference: str) -> str:
        iri, _, fragment = resolve(reference, document.iri).partition("#")
        if iri not in self._known:
            self._known[iri] = self._read(document, path_of(reference), iri)
        return self._known[iri].get(unquote(fragment)) or self._known[iri].get("", "")

    def _read(self, linking: Document, path: str, iri: str) -> dict[str, str]:
        if not media_type_of(path):
            return {}
        opener = partial(open_beside, linking, path)
        linked = Document(path_beside(linking, path), iri, opener, linking.files, media_type_of(path))
        statements: list[Statement] = []
        outcome = read_document(linked, self._options, statements.extend)
        titles = {
            unquote(subject.partition("#")[2]): value[0]
            for subject, predicate, value, _, _ in reversed(statements)
            if predicate == DCT + "title" and isinstance(value, tuple) and subject.startswith(outcome.subject + "#")
        }
        return titles | {"": "".join(title.text for title in Work(statements, outcome.subject).values("title"))}
