"""Which of the sources' files are documents: not what isn't markup, and not what another file includes."""

import os
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from typing import NamedTuple

from dml_rdf.extraction.books import find_pieces, identity, survey
from dml_rdf.model.document import LIVE, Document
from dml_rdf.model.options import Options
from dml_rdf.model.problems import Problem
from dml_rdf.sources.files.local import file_document, media_type_of
from dml_rdf.sources.kinds import Item, Opened, Scan, Session, Source, Withdrawn
from dml_rdf.sources.table import check_base
from dml_rdf.sources.web.ahead import listings, opened_ahead


class Skipped(NamedTuple):
    """A file that is not markup."""

    path: str


def scan_for(options: Options, exclude: Collection[str] = ()) -> Scan:
    return Scan(options.base, options.base_folder, options.include_root, exclude, options.max_size, options.enriches)


def is_document(found: Document, item: Item) -> bool:
    """Whatever the user names is read. What is merely found must be markup, by its name or its first bytes."""
    if item.is_named and not item.kind.holds_many:
        return True
    if found.once or found.media_type:
        return not found.once
    from dml_rdf.markup.sniffing import announces_markup

    with suppress(Exception), found.open() as file:
        return announces_markup(file.read(8192))
    return False


def open_item(
    item: Item, scan: Scan, session: Session, pieces_of: Callable[[Document], Collection[str]]
) -> Iterator[Opened | Skipped]:
    """What the item holds. Of an archive, the members that others include are left out."""
    members = []
    for found in item.kind.open(item, scan, session):
        if isinstance(found, Document) and not is_document(found, item):
            yield Skipped(found.path)
        elif isinstance(found, Document) and item.kind.members_include:
            members.append(found)
        else:
            yield found
    pieces = find_pieces({identity(member): pieces_of(member) for member in members})
    yield from (member for member in members if identity(member) not in pieces)


def documents_in(item: Item, scan: Scan, options: Options, session: Session) -> Iterator[Document | Problem | Skipped]:
    """The same, for a run that remembers nothing."""
    for found in open_item(item, scan, session, lambda member: survey(member, options)[0]):
        if isinstance(found, Document | Problem | Skipped):
            yield found
        elif isinstance(found, Withdrawn):
            yield found.warning


def same_iri(iri: str, path: str, first: str) -> Problem:
    message = f"{path} and {first} would both be named {iri}; only the latter is read: give them different bases"
    return Problem("error", "duplicate-iri", message, path, 1)


class Plan:
    """Files are listed twice, first to find the pieces of books, so that memory need not grow with their number."""

    def __init__(self, sources: list[Source], scan: Scan, options: Options, session: Session) -> None:
        self.total: int | None = 0  # files to read, unless an archive or a server hides their number
        self.fruitful: set[str] = set()  # the sources in which something like a document was found
        self._sources = list({source.location: source for source in sources}.values())
        self._scan, self._options, self._session = scan, options, session
        check_base(self._sources, scan)
        self._pieces = find_pieces(dict(self._books()))

    def items(self) -> Iterator[Item | Problem]:
        """With several servers, all is listed first, so that each can be asked while the others are read."""
        if sum(source.kind.is_remote for source in self._sources) < 2:
            return self._items()
        listed = list(self._items())
        ahead = iter(opened_ahead(((item, self._scan) for item in listed if isinstance(item, Item)), self._session))
        return (next(ahead) if isinstance(found, Item) else found for found in listed)

    def _items(self) -> Iterator[Item | Problem]:
        paths: dict[str, str] = {}
        for found in self._listed(self._sources):
            if isinstance(found, Problem):
                yield found
            elif self._pieces and os.path.realpath(found.path) in self._pieces:
                continue
            elif found.iri in paths and media_type_of(found.path):
                yield same_iri(found.iri, found.path, paths[found.iri])
            else:
                if self._scan.base_folder and found.kind.is_plain_file and len(self._sources) > 1:
                    paths[found.iri] = found.path
                yield found

    def documents(self) -> Iterator[Document | Problem | Skipped]:
        paths: dict[str, str] = {}
        for item in self.items():
            opened = documents_in(item, self._scan, self._options, self._session) if isinstance(item, Item) else [item]
            for found in opened:
                if not isinstance(found, Document) or found.iri not in paths:
                    yield found
                elif paths[found.iri] != found.path:
                    yield same_iri(found.iri, found.path, paths[found.iri])
                if isinstance(found, Document) and len(self._sources) > 1 and found.captured in (None, LIVE):
                    paths.setdefault(found.iri, found.path)  # no others can repeat

    def _listed(self, sources: list[Source]) -> Iterator[Item | Problem]:
        """A file that two sources list comes once."""
        seen: set[str] = set()
        for source, listing in zip(sources, listings(sources, self._session), strict=True):
            for found in listing:
                if isinstance(found, Problem):
                    yield found
                elif isinstance(found, Item):
                    if not found.kind.is_plain_file or media_type_of(found.path):
                        self.fruitful.add(source.location)
                    if len(sources) == 1 or (path := os.path.abspath(found.path)) not in seen:
                        seen.update([path] if len(sources) > 1 else ())
                        yield found

    def _books(self) -> Iterator[tuple[str, set[str]]]:
        """Each file that includes others, with those. Also counts `total`. A server is not asked twice."""
        unlisted = [source for source in self._sources if source.kind.is_remote]
        count = len(unlisted)
        for item in self._listed([source for source in self._sources if not source.kind.is_remote]):
            if isinstance(item, Problem):
                continue
            count += 1
            if item.kind.holds_many:
                self._session.containers.append(item)
            elif item.kind.is_plain_file and not (item.is_named and len(self._sources) == 1):
                document = file_document(item.path, item.iri, item.root)
                if is_document(document, item) and (pieces := survey(document, self._options)[0]):
                    yield identity(document), pieces
        is_known = not self._session.containers and all(source.kind.is_single(source.location) for source in unlisted)
        self.total = count if is_known else None
