"""TEMPORARY: use the Library."""

from typing import Any

from dml_rdf.collection.library.reader import storable as storable  # MOVED


def files_in_use(folder: str) -> Any:
    from dml_rdf.collection.library.library import open_library

    with open_library(folder) as library:
        yield from library.files_in_use()


def agreed_prefixes(database: Any) -> Any:
    return dict(database.execute("SELECT name, min(iri) FROM prefixes GROUP BY name HAVING count(*) = 1"))
