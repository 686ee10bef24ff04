"""Zip and tar archives and EPUB books, read in place."""

import io
import os
import posixpath
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from threading import get_ident
from typing import IO, cast

from dml_rdf.model.document import Document, Forbidden
from dml_rdf.model.limits import MIB
from dml_rdf.model.problems import Problem
from dml_rdf.sources.local import media_type_of, path_as_reference, unpacked

_KEPT_IN_MEMORY = 64 * MIB


class _Contents:
    """An open archive. `faults` says what could not be listed; the members before a cut are kept."""

    def __init__(self, path: str) -> None:
        self.members: dict[str, Callable[[], IO[bytes]]] = {}
        self.faults: list[Problem] = []
        try:
            if path.lower().endswith((".zip", ".epub", ".odt")):
                self._list_zip(zipfile.ZipFile(path))
            else:
                self._list_tar(tarfile.open(path))  # noqa: SIM115
        except Exception as error:  # each decompressor has errors of its own
            reason = getattr(error, "strerror", None) or str(error).partition("\n")[0].rstrip(":")
            message = f"the archive is damaged, cut short or unreadable: {reason}"
            self.faults.append(Problem("error", "damaged-archive", message, path, 1))

    def _add(self, written: str, opener: Callable[[], IO[bytes]]) -> None:
        name = posixpath.normpath(written.replace("\\", "/"))
        if (is_outside := name.startswith(("/", "../"))) or name in self.members:
            reason = "its name leads outside the archive" if is_outside else "an earlier one has its name"
            self.faults.append(
                Problem("error", "invalid-member", f'the member "{written}" is left out: {reason}', "", 1)
            )
        else:
            self.members[name] = opener

    def _list_zip(self, archive: zipfile.ZipFile) -> None:
        for member in sorted(archive.infolist(), key=lambda member: member.filename):
            if not member.is_dir():
                self._add(member.filename, partial(archive.open, member))

    def _list_tar(self, archive: tarfile.TarFile) -> None:
        # Going back in a compressed tar means unpacking it from its start, so small documents are kept.
        room = _KEPT_IN_MEMORY
        for member in archive:
            opener = cast(Callable[[], IO[bytes]], partial(archive.extractfile, member))
            if member.isreg() and member.size <= min(room, MIB) and media_type_of(member.name):
                room -= member.size
                opener = partial(io.BytesIO, opener().read())
            if member.isreg():
                self._add(member.name, opener)
        # tarfile takes a cut between two members, or a damaged header, for the end.
        stream = cast(IO[bytes], archive.fileobj)
        stream.seek(archive.offset)
        if stream.read(MIB)[: tarfile.BLOCKSIZE] != bytes(tarfile.BLOCKSIZE):
            raise EOFError("its end is missing")


@lru_cache(maxsize=2)
def _contents(path: str, _stamp: str, _process: int, _thread: int) -> _Contents:
    """An open file's position cannot be shared between processes or threads."""
    return _Contents(path)


class Archive:
    """An include root. A member is named by the archive's path and its own."""

    def __init__(self, path: str, stamp: str) -> None:
        self._path = path
        self._stamp = stamp

    def identify(self, name: str) -> str:
        return os.path.abspath(name)

    def open(self, name: str) -> IO[bytes]:
        member = os.path.relpath(name, self._path).replace(os.sep, "/")
        if member.startswith("../"):
            raise Forbidden("it lies outside the archive")
        opener = self._open().members.get(member)
        if opener is None:
            raise FileNotFoundError("the archive has no such member")
        return unpacked(member, opener())

    def documents(self, iri: str, is_wanted: Callable[[str], bool]) -> Iterator[Document | Problem]:
        contents = self._open()
        yield from (fault._replace(source=self._path) for fault in contents.faults)
        for member in contents.members:
            if is_wanted(member):
                path = os.path.join(self._path, member)
                address = f"{iri.removesuffix('/')}/{path_as_reference(member)}"
                yield Document(path, address, partial(self.open, path), self, media_type_of(member))

    def _open(self) -> _Contents:
        return _contents(os.path.abspath(self._path), self._stamp, os.getpid(), get_ident())
