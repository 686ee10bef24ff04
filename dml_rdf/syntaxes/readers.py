"""What a syntax is, and how its reader is run: for the output, and on a page also for its enrichment."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cache, partial
from pkgutil import resolve_name
from typing import NamedTuple

from dml_rdf.model.events import SVG, XHTML, Attributes, Filter, Handler, Name, Page, Root
from dml_rdf.model.iri import Base
from dml_rdf.model.limits import Budget
from dml_rdf.model.problems import LimitExceeded, Reporter
from dml_rdf.model.terms import Node, Statement
from dml_rdf.rdfa.output import Output
from dml_rdf.rdfa.stages import Reading
from dml_rdf.syntaxes.emitter import Emitter
from dml_rdf.syntaxes.repair import KNOWN_PREFIXES, repaired

_load = cache(resolve_name)


class Sign(NamedTuple):
    """The elements that give a syntax away: those of this tag, or any, with one of the words in this attribute."""

    tag: str
    attribute: str
    words: tuple[str, ...] = ()  # none if the attribute is enough

    def selector(self) -> str:
        tests = [f'[{self.attribute}~="{word}"]' for word in self.words] or [f"[{self.attribute}]"]
        return ", ".join(self.tag + test for test in tests)

    def matches(self, tag: str, attributes: Attributes) -> bool:
        if self.attribute not in attributes or self.tag not in ("", tag):
            return False
        return not self.words or any(word in self.words for word in attributes[self.attribute].split())


class Syntax(NamedTuple):
    """A row of the table of syntaxes. It names its readers as "module:function", to be imported at first use."""

    option: str  # the field of `Options` that turns it on
    title: str
    sign: Sign
    search: str  # reads it from a page's tree; is given the `Page`, a `RunReader` and the `Base`
    follow: str = ""  # a handler that reads it from any XML; is given the next handler, the `Scope` and a `RunReader`
    is_consulted: bool = True  # the enrichment of a page gets its statements, asked for or not


class SyntaxFilter:
    """A `StatementFilter` that repairs RDFa's statements if asked to, and adds those of the other syntaxes."""

    def __init__(self, reading: Reading, consults: bool) -> None:
        self._reading = reading
        self._out = reading.processor.out
        self._repairs = reading.options.repair
        self._consults = consults
        self._searched: list[Syntax] = []
        self._waiting: list[Statement] = []
        self._has_finished = False  # what comes after that is the enrichment's
        self._unasked_budget = Budget()  # what was not asked for must not cost the page its own statements
        if self._repairs:
            reading.processor.scope.assumed |= KNOWN_PREFIXES

    def add(self, syntax: Syntax, handler: Handler) -> Handler:
        """Have a syntax read. Return the handler that must get the events from now on."""
        reading = self._reading
        if syntax.follow and not reading.root.is_html:
            follower: Handler = _load(syntax.follow)(handler, reading.processor.scope, partial(self._run, syntax))
            return follower
        if reading.root.name.namespace != XHTML:
            return handler
        self._searched.append(syntax)
        if reading.page is None:
            handler = XhtmlTree(handler, reading.root, self._out)
            reading.page = handler.page
        return handler

    def take(self, statements: list[Statement]) -> list[Statement]:
        if self._has_finished or not (self._repairs or self._consults):
            return statements
        meant = repaired(statements)
        if self._consults and self._reading.page:
            self._reading.page.statements += meant
        return meant if self._repairs else statements

    def finish(self) -> list[Statement]:
        self._has_finished = True
        if page := self._reading.page:
            for syntax in self._searched:
                _load(syntax.search)(page, partial(self._run, syntax), Base(self._reading.subject))
        return self._waiting

    def _run(self, syntax: Syntax, read: Callable[[Emitter], None], base: Base) -> None:
        """Run a reader for the output, for the enrichment, or for both.

        The enrichment always gets the repaired reading, so output that is not repaired takes a second one.
        """
        is_asked = getattr(self._reading.options, syntax.option)
        read_with = partial(self._statements, read, base, {})
        statements: list[Statement] = []
        if is_asked:
            statements = read_with(self._repairs, self._out.report, self._out.budget)
            self._pass_on(statements)
        if self._consults and syntax.is_consulted and self._reading.page:
            self._unasked_budget.distinct_size = self._out.budget.distinct_size
            with suppress(LimitExceeded):
                is_read = is_asked and self._repairs
                meant = statements if is_read else read_with(True, Reporter(), self._unasked_budget)
                self._reading.page.statements += meant

    def _statements(
        self,
        read: Callable[[Emitter], None],
        base: Base,
        blank_nodes: dict[Hashable, Node],
        repairs: bool,
        report: Reporter,
        budget: Budget,
    ) -> list[Statement]:
        statements: list[Statement] = []
        out = Output(statements.extend, report, budget, self._out.blank_nodes, self._out.source)
        try:
            read(Emitter(out, base, repairs, blank_nodes))
            out.flush()
        except LimitExceeded as failure:
            failure.place(out.source, out.line)
            raise
        return repaired(statements) if repairs else statements

    def _pass_on(self, statements: list[Statement]) -> None:
        """Send a reader's statements to the output.

        A page's statements wait for its end. Those of other XML join RDFa's at once, to keep memory flat.
        """
        if self._reading.page:
            self._waiting += statements
        else:
            self._out.pass_on(statements)


class XhtmlTree(Filter):
    """Gathers XHTML's events into the kind of tree that the HTML parser gives, so that one reader serves both."""

    def __init__(self, after: Handler, root: Root, out: Output) -> None:
        import turbohtml

        super().__init__(after)
        self._new_element, self._new_text = turbohtml.Element, turbohtml.Text
        self.page = Page(turbohtml.Element(root.name.local, root.attributes), out.source)
        self._out = out
        self._open: list[turbohtml.Element] = []

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        element = self.page.root
        if self._open:
            # With its prefix, `dc:title` is not taken for HTML's `title`.
            element = self._new_element(name.local if name.namespace in (XHTML, SVG) else name.written, attributes)
            self._open[-1].append(element)
        self._open.append(element)
        self.page.places[element] = self._out.source, line
        self.after.start(name, attributes, line)

    def end(self) -> None:
        self._open.pop()
        self.after.end()

    def text(self, data: str) -> None:
        if self._open:
            self._open[-1].append(self._new_text(data))
        self.after.text(data)

    def include_text(self, read: Callable[[], None]) -> None:
        read()
