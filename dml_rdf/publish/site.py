"""Many documents as a static site."""

import os
import posixpath
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import count

from dml_rdf.extraction.neighbours import open_beside
from dml_rdf.extraction.pipeline import Outcome, peek_root
from dml_rdf.extraction.planning import identity
from dml_rdf.extraction.run import Run
from dml_rdf.model.document import Document
from dml_rdf.model.iri import resolve
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Failure, Problem, counted, printable, quoted
from dml_rdf.publish.output import SiteFolder
from dml_rdf.publish.references import PagePlace
from dml_rdf.publish.render import RENDERERS, Rendered, included_ids, render_document
from dml_rdf.publish.templates import FEED, INDEX, listings, summary_in_file
from dml_rdf.publish.titles import Titles
from dml_rdf.sources.files.local import path_as_reference
from dml_rdf.sources.formats import MARKUP, format_of
from dml_rdf.sources.urls import without_login

Pages = Mapping[str, str]  # by a document's IRI, its page's path in the site


class Site:
    """The site of a run that keeps its plan. Pass what the run reads with `task` to `write`.

    A link can be mended only once every page is known, so the root of each document is looked at first.
    """

    def __init__(self, folder: str, run: Run, sources: Sequence[str], tell: Callable[[Problem], object]) -> None:
        self._folder, self._options, self._tell = SiteFolder(folder), run.options, tell
        self._written = 0
        problems: list[Problem] = []  # which the second reading meets again
        found = list(run.map(_own_iris, problems.append))
        documents = [document for document, iris in found if iris]
        if not documents:
            named = ", ".join(map(without_login, sources))
            raise Failure("\n".join(map(str, problems)) or f"there is no DML or Techrep in {named}")
        self._others = len(found) - len(documents)
        self._failed = {os.path.abspath(problem.source) for problem in problems if problem.severity == "error"}
        folders = [os.path.dirname(document.path) for document in documents] + list(filter(os.path.isdir, sources))
        self._root = _common_folder(folders)
        with suppress(Failure):  # a source that is away must not move the pages of the others
            if self._pages_of_failed_sources(wider := _common_folder([self._root, *self._failed])):
                self._root = wider
        self._pages = _page_paths(documents, self._root, self._folder.sources)
        targets = {
            iri: (self._pages[document.iri], root_id)
            for document, iris in found
            if iris
            for iri, root_id in (_included_files(document, run) | dict.fromkeys(iris, "")).items()
        }
        self.task = partial(
            _render, self._pages, PagePlace(targets=targets, folder=folder, title_of=Titles(run.options))
        )

    def write(self, results: Iterable[tuple[Document, Outcome, Rendered]]) -> str:
        """Write the pages, their media and the files that list them. Returns the index."""
        listed = {}
        for document, _, rendered in results:
            if rendered.html and self._write_page(document, rendered):
                listed[self._pages[document.iri]] = rendered.summary
        earlier = self._folder.pages() - {INDEX, *listed}
        kept = earlier & {*self._pages.values(), *self._pages_of_failed_sources(self._root)}
        listed |= {page: summary_in_file(self._folder.path(page)) for page in kept}
        address = (self._options.base_folder or "").rstrip("/")
        files = listings(os.path.basename(self._root) or "Documents", address and address + "/", listed)
        for name, text in files.items():
            self._check(self._folder.write_text(name, text), name)
        self._folder.tidy()
        unlisted = sorted(earlier - kept)
        if unlisted and "source-missing" not in self._options.ignore:
            message = (
                f"the index, feed and sitemap list only this run's documents, and leave out {len(unlisted):,} of the "
                f"site's pages, such as {quoted(unlisted[0])}; render all the sources together, or remove those pages"
            )
            self._tell(Problem("warning", "source-missing", message, self._folder.path(INDEX), 1))
        if not address and "no-site-address" not in self._options.ignore:
            message = "a feed and a sitemap need whole addresses; give the site's with --base-folder"
            self._tell(Problem("info", "no-site-address", message, self._folder.path(FEED), 1))
        return files[INDEX]

    def describe(self) -> str:
        """A line that sums up what was written."""
        text = f"{counted(self._written, 'page')} in {printable(self._folder.root)}."
        others = f" Documents left out, as they are neither DML nor Techrep: {self._others:,}."
        return text + others if self._others else text

    def _write_page(self, document: Document, rendered: Rendered) -> bool:
        """Write a page and copy its media. True if the site has the page, even if an edited one had to stay."""
        page = self._pages[document.iri]
        if self._check(self._folder.write_text(page, rendered.html, os.path.basename(document.path)), page):
            self._written += 1
            for copy, path in rendered.media.items():
                self._check(self._folder.write(copy, partial(open_beside, document, path)), copy)
        return page in self._folder.sources

    def _pages_of_failed_sources(self, root: str) -> set[str]:
        """The earlier pages whose sources below `root` could not be listed, or lie in a folder that could not."""
        found = set()
        for page in self._folder.pages() if self._failed else ():
            steps = [*page.split("/")[:-1], self._folder.sources[page]]
            if any(os.path.join(root, *steps[: depth + 1]) in self._failed for depth in range(len(steps))):
                found.add(page)
        return found

    def _check(self, is_written: bool, name: str) -> bool:
        if not is_written:
            message = "this file is left as it is, as render did not write it or it was changed since; move it away"
            self._tell(Problem("error", "file-in-the-way", message, self._folder.path(name), 1))
        return is_written


