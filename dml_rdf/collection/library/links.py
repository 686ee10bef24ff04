"""Which document links to or cites which, and which links are broken.

A link is matched to its target when it is read, so a harvest need not revisit the documents that link to a new one.
"""

import json
import os
import posixpath
import sqlite3
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, takewhile
from typing import NamedTuple
from urllib.parse import unquote

from dml_rdf.collection.library.reading import storable
from dml_rdf.model.addresses import address_key, lacks_id
from dml_rdf.model.iri import resolve
from dml_rdf.record.links import SITE_SHIFT, address_number, unpack_ids
from dml_rdf.sources.files.local import media_type_of
from dml_rdf.sources.table import SOURCE_KINDS

_ANSWERING = "FROM addresses WHERE address = link"
# The very IRI wins, and then the best address. A document that shares that with others means itself.
_TARGET = f"""coalesce(
    (SELECT id FROM documents WHERE iri = substr(href.text, 1, instr(href.text || '#', '#') - 1)),
    (SELECT document {_ANSWERING} AND document = links.document AND rank = (SELECT min(rank) {_ANSWERING})),
    (SELECT document {_ANSWERING} ORDER BY rank, document LIMIT 1)
)"""
_LINKS = f"""
SELECT source.iri, target.iri, href.text, source.paths, links.path, line, target.id FROM statements AS links
CROSS JOIN terms AS href ON href.id = object
CROSS JOIN documents AS source ON source.id = links.document
LEFT JOIN documents AS target ON target.id = {_TARGET}
WHERE link IS NOT NULL AND {{}} ORDER BY source.path, links.document, position
"""
_ID = "(SELECT id FROM documents WHERE iri = :{})"
_paths = lru_cache(maxsize=16)(json.loads)


class Link(NamedTuple):
    source: str
    target: str | None  # None if the link is broken
    href: str
    path: str
    line: int


class _Root(NamedTuple):
    """A place whose documents were all harvested, so that a link to any other address in it leads nowhere."""

    iri: str
    folder: str | None  # on this machine, if it is there


def _found(database: sqlite3.Connection, condition: str, parameters: dict[str, str]) -> Iterator[tuple[Link, int]]:
    for source, target, href, paths, path, line, target_id in database.execute(_LINKS.format(condition), parameters):
        yield Link(source, target, href, _paths(paths)[path], line), target_id


def links(database: sqlite3.Connection, source: str | None = None, target: str | None = None) -> Iterator[Link]:
    """The links from one document to another: all of them, or those from `source`, or to `target`."""
    conditions = [f"EXISTS (SELECT 1 {_ANSWERING})", "target.id != source.id"]
    if source:
        conditions.append(f"links.document = {_ID.format('source')}")
    if target:
        conditions.append(f"link IN (SELECT address FROM addresses WHERE document = {_ID.format('target')})")
        conditions.append("+target.iri = :target")
    names = {"source": storable(source or ""), "target": storable(target or "")}
    return (link for link, _ in _found(database, " AND ".join(conditions), names))


def broken_links(database: sqlite3.Connection) -> list[Link]:
    """The links into the collection whose file or id is missing."""

    @lru_cache(maxsize=1024)
    def ids_of(document: int) -> frozenset[str] | None:
        (ids,) = database.execute("SELECT ids FROM details WHERE document = ?", [document]).fetchone()
        return None if ids is None else unpack_ids(ids)

    roots = _roots(database)
    sites = ", ".join(str(site) for site in {address_number(root.iri) >> SITE_SHIFT for root in roots.values()})
    is_answered = f"EXISTS (SELECT 1 {_ANSWERING})"
    has_fragment = "(SELECT instr(text, '#') FROM terms WHERE id = object)"
    broken = []
    for link, target in _found(database, f"iif({is_answered}, {has_fragment}, link >> {SITE_SHIFT} IN ({sites}))", {}):
        if target is None:
            is_broken = _is_missing(link.href, roots)
        else:
            is_broken = (ids := ids_of(target)) is not None and lacks_id(link.href, ids)
        broken += [link._replace(target=None)] if is_broken else []
    return broken


def _roots(database: sqlite3.Connection) -> dict[str, _Root]:
    """By the key of its IRI: each harvested folder or archive, or else the folder of a file or a sitemap."""
    # One document of a source shows which IRI the source has. A crawl in a folder does not, so its pages come last.
    rows = database.execute(
        "SELECT location, kind, documents.path, iri, min(captured IS NOT NULL) FROM sources "
        "JOIN files ON source = sources.id JOIN documents ON file = files.id GROUP BY sources.id"
    )
    roots = []
    for stored, name, path, iri, is_captured in rows:
        location, kind = os.fsdecode(stored), SOURCE_KINDS[name]
        if not kind.is_remote and not is_captured:
            roots.append(_local_root(kind.stem(location), os.fsdecode(path), iri))
        elif kind.is_remote and not kind.is_single(location) and iri.startswith(folder := resolve("./", location)):
            roots.append(_Root(folder, None))
    return {address_key(root.iri): root for root in roots}


def _local_root(stem: str, path: str, iri: str) -> _Root:
    folder = stem if path.startswith(stem) else os.path.dirname(path)
    depth = path.removeprefix(folder).replace("/", os.sep).lstrip(os.sep).count(os.sep)
    return _Root(resolve("./" + "../" * depth, iri), folder if os.path.isdir(folder) else None)


def _is_missing(href: str, roots: dict[str, _Root]) -> bool:
    """For a link that no document answers to. A file that is on disk but is no document, such as a PDF, is there."""
    address = href.partition("#")[0].partition("?")[0]
    head, names = address.rstrip("/"), list[str]()
    while (root := roots.get(address_key(head + "/"))) is None:
        head, slash, name = head.rpartition("/")
        if not slash:
            return False
        names.insert(0, unquote(name, errors="surrogateescape"))
    if root.folder is not None and not _is_in_archive(root.folder, names):
        path = os.path.normpath(os.path.join(root.folder, *names))
        is_inside = os.path.join(path, "").startswith(os.path.join(root.folder, ""))  # a name may hide a separator
        return is_inside and not any(os.path.exists(path + ending) for ending in ("", ".html"))
    # We cannot look, so only what would have been harvested is known to be missing.
    return address == href.partition("#")[0] and (bool(media_type_of(address)) or not posixpath.splitext(address)[1])


def _is_in_archive(folder: str, names: list[str]) -> bool:
    folders = accumulate(
        takewhile(lambda name: name == os.path.basename(name), names[:-1]), os.path.join, initial=folder
    )
    return any(map(os.path.isfile, folders))
