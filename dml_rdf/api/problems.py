"""The list of problems that shows each with its line of source, and the error of an unreadable document."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, SupportsIndex, overload

from dml_rdf.display.excerpts import Excerpts
from dml_rdf.display.tables import MOST_ROWS, problems_view
from dml_rdf.display.views import Shown, Span, View
from dml_rdf.model.document import Document
from dml_rdf.model.limits import MAX_SIZE
from dml_rdf.model.problems import Error, Problem

if TYPE_CHECKING:
    import rdflib


class Problems(Shown, list[Problem]):
    """A list of problems. It equals the plain list, and reads their files only when it is shown.

    `document` supplies markup that is in no file. `encodings` are those that the user named, by the start of a path.
    """

    def __init__(
        self,
        problems: Iterable[Problem] = (),
        document: Document | None = None,
        encodings: Mapping[str, str | None] | None = None,
    ) -> None:
        super().__init__(problems)
        self.is_of_nothing = False  # no document was read, so an empty list is no good news
        self.names_flags = False  # and not Python's keywords, when it is shown
        folder = ""  # where relative paths start, should the working directory change
        with suppress(OSError):
            folder = os.getcwd()
        self._excerpts = Excerpts(
            folder, document if self and document and not document.once else None, encodings or {}
        )

    @overload
    def __getitem__(self, index: SupportsIndex) -> Problem: ...
    @overload
    def __getitem__(self, index: slice) -> "Problems": ...
    def __getitem__(self, index: SupportsIndex | slice) -> "Problem | Problems":
        if not isinstance(index, slice):
            return super().__getitem__(index)
        some = Problems(super().__getitem__(index))
        vars(some).update(vars(self))
        return some

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_excerpts": self._excerpts._replace(document=None)}  # which may hold an lxml tree

    def _view(self, most: int = MOST_ROWS, reach: int = MAX_SIZE) -> View:
        """Show the first `most` problems, each with its line if that is in the first `reach` characters of its file."""
        if self.is_of_nothing and not self:
            return [[Span("No document was read,", "strong"), Span("so the list is empty. Only markup can be read.")]]
        return problems_view(self, self._excerpts.of(self[:most], reach), names_flags=self.names_flags)


class DocumentError(Error):
    """A document is missing, not well-formed or past a limit; or, under `strict`, it has a warning or an error."""

    def __init__(self, problems: list[Problem], iri: str) -> None:
        super().__init__(problems, iri)
        self.problems = as_problems(problems)
        self._iri = iri

    def __str__(self) -> str:
        errors = [problem for problem in self.problems if problem.severity == "error"]
        shown = errors or [problem for problem in self.problems if problem.severity == "warning"]
        return "\n".join([*map(str, shown[:10]), *([f"and {len(shown) - 10:,} more"] if len(shown) > 10 else [])])

    def _render_traceback_(self) -> list[str]:
        """Give IPython the problems to show in place of a traceback, as the fault lies in the document."""
        return f"DocumentError: {self.problems!r}".split("\n")

    @cached_property
    def processor_graph(self) -> "rdflib.Graph":
        """The problems as RDF."""
        return problems_as_graph(self.problems, self._iri)


@contextmanager
def stoppable() -> Iterator[None]:
    """Make a notebook show one line when its stop button ends the work, in place of a traceback through our code."""
    try:
        yield
    except KeyboardInterrupt as interrupt:
        vars(interrupt)["_render_traceback_"] = "KeyboardInterrupt: stopped".splitlines
        raise


def problems_as_graph(problems: list[Problem], document_iri: str) -> "rdflib.Graph":
    from dml_rdf.extraction.processor_graph import processor_statements
    from dml_rdf.model.terms import DCT, RDFA
    from dml_rdf.writers.rdf.rdflib_terms import new_graph

    return new_graph(processor_statements(problems, document_iri), {"rdfa": RDFA, "dct": DCT})


def as_problems(problems: list[Problem]) -> Problems:
    return problems if isinstance(problems, Problems) else Problems(problems)
