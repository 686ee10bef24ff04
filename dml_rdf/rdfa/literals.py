"""Property values (RDFa Core 1.1, 7.5 step 11).

An element's content is recorded until the element ends, and then becomes text, an `rdf:XMLLiteral` or an `rdf:HTML`.
"""

import re
from typing import Final, TypeAlias

from dml_rdf.model.events import XHTML, XML, Attributes, Name
from dml_rdf.model.lexical import is_name, temporal_datatype
from dml_rdf.model.limits import Budget
from dml_rdf.model.terms import HTML_LITERAL, RDF, XML_LITERAL, Literal, Node, Term
from dml_rdf.rdfa.scope import Curies
from dml_rdf.rdfa.steps import Element, Member, resource_value

_XLINK: Final = "http://www.w3.org/1999/xlink"
_RESERVED: Final = ("", XML, "http://www.w3.org/2000/xmlns/")  # no prefix may be declared as one of these
_VOID: Final = frozenset(
    """
    area base basefont bgsound br col embed frame hr img input keygen link meta param source track wbr
    """.split()
)
_RAW_TEXT: Final = frozenset({"iframe", "noembed", "noframes", "plaintext", "script", "style", "xmp"})
_LANGUAGE_STRINGS: Final = (RDF + "langString", RDF + "dirLangString")  # no literal may name these as its type


class StartTag:
    def __init__(self, name: Name, attributes: Attributes) -> None:
        self.name = name
        self.attributes = attributes


class Aside:
    def __init__(self, markup: str) -> None:
        self.markup = markup


END: Final = None
Event: TypeAlias = str | StartTag | Aside | None


