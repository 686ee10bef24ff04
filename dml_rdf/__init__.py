"""Extract RDF from the RDFa in DML, HTML, XHTML, SVG and XML documents, and query whole collections."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dml_rdf.version import __version__ as __version__

if TYPE_CHECKING:
    from dml_rdf.api.cataloguing import catalogue as catalogue
    from dml_rdf.api.checking import check as check
    from dml_rdf.api.collection import Collection as Collection
    from dml_rdf.api.extracting import extract as extract
    from dml_rdf.api.extracting import extract_all as extract_all
    from dml_rdf.api.extracting import iter_statements as iter_statements
    from dml_rdf.api.harvesting import write_shards as write_shards
    from dml_rdf.api.problems import DocumentError as DocumentError
    from dml_rdf.api.rendering import render as render
    from dml_rdf.api.result import Result as Result
    from dml_rdf.api.result import Rows as Rows
    from dml_rdf.api.result import Statement as Statement
    from dml_rdf.collection.store.database import CollectionError as CollectionError
    from dml_rdf.model.problems import Error as Error
    from dml_rdf.model.problems import Problem as Problem
    from dml_rdf.sparql.query import QueryError as QueryError

# Each is imported at its first use, so that the command starts fast.
_HOMES = {
    "Collection": "api.collection",
    "CollectionError": "collection.store.database",
    "DocumentError": "api.problems",
    "Error": "model.problems",
    "Problem": "model.problems",
    "QueryError": "sparql.query",
    "Result": "api.result",
    "Rows": "api.result",
    "Statement": "api.result",
    "catalogue": "api.cataloguing",
    "check": "api.checking",
    "extract": "api.extracting",
    "extract_all": "api.extracting",
    "iter_statements": "api.extracting",
    "render": "api.rendering",
    "write_shards": "api.harvesting",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def load_ipython_extension(shell: Any) -> None:
    """Called by `%load_ext dml_rdf`."""
    import_module(f"{__name__}.magics").register(shell)
