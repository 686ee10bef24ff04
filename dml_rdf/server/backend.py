"""What a SPARQL endpoint needs of the library: queries that run in a child process, and the names of formats."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

from dml_rdf.api.querying import on_collection
from dml_rdf.collection.index.snapshots import Index
from dml_rdf.model.data import common_prefixes
from dml_rdf.model.iri import repair
from dml_rdf.model.problems import quoted
from dml_rdf.model.terms import RDF_TYPE, Statement
from dml_rdf.sparql.query import Query, QueryCrashed, QueryError, Sample, Shape, Written
from dml_rdf.sparql.running import sampled, written
from dml_rdf.sparql.tables import ROW_FORMATS
from dml_rdf.system import cap_memory
from dml_rdf.workers import Worker, WorkerDied
from dml_rdf.writers.errors import WriteError
from dml_rdf.writers.rdf.formats import serialize

__all__ = [
    "ROW_FORMATS",
    "Queries",
    "Query",
    "QueryCrashed",
    "QueryError",
    "Worker",
    "WorkerDied",
    "WriteError",
    "common_prefixes",
    "prepare_child",
    "quoted",
    "service_description",
]

T = TypeVar("T")
_MEMORY = 2 << 30
_LARGEST_RESULT = 128 << 20
_ROWS_SHOWN = 1_000
_SD = "http://www.w3.org/ns/sparql-service-description#"
_FORMAT_NAMES = (
    "SPARQL_Results_JSON SPARQL_Results_XML SPARQL_Results_CSV SPARQL_Results_TSV "
    "Turtle JSON-LD N-Triples N-Quads TriG RDF_XML"
).split()


def prepare_child() -> None:
    """Limits a child's memory and loads the engine. Call it before the clock runs: starting is no fault of a query."""
    import_module("dml_rdf.sparql.evaluation")
    cap_memory(_MEMORY)


class Queries:
    """Answers queries on one collection, each in the `Worker` that it is given. A slow one raises `TimeoutError`."""

    def __init__(self, folder: str, timeout: float) -> None:
        self.timeout = timeout
        self._folder = folder

    def verify_index(self) -> list[str]:
        """Compares the index with its checksums, and builds it if need be. Returns what was mended, as sentences."""
        return Index(self._folder).verify()

    def answer(self, query: Query, rows_format: str, graph_format: str, worker: Worker) -> Written:
        """The whole answer, in the one of the two formats that fits it."""
        return self._run(written, query, Shape(rows_format, graph_format, most_bytes=_LARGEST_RESULT), worker)

    def spreadsheet(self, query: Query, worker: Worker) -> bytes:
        """The whole answer as CSV in which no value is a formula."""
        shape = Shape("csv", "csv", for_spreadsheets=True, most_bytes=_LARGEST_RESULT)
        return b"\xef\xbb\xbf" + self._run(written, query, shape, worker).content  # or Excel misreads UTF-8

    def first_rows(self, query: Query, worker: Worker) -> dict[str, Any]:
        """The answer's `form`, `variables` and first `rows`, and the `count` of all its rows."""
        answer, count = self._run(sampled, query, Sample(_ROWS_SHOWN, _LARGEST_RESULT), worker)
        return answer._asdict() | {"count": count}

    def _run(self, run: Callable[..., T], query: Query, shape: Shape | Sample, worker: Worker) -> T:
        return on_collection(self._folder, query, lambda store, whole: run(store, whole, shape, worker, self.timeout))


def service_description(endpoint: str, format: str) -> str:
    """What the endpoint at this address can do, in the SPARQL 1.1 Service Description vocabulary."""
    facts = [
        (RDF_TYPE, _SD + "Service"),
        (_SD + "endpoint", repair(endpoint)),
        (_SD + "supportedLanguage", _SD + "SPARQL11Query"),
        (_SD + "feature", _SD + "UnionDefaultGraph"),
        (_SD + "defaultEntailmentRegime", "http://www.w3.org/ns/entailment/Simple"),
        *((_SD + "resultFormat", "http://www.w3.org/ns/formats/" + name) for name in _FORMAT_NAMES),
    ]
    statements: list[Statement] = [("_:service", predicate, value, "", 0) for predicate, value in facts]
    return serialize(statements, format, prefixes={"sd": _SD, "formats": "http://www.w3.org/ns/formats/"})
