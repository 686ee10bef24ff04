"""A DML or Techrep2 document against its schemas, with a message for each fault."""

from collections.abc import Callable

from dml_rdf.checker.grammar import ANYTHING, FOREIGN, TEXT, ElementModel, Fault, faults_of, grammar_of, is_required
from dml_rdf.checker.ids import Ids
from dml_rdf.checker.schematron import Breach, RuleTree
from dml_rdf.checker.spelling import Speller, either
from dml_rdf.doctypes.doctype import Schema
from dml_rdf.markup.elements import XINCLUDE_NAMESPACES
from dml_rdf.model.events import DML, Attributes, Handler, Name
from dml_rdf.model.lexical import is_language_tag
from dml_rdf.model.problems import Reporter, quoted

_DRAFT_NAMESPACE = DML.rstrip("/")
_EXCERPT = 30


class _OpenElement:
    """An open element. A foreign or unknown one has no kind, and may hold anything."""

    def __init__(self, name: str, element: int, kind: ElementModel | None, is_own: bool) -> None:
        self.name = name
        self.element = element  # its number in the document
        self.kind = kind
        self.is_own = is_own
        self.children: list[str] = []
        self.nodes: list[int | str] = []  # for each child: its number, or the start of its text


def _listed(names: list[str]) -> str:
    return either(["text" if name == TEXT else f"<{name}>" for name in names])


def _only(names: list[str]) -> str:
    return f"only {_listed(names)} may stand here" if names else "nothing more may stand here"


