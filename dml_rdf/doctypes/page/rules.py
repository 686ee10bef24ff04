"""What the markup of an SVG image, or of XML of no known type, says of the document. It is read as a stream."""

from dml_rdf.doctypes.common.parts import REFERENCES, OpenParts
from dml_rdf.doctypes.common.values import INLINE_HTML
from dml_rdf.doctypes.common.walk import Text, Walk
from dml_rdf.doctypes.page.body import leads_somewhere
from dml_rdf.doctypes.page.layout import UNSEEN
from dml_rdf.doctypes.page.sources import KEYS
from dml_rdf.doctypes.page.value import Metas, Value, meta_names
from dml_rdf.model.events import Attributes, Name

_HIDDEN = (UNSEEN | {"del"}) - {"head", "template"}  # outside HTML, a `head` is as likely a heading
_MOST_VALUES = 10_000  # of one name, so that memory stays flat


class XmlRules:
    """The `Rules` of SVG and plain XML. They leave the RDFa as it is, and gather what stands in for a page's head."""

    def __init__(self, walk: Walk, keeps_text: bool) -> None:
        self.metas: Metas = {}
        self.watched = UNSEEN | {"title", "del"}
        self._walk = walk
        self._parts = OpenParts(walk, keeps_text)
        self._root = Name("", "", "")
        self._is_unseen = False  # within an element that its author hid

    def is_block(self, name: Name) -> bool:
        return name.local not in INLINE_HTML

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        walk, kind = self._walk, name.local
        walk.after.start(name, attributes, line)
        if walk.depth == 1:
            self._root = name
            self._parts.begin(attributes)
            self._parts.keep_text()
            self._note("@lang", walk.scope.language or attributes.get("lang", ""))
        elif kind == "meta" and "content" in attributes:
            self._note(attributes.get("name", ""), attributes["content"])
        elif self._is_unseen:
            return
        elif walk.hide_if_unseen(attributes):
            self._is_unseen = True
            walk.at_end(self._leave_unseen)
        elif kind == "a":
            self._link(attributes.get("href", attributes.get("xlink:href", "")).strip())
        elif kind == "link" and "canonical" in attributes.get("rel", "").lower().split():
            if attributes.get("href", "").strip():
                self._note("rel=canonical", walk.scope.iri(attributes["href"]))
        elif kind == "title" and name.namespace == self._root.namespace:
            if walk.depth == 2 or self._root.local == "html":
                walk.collect(self._note_title)
        elif kind in _HIDDEN or (kind == "head" and self._root.local == "html"):
            walk.hide()

    def _leave_unseen(self) -> None:
        self._is_unseen = False

    def _link(self, reference: str) -> None:
        walk = self._walk
        if leads_somewhere(reference) or reference.startswith("#"):
            target = walk.scope.iri(reference)
            # A stream cannot know yet whether an id will come, so each link to one is stated.
            if target.removesuffix("#") not in (walk.document, walk.scope.address.iri):
                walk.out.emit(walk.document, REFERENCES, target)

    def _note(self, written: str, text: str) -> None:
        walk = self._walk
        for name in meta_names(written) & KEYS:
            if len(values := self.metas.setdefault(name, [])) < _MOST_VALUES:
                values.append(Value(text, walk.out.source, walk.out.line, walk.scope.language))

    def _note_title(self, text: Text) -> None:
        self._note("<title>", text.value())
