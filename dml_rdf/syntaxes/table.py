"""The syntaxes beside RDFa, the stage that reads them, and the hint at one that was not asked for."""

from dml_rdf.model.events import XHTML, Attributes, Filter, Handler, Name
from dml_rdf.rdfa.output import Output
from dml_rdf.rdfa.stages import Reading, Stage
from dml_rdf.syntaxes.readers import Sign, Syntax, SyntaxFilter

HINT_PREFIX = "has-"  # of the code, which ends with the syntax's option
_SCRIPTS = Sign("script", "type", ("application/ld+json", "text/turtle", "application/n-triples"))
_ROOT_CLASSES = Sign("", "class", ("h-card", "h-entry", "h-event", "vcard", "hentry", "vevent"))

SYNTAXES = (
    Syntax(
        "embedded",
        "JSON-LD or Turtle",
        _SCRIPTS,
        search="dml_rdf.syntaxes.embedded:search_scripts",
        follow="dml_rdf.syntaxes.embedded:EmbeddedInXml",
    ),
    Syntax("microdata", "Microdata", Sign("", "itemscope"), search="dml_rdf.syntaxes.microdata:search_items"),
    Syntax(
        "microformats",
        "microformats",
        _ROOT_CLASSES,
        search="dml_rdf.syntaxes.microformats:search_classes",
        is_consulted=False,  # the enrichment looks at their classes itself, so that it needs no extra
    ),
)


def syntaxes_stage(reading: Reading, handler: Handler) -> Stage:
    """Make the stage that reads the syntaxes which the options need."""
    options = reading.options
    is_page = reading.root.name.namespace == XHTML
    consults = is_page and options.enriches
    asked = [syntax for syntax in SYNTAXES if getattr(options, syntax.option)]
    needed = [syntax for syntax in SYNTAXES if syntax in asked or (consults and syntax.is_consulted)]
    if is_page and not reading.processor.out.report.checking:
        unasked = [syntax for syntax in SYNTAXES if syntax not in asked and (syntax.is_consulted or not consults)]
        handler = _hint_at(unasked, reading, handler)
    if not (needed or options.repair):
        return Stage(handler)
    readers = SyntaxFilter(reading, consults)
    for syntax in needed:
        handler = readers.add(syntax, handler)
    return Stage(handler, [readers])


def _hint_at(unasked: list[Syntax], reading: Reading, handler: Handler) -> Handler:
    """Hint at the syntaxes that a page has. Return the handler that must get the events from now on."""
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
