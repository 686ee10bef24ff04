"""The syntaxes beside RDFa, and the stage that reads them. Each is imported only when it is needed."""

from dml_rdf.model.events import XHTML, Handler
from dml_rdf.model.iri import Base
from dml_rdf.model.page import Page
from dml_rdf.rdfa.scope import Scope
from dml_rdf.rdfa.stages import Reading, Stage
from dml_rdf.syntaxes.emitter import RunReader
from dml_rdf.syntaxes.hints import hint_at
from dml_rdf.syntaxes.syntax import Sign, Syntax


def _search_embedded(page: Page, run: RunReader, base: Base) -> None:
    from dml_rdf.syntaxes.embedded import search_scripts

    search_scripts(page, run, base)


def _follow_embedded(after: Handler, scope: Scope, run: RunReader) -> Handler:
    from dml_rdf.syntaxes.embedded import EmbeddedInXml

    return EmbeddedInXml(after, scope, run)


def _search_microdata(page: Page, run: RunReader, base: Base) -> None:
    from dml_rdf.syntaxes.microdata import MicrodataReader

    if page.select("[itemscope]"):
        run(lambda emitter: MicrodataReader(page, emitter).read(), base)


def _search_microformats(page: Page, run: RunReader, base: Base) -> None:
    from dml_rdf.syntaxes.microformats import MicroformatsReader

    run(lambda emitter: MicroformatsReader(page, emitter).read(), base)


_SCRIPTS = Sign("script", "type", ("application/ld+json", "text/turtle", "application/n-triples"))
_ROOT_CLASSES = Sign("", "class", ("h-card", "h-entry", "h-event", "vcard", "hentry", "vevent"))

SYNTAXES = (
    Syntax("embedded", "JSON-LD or Turtle", _SCRIPTS, _search_embedded, _follow_embedded),
    Syntax("microdata", "Microdata", Sign("", "itemscope"), _search_microdata),
    # The enrichment looks at their classes itself, so that it needs no extra.
    Syntax("microformats", "microformats", _ROOT_CLASSES, _search_microformats, is_consulted=False),
)


def syntaxes_stage(reading: Reading, handler: Handler) -> Stage:
    options = reading.options
    is_page = reading.root.name.namespace == XHTML
    consults = is_page and options.enriches
    asked = [syntax for syntax in SYNTAXES if getattr(options, syntax.option)]
    needed = [syntax for syntax in SYNTAXES if syntax in asked or (consults and syntax.is_consulted)]
    if is_page and not reading.processor.out.report.checking:
        unasked = [syntax for syntax in SYNTAXES if syntax not in asked and (syntax.is_consulted or not consults)]
        handler = hint_at(unasked, reading, handler)
    if not (needed or options.repair):
        return Stage(handler)
    from dml_rdf.syntaxes.readers import Readers

    readers = Readers(reading, consults)
    for syntax in needed:
        handler = readers.add(syntax, handler)
    return Stage(handler, [readers])