def _render(pages: Pages, place: PagePlace, document: Document, options: Options) -> tuple[Outcome, Rendered]:
    if document.iri not in pages:
        return Outcome([]), Rendered()
    return render_document(document, options, place._replace(page=pages[document.iri]))


def _own_iris(document: Document, options: Options) -> list[str]:
    """The IRIs by which a link may name the document. There are none if it is neither DML nor Techrep."""
    peeked = None if document.once else peek_root(document, options)  # a stream can be read only once
    if peeked is None:
        return [document.iri] if format_of(document.media_type) is MARKUP else []
    return [document.iri, peeked.subject] if peeked.kind in RENDERERS else []


def _included_files(document: Document, run: Run) -> dict[str, str]:
    """The IRI of each file that the document includes, with the id of that file's root."""
    found, files = {}, document.files
    for part in sorted(run.pieces_of(document)):
        if files is not None:
            iri = resolve(path_as_reference(os.path.relpath(part, os.path.dirname(identity(document)))), document.iri)
            peeked = peek_root(Document(part, iri, partial(files.open, part), None, "application/xml"), run.options)
            found[iri] = peeked.root.attributes.get("xml:id", "").strip() if peeked else ""
    return found if all(found.values()) else found | included_ids(document, run.options)


def _common_folder(paths: list[str]) -> str:
    try:
        return os.path.commonpath(list(map(os.path.abspath, paths)))
    except ValueError:
        raise Failure("the sources of one site must lie on one drive") from None


def _page_paths(documents: list[Document], root: str, earlier: Mapping[str, str]) -> Pages:
    """Name each document's page. `earlier` has the site's files, each with the name of its source.

    A page keeps its name, so that links to it stay true. A new one takes the first name that is free, and DML chooses
    first. Some file systems take capitals for small letters.
    """
    paths = {document.iri: os.path.relpath(document.path, root).replace(os.sep, "/") for document in documents}
    # Earlier releases noted no sources, but a page such as `a.dml.html` still shows its own.
    page_of = {page.removesuffix(".html"): page for page in earlier if page != INDEX and not earlier[page]}
    page_of |= {posixpath.join(posixpath.dirname(page), source): page for page, source in earlier.items() if source}
    named = set(paths.values())
    kept = {path: page for path, page in page_of.items() if path in named or os.path.isfile(os.path.join(root, path))}
    pages, taken = {}, {INDEX, *(page.casefold() for page in kept.values())}
    for iri, path in sorted(paths.items(), key=lambda item: not item[1].endswith(".dml")):
        pages[iri] = kept.pop(path, "") or next(name for name in _names_for(path) if name.casefold() not in taken)
        taken.add(pages[iri].casefold())
    return pages


def _names_for(path: str) -> Iterator[str]:
    """For `a.dml`: `a.html`, `a.dml.html`, `a.dml_.html` and so on."""
    path = path.removesuffix(".gz")
    yield os.path.splitext(path)[0] + ".html"
    yield from (f"{path}{'_' * marks}.html" for marks in count())
