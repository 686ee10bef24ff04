"""The body of an HTTP response, from the network or a crawl, as a document."""

import io
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import IO, cast
from urllib.parse import urlsplit

from dml_rdf.model.document import Document
from dml_rdf.model.lexical import is_language_tag
from dml_rdf.model.limits import MIB, Budget
from dml_rdf.model.problems import Unreadable, quoted
from dml_rdf.sources.formats import media_type_of, parse_content_type, served_type

GZIP, ZSTANDARD = b"\x1f\x8b", b"\x28\xb5\x2f\xfd"  # the bytes that they start with
_STEP = 4096  # of compressed bytes, which zlib can make no more than 4 MiB of
_VAGUE_TYPE = re.compile(r"|text/plain|application/json|.*/(?:x-|force-)?(?:octet-stream|gzip|unknown|binary|download)")
_META_LANGUAGE = re.compile(
    rb"""(?i)<meta\s(?=[^<>]*http-equiv\s*=\s*["']?content-language)[^<>]*?\bcontent\s*=\s*["']?([^"'<>]*)"""
)


def may_be_read(content_type: str) -> bool:
    """Whether a Content-Type header names a format that we read, or is too vague to tell."""
    return bool(parse_content_type(content_type)[0] or _VAGUE_TYPE.fullmatch(served_type(content_type)[0]))


def _inflate(data: bytes, window: int) -> Iterator[bytes]:
    """Unpack a stream of zlib's, with all its gzip members. Anything else after a member is padding."""
    position = 0
    while position == 0 or data.startswith(GZIP, position):
        inflater = zlib.decompressobj(window)
        while not inflater.eof:
            if not (chunk := data[position : position + _STEP]):
                raise EOFError
            position += len(chunk)
            yield inflater.decompress(chunk)
        position -= len(inflater.unused_data)


def _gunzip(data: bytes) -> Iterator[bytes]:
    return _inflate(data, 31)


def _undo_deflate(data: bytes) -> Iterator[bytes]:
    """Unpack "deflate", which servers send with zlib's header and without."""
    return _inflate(data, 15 if data[0] & 15 == 8 else -15)


def _undo_brotli(data: bytes) -> Iterator[bytes]:
    import brotli

    decompressor = brotli.Decompressor()
    yield decompressor.process(data, output_buffer_limit=MIB)
    while not decompressor.is_finished():
        if not (piece := decompressor.process(b"", output_buffer_limit=MIB)):
            raise EOFError
        yield piece


def zstandard_file(file: IO[bytes], dictionary: bytes = b"") -> io.BufferedIOBase:
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    return cast(io.BufferedIOBase, zstd.ZstdFile(file, zstd_dict=zstd.ZstdDict(dictionary) if dictionary else None))


def _undo_zstandard(data: bytes) -> Iterator[bytes]:
    return iter(partial(zstandard_file(io.BytesIO(data)).read1, MIB), b"")


def _refuse_compress(_data: bytes) -> Iterator[bytes]:
    raise Unreadable("unreadable-file", 'the body is packed by "compress", which is not supported')


_Decoder = Callable[[bytes], Iterator[bytes]]
_BY_FIRST_BYTES: dict[bytes, _Decoder] = {GZIP: _gunzip, ZSTANDARD: _undo_zstandard}
_BY_NAME: dict[str, _Decoder] = {"deflate": _undo_deflate, "br": _undo_brotli, "compress": _refuse_compress}


def _bounded(pieces: Iterable[bytes], max_size: int, into: io.BytesIO) -> bytes:
    budget = Budget(max_size)
    for piece in pieces:
        budget.read(len(piece))
        into.write(piece)
    return into.getvalue()


def _decoded(data: bytes, encoding: str, max_size: int, is_truncated: bool) -> bytes:
    """Undo one compression. First bytes count for more than its name, as servers and crawlers mislabel bodies."""
    marked = (decoder for mark, decoder in _BY_FIRST_BYTES.items() if data.startswith(mark))
    decoder, unpacked = next(marked, _BY_NAME.get(encoding)), io.BytesIO()
    try:
        return _bounded(decoder(data), max_size, unpacked) if decoder and data else data
    except (Unreadable, MemoryError):
        raise
    except Exception as error:  # each decompressor has errors of its own
        if data.removeprefix(b"\xef\xbb\xbf").lstrip()[:1] in (b"<", b""):
            return data
        if isinstance(error, EOFError) and is_truncated:
            return unpacked.getvalue()
        reason = "it is cut short" if isinstance(error, EOFError) else quoted(str(error))
        raise Unreadable("unreadable-file", f"the compressed body cannot be unpacked: {reason}") from None


def unpacked_body(chunks: Iterable[bytes], content_encoding: str, max_size: int, is_truncated: bool = False) -> bytes:
    """A body, uncompressed. Raises `Unreadable` as soon as it passes `max_size`, packed or unpacked."""
    body = _bounded(chunks, max_size, io.BytesIO())
    # One more round than the header names, for a .gz file that was compressed again in transit.
    for encoding in [*content_encoding.lower().split(",")[::-1][:4], ""]:
        body = _decoded(body, encoding.strip(), max_size, is_truncated)
    return body


def served_language(header: str, body: bytes = b"") -> str:
    """The one language that a Content-Language header names, or "". As in HTML, the page's `<meta>` wins."""
    if header and (meta := _META_LANGUAGE.search(body, 0, 8192)):
        header = meta[1].decode("latin-1")
    tags = {tag.strip() for tag in header.split(",")}
    return min(tags) if len(tags) == 1 and is_language_tag(min(tags)) else ""


def web_document(path: str, url: str, body: bytes, header: Callable[[str], str], captured: str) -> Document:
    """A response as a document, in the format of its type, or else of its suffix. `header` looks a header up."""
    media_type, charset = parse_content_type(header("content-type"))
    if not media_type and may_be_read(header("content-type")):
        media_type = media_type_of(urlsplit(url).path)
    language = served_language(header("content-language"), body)
    return Document(
        path, url, partial(io.BytesIO, body), None, media_type, charset, captured=captured, language=language
    )
