"""The syntaxes beside RDFa. Each is imported only when it is asked for."""

from typing import NamedTuple

from dml_rdf.model.events import XHTML, Handler
from dml_rdf.model.page import Page
from dml_rdf.model.terms import Statement
from dml_rdf.rdfa.stages import MakeStage, Reading, Stage
from dml_rdf.syntaxes.repair import repaired


class Syntax(NamedTuple):
    option: str  # the field of `Options` that turns it on
    stage: MakeStage


def _embedded(reading: Reading, after: Handler) -> Stage:
    from dml_rdf.syntaxes.embedded import Embedded

    return Stage(Embedded(after, reading.processor.scope))


SYNTAXES = (Syntax("embedded", _embedded),)


def syntaxes_stage(reading: Reading, handler: Handler) -> Stage:
    """One stage for all the syntaxes that the options ask for."""
    stage = Stage(handler)
    for syntax in SYNTAXES:
        if getattr(reading.options, syntax.option):
            added = syntax.stage(reading, stage.handler)
            stage = Stage(added.handler, [*stage.filters, *added.filters])
    if reading.options.enriches and reading.root.name.namespace == XHTML:
        handler = stage.handler
        if reading.page is None:
            from dml_rdf.syntaxes.xhtml_tree import XhtmlTree

            handler = XhtmlTree(handler, reading.root, reading.processor.out)
            reading.page = handler.page
        return Stage(handler, [_Consulted(reading.page)])
    return stage


class _Consulted:
    def __init__(self, page: Page) -> None:
        self._page = page

    def take(self, statements: list[Statement]) -> list[Statement]:
        self._page.statements += repaired(statements)
        return statements

    def finish(self) -> list[Statement]:
        return []
