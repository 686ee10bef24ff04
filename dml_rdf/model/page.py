"""A web page as a whole, for the readers that search it instead of following its events."""

from typing import Any

from dml_rdf.model.terms import Statement


class Page:
    """The tree of an HTML or XHTML page. That of XHTML is complete only when the document has ended."""

    def __init__(self, root: Any, source: str, content: bytes = b"") -> None:
        self.content = content  # the bytes that the HTML parser read
        self.root = root  # turbohtml's `html` element, with nothing in its templates
        self.statements: list[Statement] = []  # if the page is enriched: what all its syntaxes say, repaired
        self.places: dict[Any, tuple[str, int]] = {}  # of the elements that the HTML parser did not make
        self._source = source

    def select(self, selector: str) -> list[Any]:
        """The elements that match a CSS selector, in order, the root among them."""
        found: list[Any] = self.root.select(selector)
        return [self.root, *found] if self.root.matches(selector) else found

    def place(self, element: Any) -> tuple[str, int]:
        """The file and line of an element's start tag. An implied element has its parent's."""
        if self.places:
            return self.places[element]
        while element is not None and element.source_line is None:
            element = element.parent
        return self._source, 1 if element is None else element.source_line

    def language(self, element: Any) -> str:
        """The language of an element's text, as it is written."""
        marked = element.closest(r"[lang], [xml\:lang]")
        return "" if marked is None else str(marked.attr("xml:lang", marked.attr("lang"))).strip()
