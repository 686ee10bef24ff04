"""The syntaxes beside RDFa. Each is imported only when it is asked for."""

from typing import NamedTuple

from dml_rdf.model.events import Handler
from dml_rdf.rdfa.stages import MakeStage, Reading, Stage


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
    return stage
