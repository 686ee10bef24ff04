"""The answer to a query."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, overload

from dml_rdf.api.triples import Triples, refuse_column_name
from dml_rdf.display.tables import GROUPED, rows_view, statements_view
from dml_rdf.display.views import Span, View
from dml_rdf.model.data import common_prefixes
from dml_rdf.model.extras import require
from dml_rdf.model.problems import UsageError
from dml_rdf.model.terms import Statement
from dml_rdf.sparql.query import Answer
from dml_rdf.sparql.tables import as_table, shape_for

if TYPE_CHECKING:
    import pandas
    from rdflib.query import ResultRow

    from dml_rdf.writers.rdf.rdflib_terms import RdflibTerms


class Rows(Triples, Sequence["ResultRow"]):
    """Rows of rdflib terms, with None for what is unbound. A value is `row.title`, `row["title"]` or `row[0]`.

    CONSTRUCT and DESCRIBE give rows of subject, predicate and object, and only they have a `graph`.
    The answer to ASK is `bool(rows)`.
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

        refuse_column_name(index)
        if isinstance(index, slice):
            return [self[position] for position in range(len(self))[index]]
        values = zip(self.variables, self._answer.rows[index], strict=True)
        bindings: Any = {name: self._converter.term(term) for name, term in values if term is not None}
        names: Any = self.variables
        return ResultRow(bindings, names)

    def __str__(self) -> str:
        return as_table(self._answer, self._prefixes)

    def serialize(self, format: str | None = None, *, context: Any = None, frame: Any = None) -> str:
        """The text that `dml-rdf query -f FORMAT` prints. By default it is a table, or for a graph Turtle."""
        from dml_rdf.sparql.evaluation import write_again

        shape = shape_for(format, None, context, frame)
        if shape.rows == "xlsx":
            raise UsageError("XLSX is not text; use rows.to_pandas().to_excel(), or dml-rdf query -o FILE.xlsx")
        return write_again(self._answer, shape, common_prefixes() | dict(self._prefixes)).content.decode()

    def to_pandas(self) -> "pandas.DataFrame":
        """A column holds numbers, booleans or dates if all its values are such, and else text."""
        require("notebook", "to_pandas()", "pandas")
        from dml_rdf.display.frames import rows_frame

        return rows_frame(self.variables, self._answer.rows)

    def _view(self) -> View:
        if self._answer.form == "boolean":
            return [[Span("The answer is"), Span(str(bool(self)).lower(), "strong")]]
        if self._answer.form == "graph":
            return statements_view(self._all_statements(GROUPED), self._prefixes, len(self))
        return rows_view(self.variables, self._answer.rows, self._prefixes)

    def _all_statements(self, most: int | None = None) -> list[Statement]:
        if self._answer.form != "graph":
            raise UsageError("only a CONSTRUCT or DESCRIBE query gives a graph")
        rows: list[Any] = self._answer.rows
        return [(subject, predicate, value, "", 0) for subject, predicate, value in rows[:most]]
