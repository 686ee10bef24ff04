"""Which files are pieces of a book, and so no documents of their own."""

import re
from collections.abc import Collection, Mapping

from dml_rdf.markup.decoding import read_chunks
from dml_rdf.markup.reader import HTML_MEDIA_TYPE, Reader
from dml_rdf.model.document import Document
from dml_rdf.model.limits import Budget
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Reporter, Unreadable
from dml_rdf.rdfa.hosts import HOSTS
from dml_rdf.sources.formats import MARKUP, format_of

# The end of XInclude's namespace, in UTF-8 and, whatever the byte order, UTF-16 and UTF-32.
_XINCLUDE_MARKS = [b"/XInclude", "/XInclude".encode("utf-16-le")[:-1], "/XInclude".encode("utf-32-le")[:-3]]
_EXTERNAL_ENTITY = re.compile(rb"<!ENTITY\s+(?:%\s+)?\S+\s+(?:SYSTEM|PUBLIC)\s++(?![^>]{0,500}NDATA)")


def survey(document: Document, options: Options, *, had_pieces: bool = False) -> tuple[set[str], bool]:
    """The identities of the files that the document includes as XML, at any depth; and whether some may be missing."""
    is_html = HOSTS[options.host].parser == "html" if options.host else document.media_type == HTML_MEDIA_TYPE
    is_xml = format_of(document.media_type) is MARKUP and not is_html
    if not is_xml or not options.xinclude or document.once or document.files is None:
        return set(), False
    try:
        if not (had_pieces or _may_include(document, options)):
            return set(), False
    except Unreadable:  # reading the document will report it
        return set(), True
    report = Reporter()
    reader = Reader(
        document, report, Budget(options.max_size), encoding=options.encoding, xinclude=True, enriches=options.enriches
    )
    try:
        reader.survey(report)
    except Unreadable:
        return reader.pieces, True
    return reader.pieces, any(problem.severity == "error" for problem in report.problems)


def _may_include(document: Document, options: Options) -> bool:
    tail = b""
    for chunk in read_chunks(document.open, Budget(options.max_size)):
        text = tail + chunk
        if _XINCLUDE_MARKS[0] in text or (b"\0" in text and any(mark in text for mark in _XINCLUDE_MARKS)):
            return True
        if options.enriches and not tail and _EXTERNAL_ENTITY.search(chunk[:65536].replace(b"\0", b"")):
            return True
        tail = chunk[-40:]
    return False


def find_pieces(includes: Mapping[str, Collection[str]]) -> set[str]:
    """Given what each file includes at any depth, those that are not documents. In a loop, the first by path is."""
    return {
        piece
        for book, pieces in includes.items()
        for piece in pieces
        if piece != book and not (piece < book and book in includes.get(piece, ()))
    }


def identity(document: Document) -> str:
    """The one name of the document's file, by whatever path it was reached."""
    return document.files.identify(document.path) if document.files else document.path
