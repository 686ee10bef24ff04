"""TEMPORARY: use the Library."""

import io
from typing import Any

from dml_rdf.api.listings import Catalogue
from dml_rdf.collection.library import library as new
from dml_rdf.collection.library.documents import Paragraph as Paragraph
from dml_rdf.collection.library.documents import Section as Section
from dml_rdf.collection.library.documents import StoredDocument as StoredDocument
from dml_rdf.collection.library.filters import Filters as Filters
from dml_rdf.collection.library.library import Library as Library
from dml_rdf.collection.library.works import Count as Count
from dml_rdf.collection.store.database import last_change as last_change
from dml_rdf.collection.store.words import marks as marks
from dml_rdf.writers.rows.formats import CATALOGUE_FORMATS as CATALOGUE_FORMATS


def open_library(folder: str, timeout: float) -> Any:
    return new.open_library(folder, timeout, keeps_answers=True)


def catalogue_file(folder: str, filters: Filters, order: str, format: str) -> bytes:
    file = io.BytesIO()
    with new.open_library(folder) as library:
        Catalogue.write_rows(library.records(filters, order), CATALOGUE_FORMATS[format], file, is_file=True)
    return file.getvalue()
