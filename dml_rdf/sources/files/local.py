"""Files on disk and data in memory, as documents."""

import io
import os
import re
import stat
from functools import partial
from typing import IO, cast

from dml_rdf.model.document import Document, Forbidden
from dml_rdf.model.problems import Problem, Unreadable, printable
from dml_rdf.sources.formats import media_type_of

ARCHIVE_SUFFIXES = (".zip", ".tar", ".tgz", ".tbz2", ".txz", ".tar.gz", ".tar.bz2", ".tar.xz")
WARC_SUFFIXES = (".warc", ".warc.gz", ".warc.zst", ".wacz")


def path_as_reference(path: str) -> str:
    if re.fullmatch(r"[A-Za-z0-9_./-]*", path):  # as most are, which spares a small run the import
        return path
    from urllib.parse import quote

    return quote(os.fsencode(path.replace(os.sep, "/")))


def file_iri(path: str) -> str:
    drive, rest = os.path.splitdrive(os.path.abspath(path))
    share = path_as_reference(drive).removeprefix("//")  # on Windows, a drive is "C:" or a server's share
    return f"file://{'/' + drive if drive.endswith(':') else share}{path_as_reference(rest)}"


def as_path(source: str) -> str:
    """The path of a `file:` URL on this machine, and anything else as it is."""
    if source[:6].lower() != "file:/":
        return source
    from urllib.parse import urlsplit
    from urllib.request import url2pathname

    try:
        url = urlsplit(source)
    except ValueError:
        return source
    return url2pathname(url.path) if url.netloc.lower() in ("", "localhost") else source


def unpacked(name: str, file: IO[bytes]) -> IO[bytes]:
    if not name.lower().endswith((".gz", ".svgz")):
        return file
    from gzip import GzipFile

    unzipped = GzipFile(fileobj=file)
    unzipped.myfileobj = cast(io.FileIO, file)  # so that closing one closes both
    return cast(IO[bytes], unzipped)


def open_file(path: str) -> IO[bytes]:
    return unpacked(path, open(path, "rb"))


class Folder:
    """An include root on disk."""

    def __init__(self, root: str) -> None:
        self.root = root

    def identify(self, name: str) -> str:
        return name if "\0" in name else os.path.realpath(name)

    def open(self, name: str) -> IO[bytes]:
        real = self.identify(name)
        if not real.startswith(os.path.join(os.path.realpath(self.root), "")):
            raise Forbidden("it lies outside the include root, which --include-root can widen")
        if not stat.S_ISREG(os.stat(real).st_mode):  # a pipe would wait for ever
            raise OSError("it is not a regular file")
        return unpacked(name, open(real, "rb"))


def file_document(path: str, iri: str | None = None, root: str | None = None, *, once: bool = False) -> Document:
    files = Folder(root or os.path.dirname(path) or ".")
    return Document(path, iri or file_iri(path), partial(open_file, path), files, media_type_of(path), once=once)


def _refuse(problem: Problem) -> IO[bytes]:
    raise Unreadable(problem.code, problem.message, problem.source, problem.line)


def unreadable_document(problem: Problem, iri: str) -> Document:
    """A stand-in for a document that cannot be had. It says why when it is opened."""
    return Document(problem.source, iri, partial(_refuse, problem))


def source_missing(path: str, reason: str) -> Problem:
    message = printable(f"{reason}; its documents are kept: --prune removes them")
    return Problem("error", "source-missing", message, path, 1)


def data_iri(content: bytes) -> str:
    from hashlib import sha256

    return f"file:///data-{sha256(content).hexdigest()[:32]}"


class _Borrowed(io.RawIOBase):
    """A caller's file, which is not ours to close."""

    def __init__(self, file: IO[bytes], head: bytes) -> None:
        self._file, self._head = file, io.BytesIO(head)

    def read(self, size: int = -1) -> bytes:
        """Read as much as was asked for, however little a pipe gives at once."""
        data = self._head.read(size)
        while len(data) != size and (more := self._file.read(size - len(data) if size > 0 else -1)):
            data += more
        return data


def stream_document(
    file: IO[bytes], path: str, iri: str, root: str | None, folder: str | None = None, head: bytes = b""
) -> Document:
    """A document that is not a file of ours to open. It may include only from a `root` that is given.

    `head` is what has been read of it already.
    """
    opener = partial(cast, IO[bytes], _Borrowed(file, head))
    files = Folder(root) if root else None
    return Document(path, iri, opener, files, media_type_of(path), once=True, folder=folder or root)
