"""DML inside a foreign file, such as the notes that document an XSLT stylesheet."""

from collections.abc import Callable

from dml_rdf.model.events import DML_NAMESPACES, Attributes, Filter, Handler, Name

_FOREIGN = "urn:foreign"  # an element with no namespace would pass for DML


class Islands(Filter):
    """Outside the islands, an element keeps only what it hands down: prefixes, base and language."""

    def __init__(self, after: Handler) -> None:
        super().__init__(after)
        self._depth = 0  # within an island

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        if self._depth or name.namespace in DML_NAMESPACES:
            self._depth += 1
        else:
            name = name._replace(namespace=name.namespace or _FOREIGN)
            attributes = {
                key: value
                for key, value in attributes.items()
                if key.startswith("xmlns") or key in ("xml:base", "xml:lang", "prefix", "vocab")
            }
        self.after.start(name, attributes, line)

    def end(self) -> None:
        self._depth = max(self._depth - 1, 0)
        self.after.end()

    def text(self, data: str) -> None:
        if self._depth:
            self.after.text(data)

    def include_text(self, read: Callable[[], None]) -> None:
        if self._depth:
            self.after.include_text(read)
