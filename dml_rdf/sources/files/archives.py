"""Zip and tar archives and EPUB books, read in place."""

import io
import os
import posixpath
import stat
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache, partial
from tempfile import SpooledTemporaryFile
from threading import get_ident
from typing import IO, cast

from dml_rdf.markup.sniffing import announces_markup
from dml_rdf.model.document import Document, Forbidden
from dml_rdf.model.limits import MIB
from dml_rdf.model.problems import Problem, printable
from dml_rdf.sources.files.local import media_type_of, path_as_reference, unpacked

_HEAD = 16_384  # bytes, which are enough to tell whether a member is markup
_LARGEST_COPY = 64 * MIB
_UTF8_FLAG = 0x800
_UNICODE_NAME = b"\x75\x70"  # the id of a ZIP member's extra field that repeats its name in UTF-8
_Opener = Callable[[], IO[bytes]]


class _Copies:
    """Going back in a compressed tar means unpacking it from its start, so its documents are copied aside."""

    def __init__(self, packed_size: int) -> None:
        self._file = SpooledTemporaryFile(16 * MIB)  # noqa: SIM115
        self._room = 1024 * MIB + 100 * packed_size  # so that a bomb cannot fill the disk

    def add(self, content: bytes) -> _Opener | None:
        start = self._file.seek(0, os.SEEK_END)
        return partial(self._read, start, self._file.write(content)) if start + len(content) <= self._room else None

    def _read(self, start: int, size: int) -> IO[bytes]:
        self._file.seek(start)
        return io.BytesIO(self._file.read(size))


class _Contents:
    """An open archive. `faults` says what could not be listed; the members before a cut are kept."""

    def __init__(self, path: str) -> None:
        self.members: dict[str, _Opener] = {}
        self.heads: dict[_Opener, _Opener] = {}  # for members that are not markup and slow to reach, their start
        self.faults: list[Problem] = []
        self._links: dict[str, str] = {}
        try:
            if path.lower().endswith((".zip", ".epub", ".odt")):
                self._list_zip(zipfile.ZipFile(path))
            else:
                self._list_tar(tarfile.open(path), os.path.getsize(path))  # noqa: SIM115
        except Exception as error:  # each decompressor has errors of its own
            reason = getattr(error, "strerror", None) or str(error).partition("\n")[0].rstrip(":")
            message = f"the archive is damaged, cut short or unreadable: {reason}"
            self.faults.append(Problem("error", "damaged-archive", message, path, 1))
        self._follow_links()

    def _add(self, written: str, opener: _Opener) -> None:
        name = _normal(written)
        if name.startswith(("/", "../")):
            self._leave_out(written, "its name leads outside the archive")
        elif name in self.members:
            self._leave_out(written, "an earlier one has its name")
        else:
            self.members[name] = opener

    def _leave_out(self, name: str, reason: str) -> None:
        message = printable(f'the member "{name}" is left out: {reason}')
        self.faults.append(Problem("error", "invalid-member", message, "", 1))

    def _add_symbolic_link(self, name: str, target: str) -> None:
        self._links[_normal(name)] = _normal(posixpath.join(posixpath.dirname(name), target))

    def _follow_links(self) -> None:
        """As in a folder, a link to a file is a file, and a broken one matters only if it names a document."""
        for name, target in self._links.items():
            for _ in range(40):
                target = self._links.get(target, target) if target not in self.members else target
            if target in self.members and target != name:  # tar writes a file that is named twice as a link to itself
                self._add(name, self.members[target])
            elif target not in self.members and media_type_of(name):
                self._leave_out(name, "it is a link to a file that the archive does not hold")

    def _list_zip(self, archive: zipfile.ZipFile) -> None:
        for name, member in sorted(((_zip_name(m), m) for m in archive.infolist()), key=lambda pair: pair[0]):
            if stat.S_ISLNK(member.external_attr >> 16):
                self._add_symbolic_link(name, archive.open(member).read(4096).decode(errors="replace"))
            elif not member.is_dir():
                self._add(name, partial(archive.open, member))

    def _list_tar(self, archive: tarfile.TarFile, size: int) -> None:
        copies = None if isinstance(archive.fileobj, io.BufferedReader) else _Copies(size)
        for member in archive:
            if member.isreg():
                if not copies and member.offset_data + member.size > size and not member.issparse():
                    raise EOFError("a member's end is missing")
                opener = cast(_Opener, partial(archive.extractfile, member))
                self._add(member.name, (copies and self._copy(member, opener, copies)) or opener)
            elif member.islnk():
                self._links[_normal(member.name)] = _normal(member.linkname)
            elif member.issym():
                self._add_symbolic_link(member.name, member.linkname)
        # tarfile takes a cut between two members, or a damaged header, for the end.
        stream = cast(IO[bytes], archive.fileobj)
        stream.seek(archive.offset)
        if stream.read(MIB)[: tarfile.BLOCKSIZE] != bytes(tarfile.BLOCKSIZE):
            raise EOFError("its end is missing")

    def _copy(self, member: tarfile.TarInfo, opener: _Opener, copies: _Copies) -> _Opener | None:
        file, name = opener(), member.name
        head = file.read(_HEAD)
        if media_type_of(name) or name.lower().endswith(".gz") or member.size <= _HEAD or announces_markup(head):
            return copies.add(head + file.read()) if member.size <= _LARGEST_COPY else None
        self.heads[opener] = copies.add(head) or opener
        return None


def _normal(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/"))


def _zip_name(member: zipfile.ZipInfo) -> str:
    """Without the flag for UTF-8 a name should be code page 437, but many programs write UTF-8 all the same."""
    if member.flag_bits & _UTF8_FLAG or member.filename.isascii():
        return member.filename
    extra = member.extra
    with suppress(UnicodeError):
        while extra:
            end = 4 + int.from_bytes(extra[2:4], "little")
            if extra.startswith(_UNICODE_NAME) and end > 9:  # a version and a checksum come before the name
                return extra[9:end].decode()
            extra = extra[end:]
        return member.filename.encode("cp437").decode()
    return member.filename


@contextmanager
def closing_archives(_session: object) -> Iterator[None]:
    """Let go of the open archives when a run ends, as Windows cannot replace an open file."""
    try:
        yield
    finally:
        _contents.cache_clear()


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

    def open(self, name: str, *, is_include: bool = True) -> IO[bytes]:
        """Only an include needs the whole of a member that is not markup."""
        member = os.path.relpath(name, self._path).replace(os.sep, "/")
        if member.startswith("../"):
            raise Forbidden("it lies outside the archive")
        contents = self._open()
        opener = contents.members.get(member)
        if opener is None:
            raise FileNotFoundError("the archive has no such member")
        return unpacked(member, (opener if is_include else contents.heads.get(opener, opener))())

    def documents(self, iri: str, is_wanted: Callable[[str], bool]) -> Iterator[Document | Problem]:
        contents = self._open()
        yield from (fault._replace(source=self._path) for fault in contents.faults)
        for member in contents.members:
            if is_wanted(member):
                path = os.path.join(self._path, member)
                address = f"{iri.removesuffix('/')}/{path_as_reference(member)}"
                yield Document(path, address, partial(self.open, path, is_include=False), self, media_type_of(member))

    def _open(self) -> _Contents:
        return _contents(os.path.abspath(self._path), self._stamp, os.getpid(), get_ident())
