"""DML's RDFa as its author meant it: the elements are changed on their way to the steps."""

from functools import partial
from typing import Final

from dml_rdf.doctypes.parts import OpenParts, PartElement
from dml_rdf.doctypes.walk import Text, Walk
from dml_rdf.model.events import Attributes, Name
from dml_rdf.model.terms import DCT, HTML_LITERAL, XML_LITERAL, Node
from dml_rdf.rdfa.steps import EvaluationContext, Member


class _Property:
    """An open element whose text is the value of its @property."""

    def __init__(self, subject: Node, predicates: list[Node], is_in_list: bool, depth: int) -> None:
        self.subject = subject
        self.predicates = predicates
        self.is_in_list = is_in_list  # by @inlist
        self.depth = depth
        self.text: Text | None = None
        self.items: list[Text] | None = None  # once it is known to hold a list
        self.list_depth = 0  # of its open list
        self.listed_pieces = 0  # how many of its text's solid pieces stand in lists


class TextProperties:
    """States the value of each untyped @property: its text, or the text of each item if it is a list."""

    def __init__(self, walk: Walk) -> None:
        self._walk = walk
        self._open: list[_Property] = []

    def is_open(self) -> bool:
        return bool(self._open)

    def begin(self, subject: Node, predicates: list[Node], is_in_list: bool) -> None:
        """The open element's content is a value."""
        value = _Property(subject, predicates, is_in_list, self._walk.depth)
        self._open.append(value)
        value.text = self._walk.collect(self._finish)

    def note(self, kind: str) -> None:
        """A `list` or an `item` has opened. It concerns values no more than two elements above it."""
        walk = self._walk
        for value in self._open[-3:]:
            if kind == "list" and value.depth >= walk.depth - 1 and not value.list_depth and value.text is not None:
                value.list_depth = walk.depth
                value.items = value.items or []
                walk.at_end(partial(self._leave_list, value, value.text, value.text.solid_pieces))
            elif kind == "item" and value.items is not None and value.list_depth == walk.depth - 1:
                walk.collect(value.items.append)

    def _leave_list(self, value: _Property, text: Text, pieces_before: int) -> None:
        value.listed_pieces += text.solid_pieces - pieces_before
        value.list_depth = 0

    def _finish(self, whole: Text) -> None:
        value = self._open.pop()
        if value.items is None or value.listed_pieces < whole.solid_pieces:
            self._say(value, whole)
            return
        for item in value.items:
            if item.solid_pieces:
                self._say(value, item)

    def _say(self, value: _Property, text: Text) -> None:
        literal = (text.value().text, text.language, "")
        for predicate in value.predicates:
            if value.is_in_list:
                lists = self._walk.processor.context.list_mapping
                lists.members(predicate, text.source, text.line).append(Member(literal, text.source, text.line))
            else:
                self._walk.describer.say(value.subject, predicate, literal, (text.source, text.line))


_WRAPPER: Final = Name("", "wrapper", "wrapper")
_REFERENCES: Final = frozenset({"about", "resource", "href", "src"})
_CHAINING: Final = frozenset({"rel", "rev"})
_BESIDE_TYPEOF: Final = _REFERENCES | _CHAINING | {"property", "content", "datatype", "inlist"}


