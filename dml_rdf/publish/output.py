"""Writing pages and sites without replacing a file that is somebody else's."""

import hashlib
import io
import json
import os
import shutil
from collections.abc import Callable, Iterable
from typing import IO

from dml_rdf.model.problems import Failure, UsageError
from dml_rdf.publish.templates import GENERATOR
from dml_rdf.writers.destination import open_destination

MANIFEST = ".dml-rdf-site"  # a line of JSON for each file written: its name and its checksum


def encoded(text: str) -> bytes:
    return text.encode("utf-8", "replace")  # a title that is a file's name may not be Unicode


def write_page(html: str, path: str, sources: Iterable[str]) -> None:
    """A page on its own. It may replace an empty file, or one that begins as our pages do."""
    with open_destination(path) as destination:
        destination.refuse_to_overwrite(sources)
        if destination.can_take_back and os.path.exists(path):
            with open(path, "rb") as file:
                head = file.read(512)
            if head and GENERATOR.encode() not in head:
                raise UsageError(f"render did not write {path}, so it stays; remove it, or choose another output")
        destination.file.write(encoded(html))


def _digest(file: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while chunk := file.read(1 << 20):
        digest.update(chunk)
    return digest.hexdigest()


class SiteFolder:
    """Keeps a checksum of each file that it writes, and replaces a file only while that still holds."""

    def __init__(self, folder: str) -> None:
        if os.path.lexists(folder) and not os.path.isdir(folder):
            raise UsageError(f"{folder} is a file, and a site needs a folder; choose another output")
        self.root = folder
        self._manifest = os.path.join(folder, MANIFEST)
        self._written = self._read_manifest() if os.path.lexists(self._manifest) else {}

    def write_text(self, name: str, text: str) -> bool:
        return self.write(name, lambda: io.BytesIO(encoded(text)))

    def write(self, name: str, open_content: Callable[[], IO[bytes]]) -> bool:
        """False if a file of somebody else's is in the way."""
        path = self.path(name)
        with open_content() as content:
            new = _digest(content)
        if os.path.lexists(path):
            if not os.path.isfile(path):
                return False
            with open(path, "rb") as file:
                old = _digest(file)
            if old == new:
                return True
            if old != self._written.get(name) or os.path.islink(path):
                return False
        os.makedirs(os.path.dirname(path), exist_ok=True)
        with open_destination(path) as destination, open_content() as content:
            shutil.copyfileobj(content, destination.file)
        self._note(name, new)
        return True

    def pages(self) -> set[str]:
        """The names of the pages that this or an earlier run wrote, and that are still there."""
        return {name for name in self._written if name.endswith(".html") and os.path.exists(self.path(name))}

    def path(self, name: str) -> str:
        return os.path.join(self.root, *name.split("/"))

    def _note(self, name: str, digest: str) -> None:
        """One line at a time, so that a run that is killed forgets nothing."""
        with open(self._manifest, "a", encoding="ascii") as file:
            file.write(json.dumps([name, digest]) + "\n")
        self._written[name] = digest

    def _read_manifest(self) -> dict[str, str]:
        try:
            with open(self._manifest, encoding="ascii") as file:
                return dict(map(json.loads, file))
        except (ValueError, TypeError):
            message = "is damaged, so it is not known which files are ours; render into an empty folder"
            raise Failure(f"{self._manifest} {message}") from None
