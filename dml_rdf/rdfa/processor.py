"""The processor: runs the steps on each element, and keeps the stack."""

from collections.abc import Callable
from typing import Final

from dml_rdf.model.events import Attributes, Name
from dml_rdf.model.iri import Base, repair
from dml_rdf.model.problems import quoted
from dml_rdf.model.terms import Node
from dml_rdf.rdfa import steps
from dml_rdf.rdfa.literals import PropertyValues
from dml_rdf.rdfa.scope import Curies, Saved
from dml_rdf.rdfa.steps import Element, EvaluationContext, ListMapping

_STATES: Final = 1  # the attribute can give a statement or a subject
_SCOPES: Final = 2  # it changes what names mean
_IS_ROLE: Final = 4
_EFFECTS: Final = {
    **dict.fromkeys(["about", "property", "rel", "rev", "typeof", "resource", "href", "src"], _STATES),
    **dict.fromkeys(["xml:base", "xml:lang", "lang", "vocab", "prefix"], _SCOPES),
    "role": _IS_ROLE,
}
_SPEAKING: Final = r"[property],[typeof],[about],[resource],[rev],[inlist],[vocab],[prefix],[lang],[xml\:lang]"


def _effects(attributes: Attributes) -> int:
    effects = 0
    for name in attributes:
        effect = _EFFECTS.get(name)
        if effect is not None:
            effects |= effect
        elif name.startswith("xmlns"):
            effects |= _SCOPES
    return effects


class Frame:
    """An open element that changed something. Most change nothing, and get no frame."""

    def __init__(self, depth: int, line: int, inherited: EvaluationContext) -> None:
        self.depth = depth
        self.line = line
        self.inherited = inherited
        self.saved: Saved | None = None
        self.element: Element | None = None
        self.has_literal = False


class Processor:
    """A `Handler` for one document, in either version of RDFa and any host language."""

    def __init__(self, curies: Curies, role: bool = False) -> None:
        self.curies = curies
        self.scope = curies.scope
        self.out = curies.out
        document = self.scope.base.document
        self.context = EvaluationContext(document, document, None, ListMapping(document))
        self._role = role
        self._values = PropertyValues(curies)
        self._depth = 0
        self._frames: list[Frame] = []
        self._frame_depth = 0
        self._includers: list[tuple[str, Saved]] = []
        self._implicit_depth = 2 if self.scope.host.head_and_body else 1

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        self._depth += 1
        values = self._values
        if values.is_collecting:
            values.start(name, attributes)
            if values.is_opaque:
                return
        effects = _effects(attributes) if attributes else 0
        if self._depth <= self._implicit_depth:  # the root, head and body set a subject without any attribute
            effects |= _STATES
        if effects:
            self._open(name, attributes, line, effects)

    def end(self) -> None:
        if self._depth == self._frame_depth:
            self._close(self._frames.pop())
        self._depth -= 1
        if self._values.is_collecting:
            self._values.end()

    def text(self, data: str) -> None:
        if self._values.is_collecting:
            self._values.text(data)

    def aside(self, markup: str) -> None:
        self._values.aside(markup)

    def include_text(self, read: Callable[[], None]) -> None:
        if self._values.is_collecting:
            read()

    def enter(self, source: str, reference: str) -> None:
        scope = self.scope
        self._includers.append((self.out.source, scope.save()))
        self.out.source = source
        scope.base = Base(repair(scope.base.resolve(reference)), scope.base.document)

    def leave(self) -> None:
        self.out.source, saved = self._includers.pop()
        self.scope.restore(saved)

    def selector(self) -> str:
        """The CSS selector of the elements that can give a statement or change the scope.

        @href and @src say nothing alone, nor does a link word such as "nofollow" where no @vocab applies.
        """
        relations = "[rel]"
        if self.scope.is_1_1 and self.scope.host.link_words:
            words = ",".join([f'[rel*="{word}" i]' for word in [":", *self.curies.terms]])
            relations += f":is({words},[vocab] *)"
        return f"{_SPEAKING},{relations}" + (",[role]" if self._role else "")

    def wants_content(self) -> bool:
        return self._values.is_collecting or self.context.incomplete is not None

    def subject(self) -> Node:
        """What a child of the innermost open element describes, unless it says otherwise."""
        return self.context.parent_object

    def element(self) -> Element | None:
        """What the steps made of the innermost open element. None if they had no reason to look at it."""
        return self._frames[-1].element if self._frames and self._depth == self._frame_depth else None

    def is_opaque(self) -> bool:
        """Whether this is inside an XML literal of RDFa 1.0, where no statement is looked for."""
        return self._values.is_opaque

    def _open(self, name: Name, attributes: Attributes, line: int, effects: int) -> None:
        frame = Frame(self._depth, line, self.context)
        self._frames.append(frame)
        self._frame_depth = self._depth
        self.out.line = line
        if effects & _SCOPES:
            frame.saved = self.scope.open(attributes)
        if effects & _IS_ROLE and self._role:
            steps.emit_roles(attributes, self.curies)
        if effects & _STATES:
            element = frame.element = Element(attributes, self.context)
            element.is_root = self._depth == 1
            steps.apply_host_rules(element, name.local, self.scope)
            self._run_steps(element, frame)

    def _run_steps(self, element: Element, frame: Frame) -> None:
        """Run steps 5 to 13 of RDFa Core 1.1, 7.5 on an element."""
        curies, scope = self.curies, self.scope
        steps.resolve_resources(element, curies)
        has_relation = steps.has_relation(element)
        if has_relation:
            steps.establish_subject_and_object(element, scope)
        elif scope.is_1_1 and element.property is not None and element.content is None and element.datatype is None:
            steps.establish_subject_of_property(element, scope)
        else:
            steps.establish_subject(element, scope)
        steps.complete_incomplete_triples(element, self.context, self.out)  # early, so a link precedes its object
        steps.emit_types(element, curies)
        if scope.is_1_1:
            steps.choose_list_mapping(element)
        if has_relation and element.current_object is not None:
            steps.emit_relations(element, element.current_object, curies)
        elif has_relation:
            steps.store_incomplete_triples(element, curies)
        if element.property is not None:
            frame.has_literal = self._values.begin(element, element.property)
        self.context = steps.context_for_children(element, self.context)

    def _close(self, frame: Frame) -> None:
        self._frame_depth = self._frames[-1].depth if self._frames else 0
        self.out.line = frame.line
        if frame.has_literal:
            self._values.finish()
        element = frame.element
        if element is not None:
            if element.incomplete is not None and not element.incomplete.completed and not element.inlist:
                self._remark_on_dangling(element)
            if self.scope.is_1_1:
                self._emit_own_lists(element, frame.inherited)
            self.context = frame.inherited
        if frame.saved is not None:
            self.scope.restore(frame.saved)

    def _emit_own_lists(self, element: Element, inherited: EvaluationContext) -> None:
        for_children = self.context.list_mapping
        if for_children.lists and for_children is not element.list_mapping:
            steps.emit_lists(for_children, self.out)
        if element.list_mapping.lists and element.list_mapping is not inherited.list_mapping:
            steps.emit_lists(element.list_mapping, self.out)

    def _remark_on_dangling(self, element: Element) -> None:
        written = f"rel={quoted(element.rel)}" if element.rel else f"rev={quoted(element.rev or '')}"
        advice = "give it @resource or @href, or a child with @about or @typeof; for text, use @property"
        message = f"nothing completes {written}, so it states nothing; {advice}"
        self.out.report.remark("dangling-rel", message, self.out.source, self.out.line)