class RdfaAsMeant:
    """Sends DML's elements on to the RDFa steps, with the subjects and values that their author meant."""

    def __init__(self, walk: Walk, parts: OpenParts) -> None:
        self.metadata_depth = 0  # of the outermost open `metadata`
        self._walk = walk
        self._parts = parts
        self._processor = walk.processor
        self._curies = walk.processor.curies
        self._scope = walk.scope
        self.values = TextProperties(walk)
        # The subject is a default one for as long as the processor is in this very context.
        self._default: EvaluationContext | None = None
        self._is_verbatim = False  # inside an XML literal, which would show every change

    def default_to(self, part: PartElement) -> None:
        """Make `part` the subject of the opening element and its content, unless an element has set one."""
        if self._processor.context is self._default and not self._is_verbatim:
            walk = self._walk
            walk.after.start(_WRAPPER, {"about": self._anchored(part.fragment)}, walk.out.line)
            walk.at_end(walk.after.end)
            self._keep_default()

    def enter_metadata(self, parent: PartElement | None) -> None:
        if parent is not None and parent.iri != self._processor.subject():
            self.default_to(parent)
        self._walk.hide()
        if not self.metadata_depth:
            self.metadata_depth = self._walk.depth
            self._walk.at_end(self._leave_metadata)

    def start(self, name: Name, kind: str, attributes: Attributes, line: int, part: PartElement | None) -> bool:
        """Send the element on. True if RDFa uses its @href as an object."""
        processor, before = self._processor, self._processor.context
        is_changeable = not self._is_verbatim
        takes_text = "property" in attributes and is_changeable and self._is_plain_text(attributes)
        changed = self._changed(attributes, part) if attributes and is_changeable else attributes
        # An empty @property gives no statement, but has the same effect on the subject.
        self._walk.after.start(name, changed | {"property": ""} if takes_text else changed, line)
        if not is_changeable and not self._scope.is_1_1:  # RDFa 1.0 reads nothing in an XML literal
            return False
        if self._walk.depth == 1:
            if processor.subject() in (self._walk.document, self._parts.alias):
                self._keep_default()
        elif before is self._default and processor.context is not before and self._keeps_subject(attributes, before):
            self._keep_default()
        if "property" in attributes:
            self._read_property(attributes, takes_text)
        if (kind == "list" or kind == "item") and self.values.is_open():
            self.values.note(kind)
        return "href" in attributes and self._is_object(attributes, before)

    def ignores_links(self) -> bool:
        """Whether a lone @href here is no object, and needs no change."""
        is_at_home = self._walk.depth > 1 and self._scope.base.document == self._walk.document
        return is_at_home and self._processor.context.incomplete is None

    def about(self, reference: str) -> Node | None:
        """What the open element's @about names."""
        return self._curies.resource(self._anchored(self._file_root() if self._means_file(reference) else reference))

    def _anchored(self, reference: str) -> str:
        return reference if self._scope.base.document == self._walk.document else self._walk.anchored(reference)

    def _changed(self, attributes: Attributes, part: PartElement | None) -> Attributes:
        walk = self._walk
        if "about" in attributes:
            if self._means_file(attributes["about"]):
                attributes = attributes | {"about": self._file_root()}
        elif part is not None and walk.depth > 1 and "typeof" in attributes and _BESIDE_TYPEOF.isdisjoint(attributes):
            attributes = attributes | {"about": part.fragment}
        if self._scope.base.document != walk.document or ("xml:base" in attributes and walk.depth > 1):
            return {key: walk.anchored(value) if key in _REFERENCES else value for key, value in attributes.items()}
        return attributes

    def _means_file(self, about: str) -> bool:
        return bool(self._walk.include_depths) and not about.strip()

    def _file_root(self) -> str:
        """A reference to the root of the innermost included file. A file of metadata stands for the part it is in."""
        depth = self._walk.include_depths[-1] + 1
        part = self._parts.part if 0 < self.metadata_depth <= depth else self._parts.at_depth(depth)
        return self._walk.pointer(depth) if part is None else part.fragment or self._walk.document

    def _keep_default(self) -> None:
        self._walk.at_end(partial(self._set_default, self._default))
        self._default = self._processor.context

    def _set_default(self, context: EvaluationContext | None) -> None:
        self._default = context

    def _keeps_subject(self, attributes: Attributes, before: EvaluationContext) -> bool:
        if self._processor.subject() != before.parent_object or "about" in attributes:
            return False
        return "property" in attributes or _REFERENCES.isdisjoint(attributes)

    def _leave_metadata(self) -> None:
        self.metadata_depth = 0

    def _leave_verbatim(self) -> None:
        self._is_verbatim = False

    def _takes_resource(self, attributes: Attributes) -> bool:
        """Whether @property has a resource as its value (RDFa Core 1.1, 7.5 step 11)."""
        if not self._scope.is_1_1 or "content" in attributes or "datatype" in attributes:
            return False
        links = "resource" in attributes or "href" in attributes or "src" in attributes
        return (links and _CHAINING.isdisjoint(attributes)) or ("typeof" in attributes and "about" not in attributes)

    def _is_plain_text(self, attributes: Attributes) -> bool:
        if "content" in attributes or attributes.get("datatype", "").strip():
            return False
        if self._scope.is_1_1 and "inlist" in attributes and not _CHAINING.isdisjoint(attributes):
            return False  # its list is the subject's, which only the steps can reach
        return not self._takes_resource(attributes)

    def _read_property(self, attributes: Attributes, takes_text: bool) -> None:
        predicates = self._curies.predicates(attributes["property"])
        if not predicates:
            return
        subject, part = self._processor.context.parent_subject, self._parts.part
        if DCT + "title" in predicates and (subject == part.iri or (part.depth == 1 and subject == self._parts.alias)):
            part.has_title = True
        if takes_text:
            self.values.begin(subject, predicates, "inlist" in attributes and self._scope.is_1_1)
        elif not self._is_verbatim and ("content" not in attributes or self._scope.is_1_1):
            datatypes = self._curies.predicates(attributes.get("datatype", ""))
            if XML_LITERAL in datatypes or (HTML_LITERAL in datatypes and self._scope.is_1_1):
                self._is_verbatim = True
                self._walk.at_end(self._leave_verbatim)

    def _is_object(self, attributes: Attributes, before: EvaluationContext) -> bool:
        if "resource" in attributes:
            return False
        if "rel" in attributes or "rev" in attributes:
            relations = self._curies.relations
            return bool(relations(attributes.get("rel", "")) or relations(attributes.get("rev", "")))
        if "property" in attributes and self._takes_resource(attributes):
            return bool(self._curies.predicates(attributes["property"]))
        return before.incomplete is not None and "about" not in attributes
