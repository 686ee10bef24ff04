"""Which of a run's files are documents: not what isn't markup, and not what another file includes."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress

from dml_rdf.extraction.options import Options
from dml_rdf.markup.decoding import read_chunks
from dml_rdf.markup.reader import HTML_MEDIA_TYPE, Reader
from dml_rdf.model.document import Document
from dml_rdf.model.limits import Budget
from dml_rdf.model.problems import Problem, Reporter, Unreadable
from dml_rdf.sources.listing import Item, Scan, check_base, documents_in, list_source

# The end of XInclude's namespace, in UTF-8 and, whatever the byte order, UTF-16 and UTF-32.
_XINCLUDE_MARKS = [b"/XInclude", "/XInclude".encode("utf-16-le")[:-1], "/XInclude".encode("utf-32-le")[:-3]]


def scan_for(options: Options, exclude: Collection[str]) -> Scan:
    return Scan(options.base, options.base_folder, options.include_root, exclude)


def is_markup(document: Document) -> bool:
    """A file that cannot be opened counts as markup only if its name says so."""
    if document.media_type:
        return True
    from dml_rdf.markup.sniffing import is_document

    with suppress(Exception), document.open() as file:
        return is_document(file.read(8192))
    return False


def parts_of(document: Document, options: Options) -> set[str]:
    """The identities of the files that the document includes as XML, at any depth."""
    is_html = options.host == "html" or (not options.host and document.media_type == HTML_MEDIA_TYPE)
    if is_html or not options.xinclude or document.once or document.files is None:
        return set()
    reader = Reader(document, Reporter(), Budget(options.max_size), encoding=options.encoding, xinclude=True)
    with suppress(Unreadable):  # reading the document will report it
        tail = b""
        for chunk in read_chunks(document.open, Budget(options.max_size)):
            text = tail + chunk if tail else chunk
            if _XINCLUDE_MARKS[0] in text or (b"\0" in text and any(mark in text for mark in _XINCLUDE_MARKS)):
                reader.survey()
                break
            tail = chunk[-40:]
    return reader.parts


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


def without_parts(documents: list[Document], options: Options) -> list[Document]:
    if len(documents) < 2:
        return documents
    includes = {identity(document): parts for document in documents if (parts := parts_of(document, options))}
    parts = find_parts(includes)
    return [document for document in documents if not parts or identity(document) not in parts]


def same_iri(iri: str, path: str, first: str) -> Problem:
    message = f"{path} and {first} would both be named {iri}; only the latter is read: give them different bases"
    return Problem("error", "duplicate-iri", message, path, 1)


class Selection:
    """The documents of a run's sources. What goes wrong in finding them is told to `on_problem`."""

    def __init__(
        self,
        sources: Collection[str],
        options: Options,
        exclude: Collection[str],
        on_problem: Callable[[Problem], None],
    ) -> None:
        self.skipped = 0  # files that are not markup
        self._options = options
        self._scan = scan_for(options, exclude)
        self._on_problem = on_problem
        check_base(sources, self._scan)
        unique: dict[str, Item] = {}
        for source in sources:
            for found in list_source(source, self._scan):
                if isinstance(found, Problem):
                    on_problem(found)
                else:
                    unique.setdefault(found.path if found.kind == "url" else os.path.abspath(found.path), found)
        self.items = list(unique.values())
        files = [document for item in self.items if item.kind == "file" for document in self._documents_in(item)]
        self._files = {document.path: document for document in without_parts(files, options)}
        self.total = len(self._files) if all(item.kind == "file" for item in self.items) else None

    def __iter__(self) -> Iterator[Document]:
        paths: dict[str, str] = {}
        for item in self.items:
            for document in self._chosen(item):
                if document.iri in paths:
                    self._on_problem(same_iri(document.iri, document.path, paths[document.iri]))
                    continue
                if item.kind != "warc":  # which has one document for each IRI, and may be huge
                    paths[document.iri] = document.path
                yield document

    def _chosen(self, item: Item) -> Iterable[Document]:
        if item.kind == "file":
            return [self._files[item.path]] if item.path in self._files else []
        documents = self._documents_in(item)
        return without_parts(list(documents), self._options) if item.kind == "archive" else documents

    def _documents_in(self, item: Item) -> Iterator[Document]:
        for found in documents_in(item, self._scan, self._options.max_size):
            if isinstance(found, Problem):
                self._on_problem(found)
            elif (item.is_named and item.kind not in ("archive", "warc")) or (not found.once and is_markup(found)):
                yield found
            else:
                self.skipped += 1
