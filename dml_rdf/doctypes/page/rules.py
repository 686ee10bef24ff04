"""What the markup of a web page, an image or any other XML says of the document."""

from functools import partial

from dml_rdf.doctypes.common.parts import REFERENCES, Outline
from dml_rdf.doctypes.common.values import INLINE_HTML
from dml_rdf.doctypes.common.walk import Text, Walk
from dml_rdf.doctypes.page.core import PageCore
from dml_rdf.model.events import XHTML, Attributes, Name
from dml_rdf.model.iri import without_fragment
from dml_rdf.model.terms import SCHEMA

_UNSEEN = frozenset({"head", "metadata", "script", "style", "noscript", "iframe"})
_NO_DESTINATIONS = ("javascript:", "data:", "about:")


class Page:
    """The `Rules` of every host but DML and Techrep2. They leave the RDFa as it is."""

    def __init__(self, walk: Walk, core: PageCore, keeps_text: bool) -> None:
        self._walk = walk
        self._out = walk.out
        self._core = core
        self._outline = Outline(walk, keeps_text)
        self._root = Name("", "", "")
        self.watched = _UNSEEN | {"title"}

    def is_block(self, name: Name) -> bool:
        return name.local not in INLINE_HTML

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        walk, kind = self._walk, name.local
        if "article:" in attributes.get("property", "") and "article" not in walk.scope.predeclared:
            self._start_with_article_prefix(name, attributes, line)
        else:
            walk.after.start(name, attributes, line)
        if walk.depth == 1:
            self._begin(name, attributes)
        elif kind == "a":
            self._link(attributes.get("href", attributes.get("xlink:href", "")))
        elif kind == "meta" and "content" in attributes:
            self._meta(attributes)
        elif kind == "link" and "canonical" in attributes.get("rel", "").lower().split():
            if attributes.get("href", "").strip():
                self._out.emit(walk.document, SCHEMA + "url", walk.scope.iri(attributes["href"]))
        elif kind == "title" and name.namespace == self._root.namespace:
            if walk.depth == 2 or self._root.local == "html":
                walk.collect(partial(self._note_text, "title"))
        elif kind in _UNSEEN and (kind != "head" or self._root.local == "html"):
            walk.hide()
        if "property" in attributes and name.namespace == XHTML and self._core.wants(walk.processor.awaiting_text()):
            walk.collect(self._note_reading)

    def _begin(self, name: Name, attributes: Attributes) -> None:
        self._root = name
        self._outline.begin(attributes)
        self._outline.keep_text()
        self._core.language = self._walk.scope.language
        self._note("lang", self._walk.scope.language or attributes.get("lang", ""))

    def _start_with_article_prefix(self, name: Name, attributes: Attributes, line: int) -> None:
        """Open Graph's `article:` gives the same IRIs as when undeclared, but no warning."""
        predeclared = self._walk.scope.predeclared
        if self._walk.scope.is_1_1 and "prefix" not in attributes:
            predeclared["article"] = "article:"
        self._walk.after.start(name, attributes, line)
        predeclared.pop("article", None)

    def _link(self, reference: str) -> None:
        reference = reference.strip()
        if reference and not reference.startswith("#") and not reference.lower().startswith(_NO_DESTINATIONS):
            walk = self._walk
            target = walk.scope.iri(reference)
            if without_fragment(target) not in (walk.document, walk.scope.address.iri):
                self._out.emit(walk.document, REFERENCES, target)

    def _meta(self, attributes: Attributes) -> None:
        """Open Graph is read here too, for pages that write it as `name`, or in RDFa 1.0 without its prefixes."""
        self._note("meta:" + attributes.get("name", "").strip().lower(), attributes["content"])
        is_of_page = self._walk.processor.subject() == self._walk.document
        if is_of_page and (name := attributes.get("property", "").strip()).startswith(("og:", "article:")):
            self._note("meta:" + name, attributes["content"])

    def _note(self, key: str, text: str) -> None:
        walk = self._walk
        self._core.note((walk.document, key, (text, walk.scope.language, ""), self._out.source, self._out.line))

    def _note_reading(self, text: Text) -> None:
        self._core.read_as(self._walk.processor.text_so_far(), text.value(), text.source, text.line)

    def _note_text(self, key: str, text: Text) -> None:
        self._note(key, text.value())
