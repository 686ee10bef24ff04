"""Files on disk and data in memory, as documents."""

import io
import os
import re
import stat
from functools import partial
from typing import IO, cast

from dml_rdf.model.document import Document, Forbidden
from dml_rdf.model.problems import Problem, Unreadable, printable

_XML = "application/xml"
MEDIA_TYPES = {
    ".html": "text/html",
    ".htm": "text/html",
    ".xhtml": "application/xhtml+xml",
    ".svg": "image/svg+xml",
    ".svgz": "image/svg+xml",
    ".dml": _XML,
    ".ctr": _XML,
    ".fodt": _XML,
    ".xml": _XML,
}
WARC_SUFFIXES = (".warc", ".warc.gz", ".warc.zst", ".wacz")


def media_type_of(name: str) -> str:
    return MEDIA_TYPES.get(os.path.splitext(name.lower().removesuffix(".gz"))[1], "")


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
    """The media type, if it is one of markup, and the charset."""
    media_type, charset = served_type(header)
    is_markup = media_type in ("text/html", "text/xml", _XML) or media_type.endswith("+xml")
    return media_type if is_markup else "", charset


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
    """Stands for a document that cannot be had, and says why when it is opened."""
    return Document(problem.source, iri, partial(_refuse, problem))


def source_missing(path: str, reason: str) -> Problem:
    message = printable(f"{reason}; its documents are kept: --prune removes them")
    return Problem("error", "source-missing", message, path, 1)


def data_iri(content: bytes) -> str:
    from hashlib import sha256

    return f"file:///data-{sha256(content).hexdigest()[:32]}"


class _Borrowed(io.RawIOBase):
    """A caller's file, which is not ours to close."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def read(self, size: int = -1) -> bytes:
        """As much as was asked for, however little a pipe gives at once."""
        data = b""
        while len(data) != size and (more := self._file.read(size - len(data) if size > 0 else -1)):
            data += more
        return data


def stream_document(file: IO[bytes], path: str, iri: str, root: str | None, folder: str | None = None) -> Document:
    """A document that is not a file of ours to open. It may include only from a `root` that is given."""
    opener = partial(cast, IO[bytes], _Borrowed(file))
    files = Folder(root) if root else None
    return Document(path, iri, opener, files, media_type_of(path), once=True, folder=folder or root)
