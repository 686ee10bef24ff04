"""EPUB books and OpenDocument texts: ZIP archives whose files together are one work."""

import os
from collections.abc import Callable, Iterator
from typing import NamedTuple
from urllib.parse import unquote

from lxml import etree

from dml_rdf.doctypes.describer import Describer
from dml_rdf.markup.reader import Reader
from dml_rdf.markup.tree import Place, PlacedTree
from dml_rdf.model.document import Document
from dml_rdf.model.limits import Budget
from dml_rdf.model.problems import Problem, Reporter, Unreadable, quoted
from dml_rdf.model.terms import BlankNodes, Statement
from dml_rdf.rdfa.output import Output
from dml_rdf.record.statements import Value
from dml_rdf.sources.files.archives import Archive
from dml_rdf.sources.files.local import unreadable_document
from dml_rdf.sources.formats import MARKUP, XML_MEDIA_TYPE, format_of
from dml_rdf.sources.kinds import Scan

_XHTML, _NCX = "application/xhtml+xml", "application/x-dtbncx+xml"


class Package:
    """The files of an archive, each as a document, by its path."""

    def __init__(self, whole: Document, scan: Scan) -> None:
        listed = list(Archive.of_package(whole, scan.max_size).documents(whole.iri, lambda _: True))
        self.faults = [found for found in listed if isinstance(found, Problem)]
        files = (found._replace(captured=whole.captured) for found in listed if isinstance(found, Document))
        self.files = {os.path.normpath(file.path): file for file in files}
        self.unparsed: dict[str, Problem] = {}  # why `tree` gave nothing, by the file's path
        self._whole, self._scan = whole, scan

    def file(self, reference: str, beside: Document | None = None) -> Document | None:
        """The file that a relative URL names, from the top of the archive or from the file it stands in."""
        folder = os.path.dirname(beside.path) if beside else self._whole.path
        return self.files.get(os.path.normpath(os.path.join(folder, unquote(reference.strip().partition("#")[0]))))

    def name_of(self, file: Document) -> str:
        return os.path.relpath(file.path, self._whole.path).replace(os.sep, "/")

    def tree(self, file: Document | None) -> PlacedTree | None:
        if file is None:
            return None
        try:
            return Reader(file, Reporter(), Budget(self._scan.max_size), encoding=None, xinclude=False).tree()
        except Unreadable as failure:
            self.unparsed[file.path] = failure.problem(file.path)
            return None

    def as_work(self, main: Document | None, *others: Document | None, lacking: str) -> Document:
        """The package as one document, which has the archive's name and the content of `main`."""
        path, iri = self._whole.path, self._whole.iri
        if main is None:
            main = unreadable_document(Problem("error", "damaged-archive", lacking, path, 1), iri)
            return main._replace(media_type=XML_MEDIA_TYPE, captured=self._whole.captured)
        members = tuple(file.path for file in (main, *others) if file)
        return main._replace(path=path, iri=iri, media_type=XML_MEDIA_TYPE, members=members)


def split_odt(whole: Document, scan: Scan) -> Iterator[Document | Problem]:
    package = Package(whole, scan)
    lacking = "it has no content.xml, so it is no OpenDocument file; save it again"
    if package.faults:
        yield package.faults[0]
    else:
        yield package.as_work(*map(package.file, ("content.xml", "meta.xml", "styles.xml")), lacking=lacking)


def split_epub(whole: Document, scan: Scan) -> Iterator[Document | Problem]:
    """The book, if enrichment is to describe it, and then its content documents."""
    package = Package(whole, scan)
    yield from package.faults
    book = _Book(package, whole.iri)
    if scan.options.enriches and (package.files or not package.faults):
        lacking = "it has no package document (.opf), so nothing describes the book; pack it again"
        yield package.as_work(book.opf, lacking=lacking)._replace(stated=_said(whole, book.describe_spine))
        yield from book.losses() if not package.faults else ()
    for file in package.files.values():
        name, media_type = package.name_of(file), book.media_type_of(file)
        if media_type and file is not book.opf and scan.wants_member(name) and not name.startswith("META-INF/"):
            yield file._replace(media_type=media_type, part_of=whole.iri, stated=_said(whole, book.describe_file, file))


def _said(book: Document, describe: Callable[..., None], *arguments: object) -> tuple[Statement, ...]:
    """The statements that `describe` makes with a describer of the book."""
    statements: list[Statement] = []
    out = Output(statements.extend, Reporter(), Budget(), BlankNodes(book.iri), book.path)
    describe(Describer(out, book.iri), *arguments)
    out.flush()
    return tuple(statements)


