"""What the site reads besides records and hits: the names of resources, and what a document cites elsewhere."""

import sqlite3
from collections.abc import Iterable

from dml_rdf.collection.library.reading import storable, term_ids
from dml_rdf.doctypes.common.values import plain_text
from dml_rdf.model.terms import DC11, DCT, FOAF, RDFS, SCHEMA, SKOS, Node

_CITATION = DCT + "bibliographicCitation"
# The best comes first.
_NAMING = [DCT + "title", FOAF + "name", SCHEMA + "name", SKOS + "prefLabel", RDFS + "label", DC11 + "title"]
_NAMING += [SCHEMA + "headline", "http://ogp.me/ns#title", SKOS + "altLabel", _CITATION]
_NAMES_WEIGHED = 20  # every document may name a well-known resource again


def names_of(database: sqlite3.Connection, nodes: Iterable[Node]) -> dict[Node, str]:
    """The title, name or label of each of these resources that has one."""
    ranks = {term: rank for rank, iri in enumerate(_NAMING) for term in term_ids(database, iri)}
    naming = (
        "SELECT predicate, text, datatype FROM statements CROSS JOIN terms ON id = object WHERE subject = ? "
        f"AND +predicate IN ({', '.join(map(str, ranks))}) AND language IS NOT NULL LIMIT {_NAMES_WEIGHED}"
    )
    names = {}
    for node in nodes:
        rows = [row for term in term_ids(database, node) for row in database.execute(naming, [term])]
        texts = (plain_text((text, "", datatype)) for _, text, datatype in sorted(rows, key=lambda row: ranks[row[0]]))
        if name := next(filter(None, texts), None):
            names[node] = name
    return names


def bibliography(database: sqlite3.Connection, iri: str) -> list[str]:
    """The citations in a document, as text. One that tells how to cite the document itself is left out."""
    rows = database.execute(
        "SELECT citation.text, citation.datatype FROM documents CROSS JOIN details ON details.document = documents.id "
        "CROSS JOIN statements ON statements.document = documents.id "
        "CROSS JOIN terms AS cited ON cited.id = statements.subject "
        "CROSS JOIN terms AS citation ON citation.id = object "
        "WHERE iri = ? AND +predicate = ? AND cited.text != coalesce(details.subject, iri) ORDER BY position",
        (storable(iri), *(term_ids(database, _CITATION) or [0])),
    )
    return [plain_text((text, "", datatype or "")) for text, datatype in rows]


def links_elsewhere(database: sqlite3.Connection, iri: str) -> list[str]:
    """The addresses that a document links to, and that no document of the collection answers to."""
    rows = database.execute(
        "SELECT text FROM documents CROSS JOIN statements ON document = documents.id "
        "CROSS JOIN terms ON terms.id = object WHERE iri = ? AND link IS NOT NULL "
        "AND NOT EXISTS (SELECT 1 FROM addresses WHERE address = link) ORDER BY position",
        [storable(iri)],
    )
    return list(dict.fromkeys(address for (address,) in rows))


def work_iris(database: sqlite3.Connection, offset: int, limit: int) -> list[str]:
    """Some of the works, in an order that does not change as others are added."""
    chosen = "SELECT document FROM records ORDER BY document LIMIT ? OFFSET ?"
    return [iri for (iri,) in database.execute(f"SELECT iri FROM documents WHERE id IN ({chosen})", (limit, offset))]