def _xml_text(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#xD;")


def _xml_attribute(name: str, value: str) -> str:
    value = value.replace("&", "&amp;").replace("<", "&lt;").replace('"', "&quot;")
    value = value.replace("\t", "&#x9;").replace("\n", "&#xA;").replace("\r", "&#xD;")
    return f' {name}="{value}"'


def _with_namespaces(attributes: Attributes, in_scope: Attributes) -> Attributes:
    """A top element's own attributes, then `xmlns`, then every prefix in scope."""
    own = {name: value for name, value in attributes.items() if name.partition(":")[0] != "xmlns"}
    declarations = in_scope | {name: value for name, value in attributes.items() if name not in own}
    return own | {name: iri for name, iri in sorted(declarations.items()) if iri and name != "xmlns:xml"}


def _is_local_name(text: str) -> bool:
    if text.isascii():
        return is_name(text)
    from dml_rdf.model.lexical import NAME_REST, NAME_START

    return re.fullmatch(f"[A-Za-z_{NAME_START}][-.0-9A-Za-z_{NAME_START}{NAME_REST}]*", text) is not None


def _is_writable(name: str, value: str) -> bool:
    """Whether XML can hold an attribute. HTML allows more."""
    prefix, colon, local = name.partition(":")
    if prefix == "xmlns" and (local in ("xml", "xmlns") or (value in _RESERVED and bool(colon or value))):
        return False
    return _is_local_name(prefix) and (not colon or _is_local_name(local))


def _xml_name(name: str, prefixes: set[str]) -> str:
    """Make a name valid in XML.

    A name that XML would refuse has its odd characters spelt out: `o:p` becomes `oU00003Ap`.
    """
    prefix, colon, local = name.partition(":")
    if (prefix in prefixes and _is_local_name(local)) if colon else _is_local_name(name):
        return name
    return "".join(
        [one if _is_local_name("a" + one if at else one) else f"U{ord(one):06X}" for at, one in enumerate(name)]
    )


def _xml_aside(markup: str) -> str:
    return "<!--" + re.sub(r"-(?=-|\Z)", "- ", markup[4:-3]) + "-->" if markup.startswith("<!--") else markup


def _xml_attributes(attributes: Attributes, prefixes: set[str], declared: list[str]) -> str:
    """Write an element's attributes. The prefixes that are new here are added to both `prefixes` and `declared`."""
    kept = {name: value for name, value in attributes.items() if _is_writable(name, value)}
    if "xlink" not in prefixes and any(name.startswith("xlink:") for name in kept):
        kept.setdefault("xmlns:xlink", _XLINK)  # HTML knows it without a declaration
    declared.extend([name[6:] for name in kept if name.startswith("xmlns:") and name[6:] not in prefixes])
    prefixes.update(declared)
    return "".join(
        [_xml_attribute(name if name.startswith("xmlns:") else _xml_name(name, prefixes), kept[name]) for name in kept]
    )


def as_xml(events: list[Event], namespaces: Attributes, budget: Budget) -> str:
    """Write recorded events as an XML literal.

    What only HTML allows is mended as in its standard's "Coercing an HTML DOM into an infoset".
    """
    pieces: list[str] = []
    opened: list[tuple[str, list[str]]] = []
    prefixes = {"xml"}
    for event in events:
        if isinstance(event, str):
            pieces.append(_xml_text(event))
        elif isinstance(event, StartTag):
            attributes = event.attributes if opened else _with_namespaces(event.attributes, namespaces)
            declared: list[str] = []
            written = _xml_attributes(attributes, prefixes, declared) if attributes else ""
            budget.collect_literal(len(written))
            name = _xml_name(event.name.written, prefixes)
            pieces.append(f"<{name}{written}>")
            opened.append((name, declared))
        elif event is None:
            name, declared = opened.pop()
            prefixes.difference_update(declared)
            pieces.append(f"</{name}>")
        else:
            pieces.append(_xml_aside(event.markup))
    return re.sub(r"[\x00-\x08\x0b\x0e-\x1f\ufffe\uffff]", "\ufffd", "".join(pieces).replace("\f", " "))


def _html_escaped(text: str) -> str:
    return text.replace("&", "&amp;").replace("\xa0", "&nbsp;").replace("<", "&lt;").replace(">", "&gt;")


def _html_attribute(name: str, value: str) -> str:
    value = _html_escaped(value).replace('"', "&quot;")
    return f' {name}="{value}"'


def _is_one_of(name: Name, locals_: frozenset[str]) -> bool:
    return name.local in locals_ and name.namespace == XHTML


def as_html(events: list[Event], budget: Budget) -> str:
    """The HTML standard's serialisation of a fragment."""
    pieces: list[str] = []
    open_names: list[Name] = []
    for event in events:
        if isinstance(event, str):
            pieces.append(event if open_names and _is_one_of(open_names[-1], _RAW_TEXT) else _html_escaped(event))
        elif isinstance(event, StartTag):
            written = "".join([_html_attribute(*pair) for pair in event.attributes.items() if pair[0] != "xmlns"])
            budget.collect_literal(len(written))
            pieces.append(f"<{event.name.written}{written}>")
            open_names.append(event.name)
        elif event is not None:
            pieces.append(event.markup)
        elif not _is_one_of(name := open_names.pop(), _VOID):
            pieces.append(f"</{name.written}>")
    return "".join(pieces)


class OpenLiteral:
    def __init__(self, element: Element, predicates: list[Node], datatype: str, first_text: int) -> None:
        self.element = element
        self.predicates = predicates
        self.datatype = datatype
        self.first_text = first_text
        self.first_event = -1  # stays so if the literal is plain text
        self.members: list[Member] | None = None


class PropertyValues:
    """Gives each @property its value.

    Nested literals share one record of the text and one of the markup, so each event is stored once.
    """

    def __init__(self, curies: Curies) -> None:
        self.is_collecting = False
        self.is_opaque = False  # RDFa 1.0 does not look for statements inside an XML literal
        self._curies = curies
        self._scope = curies.scope
        self._out = curies.out
        self._open: list[OpenLiteral] = []
        self._texts: list[str] = []
        self._events: list[Event] = []
        self._wanting_markup = 0

    def begin(self, element: Element, value: str) -> bool:
        """Give the element's @property its value. True if that must wait for `finish`."""
        predicates = self._curies.predicates(value)
        if not predicates:
            return False
        literal = OpenLiteral(element, predicates, self._datatype(element), len(self._texts))
        if element.inlist:
            self._reserve_places(literal)
        resource = resource_value(element) if self._scope.is_1_1 else None
        is_markup = literal.datatype == XML_LITERAL or (literal.datatype == HTML_LITERAL and self._scope.is_1_1)
        if resource is not None:
            self._emit(literal, resource)
        elif element.content is not None and not (is_markup and self._scope.is_1_1):
            self._emit(literal, self._typed(literal, element.content))
        else:
            if is_markup:
                self._want_markup(literal)
            self._open.append(literal)
            self.is_collecting = True
            return True
        return False

    def start(self, name: Name, attributes: Attributes) -> None:
        literal = self._open[-1]
        if not self._scope.is_1_1 and literal.element.datatype is None and literal.first_event < 0:
            # RDFa 1.0: the first child element turns an untyped value into an XML literal.
            literal.datatype = XML_LITERAL
            self._want_markup(literal)
            self._events.extend(self._texts[literal.first_text :])
        if self._wanting_markup:
            self._out.budget.collect_literal(len(name.written) * self._wanting_markup)
            self._events.append(StartTag(name, attributes))

    def end(self) -> None:
        if self._wanting_markup:
            self._events.append(END)

    def text(self, data: str) -> None:
        self._out.budget.collect_literal(len(data) * len(self._open))
        self._texts.append(data)
        if self._wanting_markup:
            self._events.append(data)

    def aside(self, markup: str) -> None:
        if self._wanting_markup:
            self._out.budget.collect_literal(len(markup) * self._wanting_markup)
            self._events.append(Aside(markup))

    def finish(self) -> None:
        """Emit the innermost open literal, as its element closes."""
        literal = self._open.pop()
        if literal.first_event >= 0:
            text = self._markup(literal)
        else:
            text = "".join(self._texts[literal.first_text :] if literal.first_text else self._texts)
        if not self._open:
            self._texts = []
            self.is_collecting = False
        self._emit(literal, self._typed(literal, text))

    def _want_markup(self, literal: OpenLiteral) -> None:
        literal.first_event = len(self._events)
        self._wanting_markup += 1
        self.is_opaque = not self._scope.is_1_1

    def _markup(self, literal: OpenLiteral) -> str:
        events = self._events[literal.first_event :]
        self._wanting_markup -= 1
        self.is_opaque = False
        if not self._wanting_markup:
            self._events = []
        if literal.datatype == HTML_LITERAL:
            return as_html(events, self._out.budget)
        return as_xml(events, self._scope.namespaces, self._out.budget)

    def _datatype(self, element: Element) -> str:
        if not element.datatype:
            return ""
        iris = self._curies.predicates(element.datatype)
        return iris[0] if iris and iris[0] not in _LANGUAGE_STRINGS else ""

    def _typed(self, literal: OpenLiteral, text: str) -> Literal:
        datatype = literal.datatype
        if literal.element.is_temporal and literal.element.datatype is None:
            datatype = temporal_datatype(text)
        return (text, "", datatype) if datatype else (text, self._scope.language, "")

    def _reserve_places(self, literal: OpenLiteral) -> None:
        source, line = self._out.source, self._out.line
        literal.members = []
        for predicate in literal.predicates:
            member = Member("", source, line)
            literal.element.list_mapping.members(predicate, source, line).append(member)
            literal.members.append(member)

    def _emit(self, literal: OpenLiteral, value: Term) -> None:
        if literal.members is None:
            for predicate in literal.predicates:
                self._out.emit(literal.element.new_subject, predicate, value)
        else:
            for member in literal.members:
                member.value = value
