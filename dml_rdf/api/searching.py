"""The catalogue, search, counts and links of a stored collection, as listings."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from dml_rdf.api.listings import Catalogue, Hits, Links
from dml_rdf.collection.library import coverage, facets, search
from dml_rdf.collection.library.contents import titles, wholes
from dml_rdf.collection.library.filters import make_filters
from dml_rdf.collection.library.records import records
from dml_rdf.collection.store.database import connected
from dml_rdf.display.listings import WorkCounts
from dml_rdf.model.problems import ArgumentError, UsageError

_MOST_ROWS = 2**63 - 1  # that SQLite can count


def check_filters(filters: Mapping[str, object]) -> None:
    """Refuse a wrong filter before any source is read."""
    make_filters(filters)


def stored_records(folder: str, filters: Mapping[str, object]) -> Iterator[dict[str, Any]]:
    """The catalogue, one record at a time."""
    with connected(folder) as database:
        yield from records(database, make_filters(filters))


def catalogue_notes(folder: str) -> list[str]:
    with connected(folder) as database:
        return coverage.without_enrichment(database, "metadata")


def list_records(folder: str, filters: Mapping[str, object]) -> Catalogue:
    found = Catalogue(stored_records(folder, filters))
    found._notes = notes = catalogue_notes(folder)
    if not found and any(filters.values()) and not filters.get("missing"):
        notes.append("No work passes the filters; counts() lists the values that they can take.")
    return found


def find_hits(folder: str, words: str, limit: int | None, filters: Mapping[str, object]) -> Hits:
    """Its notes say if there are more hits, or if some text could not be searched."""
    _check_words(words)
    if limit is not None and not (isinstance(limit, int) and limit >= 0):
        raise UsageError("--limit is a number of hits")
    chosen = make_filters(filters)
    with connected(folder) as database:
        found = search.hits(database, words, chosen, limit=-1 if limit is None else min(limit, _MOST_ROWS))
        notes = coverage.without_text(database)
        if 0 < len(found) == limit and (total := search.count_hits(database, words, chosen)) > len(found):
            notes.insert(0, f"These are the best {limit:,} of {total:,} hits; --limit gives more.")
    rows = ({column: getattr(hit, column) for column in Hits.columns} for hit in found)
    hits = Hits(rows, {hit.snippet: hit.marks for hit in found})
    hits._notes = notes
    return hits


def _check_words(words: object) -> None:
    if not isinstance(words, str):
        raise ArgumentError(f"the words to search for are one string, not {type(words).__name__}")


def count_works(folder: str, words: str | None, filters: Mapping[str, object]) -> WorkCounts:
    _check_words("" if words is None else words)
    with connected(folder) as database:
        counted = facets.counts(database, make_filters(filters), words, most=None)
    return WorkCounts({field: _by_label(counts) for field, counts in counted.items()}, catalogue_notes(folder))


def _by_label(counts: list[facets.Count]) -> dict[str, int]:
    """People who share a name are told apart by their ORCIDs."""
    shared = Counter(count.label for count in counts)
    return {label if shared[label] == 1 or value == label else f"{label} ({value})": n for value, label, n in counts}


def list_links(folder: str, broken: bool) -> Links:
    from dml_rdf.collection.library.links import broken_links, links

    with connected(folder) as database:
        found = broken_links(database) if broken else list(links(database))
        ends = {iri for link in found for iri in link[:2] if iri}
        books = wholes(database, ends)
        listing = Links((link._asdict() for link in found), titles(database, {*ends, *books.values()}), books)
        listing._notes = coverage.without_enrichment(database, "links")
    return listing
