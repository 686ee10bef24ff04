"""TEMPORARY: use the Library."""

from typing import Any

from dml_rdf.collection.library.filters import Filters
from dml_rdf.collection.library.library import open_library


def stored_records(folder: str, filters: Any) -> Any:
    with open_library(folder) as library:
        yield from library.records(Filters(**filters))


def catalogue_notes(folder: str) -> list[str]:
    with open_library(folder) as library:
        return library.enrichment_notes("metadata")
