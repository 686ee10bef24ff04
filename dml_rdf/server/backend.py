"""The work that the server hands to child processes: queries and downloads. A child imports this, so no Starlette."""

import io
from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

from dml_rdf.collection.index.snapshots import Index
from dml_rdf.collection.library.filters import Filters
from dml_rdf.collection.library.library import open_library
from dml_rdf.model.iri import repair
from dml_rdf.model.terms import RDF_TYPE, Statement
from dml_rdf.sparql.query import Query, Sample, Shape, Written
from dml_rdf.sparql.running import sampled, written
from dml_rdf.system import cap_memory
from dml_rdf.workers import Worker
from dml_rdf.writers.rdf.table import serialize
from dml_rdf.writers.rows.formats import ANSWER_FORMATS, CATALOGUE_FORMATS, catalogue_sheet, write_rows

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
    """Limit a child's memory and load the engine. Call it before the clock runs: starting is no fault of a query."""
    import_module("dml_rdf.sparql.evaluation")
    cap_memory(_MEMORY)


class Queries:
    """Answers queries on one collection, each in the `Worker` that it is given. A slow one raises `TimeoutError`."""

    def __init__(self, folder: str, timeout: float) -> None:
        self.timeout = timeout
        self._folder = folder

    def answer(self, query: Query, rows_format: str, graph_format: str, worker: Worker) -> Written:
        """The whole answer, in the one of the two formats that fits it."""
        return self._run(written, query, Shape(rows_format, graph_format, most_bytes=_LARGEST_RESULT), worker)

    def spreadsheet(self, query: Query, worker: Worker) -> bytes:
        """The whole answer as CSV in which no value is a formula."""
        shape = Shape("csv", "csv", for_spreadsheets=True, most_bytes=_LARGEST_RESULT)
        return ANSWER_FORMATS["csv"].file_mark + self._run(written, query, shape, worker).content

    def first_rows(self, query: Query, worker: Worker) -> dict[str, Any]:
        """The answer's `form`, `variables` and first `rows`, and the `count` of all its rows."""
        answer, count = self._run(sampled, query, Sample(_ROWS_SHOWN, _LARGEST_RESULT), worker)
        return answer._asdict() | {"count": count}

    def _run(self, run: Callable[..., T], query: Query, shape: Shape | Sample, worker: Worker) -> T:
        return Index(self._folder).answer(query, lambda store, asked: run(store, asked, shape, worker, self.timeout))


def catalogue_file(folder: str, filters: Filters, words: str, order: str, format: str) -> bytes:
    """The works that a search finds, as `dml-rdf catalogue -o` writes them."""
    file = io.BytesIO()
    with open_library(folder) as library:
        records = library.records(filters, order, words=words)
        write_rows(catalogue_sheet(records), CATALOGUE_FORMATS[format], file, is_file=True)
    return file.getvalue()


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
