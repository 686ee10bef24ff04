"""What a result and the answer to a CONSTRUCT query share."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from dml_rdf.display.scenes import MAX_NODES, compose
from dml_rdf.display.views import Shown
from dml_rdf.model.extras import require
from dml_rdf.model.problems import ArgumentError
from dml_rdf.model.terms import Statement

if TYPE_CHECKING:
    import networkx
    import rdflib

    from dml_rdf.display.pictures import Picture
    from dml_rdf.writers.rdf.rdflib_terms import RdflibTerms


class Triples(Shown, ABC):
    _prefixes: Mapping[str, str]
    _iri = ""  # of the document, if there is one

    @abstractmethod
    def _all_statements(self) -> list[Statement]: ...

    @cached_property
    def _converter(self) -> "RdflibTerms":
        from dml_rdf.writers.rdf.rdflib_terms import RdflibTerms

        return RdflibTerms()

    @cached_property
    def graph(self) -> "rdflib.Graph":
        """An rdflib graph, with the document's prefixes bound.

        Literals keep their spelling, which rdflib's `Literal` does not. To look up a typed value, such as a date and
        time, use `to_graph(normalize=True)`.
        """
        return self.to_graph()

    def to_graph(self, *, normalize: bool = False) -> "rdflib.Graph":
        """A new rdflib graph. With `normalize`, typed values are spelt as rdflib spells them, so `"007"` is `7`."""
        from dml_rdf.writers.rdf.rdflib_terms import new_graph

        graph = new_graph([], self._prefixes)
        self._converter.fill(graph, self._all_statements(), normalize=normalize)
        return graph

    def to_networkx(self) -> "networkx.MultiDiGraph":
        """An edge for each triple, keyed by its predicate. IRIs are strings, and literals are rdflib's."""
        require("notebook", "to_networkx()", "networkx")
        from dml_rdf.display.resources import network

        return network(self._all_statements(), self._prefixes, self._converter.term)

    def draw(self, focus: str | None = None, depth: int = 1, *, max_nodes: int = MAX_NODES) -> "Picture":
        """The graph as SVG, or what lies within `depth` links of `focus`: an IRI, a CURIE or a `#id`.

        Of more than `max_nodes` nodes, the best-connected are drawn.
        """
        require("notebook", "draw()", "pygraphviz", "networkx")
        from dml_rdf.display.pictures import Picture

        return Picture(compose(self._all_statements(), self._prefixes, focus, depth, max_nodes, self._iri))


def refuse_column_name(index: object) -> None:
    """Rows and listings show as tables, so people take them for DataFrames."""
    if isinstance(index, str | list):
        raise ArgumentError(f"this is a list of rows, not a DataFrame; for a column, write .to_pandas()[{index!r}]")
