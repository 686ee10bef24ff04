"""The pages about statements: those of a document, of one of its values or of a resource; and the query editor."""

from dml_rdf.collection.library.library import Library
from dml_rdf.model.terms import RDF_TYPE, Statement
from dml_rdf.record.fields import FIELDS, Field
from dml_rdf.record.statements import SubjectIndex, Value
from dml_rdf.record.work import Work, about_records
from dml_rdf.server.document_pages import document_of
from dml_rdf.server.views import FACETS_WITH_PAGES, Address, Paging, View, paging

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


def _stating(rows: list[Statement], subject: str, field: Field, value: Value) -> list[Statement]:
    """The statements that give a work this value, each with those that name the value if it is a thing."""
    index, found = SubjectIndex(about_records(rows)), []
    for said in index.listed(subject, *field.properties, *field.unenriched, RDF_TYPE):
        about = index.things.get(said[2], {}) if said[2] != subject else {}
        naming = [statement for statements in about.values() for statement in statements]
        alone = (subject, RDF_TYPE if said[1] == RDF_TYPE else field.properties[0], *said[2:])
        if value.text in (given.text for given in Work([alone, *naming], subject).values(field.name)):
            found += [said, *naming] if value[1:3] in (one[3:] for one in (said, *naming)) else []
    return list(dict.fromkeys(found))


def statements(library: Library, here: Address) -> View:
    """All that a document states, or one line of one of its files; or what gives a `field` its nth `value`."""
    document = document_of(library, here)
    iri, field = document.iri, FIELDS.get(here.text("field"))
    rows, file, line = library.statements_of(iri), here.text("file"), here.number("line", 0)
    value = dict(enumerate(document.values.get(here.text("field"), ()), 1)).get(here.number("value", 1))
    if field and value:
        rows = _stating(rows, document.subject, field, value)
    elif line:  # an address has a question mark for each byte of a file's name that is not UTF-8
        rows = [row for row in rows if row[4] == line and row[3].encode(errors="replace").decode().strip() == file]
    page = paging(here, _STATEMENTS_A_PAGE, len(rows))
    values = {"iri": iri, "title": document.title, "field": field, "value": value, "file": file, "line": line}
    shown = rows[page.items]
    return View("statements.html", values | {"rows": shown, "names": library.names(shown), "paging": page})
