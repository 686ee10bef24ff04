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
from dml_rdf.sources.files.local import WARC_SUFFIXES
from dml_rdf.sources.transfer import GZIP, ZSTANDARD, zstandard_file

logging.getLogger("warcio").addHandler(logging.NullHandler())  # or its warnings are printed
_DICTIONARY = b"\x5d\x2a\x4d\x18"  # a .warc.zst may start with a frame that holds the dictionary of the others
_LARGEST_DICTIONARY = 16 * MIB
_DEEPEST_PACKAGE = 2


class _Quiet(ArchiveIterator):  # type: ignore[misc]
    """Raises at a record of the wrong length, where warcio would print a warning and read on."""

    @property
    def INC_RECORD(self) -> str:
        raise ValueError("a record is longer than it says")


class _Unpacked:
    """A file's uncompressed bytes, up to any damage. A plain read would lose those in its buffer."""

    def __init__(self, file: io.BufferedReader) -> None:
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


def _decompressing(file: io.BufferedReader) -> io.BufferedIOBase:
    head = file.peek(8)[:8]  # to seek back in a package within a package would read that again from its start
    if head.startswith(_DICTIONARY):
        dictionary = file.read(8 + min(int.from_bytes(head[4:], "little"), _LARGEST_DICTIONARY))[8:]
        if dictionary.startswith(ZSTANDARD):
            dictionary = zstandard_file(io.BytesIO(dictionary)).read(_LARGEST_DICTIONARY)
        return zstandard_file(file, dictionary)
    if head.startswith(GZIP):
        return gzip.GzipFile(fileobj=file)
    return zstandard_file(file) if head.startswith(ZSTANDARD) else file


def _warc_files(name: str, file: IO[bytes], depth: int = 0) -> Iterator[IO[bytes]]:
    """The file itself, or those in a package. Browsertrix packs several crawls as packages within one."""
    if not name.lower().endswith(".wacz"):
        yield file
        return
    if depth > _DEEPEST_PACKAGE:
        raise ValueError("its packages nest too deep")
    with zipfile.ZipFile(file) as package:
        for entry in package.infolist():
            if entry.filename.lower().endswith(WARC_SUFFIXES):
                with package.open(entry) as member:
                    yield from _warc_files(entry.filename, member, depth + 1)


def _streams(path: str) -> Iterator[_Unpacked]:
    found = None
    with open(path, "rb") as file:
        for found in _warc_files(path, file):
            yield _Unpacked(cast(io.BufferedReader, found))
    if found is None:
        raise ValueError("the package holds no WARC file")


def records(path: str) -> Iterator[Any]:
    """warcio's records, with their content still to be read."""
    for stream in _streams(path):
        yield from _Quiet(stream)


def whole_records(path: str) -> Iterator[Any]:
    """The records without their content, each marked with `lacks_chunks`. Raises where the file is damaged."""
    # warcio ends in silence at most cuts, so each record is first checked against its length.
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
    """Whether a body ends before its last, empty chunk. Some crawlers join the chunks and keep the header."""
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
