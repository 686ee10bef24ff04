"""Which element set each subject, and the clear mistakes that give no error but another graph than was meant."""

import re
from functools import lru_cache
from typing import NamedTuple

from dml_rdf.checker.misparsed import Misparsed
from dml_rdf.checker.spelling import Speller
from dml_rdf.model.events import Attributes, Filter, Handler, Name
from dml_rdf.model.problems import quoted
from dml_rdf.model.terms import Node, is_blank
from dml_rdf.rdfa.stages import Reading
from dml_rdf.rdfa.steps import Element, EvaluationContext, resource_value

STATING = frozenset(["property", "rel", "rev", "typeof"])
LINKS = ("resource", "href", "src")  # the first that an element has counts
TEXT_CURE = "for the text, put @property on an element of its own, around the link"
# What HTML's @rel tells browsers and crawlers. No author means these as RDFa, though under @vocab they are.
BROWSER_WORDS = frozenset("bookmark external home me nofollow noopener noreferrer sponsored tag ugc".split())
# @rel and @rev are too short to tell a slip from another word.
_SPELT = ("about", "content", "datatype", "inlist", "prefix", "property", "resource", "typeof", "vocab")
_OTHER_WORDS = frozenset(["abort", "contents", "context", "data-type", "resources", "vocal"])
_NAMES_TEXT = re.compile(r"[/#](name|title|headline|label|(pref|alt)Label|(given|family|alternate)Name|jobTitle)$")


class Setter(NamedTuple):
    """The element that set a subject."""

    number: int  # the root is 1, and the other elements follow in order
    source: str
    line: int
    tag: str
    attribute: str  # by which it did so; "" if the subject is the document, or enrichment's choice
    is_typed: bool = False
    displaced: "Setter | None" = None  # if it is a link with no RDFa of its own: what would else be the subject


@lru_cache(maxsize=4096)
def _meant_attribute(written: str) -> str | None:
    if written in _SPELT or written.lower() in _OTHER_WORDS or not re.fullmatch("[A-Za-z][A-Za-z_-]*", written):
        return None
    return Speller().slip_of(written, _SPELT)


def _path(iri: str) -> str:
    """An IRI without its scheme, host and drive."""
    return re.sub("^[a-z]+://[^/]*(/[A-Za-z]:)?", "", iri)


def link_attribute(element: Element) -> str:
    return next((name for name in LINKS if name in element.attributes), "")


def _attribute_naming(node: Node, element: Element) -> str:
    """The attribute of an element that gave it this subject or object."""
    if node == element.about:
        return "about" if "about" in element.attributes else "src"
    if node == element.target:
        return link_attribute(element)
    if not is_blank(node):
        return ""
    return "typeof" if node == element.typed_resource else "rel" if element.rel is not None else "rev"


