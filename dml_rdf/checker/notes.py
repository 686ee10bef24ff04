"""In plain words: which of RDFa's rules decided an element's statements, and how to get the other result."""

from collections.abc import Iterator

from dml_rdf.checker.mistakes import BROWSER_WORDS, LINKS, TEXT_CURE, Setter, link_as_subject, link_attribute
from dml_rdf.model.events import DML_NAMESPACES, Attributes, Name
from dml_rdf.model.problems import quoted
from dml_rdf.model.terms import RDFA
from dml_rdf.rdfa.scope import Curies
from dml_rdf.rdfa.steps import Element, has_relation, resource_value

_VALUE = {"content", "datatype", "property"}
INERT = "nothing inside a <template> is part of the page, so its RDFa is not read; move it out of the template"
BECAME_MARKUP = (
    "the value is an XML literal, as RDFa 1.0 keeps the markup of a @property that has elements in it; "
    'for plain text, add datatype=""'
)
COMPLETES = "its subject completes the @rel or @rev that waits on an element around it"


def inside_literal(line: int) -> str:
    cause = f"this is ignored: it is part of the value of the @property of line {line}, an XML literal"
    return f'{cause}, in which RDFa 1.0 reads nothing; add datatype="" to that element, or use --rdfa 1.1'


def is_plain_html(tag: str, attributes: Attributes) -> bool:
    """Whether its @rel or @content is there for HTML's own ends, such as a style sheet."""
    words = attributes.get("rel", "").lower().split()
    return tag in ("meta", "link") or "itemprop" in attributes or ("rel" in attributes and set(words) <= BROWSER_WORDS)


def unused_attributes(tag: Name, attributes: Attributes) -> Iterator[str]:
    """Name the attributes that do nothing, for lack of another."""
    if tag.local == "abbr" and tag.namespace in DML_NAMESPACES and attributes.keys() & _VALUE == {"content"}:
        yield "@content spells out the abbreviation, which is DML's rule and not RDFa's; only --enrich states that"
    elif "property" not in attributes:
        for name in ("content", "datatype"):
            if name in attributes:
                yield f"@{name} is ignored, as it only shapes the value of a @property; add @property to name one"
        if "inlist" in attributes and "rel" not in attributes:
            yield "@inlist is ignored; put it on each element that has the @property or @rel"
    elif not attributes["property"].strip():
        yield "@property is empty, so it states nothing"


def rules_applied(element: Element, setter: Setter, is_own: bool, curies: Curies) -> Iterator[str]:
    """Explain an element that the steps have read. `is_own` if it set its subject itself."""
    if element.property and setter.displaced is not None and not setter.displaced.is_typed:  # or `Mistakes` says it
        yield link_as_subject(element.property, setter, setter.displaced)
    if is_own:
        yield from _own_subject(element, setter.attribute, curies.scope.is_1_1)
    yield from _relations(element, curies)
    links = [name for name in LINKS if name in element.attributes]
    if curies.scope.is_1_1 and len(links) > 1:
        yield f"@{links[1]} is ignored, as @{links[0]} comes first"
    if element.property and RDFA + "copy" in curies.predicates(element.property):
        yield "rdfa:copy is replaced by the properties of the pattern that it names, which are listed at their elements"
    if element.typeof and RDFA + "Pattern" in curies.types(element.typeof):
        yield "the properties of an rdfa:Pattern are stated of whatever names it in rdfa:copy"


def unused_text(element: Element, is_1_1: bool) -> str:
    """Say why the text of an element is not the value of its @property, or nothing if it is."""
    value = resource_value(element) if is_1_1 else None
    if value is not None and element.typeof is None:
        return f"the value is the address in @{link_attribute(element)}, not the text; {TEXT_CURE}"
    if element.content is not None and (element.datatype or "").rpartition(":")[2] not in ("XMLLiteral", "HTML"):
        return f"the value is that of @{'content' if 'content' in element.attributes else 'datetime'}, not the text"
    return ""


def _own_subject(element: Element, attribute: str, is_1_1: bool) -> Iterator[str]:
    """Explain an attribute that looks as if it gave the object, and gave the subject."""
    rule = "beside @content or @datatype" if is_1_1 else "in RDFa 1.0"
    if attribute == "typeof" and has_relation(element):
        cause = "in RDFa 1.0, @typeof beside @rel or @rev makes and types a new subject, so the link starts there"
        yield f"{cause}; to link to a thing of that type, move @typeof to a child element, or use --rdfa 1.1"
    elif attribute == "typeof" and element.property:
        cause = f"{rule}, @typeof makes a new subject, so {quoted(element.property)} describes that new thing"
        yield f"{cause}; to link to it, put rel={quoted(element.property)} on an element around this one"
    elif attribute in LINKS and element.property:
        cause = f"{rule}, @{attribute} is the subject of @property, not its value"
        cure = f"to state the link, write rel={quoted(element.property)} in place of @property"
        yield f'{cause}; {cure}; to state the text, name the subject in @about (about="" is the document)'


def _relations(element: Element, curies: Curies) -> Iterator[str]:
    for name, kept in (("rel", element.rel), ("rev", element.rev)):
        kept_words = set((kept or "").split())
        for word in element.attributes.get(name, "").split():
            if word not in kept_words:
                cause = f"{name}={quoted(word)} is ignored, as beside @property HTML drops each word with no prefix"
                yield f"{cause}; give it a prefix, or add it to @property"
            elif curies.scope.host.link_words and ":" not in word and not curies.relations(word):
                yield f"{name}={quoted(word)} is no known term, and states nothing; give it a prefix, or set @vocab"
            elif curies.scope.vocabulary and word.lower() in BROWSER_WORDS:
                yield f'under @vocab, {name}={quoted(word)} is a term like any other; add vocab="" here to drop it'
    if element.incomplete is not None:
        name = "rel" if element.rel else "rev"
        yield f"@{name} has no @resource or @href here, so it links to each subject inside this element"
