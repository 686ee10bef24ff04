"""Bringing a collection up to date with its sources."""

import os
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain

from dml_rdf.collection.counts import Counts
from dml_rdf.collection.files import NOTHING, Claim, FileTable
from dml_rdf.collection.guards import has_no_markup
from dml_rdf.collection.planning import Changes, Entry
from dml_rdf.collection.preparing import Prepared, prepare_document
from dml_rdf.collection.sources import StoredSource, stored_sources, with_overlapping
from dml_rdf.collection.writing import DocumentWriter
from dml_rdf.extraction.pipeline import nothing_found
from dml_rdf.extraction.planning import Skipped, open_item, same_iri
from dml_rdf.extraction.pool import Crash, Pool
from dml_rdf.model.document import LIVE, Document
from dml_rdf.model.iri import repair
from dml_rdf.model.problems import Problem
from dml_rdf.sources.ahead import opened_ahead
from dml_rdf.sources.kinds import Deleted, Item, Session, Version, Withdrawn
from dml_rdf.sources.listing import stamp_at
from dml_rdf.sources.local import file_document, source_missing, unreadable_document

# These say nothing of the file itself, so it is tried again though it has not changed.
_PASSING_FAULTS = (
    "worker-died",
    "fetch-failed",
    "duplicate-iri",
    "unreadable-file",
    "robots-disallowed",
    "source-missing",
)


@dataclass
class _Visit:
    """One reading of a file."""

    entry: Entry
    item: Item  # with what the collection knows of it
    stamp: str
    round: str = field(default_factory=lambda: os.urandom(6).hex())  # marks the documents that this reading found
    problems: list[Problem] = field(default_factory=list)  # of the file as a whole
    has_failed_document: bool = False
    is_complete: bool = True  # so a document that it did not give is gone
    is_settled: bool = True  # so it need not be read again while it stays as it is
    moved_to: str = ""  # the address to which a stored page now leads


_Step = tuple[_Visit, Document | Deleted | None]  # None ends the visit


