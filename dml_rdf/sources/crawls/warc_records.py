"""The records of a WARC file, plain or compressed, or of the WARC files in a WACZ package."""

import gzip
import io
import logging
import re
import zipfile
from collections.abc import Iterator
from typing import IO, Any, cast

from warcio.archiveiterator import ArchiveIterator

from dml_rdf.model.limits import MIB
from dml_rdf.sources.transfer import GZIP, ZSTANDARD, zstandard_file

logging.getLogger("warcio").addHandler(logging.NullHandler())  # or its warnings are printed
_DICTIONARY = b"\x5d\x2a\x4d\x18"  # a .warc.zst may start with a frame that holds the dictionary of the others
_LARGEST_DICTIONARY = 16 * MIB


class _Quiet(ArchiveIterator):  # type: ignore[misc]
    """warcio prints a warning about a record of the wrong length, and reads on. The library prints nothing."""

    @property
    def INC_RECORD(self) -> str:
        raise ValueError("a record is longer than it says")


class _Unpacked:
    """Gives all that comes before any damage, which a plain read would lose with its buffer."""

    def __init__(self, file: io.BufferedIOBase) -> None:
        self.damage: Exception | None = None
        self._file, self._position = _decompressing(file), 0

    def read(self, size: int = -1) -> bytes:
        try:
            data = b"" if self.damage else self._file.read1(size)
        except Exception as error:  # each decompressor has errors of its own
            self.damage, data = error, b""
        self._position += len(data)
        return data

    def tell(self) -> int:
        return self._position


def _decompressing(file: io.BufferedIOBase) -> io.BufferedIOBase:
    head, packed = file.read(8), cast(IO[bytes], file)
    if head.startswith(_DICTIONARY):
        dictionary = file.read(min(int.from_bytes(head[4:], "little"), _LARGEST_DICTIONARY))
        if dictionary.startswith(ZSTANDARD):
            dictionary = zstandard_file(io.BytesIO(dictionary)).read(_LARGEST_DICTIONARY)
        return zstandard_file(packed, dictionary)
    file.seek(0)
    if head.startswith(GZIP):
        return gzip.GzipFile(fileobj=packed)
    return zstandard_file(packed) if head.startswith(ZSTANDARD) else file


def _streams(path: str) -> Iterator[_Unpacked]:
    if not path.lower().endswith(".wacz"):
        with open(path, "rb") as file:
            yield _Unpacked(file)
        return
    with zipfile.ZipFile(path) as package:
        names = sorted(name for name in package.namelist() if name.lower().endswith((".warc", ".warc.gz", ".warc.zst")))
        if not names:
            raise ValueError("the package holds no WARC file")
        for name in names:
            with package.open(name) as member:
                yield _Unpacked(cast(io.BufferedIOBase, member))


def records(path: str) -> Iterator[Any]:
    """warcio's records, with their content still to be read."""
    for stream in _streams(path):
        yield from _Quiet(stream)


def whole_records(path: str) -> Iterator[Any]:
    """The same without content, but with `lacks_chunks`.

    warcio ends in silence at most cuts, so each is first checked against its length.
    """
    for stream in _streams(path):
        found, end = _Quiet(stream), -4
        for record in found:
            record.lacks_chunks = is_chunked(record.http_headers) and _lacks_chunks(record.raw_stream)
            end = found.get_record_offset() + found.get_record_length()
            if record.length is None or record.raw_stream.limit:
                raise EOFError("a record is cut short")
            yield record
        if stream.read(1) or not end <= stream.tell() - 4 <= end + 2:
            raise EOFError("it ends within a record")
        if stream.damage:
            raise stream.damage


def is_chunked(headers: Any) -> bool:
    return "chunked" in header_of(headers, "transfer-encoding").lower()


def _lacks_chunks(body: IO[bytes]) -> bool:
    """Whether it ends before its last, empty chunk. Some crawlers join the chunks and keep the header."""
    has_begun = False
    while line := re.fullmatch(rb"([0-9A-Fa-f]+)[ \t]*(?:;.*)?\r\n", body.readline(1024)):
        if not (left := int(line[1], 16)):
            return False
        while left and (data := body.read(min(left, MIB))):
            left -= len(data)
        body.readline(2)
        has_begun = True
    return has_begun


def header_of(headers: Any, name: str) -> str:
    """The values of a record's or a response's header, joined by commas."""
    return ", ".join(value for key, value in headers.headers if key.lower() == name) if headers else ""
