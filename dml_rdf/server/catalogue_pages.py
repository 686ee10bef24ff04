"""The pages about the whole collection: the front page, search, creators, subjects, the sitemap and curation."""

from collections import Counter
from typing import Any

from starlette.exceptions import HTTPException

from dml_rdf.collection.library.filters import FILTERS, Filters
from dml_rdf.collection.library.library import Library
from dml_rdf.collection.library.phrases import marks
from dml_rdf.collection.library.works import Count
from dml_rdf.collection.store.words import words_of
from dml_rdf.model.problems import printable, quoted
from dml_rdf.record.fields import FIELDS
from dml_rdf.server.labels import named
from dml_rdf.server.views import FACETS_WITH_PAGES, Address, View, link, paging

ORDERS = {"title": "Title", "creator": "Creator", "-date": "Newest", "date": "Oldest"}
DOWNLOADS = {".csv": "CSV", ".xlsx": "Excel", ".csl.json": "CSL-JSON, for Zotero", ".bib": "BibTeX", ".json": "JSON"}
LISTED = (*FACETS_WITH_PAGES, "kind", "type", "language")  # the facets that have a page with all their values
_WORKS_A_PAGE = 20
_ROWS_A_PAGE = 50
_COUNTS_SHOWN = 8
_MOST_PERIODS = 15
_MOST_FILTERS = 50
_COUNTS_A_PAGE = 150
_ADDRESSES_A_SITEMAP = 10_000


def filters_of(here: Address) -> Filters:
    pairs = [(name, value) for name in FILTERS for value in here.texts(name)]
    if len(pairs) > _MOST_FILTERS:
        raise HTTPException(400, f"a search takes at most {_MOST_FILTERS} filters")
    return Filters(*pairs)


def order_of(here: Address) -> str:
    """The order of the works; or "" for that of the best passages, which is the default if there are words."""
    order = here.text("sort") or ("" if here.text("q") else "title")
    if order and order.removeprefix("-") not in ORDERS:
        raise HTTPException(400, "sort is title, creator or date, with a minus before it for the reverse order")
    return order


def _search_of(here: Address) -> Address:
    """The search page with the same words, filters and order, and no other parameter."""
    return Address("search", {name: here.texts(name) for name in ("q", *FILTERS, "sort") if here.text(name)})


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
        if chosen := search.texts(facet):  # only another creator or subject is news
            labels = [library.label_of(facet, one) for one in chosen if facet in FACETS_WITH_PAGES]
            values = [value for value in values if labels and value.label not in labels]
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
    for name, value in filters_of(search).chosen:
        if name not in ("since", "until", "missing"):  # which read better in words of their own
            label = library.label_of(name, value) if name in FACETS_WITH_PAGES else None
            others = [other for other in search.texts(name) if other != value]
            chosen.append((f"{name}: {label or named(value, name)}", search.with_(**{name: others})))
    since, until = search.text("since"), search.text("until")
    if since or until:
        period = since if since == until else f"from {since} " * bool(since) + f"to {until}" * bool(until)
        chosen.append((period, search.with_(since=None, until=None)))
    if field := FIELDS.get(search.text("missing")):
        chosen.append((f"without {field.label.lower()}", search.with_(missing=None)))
    return chosen


def _results(library: Library, here: Address, search: Address, heading: str = "") -> View:
    """The passages that hold the words; or the works, if there are no words or an order is chosen."""
    filters, words, order = filters_of(search), search.text("q"), order_of(search)
    total, hits, works = library.count_records(filters, words), [], []
    page = paging(here, _WORKS_A_PAGE, total if order else library.count_hits(words, filters))
    if order:
        works = library.page_of_records(filters, order, page.offset, page.size, words)
    else:
        hits = library.hits(words, filters, page.offset, page.size)
    values = {
        "heading": heading,
        "search": search,
        "words": words,
        "chosen": _chosen(library, search),
        "total": total,
        "paging": page,
        "hits": hits,
        "records": works,
        "sort": order,
        "orders": ({"": "Best passages"} if words else {}) | ORDERS,
        "downloads": DOWNLOADS,
    }
    if words:
        best = hits if hits and page.number == 1 else library.hits(words, filters, 0, 1)
        values |= {"suggestion": library.suggestion(words), "marks": marks, "has_text": library.has_text()}
        values["is_partial"] = bool(best) and best[0].partial
    return View("search.html", values | _side_counts(library, search))


