"""What the command, the server and the magics need besides the public calls."""

import os
from collections.abc import Collection, Iterable, Mapping

from dml_rdf.collection.store.schema import FILE_NAME
from dml_rdf.model.extras import require
from dml_rdf.model.problems import Error, Failure, Problem, UsageError, is_failure, printable
from dml_rdf.rdfa.hosts import HOSTS
from dml_rdf.system import CLOSED_PIPE, prepare_console
from dml_rdf.version import __version__
from dml_rdf.writers.rdf.formats import FORMATS

__all__ = [
    "CLOSED_PIPE",
    "FORMATS",
    "HOSTS",
    "Error",
    "Failure",
    "Problem",
    "UsageError",
    "describe_version",
    "is_failure",
    "prepare_console",
    "printable",
    "refuse_collections",
    "refuse_reading_options",
    "require",
]


def describe_version() -> str:
    from dml_rdf.rdfa import processor

    return f"dml-rdf {__version__} ({'plain Python' if processor.__file__.endswith('.py') else 'compiled'})"


def refuse_collections(sources: Iterable[str]) -> None:
    """Read as a folder, a collection would seem to hold no documents."""
    for name in sources:
        if os.path.isfile(os.path.join(name, FILE_NAME)):
            raise UsageError(f"{name} is a collection, not a folder of documents; open it with -c, or as a Collection")


def refuse_reading_options(options: Mapping[str, object], allowed: Collection[str] = ("jobs",)) -> None:
    """For a command that was given a collection, on which such an option would have no effect."""
    if any(value is not None for name, value in options.items() if name not in allowed):
        raise UsageError("a collection is read with the options of its harvest; give them to dml-rdf harvest")
