"""Explaining one document: it is read as for `extract`, and each statement is traced to its element."""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Collection
from typing import NamedTuple

from dml_rdf.checker import notes
from dml_rdf.checker.ids import Ids
from dml_rdf.checker.metadata import Metadata
from dml_rdf.checker.mistakes import Mistakes
from dml_rdf.checker.vocabulary import read_own_names
from dml_rdf.doctypes.doctype import DocumentType
from dml_rdf.extraction.pipeline import Outcome, read_document
from dml_rdf.model.document import Document
from dml_rdf.model.events import XHTML, Attributes, Filter, Handler, Name
from dml_rdf.model.explained import Explained
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem, Reporter
from dml_rdf.model.terms import RDF_FIRST, RDF_NIL, RDF_REST, XML_LITERAL, Node, Statement, Term
from dml_rdf.rdfa.stages import Reading, Stage
from dml_rdf.rdfa.steps import Element, IncompleteTriples, Member
from dml_rdf.syntaxes.repair import repaired

# An element with only @href or @src is listed if it takes part in a statement, or every link of a page would be.
_ONLY_RDFA = frozenset("about datatype inlist prefix property resource typeof vocab".split())
_RDFA = _ONLY_RDFA | {"content", "rel", "rev"}
_LONGEST_TEXT = 500


class _Listener(Reporter):
    """Reports as usual, and also hears what a report leaves out: repeated warnings, and remarks for the author."""

    def __init__(self, ignore: Collection[str]) -> None:
        super().__init__(ignore)
        self.heard: list[Problem] = []
        self.noted: set[tuple[str, str, int]] = set()  # the code and place of each that an element has as a note

    def warning(self, code: str, message: str, source: str, line: int, cause: str = "") -> None:
        if code != "version-difference":  # the notes say what the version in use does
            self.remark(code, message, source, line)
            super().warning(code, message, source, line, cause)

    def remark(self, code: str, message: str, source: str, line: int, cause: str = "") -> None:
        if code not in self._ignore:
            self.heard.append(Problem("warning", code, message, source, line))


def _keys(statement: Statement) -> list[tuple[object, ...]]:
    """The keys by which a statement is traced to its element, best first."""
    # A pattern's copy has another subject, and enrichment changes values.
    subject, predicate, value, *place = statement
    return [statement, (None, predicate, value, *place), (subject, predicate, None, *place)]


class _Owners:
    """Finds the element that made a statement. Lists, copying and other syntaxes state theirs long after it closed."""

    def __init__(self, repairs: bool) -> None:
        self.members: dict[Member, Explained] = {}
        self._repairs = repairs
        self._makers: dict[tuple[object, ...], deque[Explained]] = defaultdict(deque)
        self._tags: dict[str, list[tuple[int, str]]] = defaultdict(list)  # in each file: a tag for each line
        self._lines: dict[tuple[str, int, Node], Explained] = {}
        self._first_lines: dict[Node, Explained] = {}

    def note_tag(self, one: Explained, attributes: Attributes) -> None:
        tags = self._tags[one.path]
        if not tags or tags[-1][0] < one.line:
            tags.append((one.line, one.tag))
        elif tags[-1][0] == one.line and (one.tag == "script" or "itemscope" in attributes or "itemprop" in attributes):
            tags[-1] = (one.line, one.tag)

    def note_made(self, one: Explained, statements: list[Statement]) -> None:
        for statement in repaired(statements) if self._repairs else statements:
            for key in _keys(statement):
                self._makers[key].append(one)

    def share_out(self, statements: list[Statement]) -> list[Explained]:
        """Give each statement to its element. Return the lines that stand for those which no element's RDFa made."""
        # The member that only marks where a list began has the value nil.
        listers = {(member.value, member.source, member.line): one for member, one in reversed(self.members.items())}
        cells: dict[Term, Explained | None] = {s[0]: listers.get(s[2:]) for s in statements if s[1] == RDF_FIRST}
        for statement in statements:
            subject, predicate, value, source, line = statement
            owner = None
            if predicate in (RDF_FIRST, RDF_REST):
                owner = cells.get(subject)
            elif value == RDF_NIL or cells.get(value):
                owner = listers.get((RDF_NIL, source, line))
            if owner is None and (makers := next(filter(None, map(self._makers.get, _keys(statement))), None)):
                owner = makers[0]
                makers.rotate(-1)  # two elements of one line may state the same
            (owner or self._line(subject, source, line)).statements.append(statement)
        return list(self._lines.values())

    def _line(self, subject: Node, source: str, line: int) -> Explained:
        if (source, line, subject) not in self._lines:
            tags = self._tags[source]
            before = bisect_right(tags, line, key=lambda tag: tag[0])
            one = self._lines[source, line, subject] = Explained(source, line, tags[before - 1][1] if before else "")
            one.subject, one.setter = subject, self._first_lines.setdefault(subject, one)
        return self._lines[source, line, subject]


