"""Zip and tar archives, read in place."""

import io
import os
import posixpath
import stat
import tarfile
import weakref
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache, partial
from tempfile import SpooledTemporaryFile
from threading import get_ident
from typing import IO, cast

from dml_rdf.markup.decoding import read_chunks
from dml_rdf.model.document import Document, Forbidden
from dml_rdf.model.limits import MIB, Budget
from dml_rdf.model.problems import Problem, Unreadable, printable
from dml_rdf.sources.files.local import ARCHIVE_SUFFIXES, WARC_SUFFIXES, path_as_reference, unpacked
from dml_rdf.sources.formats import HEAD_SIZE, format_of, media_type_of, sniffed_format
from dml_rdf.sources.kinds import Item, Opened, Scan, Session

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

    def __init__(self, path: str, open_zip: _Opener | None) -> None:
        self.members: dict[str, _Opener] = {}
        self.heads: dict[_Opener, _Opener] = {}  # for members that are no documents and slow to reach, their start
        self.faults: list[Problem] = []
        self._links: dict[str, str] = {}
        try:
            if open_zip or format_of(media_type_of(path)).split or path.lower().endswith(".zip"):
                self._list_zip(open_zip() if open_zip else open(path, "rb"))  # noqa: SIM115
            else:
                self._list_tar(tarfile.open(path), os.path.getsize(path))  # noqa: SIM115
        except Unreadable as failure:
            self.faults.append(failure.problem(path))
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
        """Add each link as the member that it leads to."""
        # As in a folder, a link to a file is a file, and a broken one matters only if it names a document.
        for name, target in self._links.items():
            for _ in range(40):
                target = self._links.get(target, target) if target not in self.members else target
            if target in self.members and target != name:  # tar writes a file that is named twice as a link to itself
                self._add(name, self.members[target])
            elif target not in self.members and media_type_of(name):
                self._leave_out(name, "it is a link to a file that the archive does not hold")

    def _list_zip(self, file: IO[bytes]) -> None:
        with ExitStack() as on_failure:
            archive = zipfile.ZipFile(on_failure.enter_context(file))
            weakref.finalize(archive, on_failure.pop_all().close)  # a ZipFile closes only a file that it opened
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
        head = file.read(HEAD_SIZE)
        if media_type_of(name) or name.lower().endswith(".gz") or member.size <= HEAD_SIZE or sniffed_format(head):
            return copies.add(head + file.read()) if member.size <= _LARGEST_COPY else None
        self.heads[opener] = copies.add(head) or opener
        return None


def _normal(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/"))


def _zip_name(member: zipfile.ZipInfo) -> str:
    """A member's name. Without the flag for UTF-8 it should be code page 437, but many programs write UTF-8 anyway."""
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


@lru_cache(maxsize=3)  # an archive, a package in it, and the next package
def _contents(archive: "Archive", path: str, _process: int, _thread: int) -> _Contents:
    """The archive, opened for one process and thread: an open file's position cannot be shared."""
    return _Contents(path, archive.open_zip)


def _with_random_access(open_file: _Opener, max_size: int) -> IO[bytes]:
    """The file, or its bytes in memory if going back in it is slow or impossible, as in a member or a pipe."""
    file = open_file()
    if type(file) in (io.BufferedReader, io.BytesIO) and file.seekable():
        return file
    return io.BytesIO(b"".join(read_chunks(lambda: file, Budget(max_size), once=True)))


def open_archive(item: Item, scan: Scan, session: Session) -> Iterator[Opened]:
    session.shared(closing_archives)
    for found in Archive(item.path, item.stamp).documents(item.iri, scan.wants_member):
        if isinstance(found, Document) and found.path.lower().endswith(ARCHIVE_SUFFIXES + WARC_SUFFIXES):
            message = "an archive is not read from within another; unpack the outer one"
            yield Problem("warning", "invalid-member", message, found.path, 1)
        else:
            yield found


class Archive:
    """An include root. A member is named by the archive's path and its own."""

    def __init__(self, path: str, stamp: str, open_zip: _Opener | None = None) -> None:
        self.path = path
        self.open_zip = open_zip  # for one that may be no file on disk
        self._stamp = stamp

    def __hash__(self) -> int:
        return hash(self._stamp)

    def __eq__(self, other: object) -> bool:
        """The copies that a child gets with each member are equal, so that it opens the archive once."""
        return isinstance(other, Archive) and (other.path, other._stamp) == (self.path, self._stamp)

    @classmethod
    def of_package(cls, package: Document, max_size: int) -> "Archive":
        """The ZIP that a document's bytes are, wherever they lie."""
        open_zip = partial(_with_random_access, package.open, max_size)
        if package.once:
            open_zip = partial(_with_random_access, partial(io.BytesIO, open_zip().read()), max_size)
        return cls(package.path, os.urandom(8).hex(), open_zip)

    def identify(self, name: str) -> str:
        return os.path.abspath(name)

    def open(self, name: str, *, is_include: bool = True) -> IO[bytes]:
        """Open a member. Of one that is no document, only an include needs more than the start."""
        member = os.path.relpath(name, self.path).replace(os.sep, "/")
        if member.startswith("../"):
            raise Forbidden("it lies outside the archive")
        contents = self._open()
        opener = contents.members.get(member)
        if opener is None:
            raise FileNotFoundError("the archive has no such member")
        return unpacked(member, (opener if is_include else contents.heads.get(opener, opener))())

    def documents(self, iri: str, is_wanted: Callable[[str], bool]) -> Iterator[Document | Problem]:
        contents = self._open()
        yield from (fault._replace(source=self.path) for fault in contents.faults)
        for member in contents.members:
            if is_wanted(member):
                path = os.path.join(self.path, member)
                address = f"{iri.removesuffix('/')}/{path_as_reference(member)}"
                yield Document(path, address, partial(self.open, path, is_include=False), self, media_type_of(member))

    def _open(self) -> _Contents:
        return _contents(self, os.path.abspath(self.path), os.getpid(), get_ident())