class Structure:
    """Checks a document's events against its schemas, and reports in `finish`."""

    def __init__(self, schema: Schema, source: str, report: Reporter) -> None:
        self._language = schema.language
        self._grammar = grammar_of(schema.name)
        self._namespaces = schema.namespaces
        self._rule_tree = RuleTree(schema.name, self._grammar.namespace)
        self._report = report
        self._speller = Speller()
        self._sources = [source]
        self._places: list[tuple[str, str, int]] = []  # of each element: its name as written, file and line
        self._stack: list[_OpenElement] = []
        self._faults: list[Breach] = []  # they wait for the rules, which may have a better message

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        namespace, local, written = name
        parent = self._stack[-1] if self._stack else None
        is_known = local in self._grammar.names
        is_own = namespace in self._namespaces or (not namespace and (parent.is_own if parent else is_known))
        kind = self._grammar.kind(local) if is_own and is_known else None
        opened = _OpenElement(local, len(self._places), kind, is_own)
        self._stack.append(opened)
        self._places.append((written, self._sources[-1], line))
        self._rule_tree.start(local if kind else None, opened.element, attributes)
        if namespace == _DRAFT_NAMESPACE and is_own:
            message = f"the namespace {namespace} is that of the first draft; in DML 1.0 write {quoted(DML)}"
            self._report.error("draft-markup", message, self._sources[-1], line, self._sources[-1])
        if parent is not None and parent.kind is not None:
            parent.children.append(local if is_own else ANYTHING if namespace in XINCLUDE_NAMESPACES else FOREIGN)
            parent.nodes.append(opened.element)
        elif is_own and not is_known:
            self._unknown_element(opened.element, local, "")
        elif parent is None and is_own and namespace and local not in self._grammar.roots:
            self._fault(0, ".", "misplaced-element", f"<{local}> may not be the root; {_only(self._grammar.roots)}")
        if kind is not None and (attributes or kind.required):
            self._check_attributes(opened, kind, attributes)

    def end(self) -> None:
        closed = self._stack.pop()
        kind = closed.kind
        self._rule_tree.end(closed.name if kind else None)
        if kind is not None and not kind.surely_holds(closed.children):
            for fault in faults_of(kind.model, closed.children, self._grammar.names):
                if fault.is_missing:
                    self._missing_child(closed, kind, fault)
                else:
                    self._stray_child(closed, fault)

    def text(self, data: str) -> None:
        excerpt = data.lstrip(" \t\r\n")
        if excerpt and self._stack and (parent := self._stack[-1]).children[-1:] != [TEXT]:
            parent.children.append(TEXT)
            parent.nodes.append(excerpt[:_EXCERPT])
            self._rule_tree.text()

    def enter(self, source: str) -> None:
        self._sources.append(source)

    def leave(self) -> None:
        self._sources.pop()

    def note_gap(self) -> None:
        """Note that an include has failed here. It may have held what the open element lacks."""
        if self._stack:
            self._stack[-1].children.append(ANYTHING)
            self._stack[-1].nodes.append("")

    def finish(self) -> None:
        breaches = self._rule_tree.breaches()
        covered = {breach[:2] for breach in breaches if breach.subject}
        for element, _, code, message in [fault for fault in self._faults if fault[:2] not in covered] + breaches:
            self._report.error(code, message, *self._places[element][1:])

    def _fault(self, element: int, subject: str, code: str, message: str) -> None:
        self._faults.append(Breach(element, subject, code, message))

    def _check_attributes(self, opened: _OpenElement, kind: ElementModel, attributes: Attributes) -> None:
        absent = [name for name in kind.required if name not in attributes]
        for name, value in attributes.items():
            attribute = kind.attributes.get(name)
            if attribute is None:
                if name != "xmlns" and (":" not in name or name.startswith("xml:")):
                    meant = self._unknown_attribute(opened, kind, name)
                    absent = [other for other in absent if other != meant]
            elif attribute.values is None or (name == "xml:lang" and value and not is_language_tag(value.strip())):
                continue  # the processor reports a malformed language
            elif not attribute.values.allows(value):
                message = f"<{opened.name}> may not have {name}={quoted(value)}; write {attribute.description}"
                self._fault(opened.element, "@" + name, "invalid-value", message)
        for name in absent:
            description = kind.attributes[name].description
            message = f"<{opened.name}> lacks @{name}; add it" + (f", with {description}" if description else "")
            self._fault(opened.element, "@" + name, "missing-attribute", message)

    def _unknown_attribute(self, opened: _OpenElement, kind: ElementModel, name: str) -> str | None:
        meant = f"xml:{name}" if f"xml:{name}" in kind.attributes else self._speller.slip_of(name, kind.attributes)
        allowed = either([f"@{other}" for other in sorted(kind.attributes)])
        advice = f"did you mean @{meant}?" if meant else f"it may have {allowed}"
        self._fault(opened.element, "@" + name, "unknown-attribute", f"<{opened.name}> may not have @{name}; {advice}")
        return meant

    def _unknown_element(self, element: int, name: str, allowed: str) -> None:
        meant = self._speller.nearest(name, self._grammar.names)
        advice = f"did you mean <{meant}>?" if meant else "give an extension a namespace of its own"
        self._fault(element, ".", "unknown-element", f"{self._language} has no <{name}>{allowed}; {advice}")

    def _missing_child(self, parent: _OpenElement, kind: ElementModel, fault: Fault) -> None:
        element, message = parent.element, f"<{parent.name}> lacks {_listed(fault.names)}; add one"
        if fault.position < len(parent.children):
            node = parent.nodes[fault.position]
            message += f" before {self._describe(parent, fault.position)}"
            if not isinstance(node, str) and not is_required(kind.model, fault.names[0]):
                element = node  # only this child calls for it
                name = _listed([parent.children[fault.position]])
                message = f"{name} in <{parent.name}> needs {_listed(fault.names)} before it; add one, or rename {name}"
        self._fault(element, "", "missing-element", message)

    def _stray_child(self, parent: _OpenElement, fault: Fault) -> None:
        name, node = parent.children[fault.position], parent.nodes[fault.position]
        place = f"in <{parent.name}>"
        if fault.position:
            place += f" after {self._describe(parent, fault.position - 1)}"
        if isinstance(node, str):
            message = f"the text {quoted(' '.join(node.split()))} may not stand {place}; {_only(fault.names)}"
            self._fault(parent.element, "", "misplaced-text", message)
        elif name not in self._grammar.names:
            self._unknown_element(node, name, f"; in <{parent.name}>, {_only(fault.names)}")
        else:
            advice = _only(fault.names)
            if fault.belongs_before is not None:
                advice = f"move it before {self._describe(parent, fault.belongs_before)}"
            self._fault(node, ".", "misplaced-element", f"<{name}> may not stand {place}; {advice}")

    def _describe(self, parent: _OpenElement, position: int) -> str:
        node = parent.nodes[position]
        if isinstance(node, str):
            return "text" if node else "an include"
        return f"<{self._places[node][0]}>"


class Tee:
    """A `Handler` that shows the events to the checks and passes them on. It numbers the `files` as they come."""

    def __init__(self, after: Handler, structure: Structure | None, ids: Ids | None, files: dict[str, int]) -> None:
        self._after = after
        self._structure = structure
        self._ids = ids
        self._files = files

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        if self._structure is not None:
            self._structure.start(name, attributes, line)
        self._after.start(name, attributes, line)
        if self._ids is not None and attributes:
            self._ids.note_ids(name, attributes, line)
            self._ids.note_uses(name, attributes, line)

    def end(self) -> None:
        if self._structure is not None:
            self._structure.end()
        self._after.end()

    def text(self, data: str) -> None:
        if self._structure is not None:
            self._structure.text(data)
        self._after.text(data)

    def aside(self, markup: str) -> None:
        self._after.aside(markup)

    def include_text(self, read: Callable[[], None]) -> None:
        self._after.include_text(read)

    def enter(self, source: str, reference: str) -> None:
        self._files.setdefault(source, len(self._files))
        if self._structure is not None:
            self._structure.enter(source)
        self._after.enter(source, reference)

    def leave(self) -> None:
        if self._structure is not None:
            self._structure.leave()
        self._after.leave()