class _Tracer(Filter):
    """Notes what the processor does at each tag."""

    def __init__(self, mistakes: Mistakes, reading: Reading, report: _Listener, owners: _Owners) -> None:
        super().__init__(mistakes)
        self.listed: dict[tuple[int, int], Explained] = {}  # by its number, and then by its place in a template
        self._mistakes = mistakes
        self._processor = reading.processor
        self._out = reading.processor.out
        self._report = report
        self._owners = owners
        self._open: dict[int, Explained] = {}  # by number
        self._if_it_has_text: dict[int, str] = {}  # a note for some of those
        self._literal_line = 0  # of the last @property that was read
        self._out.news()  # from now on it keeps them

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        processor, mistakes = self._processor, self._mistakes
        processor.scope.expanded = {}  # a name that it remembers gives no second warning
        before = processor.context
        mistakes.start(name, attributes, line)
        number, element = mistakes.number, mistakes.element
        one = Explained(self._out.source, line, name.written, attributes, len(self._open))
        self._owners.note_tag(one, attributes)
        self._open[number] = one
        has_rdfa = not _RDFA.isdisjoint(attributes)
        completes = element is not None and not element.skip and before.incomplete is not None
        if has_rdfa and element is None and processor.is_opaque():
            one.notes.append(notes.inside_literal(self._literal_line))
        elif has_rdfa or completes:
            self._set_subject(one, processor.subject() if element is None else element.new_subject)
        codes = self._take(one)
        if one.subject is not None:
            is_marked = completes or bool(one.notes) or not _ONLY_RDFA.isdisjoint(attributes)
            is_html = processor.scope.host.link_words
            one.is_plain_html = is_html and not is_marked and notes.is_plain_html(name.local, attributes)
            one.notes += notes.unused_attributes(name, attributes)
            if element is not None:
                self._explain_steps(one, element, before.incomplete if completes else None, codes)
        one.notes += [message for code, message in mistakes.misparsed.findings.get(number, ()) if not code]
        if name.local == "template" and name.namespace == XHTML:
            self._explain_template(one, number)

    def text(self, data: str) -> None:
        if self._open:
            one = next(reversed(self._open.values()))
            if len(one.text) < _LONGEST_TEXT and (one.text or not data.isspace()):
                one.text += data[:_LONGEST_TEXT]
        self.after.text(data)

    def end(self) -> None:
        number, one = self._open.popitem()
        self.after.end()
        self._take(one)
        if (note := self._if_it_has_text.pop(number, "")) and one.text:
            one.notes.append(note)
        if "datatype" not in (one.attributes or ()) and any(s[2][2:] == (XML_LITERAL,) for s in one.statements):
            one.notes.append(notes.BECAME_MARKUP)
        one.statements = []  # it gets them back as the filters leave them
        if one.subject is not None or one.notes:
            self.listed[number, 0] = one

    def _set_subject(self, one: Explained, subject: Node) -> None:
        number, attribute = self._mistakes.setter.number, self._mistakes.setter.attribute
        setter = self._open[number]
        if attribute not in (setter.attributes or ()):  # enrichment has added it
            attribute = ""
        one.subject, one.setter, one.set_by = subject, setter, attribute
        setter.is_plain_html = False
        if attribute and setter.subject is None:  # a link with no RDFa of its own
            setter.subject, setter.setter, setter.set_by = subject, setter, attribute

    def _take(self, one: Explained) -> set[str]:
        """Give an element the statements and warnings that came at its place just now. Return their codes."""
        news = self._out.news()
        if not (news or self._report.heard):
            return set()
        place = one.path, one.line
        made = [statement for statement in news if statement[3:] == place and one.subject is not None]
        heard = {problem.message: problem.code for problem in self._report.heard if problem[3:] == place}
        self._report.heard.clear()
        self._owners.note_made(one, made)
        self._report.noted.update((code, *place) for code in heard.values())
        one.statements += made
        one.notes = list(dict.fromkeys([*one.notes, *heard]))
        return set(heard.values())

    def _explain_steps(
        self, one: Explained, element: Element, completed: IncompleteTriples | None, codes: set[str]
    ) -> None:
        curies = self._processor.curies
        one.notes += notes.rules_applied(element, self._mistakes.setter, one.setter is one, curies)
        listed = [*curies.predicates(element.property or ""), *curies.relations(element.rel or "")]
        self._report.heard.clear()  # its names have been looked up again
        if element.property:
            self._literal_line = one.line
            if "link-as-value" not in codes:
                self._if_it_has_text[self._mistakes.number] = notes.unused_text(element, curies.scope.is_1_1)
        lists = [element.list_mapping.lists.get(predicate) for predicate in listed if element.inlist]
        if completed is not None:
            lists += completed.lists
            one.notes.append(notes.COMPLETES)
        for members in filter(None, lists):
            for member in (members[0], *members[-2:]):  # @rel and @property may each have added one
                self._owners.members.setdefault(member, one)

    def _explain_template(self, template: Explained, number: int) -> None:
        if number not in self._mistakes.misparsed.inert:  # XHTML's reader shows nothing of what is in it
            template.notes.append(notes.INERT)
        for place, inert in enumerate(self._mistakes.misparsed.inert.get(number, ()), 1):
            attributes = {name: inert.attr(name) for name in inert.attrs}
            if not _RDFA.isdisjoint(attributes):
                line = inert.source_line or template.line
                one = self.listed[number, place] = Explained(template.path, line, inert.tag, attributes)
                one.depth, one.text, one.notes = template.depth + 1, inert.text[:_LONGEST_TEXT], [notes.INERT]


