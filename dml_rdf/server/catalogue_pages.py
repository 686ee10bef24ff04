"""The pages about the whole collection: the front page, search, creators, subjects, the sitemap and curation."""

from collections import Counter
from typing import Any

from starlette.exceptions import HTTPException

from dml_rdf.collection.library.filters import FILTERS, Filters
from dml_rdf.collection.library.library import Library
from dml_rdf.collection.library.phrases import marks
from dml_rdf.collection.library.works import Count
from dml_rdf.model.problems import printable, quoted
from dml_rdf.record.fields import FIELDS
from dml_rdf.server.views import FACETS_WITH_PAGES, Address, View, link, paging

ORDERS = {"title": "Title", "creator": "Creator", "-date": "Newest", "date": "Oldest"}
DOWNLOADS = {".csv": "CSV", ".xlsx": "Excel", ".json": "JSON", ".csl.json": "CSL-JSON", ".bib": "BibTeX"}
_WORKS_A_PAGE = 20
_ROWS_A_PAGE = 50
_COUNTS_SHOWN = 8
_MOST_PERIODS = 15
_COUNTS_A_PAGE = 150
_ADDRESSES_A_SITEMAP = 10_000


def filters_of(here: Address) -> Filters:
    return Filters(**{name: here.text(name) for name in FILTERS})


def order_of(here: Address) -> str:
    order = here.text("sort") or "title"
    if order.removeprefix("-") not in ORDERS:
        raise HTTPException(400, "sort is title, creator or date, with a minus before it for the reverse order")
    return order


def _search_of(here: Address) -> Address:
    """The search page with the same words and filters, and no other parameter."""
    return Address("search", {name: here.text(name) for name in ("q", *FILTERS) if here.text(name)})


def _periods(years: list[Count]) -> list[Count]:
    """The years, or their decades or centuries: the first of these that makes a short list, latest first."""
    digits = next((digits for digits in (4, 3) if len({year.value[:digits] for year in years}) <= _MOST_PERIODS), 2)
    works: Counter[str] = Counter()
    for year in reversed(years):
        works[year.value[:digits]] += year.works
    ends = {start: sorted({start.ljust(4, "0"), start.ljust(4, "9")}) for start in works}
    return [Count("/".join(ends[start]), "–".join(ends[start]), count) for start, count in works.items()]


def _side_counts(library: Library, search: Address) -> dict[str, Any]:
    """The `counts` to narrow a search by, and the facets that have `more` values than those."""
    found = library.counts(filters_of(search), search.text("q"), _COUNTS_SHOWN + 1)
    counts = {}
    for facet, values in found.items():
        if chosen := search.text(facet):  # only another creator or subject is news
            label = library.label_of(facet, chosen) if facet in FACETS_WITH_PAGES else None
            values = [value for value in values if label and value.label != label]
        if values:
            counts[facet] = _periods(values) if facet == "year" else values[:_COUNTS_SHOWN]
    return {
        "counts": counts,
        "more": [facet for facet in counts if facet != "year" and found[facet][_COUNTS_SHOWN:]],
        "years": [year.value for year in found["year"]],
    }


def front(library: Library, here: Address) -> View:
    everything = Address("search", {})
    values = {
        "total": library.count_records(Filters()),
        "latest": [record for record in library.page_of_records(Filters(), "-date", 0, 6) if record["date"]],
        "search": everything,
    }
    return View("front.html", values | _side_counts(library, everything))


def _chosen(library: Library, search: Address) -> list[tuple[str, str]]:
    """Each filter in use, with the address of the search without it."""
    chosen = []
    for name, value in filters_of(search).items():
        if name not in ("since", "until", "missing"):  # which read better in words of their own
            label = library.label_of(name, value) if name in FACETS_WITH_PAGES else None
            chosen.append((f"{name}: {label or value}", search.with_(**{name: None})))
    if period := "–".join(dict.fromkeys([search.text("since"), search.text("until")])):
        chosen.append((period, search.with_(since=None, until=None)))
    if field := FIELDS.get(search.text("missing")):
        chosen.append((f"without {field.label.lower()}", search.with_(missing=None)))
    return chosen


def _results(library: Library, here: Address, search: Address, heading: str = "") -> View:
    filters, words = filters_of(search), search.text("q")
    values = {"heading": heading, "search": search, "words": words, "chosen": _chosen(library, search)}
    if words:
        page = paging(here, _WORKS_A_PAGE, library.count_hits(words, filters))
        hits = library.hits(words, filters, page.offset, page.size)
        suggestion = library.suggestion(words)
        found: dict[str, Any] = {"hits": hits, "suggestion": suggestion, "marks": marks, "has_text": library.has_text()}
    else:
        page, order = paging(here, _WORKS_A_PAGE, library.count_records(filters)), order_of(here)
        works = library.page_of_records(filters, order, page.offset, page.size)
        found = {"records": works, "sort": order, "orders": ORDERS, "downloads": DOWNLOADS}
    return View("search.html", values | found | {"paging": page} | _side_counts(library, search))


def search(library: Library, here: Address) -> View:
    return _results(library, here, _search_of(here))


def works_with(facet: str, library: Library, here: Address) -> View:
    """The page of one creator or subject."""
    name = here.required("name")
    if not (label := library.label_of(facet, name)):
        raise HTTPException(404, f"no work in the collection has the {facet} {printable(quoted(name))}")
    return _results(library, here, Address("search", {facet: name}), label)


def all_values(facet: str, library: Library, here: Address) -> View:
    """Every creator, subject, kind or language of the collection, or of a search."""
    search = _search_of(here)
    entries = library.all_counts(filters_of(search), search.text("q"), None)[facet]
    page = paging(here, _COUNTS_A_PAGE, len(entries))
    return View("counts.html", {"facet": facet, "search": search, "entries": entries[page.items], "paging": page})


def sitemap(library: Library, here: Address) -> View:
    """The page of every work, or, if there are too many for one sitemap, an index of several."""
    page = paging(here, _ADDRESSES_A_SITEMAP, library.count_records(Filters()))
    if is_index := page.last > 1 and not here.text("page"):
        addresses = [link(here.path, page=number + 1) for number in range(page.last)]
    else:
        addresses = [link("document", iri=iri) for iri in library.work_iris(page.offset, page.size)]
    return View("sitemap.xml", {"addresses": addresses, "is_index": is_index}, "application/xml")


def curation(library: Library, here: Address) -> View:
    broken = library.broken_links()
    page = paging(here, _ROWS_A_PAGE, len(broken), "broken")
    values = {
        "total": library.count_records(Filters()),
        "lacking": library.lacking(),
        "problems": library.problem_counts(),
        "broken": broken[page.items],
        "titles": library.titles([link.source for link in broken[page.items]]),
        "paging": page,
    }
    return View("curation.html", values)


def problems(library: Library, here: Address) -> View:
    code = here.required("code")
    page = paging(here, _ROWS_A_PAGE, sum(count for one, _, count in library.problem_counts() if one == code))
    found = library.problems_with(code, page.offset, page.size)
    titles = library.titles([iri for iri, _ in found if iri])
    return View("problems.html", {"code": code, "problems": found, "titles": titles, "paging": page})
