"""What was extracted from one document."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from dml_rdf.api.errors import problems_as_graph
from dml_rdf.api.problems import as_problems
from dml_rdf.api.triples import Triples
from dml_rdf.display.tables import statements_view
from dml_rdf.display.views import View
from dml_rdf.extraction.processor_graph import processor_statements
from dml_rdf.model import terms
from dml_rdf.model.extras import require
from dml_rdf.model.problems import Problem, UsageError
from dml_rdf.writers.rdf.formats import load_json, serialize

if TYPE_CHECKING:
    import pandas
    import rdflib

    from dml_rdf.api.rows import Rows
    from dml_rdf.display.outlines import Outline
    from dml_rdf.sparql.query import Memory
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


class Result(Triples):
    """The statements and problems of a document. `extract` makes one."""

    def __init__(
        self,
        statements: list[terms.Statement],
        problems: list[Problem],
        iri: str,
        prefixes: dict[str, str],
        origin: Origin | None = None,
    ) -> None:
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
        """`graph` is "output", "processor" or "both". `context` and `frame`, a path or parsed JSON, shape JSON-LD."""
        if graph not in ("output", "processor", "both"):
            raise UsageError(f'graph must be "output", "processor" or "both", not {graph!r}')
        statements = [] if graph == "processor" else self._statements
        if graph != "output":
            statements = statements + processor_statements(self.problems, self.iri)
        return serialize(statements, format or "turtle", self.iri, self._prefixes, load_json(context), load_json(frame))

    def query(self, query: str, *, bindings: Mapping[str, Any] | None = None, timeout: float | None = None) -> "Rows":
        """Run a SPARQL query. The document's prefixes and the common ones need no declaration.

        `bindings` gives values to variables, and `timeout` is in seconds.
        """
        from dml_rdf.api.querying import make_query
        from dml_rdf.api.rows import Rows
        from dml_rdf.sparql.running import answer
        from dml_rdf.writers.rdf.curies import usable_prefixes

        prefixes = usable_prefixes(self._prefixes)
        asked = make_query(query, bindings)._replace(prefixes=prefixes)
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