class Traced(NamedTuple):
    elements: list[Explained]  # in reading order, and then the lines that are not RDFa
    statements: list[Statement]  # as `extract` gives them
    untold: list[Problem]  # those that are no element's note
    rules: str  # such as "RDFa 1.1 in html"; "" if the document is no markup


def trace(document: Document, options: Options) -> tuple[Outcome, Traced]:
    """Read a document and its chapters, and explain their elements. An unreadable document has none."""
    outcome, traced = _trace_file(document._replace(chapters=()), options)
    for chapter in document.chapters if outcome.is_readable else ():
        its_outcome, its_trace = _trace_file(chapter, options)
        outcome.problems += its_outcome.problems
        outcome.prefixes = its_outcome.prefixes | outcome.prefixes
        traced.elements.extend(its_trace.elements)
        traced.statements.extend(its_trace.statements)
        traced.untold.extend(its_trace.untold)
    return outcome, traced


def _trace_file(document: Document, options: Options) -> tuple[Outcome, Traced]:
    report, owners = _Listener(options.ignore), _Owners(options.repair)
    statements: list[Statement] = []
    listed: dict[tuple[int, int], Explained] = {}
    version = ""

    def observe(doctype: DocumentType, reading: Reading, handler: Handler) -> Stage:
        nonlocal listed, version
        if document.members:  # in a package, attributes that are named like RDFa's mean something else
            return Stage(handler)
        scope, curies = reading.processor.scope, reading.processor.curies
        handler = Metadata(handler, curies, Ids(scope, doctype.schema), read_own_names(options.vocabularies))
        tracer = _Tracer(Mistakes(handler, reading), reading, report, owners)
        listed, version = tracer.listed, "1.1" if scope.is_1_1 else "1.0"
        return Stage(tracer)

    outcome = read_document(document, options, statements.extend, report, observer=observe)
    if not outcome.is_readable:
        return outcome, Traced([], [], list(outcome.problems), "")
    lines = owners.share_out(statements)
    elements = [*(listed[key] for key in sorted(listed)), *lines]
    untold = [problem for problem in outcome.problems if (problem.code, *problem[3:]) not in report.noted]
    return outcome, Traced(elements, statements, untold, version and f"RDFa {version} in {outcome.host}")
