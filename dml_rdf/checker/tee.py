"""Shows a document's events to the checks, on their way to the processor."""

from collections.abc import Callable

from dml_rdf.checker.links import Links
from dml_rdf.checker.structure import Structure
from dml_rdf.model.events import Attributes, Handler, Name


class Tee:
    """A `Handler`. It numbers the `files` in the order in which they are read."""

    def __init__(self, after: Handler, structure: Structure | None, links: Links | None, files: dict[str, int]) -> None:
        self._after = after
        self._structure = structure
        self._links = links
        self._files = files

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        if self._structure is not None:
            self._structure.start(name, attributes, line)
        self._after.start(name, attributes, line)
        if self._links is not None and attributes:
            self._links.note_ids(name, attributes, line)
            self._links.note_uses(name, attributes, line)

    def end(self) -> None:
        if self._structure is not None:
            self._structure.end()
        self._after.end()

    def text(self, data: str) -> None:
        if self._structure is not None:
            self._structure.text(data)
        self._after.text(data)

    def aside(self, markup: str) -> None:
        self._after.aside(markup)

    def include_text(self, read: Callable[[], None]) -> None:
        self._after.include_text(read)

    def enter(self, source: str, reference: str) -> None:
        self._files.setdefault(source, len(self._files))
        if self._structure is not None:
            self._structure.enter(source)
        self._after.enter(source, reference)

    def leave(self) -> None:
        if self._structure is not None:
            self._structure.leave()
        self._after.leave()
