"""Plain text as a document's content, for the formats that are neither markup nor binary."""

from collections.abc import Iterator
from itertools import chain

from dml_rdf.extraction.pipeline import Extraction
from dml_rdf.markup.decoding import codec_name, decode, marked_encoding, read_chunks


def read_text(extraction: Extraction) -> Iterator[str]:
    """The document's text in pieces, without a byte order mark. It is UTF-8 unless something says otherwise."""
    document = extraction.document
    chunks = read_chunks(document.open, extraction.out.budget, once=document.once)
    head = next(chunks, b"")
    encoding = codec_name(marked_encoding(head) or extraction.options.encoding or document.charset or "utf-8")
    return decode(chain([head] if head else [], chunks), "utf-8-sig" if encoding == "utf-8" else encoding)
