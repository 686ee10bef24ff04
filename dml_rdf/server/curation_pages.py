"""The pages for those who keep the collection: what its records lack, its broken links and its problems."""

from dml_rdf.api.library import Filters, Library
from dml_rdf.server.addresses import Address, paging
from dml_rdf.server.rendering import View

_ROWS_A_PAGE = 50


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
