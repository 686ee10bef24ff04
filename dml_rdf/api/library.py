"""A collection as the site's pages read it."""

import io
import re
import sqlite3
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Concatenate, ParamSpec, TypeVar, cast

from dml_rdf.api.listings import Catalogue
from dml_rdf.collection.library import browsing, contents, facets, links, reading, records, search
from dml_rdf.collection.library.contents import Paragraph, Section, StoredDocument
from dml_rdf.collection.library.facets import Count
from dml_rdf.collection.library.filters import Filters
from dml_rdf.collection.store.database import connected, last_change
from dml_rdf.collection.store.words import marks
from dml_rdf.model.data import common_prefixes
from dml_rdf.model.terms import Node, Statement, is_blank
from dml_rdf.record.work import Record
from dml_rdf.writers.rows.formats import CATALOGUE_FORMATS

__all__ = [
    "CATALOGUE_FORMATS",
    "Count",
    "Filters",
    "Library",
    "Paragraph",
    "Section",
    "StoredDocument",
    "catalogue_file",
    "last_change",
    "marks",
    "open_library",
]

P = ParamSpec("P")
T = TypeVar("T")


def _method(
    read: Callable[Concatenate[sqlite3.Connection, P], T], kept: int = 0
) -> "Callable[Concatenate[Library, P], T]":
    """Makes a method of a function of the database. The last `kept` answers serve again while the state is the same."""

    def method(library: "Library", /, *arguments: P.args, **keywords: P.kwargs) -> T:
        return read(library.database, *arguments, **keywords)

    return cast("Callable[Concatenate[Library, P], T]", lru_cache(kept)(method))


def _sorted_records(
    database: sqlite3.Connection, filters: Filters, order: str, offset: int = 0, limit: int = -1
) -> Iterator[Record]:
    """A minus before the `order` reverses it."""
    return records.records(database, filters, order.removeprefix("-"), order.startswith("-"), offset, limit)


def _page_of_records(
    database: sqlite3.Connection, filters: Filters, order: str, offset: int, limit: int
) -> list[Record]:
    return list(_sorted_records(database, filters, order, offset, limit))


def _statements_of(database: sqlite3.Connection, iri: str) -> list[Statement]:
    return [statement for _, batch in reading.graphs(database, iri) for statement in batch]


class Library:
    """One state of a collection. Two are equal if they hold the same state, which lets them share answers."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self.database = database
        self._state = reading.state_token(database)

    def __hash__(self) -> int:
        return hash(self._state)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Library) and self._state == other._state

    page_of_records = _method(_page_of_records, kept=256)
    count_records = _method(records.count_records, kept=256)
    work_iris = _method(browsing.work_iris)
    counts = _method(facets.counts, kept=256)
    all_counts = _method(facets.counts, kept=2)
    label_of = _method(facets.label_of)
    hits = _method(search.hits, kept=256)
    count_hits = _method(search.count_hits, kept=256)
    has_text = _method(search.has_text, kept=1)

    document = _method(contents.stored_document)
    titles = _method(contents.titles)
    sections = _method(contents.sections, kept=2)
    parts_of = _method(contents.parts_of)
    links_between = _method(links.links)
    bibliography = _method(browsing.bibliography)
    links_elsewhere = _method(browsing.links_elsewhere)
    statements_of = _method(_statements_of, kept=1)
    statements_with = _method(reading.statements_with)

    lacking = _method(records.lacking, kept=1)
    broken_links = _method(links.broken_links, kept=1)
    problem_counts = _method(reading.problem_counts, kept=1)
    problems_with = _method(reading.problems_with)

    def prefixes(self) -> dict[str, str]:
        """Those that a query need not declare. Of two for one namespace, the first is preferred."""
        return common_prefixes() | reading.agreed_prefixes(self.database) | common_prefixes()

    def expand(self, name: str) -> Node:
        """The resource that a user means by an IRI, by `<IRI>` or by a prefixed name."""
        prefix, colon, local = name.partition(":")
        namespace = self.prefixes().get(prefix)
        if colon and namespace and not reading.term_ids(self.database, name):
            return namespace + local
        return name[1:-1] if re.fullmatch(r"<[^<>]+>", name) else name

    def names(self, statements: Iterable[Statement], *more: Node) -> dict[Node, str]:
        """How to show each resource and datatype: by its title or name, or else by a prefixed name or its IRI."""
        terms = [term for statement in statements for term in statement[:3]]
        nodes = {*more, *(term if isinstance(term, str) else term[2] for term in terms)}
        prefixes = {namespace: name for name, namespace in reversed(self.prefixes().items())}

        def shortened(node: Node) -> str:
            found = re.fullmatch(r"(.*[/#:])([\w-]+)", node)
            return f"{prefixes[found[1]]}:{found[2]}" if found and found[1] in prefixes else node

        unnamed = {node: "(unnamed)" if is_blank(node) else shortened(node) for node in nodes}
        return unnamed | browsing.names_of(self.database, nodes)


@contextmanager
def open_library(folder: str, timeout: float) -> Iterator[Library]:
    """Reading that goes on for more than `timeout` seconds raises `TimeoutError`."""
    with connected(folder) as database:
        alarm = threading.Timer(timeout, database.interrupt)
        alarm.start()
        try:
            yield Library(database)
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_INTERRUPT:
                raise TimeoutError from None
            raise
        finally:
            alarm.cancel()
            alarm.join()


def catalogue_file(folder: str, filters: Filters, order: str, format: str) -> bytes:
    """The catalogue as `dml-rdf catalogue -o` writes it."""
    file = io.BytesIO()
    with connected(folder) as database:
        Catalogue.write_rows(_sorted_records(database, filters, order), CATALOGUE_FORMATS[format], file, is_file=True)
    return file.getvalue()
