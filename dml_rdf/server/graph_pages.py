"""The pages that show the graph itself: a resource, a document's statements, and the query editor."""

from dml_rdf.api.library import Library
from dml_rdf.server.addresses import FACETS_WITH_PAGES, Address, Paging, paging
from dml_rdf.server.document_page import document_of
from dml_rdf.server.rendering import View

_STATEMENTS_A_PAGE = 200


def editor(library: Library, _here: Address) -> View:
    return View("query.html", {"prefixes": list(library.prefixes().items())})


def resource(library: Library, here: Address) -> View:
    node = library.expand(here.required("iri"))
    roles, shown = {}, []
    for role in ("subject", "object", "predicate"):
        page = Paging(max(1, here.number(f"as-{role}", 1)), _STATEMENTS_A_PAGE, 0)
        rows, total = library.statements_with(role, node, page.offset, page.size)
        roles[role] = rows, page._replace(total=total)
        shown += rows
    names = library.names(shown, node)
    is_document = library.document(node) is not None
    labels = {facet: library.label_of(facet, names[node]) for facet in FACETS_WITH_PAGES}
    pages = {facet: label for facet, label in labels.items() if label and not is_document}
    values = {"node": node, "names": names, "roles": roles, "is_document": is_document, "pages": pages}
    return View("resource.html", values)


def statements(library: Library, here: Address) -> View:
    """All that a document states, or what one line of one of its files does. No file is opened for it."""
    iri, file, line = document_of(library, here).iri, here.text("file"), here.number("line", 0)
    rows = library.statements_of(iri)
    if line:  # an address has a question mark for each byte of a file's name that is not UTF-8
        rows = [row for row in rows if row[4] == line and row[3].encode(errors="replace").decode().strip() == file]
    page = paging(here, _STATEMENTS_A_PAGE, len(rows))
    values = {"iri": iri, "title": library.titles([iri]).get(iri), "file": file, "line": line, "paging": page}
    return View("statements.html", values | {"rows": rows[page.items], "names": library.names(rows[page.items])})
