"""The error of a document that cannot be read."""

from functools import cached_property
from typing import TYPE_CHECKING

from dml_rdf.api.problems import as_problems
from dml_rdf.model.problems import Error, Problem

if TYPE_CHECKING:
    import rdflib


def problems_as_graph(problems: list[Problem], document_iri: str) -> "rdflib.Graph":
    from dml_rdf.extraction.processor_graph import processor_statements
    from dml_rdf.model.terms import DCT, RDFA
    from dml_rdf.writers.rdf.rdflib_terms import new_graph

    return new_graph(processor_statements(problems, document_iri), {"rdfa": RDFA, "dct": DCT})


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
        """IPython shows this for a traceback: the fault lies in the document, so its lines are the ones to see."""
        return f"DocumentError: {self.problems!r}".split("\n")

    @cached_property
    def processor_graph(self) -> "rdflib.Graph":
        """The problems as RDF."""
        return problems_as_graph(self.problems, self._iri)
