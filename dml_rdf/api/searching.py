"""The catalogue, search, counts and links of a stored collection, as listings."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from dml_rdf.api.listings import Hits, Links
from dml_rdf.collection import facets, search
from dml_rdf.collection.contents import titles
from dml_rdf.collection.database import connected
from dml_rdf.collection.filters import make_filters
from dml_rdf.collection.records import records
from dml_rdf.model.problems import ArgumentError, UsageError

_NO_TEXT = "This collection has no text, so only its records were searched; harvest it with --text to search the text."
_MOST_ROWS = 2**63 - 1  # that SQLite can count


def check_filters(filters: Mapping[str, object]) -> None:
    """Refuse a wrong filter before any source is read."""
    make_filters(filters)


def stored_records(folder: str, filters: Mapping[str, object]) -> Iterator[dict[str, Any]]:
    """The catalogue, one record at a time."""
    with connected(folder) as database:
        yield from records(database, make_filters(filters))


def find_hits(
    folder: str,
    words: str,
    limit: int | None,
    filters: Mapping[str, object],
    tell: Callable[[str], object] | None = None,
) -> Hits:
    """`tell` is given what else the user should know: that there are more hits, or that there is no text."""
    if not isinstance(words, str):
        raise ArgumentError(f"the words to search for are one string, not {type(words).__name__}")
    if limit is not None and not (isinstance(limit, int) and limit >= 0):
        raise UsageError("--limit is a number of hits")
    chosen = make_filters(filters)
    with connected(folder) as database:
        found = search.hits(database, words, chosen, limit=-1 if limit is None else min(limit, _MOST_ROWS))
        if tell and 0 < len(found) == limit and (total := search.count_hits(database, words, chosen)) > len(found):
            tell(f"These are the best {limit:,} of {total:,} hits; --limit gives more.")
        if tell and not search.has_text(database):
            tell(_NO_TEXT)
    rows = ({column: getattr(hit, column) for column in Hits.columns} for hit in found)
    return Hits(rows, {hit.snippet: hit.marks for hit in found})


def count_works(folder: str, words: str | None, filters: Mapping[str, object]) -> dict[str, dict[str, int]]:
    with connected(folder) as database:
        counted = facets.counts(database, make_filters(filters), words, most=None)
    return {field: _by_label(counts) for field, counts in counted.items()}


def _by_label(counts: list[facets.Count]) -> dict[str, int]:
    """People who share a name are told apart by their ORCIDs."""
    shared = Counter(count.label for count in counts)
    return {label if shared[label] == 1 or value == label else f"{label} ({value})": n for value, label, n in counts}


def list_links(folder: str, broken: bool) -> Links:
    from dml_rdf.collection.links import broken_links, links

    with connected(folder) as database:
        found = broken_links(database) if broken else list(links(database))
        named = titles(database, {iri for link in found for iri in link[:2] if iri})
    return Links((link._asdict() for link in found), named)
