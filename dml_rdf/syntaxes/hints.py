"""The hint that a page has a syntax which was not asked for."""

from dml_rdf.model.events import Attributes, Filter, Handler, Name
from dml_rdf.rdfa.output import Output
from dml_rdf.rdfa.stages import Reading
from dml_rdf.syntaxes.syntax import Syntax

HINT_PREFIX = "has-"  # of the code, which ends with the syntax's option


def hint_at(unasked: list[Syntax], reading: Reading, handler: Handler) -> Handler:
    """Gives the handler that must get the events from now on."""
    page, out = reading.page, reading.processor.out
    unasked = [syntax for syntax in unasked if HINT_PREFIX + syntax.option not in reading.options.ignore]
    if page is None:
        return _Watching(handler, unasked, out) if unasked else handler
    for syntax in unasked:
        selector = syntax.sign.selector()
        if found := page.root.closest(selector) or page.root.select_one(selector):
            _hint(syntax, out, page.place(found)[1])
    return handler


def _hint(syntax: Syntax, out: Output, line: int) -> None:
    message = f"the page also has {syntax.title}; add --{syntax.option} to get those statements"
    out.report.hint(HINT_PREFIX + syntax.option, message, out.source, line)


class _Watching(Filter):
    """Looks for the signs of syntaxes in XHTML, which has no tree to search."""

    def __init__(self, after: Handler, syntaxes: list[Syntax], out: Output) -> None:
        super().__init__(after)
        self._syntaxes = syntaxes
        self._out = out

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        for syntax in self._syntaxes if attributes else ():
            if syntax.sign.matches(name.local, attributes):
                _hint(syntax, self._out, line)
        self.after.start(name, attributes, line)
