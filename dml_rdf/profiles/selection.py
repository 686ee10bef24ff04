"""The profile for each host language: its filter before the steps, and its filters after them."""

from collections.abc import Callable
from typing import NamedTuple

from dml_rdf.model.events import Attributes, Handler
from dml_rdf.model.terms import Sink
from dml_rdf.profiles.parts import alias_of
from dml_rdf.profiles.shapes import Shapes
from dml_rdf.profiles.walk import Walk
from dml_rdf.rdfa.processor import Processor


class Profile(NamedTuple):
    handler: Handler  # takes the events
    sink: Sink  # takes the processor's statements
    finishers: list[Callable[[], None]]  # to be called in order, after the last statement


def choose_profile(
    processor: Processor, after: Handler, sink: Sink, root: Attributes, *, enriches: bool, keeps_text: bool
) -> Profile:
    """To be called before the root opens. Only Techrep2 has a profile without `enriches`."""
    host, out = processor.scope.host.name, processor.out
    document = processor.scope.base_of_root(root)
    walk = Walk(after, processor, document)
    alias = alias_of(document, root) if host in ("dml", "techrep") else ""
    shapes = Shapes(sink, out, document, alias, retypes=host == "dml")
    if host == "dml":
        from dml_rdf.profiles.dml import Dml

        walk.follow(Dml(walk, keeps_text))
    elif host == "techrep":
        from dml_rdf.profiles.techrep import Techrep

        walk.follow(Techrep(walk, enriches, keeps_text))
    else:
        from dml_rdf.profiles.page_core import PageCore
        from dml_rdf.profiles.pages import Page

        core = PageCore(shapes.take, out, document)
        walk.follow(Page(walk, core, keeps_text))
        return Profile(walk, core.take, [core.finish, shapes.finish])
    return Profile(walk, shapes.take, [shapes.finish]) if enriches else Profile(walk, sink, [])
