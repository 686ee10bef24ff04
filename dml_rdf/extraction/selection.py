"""Which of a run's files are documents: not what isn't markup, and not what another file includes."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress

from dml_rdf.markup.decoding import read_chunks
from dml_rdf.markup.reader import HTML_MEDIA_TYPE, Reader
from dml_rdf.model.document import LIVE, Document
from dml_rdf.model.limits import Budget
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem, Reporter, Unreadable
from dml_rdf.sources.listing import Item, Scan, check_base, list_source
from dml_rdf.sources.local import file_document, media_type_of
from dml_rdf.sources.opening import Opener

# The end of XInclude's namespace, in UTF-8 and, whatever the byte order, UTF-16 and UTF-32.
_XINCLUDE_MARKS = [b"/XInclude", "/XInclude".encode("utf-16-le")[:-1], "/XInclude".encode("utf-32-le")[:-3]]


def scan_for(options: Options, exclude: Collection[str]) -> Scan:
    return Scan(options.base, options.base_folder, options.include_root, exclude)


def is_markup(document: Document) -> bool:
    """A file that cannot be opened counts as markup only if its name says so."""
    if document.media_type:
        return True
    from dml_rdf.markup.sniffing import announces_markup

    with suppress(Exception), document.open() as file:
        return announces_markup(file.read(8192))
    return False


def parts_of(document: Document, options: Options) -> set[str]:
    """The identities of the files that the document includes as XML, at any depth."""
    return survey(document, options)[0]


def survey(document: Document, options: Options, *, had_parts: bool = False) -> tuple[set[str], bool]:
    """The document's parts, and whether it is broken, so that some may be missing."""
    is_html = options.host == "html" or (not options.host and document.media_type == HTML_MEDIA_TYPE)
    if is_html or not options.xinclude or document.once or document.files is None:
        return set(), False
    report = Reporter()
    reader = Reader(document, report, Budget(options.max_size), encoding=options.encoding, xinclude=True)
    try:
        if had_parts or _mentions_xinclude(document, options):
            reader.survey(report)
    except Unreadable as failure:  # reading the document will report it
        report.add(failure.problem(document.path))
    return reader.parts, any(problem.severity == "error" for problem in report.problems)


def _mentions_xinclude(document: Document, options: Options) -> bool:
    tail = b""
    for chunk in read_chunks(document.open, Budget(options.max_size)):
        text = tail + chunk
        if _XINCLUDE_MARKS[0] in text or (b"\0" in text and any(mark in text for mark in _XINCLUDE_MARKS)):
            return True
        tail = chunk[-40:]
    return False


def find_parts(includes: Mapping[str, Collection[str]]) -> set[str]:
    """Given what each file includes at any depth, those that are not documents. In a loop, the first by path is."""
    return {
        part
        for book, parts in includes.items()
        for part in parts
        if part != book and not (part < book and book in includes.get(part, ()))
    }


def identity(document: Document) -> str:
    return document.files.identify(document.path) if document.files else document.path


def is_document(found: Document, item: Item) -> bool:
    """Whatever the user names is read. What is merely found must be markup."""
    return (item.is_named and item.kind not in ("archive", "warc")) or (not found.once and is_markup(found))


def without_parts(documents: list[Document], options: Options) -> list[Document]:
    parts = find_parts({identity(document): parts_of(document, options) for document in documents})
    return [document for document in documents if identity(document) not in parts]


def same_iri(iri: str, path: str, first: str) -> Problem:
    message = f"{path} and {first} would both be named {iri}; only the latter is read: give them different bases"
    return Problem("error", "duplicate-iri", message, path, 1)


class Opening:
    """Turns listed items into documents. What goes wrong on the way is told to `on_problem`."""

    def __init__(self, options: Options, scan: Scan, on_problem: Callable[[Problem], None]) -> None:
        self.options = options
        self.scan = scan
        self.skipped = 0  # files that are not markup
        self._on_problem = on_problem

    def documents_of(self, items: Iterable[Item], warcs: Sequence[str] = ()) -> Iterator[Document]:
        with Opener(warcs) as opener:
            for item in items:
                documents = self._documents_in(item, opener)
                yield from without_parts(list(documents), self.options) if item.kind == "archive" else documents

    def _documents_in(self, item: Item, opener: Opener) -> Iterator[Document]:
        for found in opener.documents_in(item, self.scan, self.options.max_size):
            if isinstance(found, Problem):
                self._on_problem(found)
            elif is_document(found, item):
                yield found
            else:
                self.skipped += 1


class Selection(Opening):
    """The documents of a run's sources.

    The sources are listed twice, first to find the parts of books, so that memory need not grow with their number.
    """

    def __init__(
        self,
        sources: Collection[str],
        options: Options,
        exclude: Collection[str],
        on_problem: Callable[[Problem], None],
    ) -> None:
        super().__init__(options, scan_for(options, exclude), on_problem)
        self.total: int | None = 0  # files to read, unless an archive hides their number
        self.fruitful: set[str] = set()  # the sources in which something like a document was found
        self._sources = list(dict.fromkeys(sources))
        self._warcs: list[str] = []
        check_base(self._sources, self.scan)
        self._parts = find_parts(dict(self._survey()))

    def __iter__(self) -> Iterator[Document]:
        paths: dict[str, str] = {}
        for document in self.documents_of(self.items(), self._warcs):
            if document.iri not in paths:
                yield document
            elif paths[document.iri] != document.path:
                self._on_problem(same_iri(document.iri, document.path, paths[document.iri]))
            if len(self._sources) > 1 and document.captured in (None, LIVE):  # otherwise IRIs cannot repeat
                paths.setdefault(document.iri, document.path)

    def items(self) -> Iterator[Item]:
        """The files and URLs to read."""
        paths: dict[str, str] = {}
        for found in self._listed():
            if isinstance(found, Problem):
                self._on_problem(found)
            elif not self._parts or os.path.realpath(found.path) not in self._parts:
                if found.iri in paths and media_type_of(found.path):
                    self._on_problem(same_iri(found.iri, found.path, paths[found.iri]))
                    continue
                if self.scan.base_folder and found.kind == "file" and len(self._sources) > 1:
                    paths[found.iri] = found.path
                yield found

    def _listed(self) -> Iterator[Item | Problem]:
        seen: set[str] = set()
        self.fruitful.clear()
        for source in self._sources:
            for found in list_source(source, self.scan):
                if isinstance(found, Item) and (found.kind != "file" or media_type_of(found.path)):
                    self.fruitful.add(source)
                if isinstance(found, Item) and len(self._sources) > 1:
                    if (path := os.path.abspath(found.path)) in seen:
                        continue
                    seen.add(path)
                yield found

    def _survey(self) -> Iterator[tuple[str, set[str]]]:
        is_alone = len(self._sources) == 1
        for item in self._listed():
            if isinstance(item, Problem):
                continue
            self.total = None if self.total is None or item.kind in ("archive", "warc") else self.total + 1
            if item.kind == "warc":
                self._warcs.append(item.path)
            elif item.kind == "file" and not (is_alone and item.is_named):
                document = file_document(item.path, item.iri, item.root)
                if is_document(document, item) and (parts := parts_of(document, self.options)):
                    yield identity(document), parts