class _Entry(NamedTuple):
    """A file that the manifest lists."""

    file: Document
    element: etree._Element
    place: Place


class _Book:
    """What an EPUB's package document and its navigation say of the other files."""

    def __init__(self, package: Package, iri: str) -> None:
        self._package, self._iri = package, iri
        self.opf = self._find_opf()
        self._tree = package.tree(self.opf)
        self._manifest = {entry.file.path: entry for entry in self._entries()}
        self._titles: dict[str, Value] = {}  # by the file's path
        for file, text, place in (*self._navigation(), *self._ncx()):
            if file and (title := " ".join(text.split())):
                self._titles.setdefault(file.path, Value(title, *place))

    def media_type_of(self, file: Document) -> str:
        """The media type of a file that is markup, and else "". The manifest knows better than the suffix."""
        entry = self._manifest.get(file.path)
        if entry and entry.element.get("media-type", "").strip() == _XHTML:
            return _XHTML
        return file.media_type if format_of(file.media_type) is MARKUP else ""

    def describe_spine(self, describer: Describer) -> None:
        """State the chapters as the book's parts, in reading order."""
        if self._tree is None:
            return
        files = {entry.element.get("id"): entry.file for entry in self._manifest.values()}
        for reference in self._tree.root.iterfind("{*}spine/{*}itemref"):
            if file := files.pop(reference.get("idref", ""), None):
                describer.chapter(file.iri, self._tree.places[reference])
                if not self.media_type_of(file):  # a picture, which is never read and so cannot speak for itself
                    self.describe_file(describer, file)

    def losses(self) -> Iterator[Problem]:
        """The chapters that are absent, and a broken table of contents that nobody will read as a document."""
        if self._tree is None:
            return
        present = {entry.element.get("id") for entry in self._manifest.values()}
        for reference in self._tree.root.iterfind("{*}spine/{*}itemref"):
            if (name := reference.get("idref", "")) not in present:
                message = f"the spine lists the chapter {quoted(name)}, but the book has no file for it; pack it again"
                yield Problem("warning", "damaged-archive", message, *self._tree.places[reference])
        for path, problem in self._package.unparsed.items():
            if path in self._manifest and not self.media_type_of(self._manifest[path].file):
                yield problem._replace(severity="warning")

    def describe_file(self, describer: Describer, file: Document) -> None:
        """State that the file is a part of the book, with its title in the table of contents."""
        place = self._manifest[file.path].place if file.path in self._manifest else (file.path, 1)
        describer.part_of(file.iri, self._iri, place)
        if file.path in self._titles:
            describer.field("title", [self._titles[file.path]], file.iri)

    def _find_opf(self) -> Document | None:
        """The first rendition that the container names. Careless tools leave the container out."""
        package = self._package
        container = package.tree(package.file("META-INF/container.xml"))
        paths = [element.get("full-path", "") for element in container.root.iter("{*}rootfile")] if container else []
        by_suffix = (file for path, file in package.files.items() if path.lower().endswith(".opf"))
        return next(filter(None, map(package.file, paths)), None) or next(by_suffix, None)

    def _entries(self) -> Iterator[_Entry]:
        if self._tree is not None:
            for element in self._tree.root.iterfind("{*}manifest/{*}item"):
                if file := self._package.file(element.get("href", ""), self.opf):
                    yield _Entry(file, element, self._tree.places[element])

    def _listed_with(self, attribute: str, word: str) -> Iterator[tuple[Document, PlacedTree]]:
        for file, element, _ in self._manifest.values():
            if word in element.get(attribute, "").split() and (tree := self._package.tree(file)):
                yield file, tree

    def _navigation(self) -> Iterator[tuple[Document | None, str, Place]]:
        """The targets and labels of EPUB 3's table of contents."""
        for file, (root, places) in self._listed_with("properties", "nav"):
            for nav in root.iter("{*}nav"):
                if "toc" in nav.get("{http://www.idpf.org/2007/ops}type", "toc").split():
                    for link in nav.iter("{*}a"):
                        yield self._package.file(link.get("href", ""), file), "".join(link.itertext()), places[link]

    def _ncx(self) -> Iterator[tuple[Document | None, str, Place]]:
        """The targets and labels of EPUB 2's table of contents."""
        for file, (root, places) in self._listed_with("media-type", _NCX):
            for point in root.iter("{*}navPoint"):
                label, content = point.find("{*}navLabel/{*}text"), point.find("{*}content")
                if label is not None and content is not None:
                    yield self._package.file(content.get("src", ""), file), label.text or "", places[label]
