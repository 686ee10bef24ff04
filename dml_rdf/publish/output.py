"""Writing pages and sites without replacing a file that is somebody else's, or that somebody has edited."""

import hashlib
import io
import json
import os
import re
import shutil
import zlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import IO, Any

from dml_rdf.model.problems import Failure, UsageError
from dml_rdf.publish.templates import GENERATOR
from dml_rdf.writers.destination import open_destination

MANIFEST = ".dml-rdf-site"  # a line of JSON for each file written: its name, its checksum and, for a page, its source
_SEAL = re.compile(rb"<!-- checksum (\w+) -->")


def names_site(output: str) -> bool:
    """Whether an output is a folder, and so asks for a site."""
    if output in ("", "-"):
        return False
    return os.path.isdir(output) if os.path.exists(output) else not os.path.splitext(output)[1]


def _encoded(text: str) -> bytes:
    return text.encode("utf-8", "replace")  # a title that is a file's name may not be Unicode


def _page_checksum(page: bytes) -> str:
    """The checksum of a page without its seal. Git may change the ends of its lines, which is no edit."""
    unsealed = _SEAL.sub(b"", page, count=1)
    return format(zlib.crc32(unsealed.replace(b"\r\n", b"\n") if b"\r" in page else unsealed), "08x")


def sealed(html: str) -> str:
    """The page with its own checksum in a comment, by which a later run can tell whether it was edited."""
    return html.replace(GENERATOR, f"{GENERATOR}<!-- checksum {_page_checksum(_encoded(html))} -->", 1)


def write_page(html: str, path: str, sources: Iterable[str]) -> None:
    """Write a page that is no part of a site. It may replace only an empty file, or an unedited page of ours."""
    page = _encoded(html)
    with open_destination(path) as destination:
        destination.refuse_to_overwrite(sources)
        if destination.can_take_back and os.path.exists(path) and os.path.getsize(path):
            with open(path, "rb") as file:
                if GENERATOR.encode() not in (head := file.read(512)):
                    raise UsageError(f"render did not write {path}, so it stays; remove it, or choose another output")
                checksum = _page_checksum(head + file.read())
            seal = _SEAL.search(head) or _SEAL.search(page)  # without a seal, it must be the very page that we write
            if not seal or seal[1].decode() != checksum:
                cause = f"{path} may have been changed since render wrote it"
                raise UsageError(f"{cause}, so it stays; move it away, or choose another output")
        destination.file.write(page)


def _checksum(file: Any) -> str:
    return hashlib.file_digest(file, "sha256").hexdigest()


class SiteFolder:
    """A site's folder. It notes a checksum of each file that it writes, and replaces a file only while that holds."""

    def __init__(self, folder: str) -> None:
        if os.path.lexists(folder) and not os.path.isdir(folder):
            raise UsageError(f"{folder} is a file, and a site needs a folder; choose another output")
        self.root = folder
        self.sources: dict[str, str] = {}  # for each file of ours, the name of its source, or "" if none is noted
        self._checksums: dict[str, list[str]] = {}  # for each, those that it may have, if a run was cut short
        self._manifest = os.path.join(folder, MANIFEST)
        self._is_tidy = True  # whether the manifest is as `tidy` left it
        with suppress(FileNotFoundError), open(self._manifest, "rb") as file:
            for line in file:
                self._read_line(line)

    def write_text(self, name: str, text: str, source: str = "") -> bool:
        content = _encoded(text)
        return self.write(name, lambda: io.BytesIO(content), source)

    def write(self, name: str, open_content: Callable[[], IO[bytes]], source: str = "") -> bool:
        """Write a file, unless it is up to date. False if somebody else's file is in the way."""
        path, old = self.path(name), None
        with open_content() as content:
            new = _checksum(content)
        if os.path.lexists(path):
            if not os.path.isfile(path):
                return False
            with open(path, "rb") as file:
                old = _checksum(file)
            if old == new and not source and name not in self.sources:  # the image itself, in a site among its sources
                return True
            if old != new and (old not in self._checksums.get(name, ()) or os.path.islink(path)):
                return False
        os.makedirs(os.path.dirname(path), exist_ok=True)
        if (self._checksums.get(name), self.sources.get(name)) != ([new], source):
            self._note(name, new, source)
        if old != new:
            with open_destination(path) as destination, open_content() as content:
                shutil.copyfileobj(content, destination.file)
        self._checksums[name] = [new]
        return True

    def pages(self) -> set[str]:
        """The names of the pages that this or an earlier run wrote, and that are still there."""
        return {name for name in self.sources if name.endswith(".html") and os.path.isfile(self.path(name))}

    def path(self, name: str) -> str:
        return os.path.join(self.root, *name.split("/"))

    def tidy(self) -> None:
        """Rewrite the manifest without the lines that this run has outdated."""
        if not self._is_tidy:
            with open_destination(self._manifest) as destination:
                for name, checksums in sorted(self._checksums.items()):
                    for checksum in checksums:
                        destination.file.write(json.dumps([name, checksum, self.sources[name]]).encode() + b"\n")

    def _note(self, name: str, checksum: str, source: str) -> None:
        """Add a line to the manifest. That comes before the file, so a run that is cut short disowns nothing."""
        self.sources[name], self._is_tidy = source, False
        try:
            with open(self._manifest, "a", encoding="ascii") as file:
                file.write("\n" + json.dumps([name, checksum, source]))  # the line before may lack its end
        except OSError as error:
            raise Failure(f"{self._manifest} cannot be written: {error.strerror}") from None

    def _read_line(self, line: bytes) -> None:
        with suppress(ValueError):  # a full disk may have cut it
            match json.loads(line):
                case [str(name), str(checksum), *source]:
                    self._checksums.setdefault(name, []).append(checksum)
                    self.sources[name] = str(*source[:1])
