"""A document's links and images, against the files beside it and the other documents of the run."""

from collections.abc import Iterator
from typing import NamedTuple

from dml_rdf.checker.spelling import Speller
from dml_rdf.extraction.neighbours import failure_to_open, path_of, relative_reference
from dml_rdf.extraction.pipeline import Outcome
from dml_rdf.extraction.planning import identity
from dml_rdf.model.addresses import lacks_id
from dml_rdf.model.document import Document
from dml_rdf.model.events import Attributes, Filter, Handler, Name
from dml_rdf.model.iri import without_fragment
from dml_rdf.model.problems import Problem, printable, quoted
from dml_rdf.model.terms import SCHEMA, Statement
from dml_rdf.rdfa.scope import Scope
from dml_rdf.record.links import address_number, find_addresses, link_targets
from dml_rdf.record.work import Work

_PAGE_ENDINGS = ("", ".html")
_IMAGE_ENDINGS = ("", ".png", ".jpg", ".svg", ".gif", ".pdf", ".eps", ".tif")  # some languages leave the suffix out


class Reference(NamedTuple):
    iri: str
    source: str
    line: int


class FileLink(NamedTuple):
    reference: Reference
    shown: str
    is_missing: bool  # no file has its name


class DocumentLinks(NamedTuple):
    """What the check of links needs to know of one document."""

    iri: str
    addresses: dict[int, int]  # those to which it answers, each with its rank
    ids: frozenset[str]
    links: list[FileLink]  # those that may prove broken


class Images(Filter):
    """Notes each `img` of a web page, of which enrichment says nothing."""

    def __init__(self, after: Handler, scope: Scope, found: list[Reference]) -> None:
        super().__init__(after)
        self._scope = scope
        self._found = found

    def start(self, name: Name, attributes: Attributes, line: int) -> None:
        self.after.start(name, attributes, line)
        if name.local == "img" and attributes.get("src", "").strip():
            self._found.append(Reference(self._scope.base.resolve(attributes["src"]), self._scope.out.source, line))


def _link(reference: Reference, document: Document, endings: tuple[str, ...]) -> FileLink:
    """Look for the file that a reference names. One outside the include root does not count as missing."""
    relative = relative_reference(reference.iri, document.iri)
    failures = (failure_to_open(document, path_of(relative or "") + ending) for ending in endings)
    is_missing = relative is not None and all(
        isinstance(one, FileNotFoundError | NotADirectoryError) for one in failures
    )
    return FileLink(reference, quoted(relative or reference.iri), is_missing)


def _warning(code: str, message: str, link: FileLink) -> Problem:
    return Problem("warning", code, printable(message), link.reference.source, link.reference.line)


def missing_images(document: Document, statements: list[Statement], images: list[Reference]) -> Iterator[Problem]:
    media = [Reference(str(one[2]), *one[3:]) for one in statements if one[1] == SCHEMA + "associatedMedia"]
    for reference in dict.fromkeys(media + images):
        if (link := _link(reference, document, _IMAGE_ENDINGS)).is_missing:
            yield _warning("missing-image", f"there is no image {link.shown}; mend the path, or add the file", link)


def links_of(document: Document, outcome: Outcome, statements: list[Statement], ids: set[str]) -> DocumentLinks:
    """Gather a document's addresses, ids and links to other files. `Ids` checks the links within it."""
    references = [Reference(target, *statements[position][3:]) for position, target in link_targets(statements)]
    links = [
        _link(reference, document, _PAGE_ENDINGS)
        for reference in dict.fromkeys(references)
        if without_fragment(reference.iri) not in (document.iri, outcome.subject)
    ]
    record = Work(statements, outcome.subject).record(document.iri, document.path, outcome.kind) or {}
    addresses = find_addresses(document.iri, outcome.subject, identity(document), outcome.files, record)
    return DocumentLinks(
        document.iri, addresses, frozenset(ids), [one for one in links if one.is_missing or "#" in one.reference.iri]
    )


def broken_links(documents: list[DocumentLinks]) -> Iterator[Problem]:
    """Warn of each link to a missing file or id. A document's very IRI wins over the addresses of others."""
    by_iri = {document.iri: document for document in documents}
    ranked = [(rank, key, document) for document in documents for key, rank in document.addresses.items()]
    by_address = {key: document for _, key, document in sorted(ranked, key=lambda one: one[0])[::-1]}
    speller = Speller()
    for link in (link for document in documents for link in document.links):
        file, _, fragment = link.reference.iri.partition("#")
        target = by_iri.get(file) or by_address.get(address_number(file))
        if target is None and link.is_missing:
            yield _warning("broken-link", f"the link {link.shown} leads to no file; mend it, or add the file", link)
        elif target is not None and lacks_id(link.reference.iri, target.ids):
            meant = speller.nearest(fragment, target.ids)
            advice = f"did you mean {quoted('#' + meant)}?" if meant else "mend it, or give its target that id"
            yield _warning("broken-link", f"the link {link.shown} names an id that its document lacks; {advice}", link)
