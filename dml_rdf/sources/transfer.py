"""The body of an HTTP response, from the network or a crawl, as a document."""

import io
import zlib
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from urllib.parse import urlsplit

from dml_rdf.model.document import Document
from dml_rdf.model.limits import MIB, Budget
from dml_rdf.model.problems import Unreadable
from dml_rdf.sources.local import media_type_of, parse_content_type

_GZIP = b"\x1f\x8b"
_VAGUE_TYPES = ("", "text/plain", "application/octet-stream", "application/gzip", "application/x-gzip")


def may_be_markup(content_type: str) -> bool:
    return bool(parse_content_type(content_type)[0]) or content_type.partition(";")[0].strip().lower() in _VAGUE_TYPES


def _inflated(chunks: Iterator[bytes], is_deflate: bool) -> Iterator[bytes]:
    """Gzip is known by its first bytes, since crawlers and servers both mislabel it."""
    head = b""
    while len(head) < 2 and (chunk := next(chunks, None)) is not None:
        head += chunk
    if not head.startswith(_GZIP) and (not is_deflate or head.lstrip()[:1] in (b"<", b"")):
        yield from chain([head], chunks)
        return
    inflater = zlib.decompressobj(47 if head.startswith(_GZIP) or head[0] & 15 == 8 else -15)
    for chunk in chain([head], chunks):
        while not inflater.eof and ((piece := inflater.decompress(chunk, MIB)) or inflater.unconsumed_tail):
            yield piece
            chunk = inflater.unconsumed_tail
        if inflater.eof:
            return
    raise zlib.error("it is cut short")


def unpacked_body(chunks: Iterable[bytes], content_encoding: str, max_size: int) -> bytes:
    """Raises `Unreadable` as soon as the unpacked bytes pass `max_size`."""
    encoding = content_encoding.strip().lower()
    if encoding in ("br", "zstd", "compress"):
        raise Unreadable("unreadable-file", f"the body is compressed as {encoding}, which is not supported")
    body, budget = io.BytesIO(), Budget(max_size)
    try:
        # Twice: a .gz file may be compressed again in transit.
        for piece in _inflated(_inflated(iter(chunks), encoding == "deflate"), False):
            budget.read(len(piece))
            body.write(piece)
    except zlib.error as error:
        raise Unreadable("unreadable-file", f"the compressed body is damaged: {error}") from None
    return body.getvalue()


def web_document(path: str, url: str, body: bytes, content_type: str, captured: str) -> Document:
    media_type, charset = parse_content_type(content_type)
    if not media_type and may_be_markup(content_type):
        media_type = media_type_of(urlsplit(url).path)
    return Document(path, url, partial(io.BytesIO, body), None, media_type, charset, captured=captured)