def search(library: Library, here: Address) -> View:
    return _results(library, here, _search_of(here))


def works_with(facet: str, library: Library, here: Address) -> View:
    """The page of one creator or subject."""
    name = here.required("name")
    if not (label := library.label_of(facet, name)):
        raise HTTPException(404, f"no work in the collection has the {facet} {printable(quoted(name))}")
    return _results(library, here, _search_of(Address("search", {**here.parameters, facet: name})), label)


def all_values(facet: str, library: Library, here: Address) -> View:
    """Every value of a facet in the collection or in a search; or those with words that begin as in `find`."""
    search = _search_of(here)
    filters, words = filters_of(search), search.text("q")
    is_by_name = facet in FACETS_WITH_PAGES and here.text("by") != "works"
    entries = library.all_counts(filters, words or None)[facet]
    if is_by_name:
        entries = library.in_order(facet, filters, words)
    for start in dict.fromkeys(words_of(here.text("find"))):
        entries = [entry for entry in entries if f" {start}" in f" {entry.order}"]
    page = paging(here, _COUNTS_A_PAGE, len(entries))
    values = {"facet": facet, "search": search, "has_names": facet in FACETS_WITH_PAGES, "is_by_name": is_by_name}
    return View("counts.html", values | {"entries": entries[page.items], "paging": page})


def sitemap(library: Library, here: Address) -> View:
    """The page of every work, or, if there are too many for one sitemap, an index of several."""
    page = paging(here, _ADDRESSES_A_SITEMAP, library.count_records(Filters()))
    if is_index := page.last > 1 and not here.text("page"):
        addresses = [link(here.path, page=number + 1) for number in range(page.last)]
    else:
        addresses = [link("document", iri=iri) for iri in library.work_iris(page.offset, page.size)]
    return View("sitemap.xml", {"addresses": addresses, "is_index": is_index}, "application/xml")


def broken_links(library: Library, here: Address) -> View:
    """The broken links of one document."""
    iri = here.required("iri")
    links = library.broken_by_document().get(iri, [])
    page = paging(here, _ROWS_A_PAGE, len(links))
    values = {"iri": iri, "title": library.titles([iri]).get(iri), "links": links[page.items], "paging": page}
    return View("broken.html", values)


def curation(library: Library, here: Address) -> View:
    broken = list(library.broken_by_document().items())
    page = paging(here, _ROWS_A_PAGE, len(broken), "broken")
    values = {
        "total": library.count_records(Filters()),
        "lacking": library.lacking(),
        "problems": library.problem_counts(),
        "broken": broken[page.items],
        "titles": library.titles([iri for iri, _ in broken[page.items]]),
        "paging": page,
    }
    for name, found in (("duplicates", library.duplicates(Filters())), ("spellings", library.spellings())):
        page = paging(here, _ROWS_A_PAGE, len(found), name)
        values |= {name: found[page.items], f"{name}_paging": page}
    return View("curation.html", values)


def problems(library: Library, here: Address) -> View:
    code = here.required("code")
    page = paging(here, _ROWS_A_PAGE, sum(count for one, _, count in library.problem_counts() if one == code))
    found = library.problems_with(code, page.offset, page.size)
    titles = library.titles([iri for iri, _ in found if iri])
    return View("problems.html", {"code": code, "problems": found, "titles": titles, "paging": page})
