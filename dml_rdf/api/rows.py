"""The answer to a query."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

from dml_rdf.display.scenes import MAX_NODES, compose
from dml_rdf.display.tables import GROUPED, rows_view, statements_view
from dml_rdf.display.views import Shown, Span, View
from dml_rdf.model.extras import require
from dml_rdf.model.terms import Statement
from dml_rdf.sparql.running import Answer
from dml_rdf.sparql.tables import as_table

if TYPE_CHECKING:
    import networkx
    import pandas
    import rdflib
    from rdflib.query import ResultRow

    from dml_rdf.display.pictures import Picture
    from dml_rdf.writers.rdflib_terms import RdflibTerms


class Rows(Shown, Sequence["ResultRow"]):
    """Rows of rdflib terms, with None for what is unbound. A value is `row.title`, `row["title"]` or `row[0]`.

    CONSTRUCT and DESCRIBE give rows of subject, predicate and object. The answer to ASK is `bool(rows)`.
    """

    def __init__(self, answer: Answer, prefixes: Mapping[str, str], converter: "RdflibTerms | None" = None) -> None:
        self.variables = answer.variables
        self._answer = answer
        self._prefixes = prefixes
        if converter:
            self._converter = converter

    def __len__(self) -> int:
        return len(self._answer.rows)

    def __bool__(self) -> bool:
        rows: Any = self._answer.rows
        return bool(rows[0][0][0] == "true" if self._answer.form == "boolean" else rows)

    @overload
    def __getitem__(self, index: int) -> "ResultRow": ...
    @overload
    def __getitem__(self, index: slice) -> "list[ResultRow]": ...
    def __getitem__(self, index: int | slice) -> "ResultRow | list[ResultRow]":
        from rdflib.query import ResultRow

        if isinstance(index, slice):
            return [self[position] for position in range(len(self))[index]]
        values = zip(self.variables, self._answer.rows[index], strict=True)
        bindings: Any = {name: self._converter.term(term) for name, term in values if term is not None}
        names: Any = self.variables
        return ResultRow(bindings, names)

    def __str__(self) -> str:
        return as_table(self._answer, self._prefixes)

    @cached_property
    def _converter(self) -> "RdflibTerms":
        from dml_rdf.writers.rdflib_terms import RdflibTerms

        return RdflibTerms()

    @cached_property
    def graph(self) -> "rdflib.Graph":
        """The triples of a CONSTRUCT or DESCRIBE query."""
        from dml_rdf.writers.rdflib_terms import new_graph

        graph = new_graph([], self._prefixes)
        self._converter.fill(graph, self._statements())
        return graph

    def to_pandas(self) -> "pandas.DataFrame":
        """A column holds numbers, booleans or dates if all its values convert without loss, and else text."""
        require("notebook", "to_pandas()", "pandas")
        from dml_rdf.display.frames import rows_frame

        return rows_frame(self.variables, self._answer.rows)

    def to_networkx(self) -> "networkx.MultiDiGraph":
        """The triples of a CONSTRUCT or DESCRIBE query, as `Result.to_networkx` gives them."""
        require("notebook", "to_networkx()", "networkx")
        from dml_rdf.display.resources import network

        return network(self._statements(), self._prefixes, self._converter.term)

    def draw(self, focus: str | None = None, depth: int = 1, *, max_nodes: int = MAX_NODES) -> "Picture":
        """The triples of a CONSTRUCT or DESCRIBE query, as `Result.draw` shows them."""
        require("notebook", "draw()", "pygraphviz", "networkx")
        from dml_rdf.display.pictures import Picture

        return Picture(compose(self._statements(), self._prefixes, focus, depth, max_nodes))

    def _view(self) -> View:
        if self._answer.form == "boolean":
            return [[Span("The answer is"), Span(str(bool(self)).lower(), "strong")]]
        if self._answer.form == "graph":
            return statements_view(self._statements(GROUPED), self._prefixes, len(self))
        return rows_view(self.variables, self._answer.rows, self._prefixes)

    def _statements(self, most: int | None = None) -> list[Statement]:
        if self._answer.form != "graph":
            raise ValueError("only a CONSTRUCT or DESCRIBE query gives a graph")
        rows: list[Any] = self._answer.rows
        return [(subject, predicate, value, "", 0) for subject, predicate, value in rows[:most]]