class Mistakes(Filter):
    """Follows the processor through a document. After each start tag, it knows where the subject came from."""

    def __init__(self, after: Handler, reading: Reading, *, checks_spelling: bool = True) -> None:
        super().__init__(after)
        self.misparsed = Misparsed(reading.root.page if reading.root.is_html else None)
        self.number = 0  # of the element that opened last
        self.element: Element | None = None  # what the steps made of it
        self.setter = Setter(1, reading.document.path, reading.root.line, reading.root.name.written, "")
        self._processor = reading.processor
        self._out = reading.processor.out
        self._checks_spelling = checks_spelling
        self._handed_down = [self.setter]  # by each open element

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        processor = self._processor
        before = processor.context
        self.after.start(name, attributes, line)
        self.number += 1
        self.setter = self._handed_down[-1]
        self._handed_down.append(self.setter)
        element = self.element = processor.element()
        if element is not None:
            self._follow_subject(element, before, name, line)
            if element.property is not None:
                self._check_property(element, element.property, line)
        elif processor.context is not before:  # enrichment has given a section its own subject
            self.setter = self._handed_down[-1] = Setter(self.number, self._out.source, line, name.written, "")
        if attributes and self._checks_spelling:
            self._check_spelling(attributes, line)
        if self.number in self.misparsed.findings:
            for code, message in self.misparsed.findings[self.number]:
                if code:
                    self._out.report.remark(code, message, self._out.source, line)

    def end(self) -> None:
        self._handed_down.pop()
        self.after.end()

    def _follow_subject(self, element: Element, before: EvaluationContext, name: Name, line: int) -> None:
        def setter_of(node: Node) -> Setter:
            is_typed = element.typeof is not None and node == element.typed_resource
            return Setter(self.number, self._out.source, line, name.written, _attribute_naming(node, element), is_typed)

        outer = self.setter
        if element.about is not None or element.new_subject != before.parent_object:
            self.setter = setter_of(element.new_subject)
        inner = self.setter if element.current_object is None else setter_of(element.current_object)
        if inner is not outer and inner.attribute in ("href", "src") and self._is_mere_link(element, before):
            inner = inner._replace(displaced=self.setter if element.current_object else outer)
        self._handed_down[-1] = inner

    def _is_mere_link(self, element: Element, before: EvaluationContext) -> bool:
        """Whether nothing shows that its author meant to describe what it links to."""
        if element.property is not None or element.typeof is not None or before.incomplete is not None:
            return False
        if _path(element.target or "") == _path(before.parent_object):  # a saved page has lost its site's address
            return False
        words = f"{element.rel or ''} {element.rev or ''}".split()
        return all(word.lower() in BROWSER_WORDS or not self._processor.curies.relations(word) for word in words)

    def _check_property(self, element: Element, written: str, line: int) -> None:
        report, source, link = self._out.report, self._out.source, self.setter
        if link.displaced is not None and link.displaced.is_typed:
            report.remark("link-as-subject", link_as_subject(written, link, link.displaced), source, line)
        if element.target is None or resource_value(element) != element.target or not self._processor.scope.is_1_1:
            return
        attribute, predicates = link_attribute(element), self._processor.curies.predicates(written)
        if attribute != "resource" and predicates and all(map(_NAMES_TEXT.search, predicates)):
            cause = f"the value of {quoted(written)} is the address in @{attribute}, not the text"
            cure = TEXT_CURE if element.typeof is None else "for the text, put @property on an element inside the link"
            report.remark("link-as-value", f"{cause}; {cure}", source, line)

    def _check_spelling(self, attributes: Attributes, line: int) -> None:
        for written, value in attributes.items():
            meant = _meant_attribute(written)
            if meant and meant not in attributes and self._would_count(meant, value, attributes):
                message = f"@{written} is no RDFa attribute, and is ignored; did you mean @{meant}?"
                self._out.report.remark("misspelt-attribute", message, self._out.source, line)

    def _would_count(self, meant: str, value: str, attributes: Attributes) -> bool:
        """Whether an attribute of that name would make sense here. Other XML has its own, such as `Resource`."""
        scope, prefix = self._processor.scope, value.partition(":")[0]
        if meant in ("content", "datatype", "inlist"):
            return "property" in attributes or (meant == "inlist" and "rel" in attributes)
        has_prefix = ":" in value and (prefix in scope.prefixes or prefix in scope.predeclared)
        is_named = meant in ("property", "typeof") and has_prefix
        return is_named or scope.host.link_words or bool(scope.vocabulary) or not STATING.isdisjoint(attributes)


def link_as_subject(written: str, link: Setter, displaced: Setter) -> str:
    """Say that a property describes the link around it."""
    cause = f"{quoted(written)} describes the address in @{link.attribute} of the <{link.tag}> of line {link.line}"
    meant = f"the subject set on line {displaced.line}" if displaced.attribute else "the document"
    return f"{cause}, not {meant}, as a link sets the subject of all that is in it; put @property outside the link"
