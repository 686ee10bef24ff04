"""The parts of a document that streams: which element begins each, and which text is its own."""

from collections.abc import Sequence
from functools import partial

from dml_rdf.doctypes.walk import Text, Walk
from dml_rdf.model.events import Attributes
from dml_rdf.model.iri import repair
from dml_rdf.model.terms import Node


def identifier(attributes: Attributes) -> str:
    """An element's xml:id; "" if it has none."""
    return attributes.get("xml:id", "").strip()


def alias_of(document: Node, root: Attributes) -> Node:
    """The IRI that the root's id gives, which means the document itself; "" if it has none."""
    return repair(f"{document}#{identifier(root)}") if identifier(root) else ""


class PartElement:
    """The element that begins an open part."""

    def __init__(self, iri: Node, fragment: str, depth: int) -> None:
        self.iri = iri
        self.fragment = fragment
        self.depth = depth  # of its element
        self.has_title = False
        self.holds_blocks = False  # and so no running text
        self.label: Text | None = None  # its text, which stands in for a missing title
        self.prose: Text | None = None  # its own running text
        self.outer_prose: Text | None = None


class OpenParts:
    """The open parts, of which the first is the document."""

    def __init__(self, walk: Walk, keeps_text: bool) -> None:
        self.part = PartElement(walk.document, "", 1)  # the innermost
        self.alias = ""
        self._open = [self.part]
        self._walk = walk
        self._out = walk.out
        self._describer = walk.describer
        self._keeps_text = keeps_text
        self._prose: Text | None = None

    def begin(self, attributes: Attributes, classes: Sequence[str] = ("Document",)) -> None:
        """The root opens."""
        self.alias = alias_of(self._walk.document, attributes)
        self._describer.begin(None, classes)
        self._walk.at_end(partial(self.close, self.part))

    def open(self, attributes: Attributes, kind: Node) -> PartElement:
        """The opening element is a part, up to its end."""
        part = self.open_flat(attributes, kind)
        self._walk.at_end(partial(self.close, part))
        return part

    def open_flat(self, attributes: Attributes, kind: Node) -> PartElement:
        """The opening element starts a part, which lasts until it, or a part around it, is closed."""
        walk = self._walk
        name = identifier(attributes)
        fragment = "#" + name if name and f"{walk.document}#{name}" != self.alias else walk.pointer(walk.depth)
        part = self.part = PartElement(walk.iri(fragment), fragment, walk.depth)
        self._open.append(part)
        self._describer.open_part(part.iri, kind)
        return part

    def close(self, part: PartElement) -> None:
        """Close `part` and whatever is still open in it."""
        while True:
            last = self._open.pop()
            if last.prose is not None:
                for pieces, place in last.prose.paragraphs():
                    self._describer.paragraph("".join(pieces), place, pieces)
                self._prose = last.outer_prose
                self._walk.set_prose(self._prose)
            self._describer.close_part("" if last.prose is None else last.prose.language)
            if last is part:
                break
        if self._open:
            self.part = self._open[-1]

    def at_depth(self, depth: int) -> PartElement | None:
        """The part whose element is the open one at `depth`."""
        for part in reversed(self._open):
            if part.depth <= depth:
                return part if part.depth == depth else None
        return None

    def keep_text(self) -> None:
        """With --text, running text belongs to the innermost part from here on."""
        if self._keeps_text:
            self.part.outer_prose = self._prose
            self._prose = self.part.prose = self._walk.new_text()
            self._walk.set_prose(self._prose)

    def take_title(self, part: PartElement) -> None:
        """The opening element's text is the title of `part`."""
        if part.label is not None:
            self._walk.abandon(part.label)
            part.label = None
        self._walk.collect(partial(self._say_title, part))

    def take_label(self, part: PartElement) -> None:
        """The opening element's text is the label of `part`, unless a title follows."""
        part.label = self._walk.collect(partial(self._say_label, part))

    def expect_title(self, part: PartElement, element: str) -> None:
        self._walk.at_end(partial(self._warn_if_untitled, part, element))

    def show_media(self, reference: str, media_type: str) -> None:
        if reference.strip():
            self._describer.media(self._walk.iri(reference), None, media_type)

    def _say_title(self, part: PartElement, text: Text) -> None:
        part.has_title = part.has_title or text.solid_pieces > 0
        self._describer.field("title", [text.value()], part.iri)

    def _say_label(self, part: PartElement, text: Text) -> None:
        if part.label is not None:
            self._describer.field("label", [text.value()], part.iri)

    def _warn_if_untitled(self, part: PartElement, element: str) -> None:
        if not part.has_title and not self._out.report.checking:  # there the schema says it
            self._out.warning("missing-title", f"<{element}> has no title, so it gets no dct:title; give it one")
