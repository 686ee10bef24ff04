"""Web archives: each markup response is a document, named by its target URI."""

import gzip
import logging
import os
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import IO, Any, Self

from warcio.archiveiterator import ArchiveIterator
from warcio.bufferedreaders import ChunkedDataReader

from dml_rdf.model.document import Document
from dml_rdf.model.iri import is_absolute, repair, without_fragment
from dml_rdf.model.limits import MIB
from dml_rdf.model.problems import Problem, Unreadable
from dml_rdf.sources.kinds import Item, Scan, Session
from dml_rdf.sources.local import unreadable_document
from dml_rdf.sources.transfer import may_be_markup, unpacked_body, web_document

logging.getLogger("warcio").addHandler(logging.NullHandler())  # or its warnings are printed


class _Quiet(ArchiveIterator):  # type: ignore[misc]
    """warcio prints a warning about a record of the wrong length, and reads on. The library prints nothing."""

    @property
    def INC_RECORD(self) -> str:
        raise ValueError("a record is longer than it says")


class _Unzipped(gzip.GzipFile):
    """Gives all that comes before the damage, which a plain read would lose with its buffer."""

    damage: Exception | None = None

    def read(self, size: int | None = -1) -> bytes:
        try:
            return b"" if self.damage else self.read1(size or -1)
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            self.damage = error
            return b""


@contextmanager
def _opened(path: str) -> Iterator[IO[bytes] | _Unzipped]:
    with open(path, "rb") as file:
        yield _Unzipped(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file


def _target(record: Any) -> str:
    """The IRI of a record that may hold a document, or ""."""
    uri = (record.rec_headers.get_header("WARC-Target-URI") or "").strip("<> ")
    is_success = record.rec_type == "response" and record.http_headers and record.http_headers.get_statuscode() == "200"
    is_page = (is_success or record.rec_type == "resource") and not uri.startswith(("metadata:", "urn:"))
    return repair(without_fragment(uri)) if is_page and is_absolute(uri) else ""


def _date(record: Any) -> str:
    """Without its Z, a date sorts rightly whether or not it has fractions of a second."""
    return str(record.rec_headers.get_header("WARC-Date") or "").removesuffix("Z")


def _whole_records(file: IO[bytes] | _Unzipped) -> Iterator[Any]:
    """warcio ends in silence at most cuts, so each record is checked against its length before it is given."""
    records, end = _Quiet(file), -4
    for record in records:
        end = records.get_record_offset() + records.get_record_length()
        if record.length is None or record.raw_stream.limit:
            raise EOFError("a record is cut short")
        yield record
    if file.read(1) or not end <= file.tell() - 4 <= end + 2:
        raise EOFError("it ends within a record")
    if isinstance(file, _Unzipped) and file.damage:
        raise file.damage


class Captures:
    """A first pass finds the latest capture of each IRI. The index is a temporary file, so memory stays flat."""

    def __init__(self, paths: Sequence[str]) -> None:
        self._numbers = {path: number for number, path in enumerate(paths)}
        self._faults: dict[str, str] = {}
        self._index = sqlite3.connect("")
        self._index.execute("CREATE TABLE latest (iri TEXT PRIMARY KEY, date, file, record) WITHOUT ROWID")
        for path in paths:
            self._note_captures(path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._index.close()

    def _note_captures(self, path: str) -> None:
        count = 0
        try:
            with _opened(path) as file:
                for count, record in enumerate(_whole_records(file), 1):
                    if iri := _target(record):
                        self._index.execute(
                            "INSERT INTO latest VALUES (?1, ?2, ?3, ?4) "
                            "ON CONFLICT DO UPDATE SET date = ?2, file = ?3, record = ?4 WHERE ?2 >= date",
                            (iri, _date(record), self._numbers[path], count),
                        )
        except Exception as error:  # warcio and gzip raise many kinds
            reason = "a record is cut short" if isinstance(error, AttributeError) else str(error).strip()[:100]
            self._faults[path] = (
                f"the archive is damaged or cut short after {count:,} records, which are read: {reason}"
            )

    def documents(self, path: str, scan: Scan) -> Iterator[Document | Problem]:
        chosen = self._index.execute(
            "SELECT record, iri FROM latest WHERE file = ? ORDER BY record", [self._numbers[path]]
        )
        try:
            with _opened(path) as file:
                records = enumerate(_Quiet(file), 1)
                for wanted, iri in chosen:
                    record = next(record for count, record in records if count == wanted)
                    if not scan.excludes(iri):
                        yield _document(record, os.path.join(path, iri), iri, scan.max_size)
        except Exception as error:
            self._faults.setdefault(path, f"the archive cannot be read: {error}")
        if path in self._faults:
            yield Problem("error", "damaged-archive", self._faults[path], path, 1)


def _captures_of_run(session: Session) -> Captures:
    return Captures([item.path for item in session.containers if item.path.lower().endswith((".warc", ".warc.gz"))])


def open_warc(item: Item, scan: Scan, session: Session) -> Iterator[Document | Problem]:
    """A collection sorts out the captures of different files itself, so it tells the session of no containers."""
    with nullcontext(session.shared(_captures_of_run)) if session.containers else Captures([item.path]) as captures:
        yield from captures.documents(item.path, scan)


def _document(record: Any, path: str, iri: str, max_size: int) -> Document:
    header = (record.http_headers or record.rec_headers).get_header
    content_type, body = header("Content-Type") or "", b""
    if may_be_markup(content_type):
        is_chunked = "chunked" in (header("Transfer-Encoding") or "").lower()
        stream = ChunkedDataReader(record.raw_stream) if is_chunked else record.raw_stream
        try:
            body = unpacked_body(iter(partial(stream.read, MIB), b""), header("Content-Encoding") or "", max_size)
        except Unreadable as failure:
            return unreadable_document(failure.problem(path), iri)._replace(
                captured=_date(record), media_type="text/html"
            )
    return web_document(path, iri, body, content_type, _date(record))
