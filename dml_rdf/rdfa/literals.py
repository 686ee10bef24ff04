"""Property values (RDFa Core 1.1, 7.5 step 11), among them the literals that only an element's end completes."""

from typing import Final

from dml_rdf.model.events import Attributes, Name
from dml_rdf.model.lexical import temporal_datatype
from dml_rdf.model.terms import HTML_LITERAL, RDF, XML_LITERAL, Literal, Node, Term
from dml_rdf.rdfa.context import Element, Member
from dml_rdf.rdfa.curies import Curies
from dml_rdf.rdfa.markup_literals import END, Aside, Event, StartTag, as_html, as_xml
from dml_rdf.rdfa.steps import resource_value

_LANGUAGE_STRINGS: Final = (RDF + "langString", RDF + "dirLangString")  # no literal may name these as its type


class OpenLiteral:
    def __init__(self, element: Element, predicates: list[Node], datatype: str, first_text: int) -> None:
        self.element = element
        self.predicates = predicates
        self.datatype = datatype
        self.first_text = first_text
        self.first_event = -1  # stays so if the literal is plain text
        self.members: list[Member] | None = None


class PropertyValues:
    """Nested literals share one record of the text and one of the markup, so each event is stored once."""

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

    def innermost(self) -> OpenLiteral:
        return self._open[-1]

    def text_so_far(self) -> str:
        return "".join(self._texts[self._open[-1].first_text :])

    def finish(self) -> None:
        """The element of the innermost open literal closes."""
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
