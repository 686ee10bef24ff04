"""Noting the files that a document includes, so that a later harvest sees when one has changed."""

from typing import IO

from dml_rdf.model.document import Document
from dml_rdf.sources.files.listing import stamp_at
from dml_rdf.sources.files.local import Folder


class WatchedFolder(Folder):
    """Notes the stamp of each file that is asked for, before it is read."""

    def __init__(self, root: str, stamps: dict[str, str]) -> None:
        super().__init__(root)
        self._stamps = stamps

    def open(self, name: str) -> IO[bytes]:
        self._stamps.setdefault(name, stamp_at(name))
        return super().open(name)


def watching(document: Document, stamps: dict[str, str]) -> Document:
    """An archive needs no watching: its own stamp covers its members."""
    files = document.files
    return document._replace(files=WatchedFolder(files.root, stamps)) if isinstance(files, Folder) else document
