"""The formats that documents come in. One is chosen before parsing, alike for a file, a member, a URL and a capture.

Rows name their functions as "module:function", so that a module is imported only when a document needs it.
"""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pkgutil import resolve_name
from typing import NamedTuple

from dml_rdf.model.document import Document

HEAD_SIZE = 8192  # bytes, which are enough to tell a format
XML_MEDIA_TYPE = "application/xml"


class Format(NamedTuple):
    name: str  # as messages call it
    media_types: Mapping[str, str]  # each with its suffixes, separated by spaces; a file's first bytes give the first
    mark: bytes = b""  # a regular expression for its first bytes
    sniff: str = ""  # (head: bytes) -> bool, where `mark` is not enough
    # (Extraction) -> None: states what one document says. See extraction/pipeline.py.
    read: str = "dml_rdf.extraction.readers.markup:read_markup"
    # (Document, Scan) -> Iterator[Document | Problem]: the documents that a file holds, one at a time.
    # Each is read as its own media type says, and is not split again. Raising `Unreadable` ends the file.
    split: str = ""
    holds_many: bool = False  # `split` may give more than one
    is_one_work: bool = False  # the first is a book, and the others are its chapters
    option: str = ""  # "enrich" or "embedded", without which only the files that the user names are read


MARKUP = Format(
    "markup",
    {
        "": "",  # the content decides between HTML and XML
        "text/html": ".html .htm",
        "application/xhtml+xml": ".xhtml",
        "image/svg+xml": ".svg .svgz",
        XML_MEDIA_TYPE: ".xml .dml .ctr .fodt",
        "text/xml": "",
    },
    sniff="dml_rdf.markup.sniffing:announces_markup",
)
_PACKAGE = rb"(?s)PK\x03\x04.{26}mimetype"  # a ZIP whose first member is its media type
DOCUMENT_FORMATS = (
    Format(
        "EPUB",
        {"application/epub+zip": ".epub"},
        _PACKAGE + rb"application/epub\+zip",
        split="dml_rdf.extraction.readers.packages:split_epub",
        holds_many=True,
        is_one_work=True,
    ),
    Format(
        "ODT",
        {"application/vnd.oasis.opendocument.text": ".odt"},
        _PACKAGE + rb"application/vnd\.oasis\.opendocument\.text(?!-)",
        split="dml_rdf.extraction.readers.packages:split_odt",
    ),
    Format(
        "PDF",
        {"application/pdf": ".pdf"},
        rb"%PDF-",
        read="dml_rdf.extraction.readers.pdf.reader:read_pdf",
        option="enrich",
    ),
    Format(
        "MARC 21",
        {"application/marc": ".mrc .marc"},
        rb"\d{5}[acdnp][a-z]...22\d{5}",  # a leader
        split="dml_rdf.extraction.readers.marc:split_marc",
        holds_many=True,
        option="enrich",
    ),
    Format(
        "DOCX",
        {"application/vnd.openxmlformats-officedocument.wordprocessingml.document": ".docx"},
        rb"(?s)PK\x03\x04.{26}(?:\[Content_Types\]\.xml|_rels/|docProps/|(?=word/)).*word/",
        split="dml_rdf.extraction.readers.docx:split_docx",
        option="enrich",
    ),
    Format(
        "Markdown",
        {"text/markdown": ".md .markdown .qmd .rmd", "text/x-markdown": ""},
        read="dml_rdf.extraction.readers.markdown:read_markdown",
        option="enrich",
    ),
    Format(
        "RDF",
        {
            "text/turtle": ".ttl .turtle .n3",
            "application/n-triples": ".nt .ntriples",
            "application/n-quads": ".nq .nquads",
            "application/trig": ".trig",
            "application/rdf+xml": ".rdf .rdfs .owl",
        },
        rb"(?:\xef\xbb\xbf)?(?:\s|#.*+)*+(?:@prefix\s|@base\s|(?:<\w+:[^<>\s]*+>|_:\S+) <\w+://)",
        read="dml_rdf.extraction.readers.rdf:read_rdf_file",
        option="embedded",
    ),
    Format(
        "RDF",
        {"application/ld+json": ".jsonld"},
        rb'(?:\xef\xbb\xbf)?[\s\[]*+\{\s*"@(?:context|id|graph)"',
        read="dml_rdf.extraction.readers.rdf:read_rdf_file",
        option="embedded",
    ),
    MARKUP,  # last, so that another format may claim some XML by its first bytes
)
_BY_MEDIA_TYPE = {media_type: format for format in DOCUMENT_FORMATS for media_type in format.media_types}
_BY_SUFFIX = {
    suffix: media_type
    for format in DOCUMENT_FORMATS
    for media_type, suffixes in format.media_types.items()
    for suffix in suffixes.split()
}


def format_of(media_type: str) -> Format:
    """The format that has this media type. A document of any other is read as markup."""
    return _BY_MEDIA_TYPE.get(media_type, MARKUP)


def media_type_of(name: str) -> str:
    """The media type that a file's suffix stands for, or ""."""
    return _BY_SUFFIX.get(os.path.splitext(name.lower().removesuffix(".gz"))[1], "")


def sniffed_format(head: bytes) -> Format | None:
    for format in DOCUMENT_FORMATS:
        if (format.mark and re.match(format.mark, head)) or (format.sniff and resolve_name(format.sniff)(head)):
            return format
    return None


def with_media_type(document: Document) -> Document | None:
    """The document, with the media type of its first bytes if it has none. None if they are those of no format."""
    if document.media_type:
        return document
    if not document.once:
        with suppress(Exception), document.open() as file:  # each decompressor has errors of its own
            if format := sniffed_format(file.read(HEAD_SIZE)):
                return document._replace(media_type=next(iter(format.media_types)))
    return None


def served_type(header: str) -> tuple[str, str | None]:
    """The media type and charset of a Content-Type header. Of a repeated one the last counts, as in a browser."""
    media_type, charset = "", None
    for value in re.findall(r'(?:"[^"]*"|[^,])+', header):
        named = value.partition(";")[0].strip().lower()
        if "/" in named and named != "*/*":
            found = re.search(r"""(?i);\s*charset\s*=\s*["']?([^\s;"']+)""", value)
            media_type, charset = named, found[1] if found else charset if named == media_type else None
    return media_type, charset


def parse_content_type(header: str) -> tuple[str, str | None]:
    """The media type of a Content-Type header, or "" if no format has it; and the charset."""
    media_type, charset = served_type(header)
    return media_type if media_type in _BY_MEDIA_TYPE or media_type.endswith("+xml") else "", charset
