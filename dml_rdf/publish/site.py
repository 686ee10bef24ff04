"""Many documents as a static site."""

import os
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from dml_rdf.doctypes.doctype import DocumentType
from dml_rdf.extraction.books import identity, survey
from dml_rdf.extraction.neighbours import open_beside
from dml_rdf.extraction.pipeline import read_document
from dml_rdf.extraction.run import Run
from dml_rdf.model.document import Document
from dml_rdf.model.events import Handler
from dml_rdf.model.iri import resolve
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Failure, Problem, Unreadable, printable, quoted
from dml_rdf.publish.output import SiteFolder
from dml_rdf.publish.references import PagePlace
from dml_rdf.publish.render import RENDERERS, Rendered, render_document
from dml_rdf.publish.templates import FEED, INDEX, PageSummary, listings
from dml_rdf.rdfa.stages import Reading, Stage
from dml_rdf.sources.files.local import path_as_reference
from dml_rdf.sources.urls import without_login

Pages = Mapping[str, str]  # by a document's IRI, its page's path in the site
Tell = Callable[[Problem], object]


class Site:
    """Reads the sources twice, in `survey` and `write`: a link can be mended only once every page is known."""

    def __init__(self, folder: str, start_run: Callable[[Tell], Run], tell: Tell) -> None:
        self.total = 0  # documents of any kind
        self._folder = SiteFolder(folder)
        self._start_run = start_run
        self._tell = tell
        self._title = ""
        self._paths: Pages = {}
        self._targets: dict[str, tuple[str, str]] = {}
        self._written: dict[str, PageSummary] = {}  # by path

    def survey(self, sources: Sequence[str]) -> None:
        problems: list[Problem] = []  # which the second reading meets again
        with self._start_run(problems.append) as run:
            found = list(run.map(names_of))
        documents = [document for document, names in found if names]
        if not documents:
            named = ", ".join(map(without_login, sources))
            raise Failure("\n".join(map(str, problems)) or f"there is no DML or Techrep in {named}")
        root = _common_folder(documents, sources)
        self.total, self._title, self._paths = len(found), os.path.basename(root), _page_paths(documents, root)
        self._targets = {iri: (self._paths[one.iri], name) for one, names in found for iri, name in names.items()}

    def write(self, on_progress: Callable[[int], object]) -> str:
        """Writes all the files, and returns the index."""
        task = partial(_render, self._paths, PagePlace(targets=self._targets, folder=self._folder.root))
        with self._start_run(self._tell) as run:
            for done, (document, rendered) in enumerate(run.map(task), 1):
                self._write_page(document, rendered, self._paths.get(document.iri, ""))
                on_progress(done)
        address = (run.options.base_folder or "").rstrip("/")
        files = listings(self._title or "Documents", address and address + "/", self._written)
        for name, text in files.items():
            self._check(self._folder.write_text(name, text), name)
        unlisted = sorted(self._folder.pages() - {INDEX, *self._paths.values()})
        if unlisted and "source-missing" not in run.options.ignore:
            message = (
                f"the index, feed and sitemap list only this run's documents, and leave out {len(unlisted):,} of the "
                f"site's pages, such as {quoted(unlisted[0])}; render all the sources together, or remove those pages"
            )
            self._tell(Problem("warning", "source-missing", message, self._folder.path(INDEX), 1))
        if not address and "no-site-address" not in run.options.ignore:
            message = "a feed and a sitemap need whole addresses; give the site's with --base-folder"
            self._tell(Problem("info", "no-site-address", message, self._folder.path(FEED), 1))
        return files[INDEX]

    def describe(self) -> str:
        count, others = len(self._written), self.total - len(self._paths)
        text = f"{count:,} page{'' if count == 1 else 's'} in {printable(self._folder.root)}."
        return f"{text} Documents left out, as they are neither DML nor Techrep: {others:,}." if others else text

    def _write_page(self, document: Document, rendered: Rendered, page: str) -> None:
        for problem in rendered.problems:
            self._tell(problem)
        if rendered.html and self._check(self._folder.write_text(page, rendered.html), page):
            self._written[page] = rendered.summary
            for copy, path in rendered.media.items():
                self._check(self._folder.write(copy, partial(open_beside, document, path)), copy)

    def _check(self, is_written: bool, name: str) -> bool:
        if not is_written:
            message = "this file is left as it is, as render did not write it or it was changed since; move it away"
            self._tell(Problem("error", "file-in-the-way", message, self._folder.path(name), 1))
        return is_written


def _render(pages: Pages, place: PagePlace, document: Document, options: Options) -> Rendered:
    if document.iri not in pages:
        return Rendered([])
    return render_document(document, options, place._replace(page=pages[document.iri]))


def _common_folder(documents: list[Document], sources: Sequence[str]) -> str:
    folders = {os.path.dirname(os.path.abspath(document.path)) for document in documents}
    try:
        return os.path.commonpath([*folders, *(os.path.abspath(one) for one in sources if os.path.isdir(one))])
    except ValueError:
        raise Failure("the sources of one site must lie on one drive") from None


def _page_paths(documents: list[Document], root: str) -> Pages:
    """`a.dml` becomes `a.html`, or `a.dml.html` if that is taken. Some file systems take capitals for small letters."""
    pages, taken = {}, {INDEX}
    for document in documents:
        path = os.path.relpath(document.path, root).replace(os.sep, "/").removesuffix(".gz")
        stem = os.path.splitext(path)[0]
        while f"{stem}.html".casefold() in taken:
            stem = path if stem != path and not stem.endswith("_") else stem + "_"
        pages[document.iri] = f"{stem}.html"
        taken.add(f"{stem}.html".casefold())
    return pages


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
    if root and root.kind not in RENDERERS:
        return {}
    return _included_files(document, options) | {document.iri: ""} | ({root.subject: ""} if root else {})
