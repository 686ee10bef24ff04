"""The files that a source stands for: itself, those of a folder, or those that a glob matches."""

import errno
import os
import re
import stat
import time
from collections.abc import Collection, Iterator
from fnmatch import fnmatchcase
from typing import NamedTuple

from dml_rdf.model.iri import resolve
from dml_rdf.model.problems import Problem, UsageError
from dml_rdf.sources.local import file_iri, media_type_of, path_as_reference

_ARCHIVE = re.compile(r"(?i)\.(?:zip|epub|tar|tgz|tbz2|txz|tar\.(?:gz|bz2|xz))$")
_WARC = re.compile(r"(?i)\.warc(?:\.gz)?$")
_LITTER = re.compile(r"^\.[_#]|(?:~|\.bak|\.orig|\.swp)$")  # what editors and macOS leave beside a document


class Scan(NamedTuple):
    """How sources are listed and named."""

    base: str | None = None
    base_folder: str | None = None
    include_root: str | None = None
    exclude: Collection[str] = ()

    def excludes(self, relative: str) -> bool:
        """A pattern is tried on the path, on each of its folders, and on every tail of those."""
        if not self.exclude:
            return False
        names = relative.replace(os.sep, "/").split("/")
        runs = ["/".join(names[start:end]) for end in range(len(names) + 1) for start in range(end)]
        patterns = [pattern.removeprefix("./").removeprefix("**/").rstrip("/") for pattern in self.exclude]
        return any(fnmatchcase(run, pattern) for pattern in patterns for run in runs)

    def wants_member(self, member: str) -> bool:
        *folders, name = member.split("/")
        return not (any(folder.startswith(".") for folder in folders) or _LITTER.search(name) or self.excludes(member))


class Item(NamedTuple):
    """One file or URL. It holds a document, many, or none."""

    path: str
    iri: str
    kind: str = "file"  # or archive, warc, pipe, stdin, url
    root: str | None = None  # for includes
    stamp: str = ""  # changes when the content does
    is_named: bool = False  # by the user, who is then told if it is not markup
    site: str = ""  # the sitemap that lists it, whose site it may not leave


def is_url(source: str) -> bool:
    return source[:8].lower().startswith(("http://", "https://"))


def is_glob(source: str) -> bool:
    return any(mark in source for mark in "*?[") and not is_url(source) and not os.path.lexists(source)


def stamp_of(status: os.stat_result) -> str:
    """A file changed within this tick of its clock may change again unseen, so its stamp will match no other."""
    tick = 20_000_000 if status.st_mtime_ns % 1_000_000_000 else 2_000_000_000
    now = time.time_ns()
    is_settled = min(abs(now - status.st_mtime_ns), abs(now - status.st_ctime_ns)) > tick
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}" + ("" if is_settled else f" {now}")


def stamp_at(path: str) -> str:
    try:
        return stamp_of(os.stat(path))
    except (OSError, ValueError):
        return "missing"


def unreadable(path: str, reason: str | None) -> Problem:
    return Problem("error", "unreadable-file", f"cannot be read: {reason}", path, 1)


def check_base(sources: Collection[str], scan: Scan) -> None:
    """One IRI can name only one document."""
    if scan.base and scan.base_folder:
        raise UsageError("--base and --base-folder exclude each other")
    if scan.base and (
        len(sources) > 1
        or any(os.path.isdir(s) or _kind(s) != "file" or (is_glob(s) and len(_matches(s)) > 1) for s in sources)
    ):
        raise UsageError("--base names one document; for a folder, an archive or several files use --base-folder")


def list_source(source: str, scan: Scan, here: str = ".") -> Iterator[Item | Problem]:
    """In a stable order. `here` is the folder that `base_folder` stands for when the source is a file or a glob."""
    if source == "-":
        yield Item("<stdin>", scan.base or "file:///stdin", "stdin", scan.include_root, is_named=True)
    elif is_url(source):
        yield Item(source, scan.base or "", "url", scan.include_root, is_named=True)
    elif os.path.isdir(source):
        yield from _list_folder(source, scan, source)
    elif is_glob(source):
        matches = _matches(source)
        if not matches:
            yield unreadable(source, "no file matches")
        for path in matches:
            if _LITTER.search(os.path.basename(path)) or scan.excludes(os.path.relpath(path, here)):
                continue
            if not os.path.isdir(path):
                yield _item(path, scan, here, None)
            elif "**" not in source:  # which has matched the folder's files already
                yield from _list_folder(path, scan, here)
    elif not scan.excludes(os.path.relpath(source, here) if source else source):
        item = _item(source, scan, source if _kind(source) == "archive" else here, None)
        yield item._replace(is_named=True) if isinstance(item, Item) else item


def _matches(pattern: str) -> list[str]:
    from glob import glob

    return sorted(glob(pattern, recursive=True))


def _kind(path: str) -> str:
    return "archive" if _ARCHIVE.search(path) else "warc" if _WARC.search(path) else "file"


def _item(path: str, scan: Scan, named: str, root: str | None) -> Item | Problem:
    """`named` is the folder or archive that `base_folder` stands for."""
    try:
        status = os.stat(path)
    except (OSError, ValueError) as error:
        return unreadable(path, getattr(error, "strerror", str(error)))
    if scan.base_folder:
        relative = path[len(named) :].lstrip(os.sep) if root == named else os.path.relpath(path, named)
        iri = resolve("./" + path_as_reference(relative), scan.base_folder.removesuffix("/") + "/")
    else:
        iri = scan.base or file_iri(path)
    kind = _kind(path) if stat.S_ISREG(status.st_mode) else "pipe"
    return Item(path, iri, kind, scan.include_root or root, stamp_of(status))


def _list_folder(root: str, scan: Scan, named: str) -> Iterator[Item | Problem]:
    """In the order of the whole paths. A folder's path ends in a separator while it waits."""
    real_root = os.path.join(os.path.realpath(root), "")
    followed: set[str] = set()
    waiting = [os.path.join(root, "")]
    while waiting:
        path = waiting.pop()
        if not path.endswith(os.sep):
            yield _item(path, scan, named, root)
            continue
        try:
            with os.scandir(path) as listing:
                entries = sorted(listing, key=lambda entry: entry.name)
        except OSError as error:
            yield unreadable(os.path.dirname(path), error.strerror)
            continue
        found = []
        for entry in entries:
            if _LITTER.search(entry.name) or scan.excludes(entry.path[len(root) :].lstrip(os.sep)):
                continue
            try:
                if not entry.is_dir():
                    # A pipe or a device is never opened, and a broken link matters only if it names a document.
                    if entry.is_file() or (media_type_of(entry.name) and not os.path.exists(entry.path)):
                        found.append(entry.path)
                elif entry.name[0] != "." and (not entry.is_symlink() or _follows(entry, real_root, followed)):
                    found.append(entry.path + os.sep)
            except OSError as error:
                yield unreadable(entry.path, error.strerror)
        waiting += sorted(found, reverse=True)


def _follows(link: os.DirEntry[str], real_root: str, followed: set[str]) -> bool:
    """A link to a folder is followed, unless that is listed under another name."""
    target = os.path.join(os.path.realpath(link.path), "")
    if os.path.join(os.path.realpath(os.path.dirname(link.path)), "").startswith(target) or real_root.startswith(
        target
    ):
        raise OSError(errno.ELOOP, "the symbolic link leads back to a folder above it, in a loop")
    is_new = not target.startswith((real_root, *followed))
    followed.add(target)
    return is_new
