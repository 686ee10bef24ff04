"""What the rest of the program needs to know about a syntax."""

from collections.abc import Callable
from typing import NamedTuple

from dml_rdf.model.events import Attributes, Handler
from dml_rdf.model.iri import Base
from dml_rdf.model.page import Page
from dml_rdf.rdfa.scope import Scope
from dml_rdf.syntaxes.emitter import RunReader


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
    option: str  # the field of `Options` that turns it on
    title: str
    sign: Sign
    search: Callable[[Page, RunReader, Base], None]  # reads it from a page's tree
    follow: Callable[[Handler, Scope, RunReader], Handler] | None = None  # reads it from the events of any XML
    is_consulted: bool = True  # the enrichment of a page gets its statements, asked for or not