class Harvest(Session):
    def __init__(
        self, database: sqlite3.Connection, folder: str, pool: Pool, on_progress: Callable[[int, int], None]
    ) -> None:
        super().__init__()
        self._database, self._folder, self._pool, self._on_progress = database, folder, pool, on_progress
        self._writer = DocumentWriter(database)
        self._files = FileTable(database, self._writer)
        self._counts = Counts(None)
        self._entries: dict[str, Entry] = {}

    def run(self, sources: list[StoredSource], counts: Counts) -> None:
        self._files.forget_mistyped()
        changes = self._update(sources, counts)
        if others := self._outdated_by(changes, sources):
            later = Counts(None)
            self._update(others, later)
            counts.numbers.update({change: later.numbers[change] for change in ("added", "removed")})
        self._writer.commit()
        self._entries, self.stored_files = {}, ()  # to leave the memory to the index
        has_statements = self._database.execute("SELECT 1 FROM documents WHERE size LIMIT 1").fetchone()
        if changes.entries and not has_statements and not counts.numbers["failed"]:
            counts.add_source_problems([nothing_found(sources[0].location)], sources[0].options)

    def _outdated_by(self, changes: Changes, visited: list[StoredSource]) -> list[StoredSource]:
        """What came or went may be a part of a book, or a page, that another source has too."""
        outdated = changes.outdated_sources | self._files.reopen_older_captures()
        done, known = {source.id for source in visited}, stored_sources(self._database)
        sites = [source for source in known if source.kind.is_remote]
        outdated |= {site.id for site in sites if any(path.startswith(site.stem) for path in changes.gone)} - done
        return with_overlapping([source for source in known if source.id in outdated], known)

    def _update(self, sources: list[StoredSource], counts: Counts) -> Changes:
        changes = Changes(sources, self._files.all(), self, self._folder)
        self.stored_files = changes.remaining
        self._entries, self._counts = changes.entries, counts
        for source in sources:
            counts.add_source_problems(source.problems, source.options)
            self._remember(source)
        counts.numbers["removed"] += sum(map(self._files.remove_file, changes.gone.values()))
        self._writer.commit()
        self._count_unchanged([entry for entry in self._entries.values() if not entry.is_changed])
        self._read([entry for entry in self._entries.values() if entry.is_changed])
        return changes

    def _remember(self, source: StoredSource) -> None:
        is_mistyped = source.is_new and any(
            problem.source == source.location and problem.severity == "error" for problem in source.problems
        )
        if source.is_forgotten:
            self._database.execute("DELETE FROM sources WHERE id = ?", [source.id])
        elif is_mistyped:
            self._files.note_mistyped(source.location, source.problems)
        else:
            source.save(self._database)

    def _count_unchanged(self, entries: list[Entry]) -> None:
        stored, counts = self._files.document_problems(), self._counts
        for entry in entries:
            record, options = entry.record, entry.source.options
            with_problems = stored.get(record.id or 0, [])
            for problems in with_problems:
                counts.add_document("unchanged", problems, options, is_news=False)
            counts.add_source_problems(list(record.problems), options)
            counts.numbers["unchanged"] += record.documents - len(with_problems)
            counts.numbers["skipped"] += record.skipped

    def _read(self, entries: list[Entry]) -> None:
        remote = ((self._as_known(entry), entry.source.scan) for entry in entries if entry.kind.is_remote)
        fetched = iter(opened_ahead(remote, self))
        visits = (
            _Visit(entry, next(fetched) if entry.kind.is_remote else entry.item, entry.stamp) for entry in entries
        )
        moves: dict[str, list[_Visit]] = {}
        done = 0
        for (visit, found), prepared in self._pool.map(chain.from_iterable(map(self._jobs, visits))):
            if isinstance(found, Deleted):
                self._counts.numbers["removed"] += self._files.remove_document(visit.entry.record, found.iri)
            elif found is None or prepared is None:
                moves.setdefault(visit.moved_to, []).append(visit) if visit.moved_to else self._finish(visit)
                self._on_progress(done := done + 1, len(entries))
            else:
                self._store(visit, *self._checked(visit, found, prepared))
            self._writer.commit(if_due=True)
        self._finish_moves(moves.values(), entries)

    def _as_known(self, entry: Entry) -> Item:
        """A remote item, with what its server must be told so that it sends only changes."""
        item, record, source = entry.item, entry.record, entry.source
        is_current = record.signature == source.signature and not (source.is_pruned and item.kind.gives_changes)
        stamp = record.stamp if is_current else None if source.is_new else ""
        is_guarded = record.documents and not (source.is_pruned or item.kind.holds_many)
        return item._replace(
            known_stamp=stamp, known_address=self._files.first_document(record)[1] if is_guarded else ""
        )

    def _jobs(self, visit: _Visit) -> Iterator[tuple[_Step, Callable[[], Prepared] | None]]:
        """A job for each of the file's documents, and then an empty one that marks its end."""
        item, record, source = visit.item, visit.entry.record, visit.entry.source
        record.source, record.problems = source.id, ()
        if not (item.kind.gives_changes and item.known_stamp):
            record.signature = ""  # as unread, in case the harvest is cut short
        self._files.save_file(record)
        steps: Iterable[Document | Deleted] = []
        if not item.kind.is_plain_file:
            steps = self._opened(visit)
        elif not (record.skipped or record.is_part):  # planning has looked into it already
            steps = [file_document(item.path, item.iri, item.root)]
        for step in steps:
            yield (visit, step), None if isinstance(step, Deleted) else partial(prepare_document, step, source.options)
        yield (visit, None), None

    def _opened(self, visit: _Visit) -> Iterator[Document | Deleted]:
        item, entry, record, source = visit.item, visit.entry, visit.entry.record, visit.entry.source
        books: dict[str, list[str]] = {}
        parts_of, is_empty = partial(entry.note_parts, books=books, known=record.includes), True
        record.skipped, record.includes = 0, books
        record.is_shadowed &= not item.kind.holds_many or bool(item.known_stamp)
        for found in open_item(item, source.scan, self, parts_of):
            if isinstance(found, Skipped) and item.known_address:
                found = source_missing(item.path, "the server no longer gives markup for it")
            if isinstance(found, Document | Deleted):
                is_empty = False
                yield found
            elif isinstance(found, Skipped):
                record.skipped += 1
            elif isinstance(found, Version):
                visit.stamp, visit.is_complete = found.stamp, not found.is_partial
            elif isinstance(found, Withdrawn):
                visit.problems.append(found.warning)
                visit.is_complete = found.is_gone
            elif item.kind.holds_many:
                visit.problems.append(found)
                if found.severity == "error" and found.code != "invalid-member":
                    visit.is_complete &= source.is_pruned and not item.kind.is_remote
                    visit.is_settled &= not item.kind.is_remote
            else:
                yield self._stand_in(visit, found)
        has_failed = any(problem.severity == "error" for problem in visit.problems)
        if (
            item.kind.holds_many
            and is_empty
            and record.documents
            and visit.is_complete
            and not (has_failed or source.is_pruned)
        ):
            visit.problems.append(source_missing(record.path, "it has no documents any more"))
            visit.is_complete = visit.is_settled = False

    def _stand_in(self, visit: _Visit, problem: Problem) -> Document:
        """An unreadable document in the place of the stored one, which so keeps its statements."""
        iri, path = self._files.first_document(visit.entry.record)
        document = unreadable_document(problem, iri or visit.item.iri or repair(visit.item.path))
        visit.is_complete = False
        return document._replace(path=path or document.path, captured=LIVE)

    def _checked(self, visit: _Visit, document: Document, prepared: Prepared | Crash) -> tuple[Document, Prepared]:
        """The document as it is to be stored. One that has lost its markup, or killed its worker, is unreadable."""
        source, address = visit.entry.source, visit.item.known_address
        if isinstance(prepared, Crash):
            problem = prepared.problem(document.path)
        elif self._is_emptied(visit, document, prepared):
            problem = source_missing(document.path, "it is now empty, or holds no markup")
        else:
            visit.moved_to = document.path if address and address != document.path else ""
            return document, prepared
        lost = self._stand_in(visit, problem) if address else unreadable_document(problem, document.iri)
        return document._replace(iri=lost.iri, path=lost.path), prepare_document(lost, source.options)

    def _is_emptied(self, visit: _Visit, document: Document, prepared: Prepared) -> bool:
        record = visit.entry.record
        if not record.documents or visit.entry.source.is_pruned or prepared.derived is None:
            return False
        iri = self._files.first_document(record)[0] if visit.item.known_address else document.iri
        return len(prepared.derived.statements) < self._files.statements_of(iri) and has_no_markup(document)

    def _store(self, visit: _Visit, document: Document, prepared: Prepared) -> None:
        entry, problems = visit.entry, prepared.outcome.problems
        entry.watch(prepared.watched)
        visit.has_failed_document |= not prepared.is_whole
        visit.is_settled &= not any(problem.code in _PASSING_FAULTS for problem in problems)
        if self._may_claim(visit, document):
            # A broken document whose IRI has changed with the options is still the one that was stored.
            visit.is_complete &= prepared.outcome.is_readable or not entry.kind.is_plain_file
            change = self._writer.put(entry.record.id, visit.round, document, prepared)
            self._counts.add_document(change, problems, entry.source.options)

    def _may_claim(self, visit: _Visit, document: Document) -> bool:
        """Whether the document gets its IRI, which another file's may have."""
        record = visit.entry.record
        rival = self._files.rival(record, document)
        if rival is None:
            return True
        other = self._entries.get(rival.file)
        if rival.captured is None and other and not document.iri.startswith(other.item.iri):
            return True  # it is about to get a new name
        if rival.captured is None or document.captured is None:
            visit.problems.append(same_iri(document.iri, document.path, rival.path))
            return False
        if Claim(record.path, document.path, document.captured).precedence() < rival.precedence():
            record.is_shadowed = True
            return False
        self._database.execute("UPDATE files SET is_shadowed = 1 WHERE path = ?", [os.fsencode(rival.file)])
        if other:
            other.record.is_shadowed = True
        return True

    def _finish_moves(self, moves: Iterable[list[_Visit]], entries: list[Entry]) -> None:
        """If most of a site's pages move to one address, that is a notice that the site is down, and they are kept."""
        pages = Counter(entry.source.id for entry in entries if entry.record.documents)
        for visits in moves:
            for visit in visits:
                if len(visits) > max(1, pages[visit.entry.source.id] / 2):
                    reason = f"it now leads to {visit.moved_to}, as {len(visits):,} pages do"
                    visit.problems.append(source_missing(visit.item.path, reason))
                    visit.is_complete = False
                self._finish(visit)

    def _finish(self, visit: _Visit) -> None:
        entry, record = visit.entry, visit.entry.record
        if visit.is_complete:
            self._counts.numbers["removed"] += self._files.remove_documents(record, visit.round)
        elif visit.item.kind.is_remote:
            for problems in self._files.problems_of_others(record, visit.round):
                self._counts.add_document("unchanged", problems, entry.source.options, is_news=False)
        still_watched = record.watched if visit.has_failed_document else {}
        record.watched = {**{name: stamp_at(name) for name in still_watched}, **entry.watched} or NOTHING
        record.problems = visit.problems or ()
        is_settled = visit.is_settled and not any(problem.code in _PASSING_FAULTS for problem in visit.problems)
        if is_settled:  # else it stays unread, or keeps the stamp since which its changes are still to be read
            record.signature, record.stamp = entry.source.signature, visit.stamp
        self._files.save_file(record)
        self._counts.add_source_problems(visit.problems, entry.source.options)
        self._counts.numbers["skipped"] += record.skipped
