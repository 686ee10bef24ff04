"""Extract RDF from the RDFa in DML, HTML, XHTML, SVG and XML documents, and query whole collections."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dml_rdf.version import __version__ as __version__

if TYPE_CHECKING:
    from dml_rdf.api.checking import check
    from dml_rdf.api.collection import Collection
    from dml_rdf.api.errors import DocumentError
    from dml_rdf.api.extracting import extract, iter_statements
    from dml_rdf.api.result import Result, Statement
    from dml_rdf.api.rows import Rows
    from dml_rdf.collection.database import CollectionError
    from dml_rdf.model.problems import Problem
    from dml_rdf.sparql.query import QueryError

__all__ = [
    "Collection",
    "CollectionError",
    "DocumentError",
    "Problem",
    "QueryError",
    "Result",
    "Rows",
    "Statement",
    "check",
    "extract",
    "iter_statements",
]

# Each is imported at its first use, so that the command starts fast.
_HOMES = {
    "Collection": "api.collection",
    "CollectionError": "collection.database",
    "DocumentError": "api.errors",
    "Problem": "model.problems",
    "QueryError": "sparql.query",
    "Result": "api.result",
    "Rows": "api.rows",
    "Statement": "api.result",
    "check": "api.checking",
    "extract": "api.extracting",
    "iter_statements": "api.extracting",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def load_ipython_extension(shell: Any) -> None:
    """Called by `%load_ext dml_rdf`."""
    import_module(f"{__name__}.magics").register(shell)
