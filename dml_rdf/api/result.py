"""What was extracted from one document, and the answer to a query."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple, overload

from dml_rdf.api.problems import as_problems, problems_as_graph, stoppable
from dml_rdf.display.scenes import MAX_NODES, compose
from dml_rdf.display.tables import GROUPED, rows_view, statements_view
from dml_rdf.display.views import Shown, Span, View
from dml_rdf.extraction.processor_graph import processor_statements
from dml_rdf.model import terms
from dml_rdf.model.document import Document
from dml_rdf.model.installed import common_prefixes, require
from dml_rdf.model.options import Options
from dml_rdf.model.problems import ArgumentError, Failure, Problem, UsageError
from dml_rdf.writers.rdf.table import load_json, serialize

if TYPE_CHECKING:
    import networkx
    import pandas
    import rdflib
    from rdflib.query import ResultRow

    from dml_rdf.api.explaining import Explanation
    from dml_rdf.display.outlines import Outline
    from dml_rdf.display.pictures import Picture
    from dml_rdf.sparql.query import Answer, Memory
    from dml_rdf.writers.rdf.rdflib_terms import RdflibTerms


class Statement(NamedTuple):
    """A triple of rdflib terms, and the file and line that state it."""

    subject: "rdflib.term.Identifier"
    predicate: "rdflib.term.Identifier"
    object: "rdflib.term.Identifier"
    source: str
    line: int


class Origin(NamedTuple):
    """What a record says of a readable document, besides its statements."""

    path: str
    kind: str
    subject: str  # the IRI by which it calls itself


def public_statements(statements: list[terms.Statement], converter: "RdflibTerms") -> list[Statement]:
    term = converter.term
    return [Statement(term(s), term(p), term(o), source, line) for s, p, o, source, line in statements]


class Triples(Shown, ABC):
    """What a result and the answer to a CONSTRUCT query share: statements that can become a graph or a picture."""

    _prefixes: Mapping[str, str]
    _iri = ""  # of the document, if there is one

    @abstractmethod
    def _all_statements(self) -> list[terms.Statement]: ...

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

    @stoppable()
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

    @stoppable()
    def draw(self, focus: str | None = None, depth: int = 1, *, max_nodes: int = MAX_NODES) -> "Picture":
        """The graph as SVG, or what lies within `depth` links of `focus`: an IRI, a CURIE or a `#id`.

        Of more than `max_nodes` nodes, the best-connected are drawn.
        """
        require("notebook", "draw()", "pygraphviz", "networkx")
        from dml_rdf.display.pictures import Picture

        return Picture(compose(self._all_statements(), self._prefixes, focus, depth, max_nodes, self._iri))


class Result(Triples):
    """The statements and problems of a document. `extract` makes one."""

    def __init__(
        self,
        statements: list[terms.Statement],
        problems: list[Problem],
        iri: str,
        prefixes: dict[str, str],
        origin: Origin | None = None,
        reading: tuple[Document, Options] | None = None,
    ) -> None:
        self._reading = reading
        self._origin = origin
        self.problems = as_problems(problems)
        self._statements = statements
        self.iri = self._iri = iri  # of the document
        self._prefixes = prefixes

    @cached_property
    def statements(self) -> list[Statement]:
        """In the order in which they were found, repeats included. Blank nodes are those of `graph`."""
        return public_statements(self._statements, self._converter)

    @cached_property
    def record(self) -> dict[str, Any] | None:
        """Title, creators, date and so on, as in a catalogue. Read with `full=True` or `enrich=True` to fill it.

        An unreadable document has none, and neither has a chapter of a book.
        """
        from dml_rdf.record.work import Work

        if self._origin is None:
            return None
        return Work(self._statements, self._origin.subject).record(self.iri, self._origin.path, self._origin.kind)

    def items(self, type: str | None = None) -> list[dict[str, Any]]:
        """The graph as nested dicts, with a list under every property: the things that nothing else refers to.

        With `type`, such as "Recipe" or "foaf:Person", it gives all the things of that type.
        """
        from dml_rdf.writers.rdf.items import items_of

        return items_of(self._statements, self._prefixes, None if type is None else str(type))

    @cached_property
    def processor_graph(self) -> "rdflib.Graph":
        """The problems as RDF."""
        return problems_as_graph(self.problems, self.iri)

    def serialize(
        self, format: str = "turtle", graph: str = "output", *, context: Any = None, frame: Any = None
    ) -> str:
        """The statements as text, or by `graph` the problems ("processor") or "both".

        `context` and `frame`, each a path or parsed JSON, shape JSON-LD.
        """
        if graph not in ("output", "processor", "both"):
            raise UsageError(f'graph must be "output", "processor" or "both", not {graph!r}')
        statements = [] if graph == "processor" else self._statements
        if graph != "output":
            statements = statements + processor_statements(self.problems, self.iri)
        return serialize(statements, format or "turtle", self.iri, self._prefixes, load_json(context), load_json(frame))

    @stoppable()
    def query(self, query: str, *, bindings: Mapping[str, Any] | None = None, timeout: float | None = None) -> "Rows":
        """Run a SPARQL query. The document's prefixes and the common ones need no declaration.

        `bindings` gives values to variables, and `timeout` is in seconds.
        """
        from dml_rdf.collection.index.scores import scores_in_documents
        from dml_rdf.sparql.query import make_query
        from dml_rdf.sparql.running import answer
        from dml_rdf.writers.rdf.prefixes import usable_prefixes

        prefixes = usable_prefixes(self._prefixes)
        asked = make_query(query, bindings)._replace(prefixes=prefixes)
        document = self.iri, self._origin.subject if self._origin else self.iri, self._statements
        asked = asked.searching(partial(scores_in_documents, [document]))
        return Rows(answer(self._memory, asked, timeout), prefixes, self._converter)

    def to_pandas(self) -> "pandas.DataFrame":
        """A row for each of `statements`: subject, predicate, object, language, datatype, source and line."""
        require("notebook", "to_pandas()", "pandas")
        from dml_rdf.display.frames import statements_frame

        return statements_frame(self._statements)

    def outline(self) -> "Outline":
        """The tree of parts that `enrich=True` describes, with the metadata of each."""
        from dml_rdf.display.outlines import Outline

        return Outline(self._statements, self._prefixes, self.problems)

    @stoppable()
    def explain(self, line: int | None = None) -> "Explanation":
        """Each element that has RDFa, or those of one `line`: its subject, its statements, and what was ignored.

        The document is read again for this.
        """
        from dml_rdf.api.explaining import Explanation
        from dml_rdf.checker.explanation import trace
        from dml_rdf.sources.files.archives import closing_archives

        if line is not None and not isinstance(line, int):
            raise ArgumentError(f"line must be a number, not {line!r}")
        if self._origin is None:
            raise Failure("the document was unreadable, so there is nothing to explain; see the result's problems")
        if self._reading is None or self._reading[0].once:
            raise UsageError("explain() must read the document again; extract it from its path, or from data=")
        document, options = self._reading
        with closing_archives(None):
            _, traced = trace(document, options)
            if traced.statements != self._statements:
                raise Failure(f"{document.path} has changed or gone since it was read; extract it again")
            return Explanation(traced, document, options, self._prefixes, line)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_reading": None}  # which may hold an open file or an lxml tree

    def _all_statements(self) -> list[terms.Statement]:
        return self._statements

    def _view(self) -> View:
        # A problem deep in a huge file goes without its line here, which would take long to find.
        problems = as_problems(self.problems)._view(most=5, reach=65_536) if self.problems else []
        return statements_view(self._statements, self._prefixes, len(self._statements)) + problems

    @cached_property
    def _memory(self) -> "Memory":
        from dml_rdf.sparql.query import in_memory

        return in_memory({self.iri: self._statements})


class Rows(Triples, Sequence["ResultRow"]):
    """Rows of rdflib terms, with None for what is unbound. A value is `row.title`, `row["title"]` or `row[0]`.

    CONSTRUCT and DESCRIBE give rows of subject, predicate and object, and only they have a `graph`.
    The answer to ASK is `bool(rows)`.
    """

    def __init__(self, answer: "Answer", prefixes: Mapping[str, str], converter: "RdflibTerms | None" = None) -> None:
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
        from dml_rdf.sparql.tables import as_table

        return as_table(self._answer, self._prefixes)

    def serialize(self, format: str | None = None, *, context: Any = None, frame: Any = None) -> str:
        """The text that `dml-rdf query -f FORMAT` prints. By default it is a table, or for a graph Turtle."""
        from dml_rdf.sparql.evaluation import write_again
        from dml_rdf.sparql.tables import shape_for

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

    def _all_statements(self, most: int | None = None) -> list[terms.Statement]:
        if self._answer.form != "graph":
            raise UsageError("only a CONSTRUCT or DESCRIBE query gives a graph")
        rows: list[Any] = self._answer.rows
        return [(subject, predicate, value, "", 0) for subject, predicate, value in rows[:most]]


def refuse_column_name(index: object) -> None:
    """Refuse a column's name as an index. Rows and listings show as tables, so people take them for DataFrames."""
    if isinstance(index, str | list):
        raise ArgumentError(f"this is a list of rows, not a DataFrame; for a column, write .to_pandas()[{index!r}]")
