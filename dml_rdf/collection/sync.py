"""Bringing a collection up to date with its sources."""

import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial

from dml_rdf.collection.counts import Counts
from dml_rdf.collection.files import Claim, FileRecord, FileTable
from dml_rdf.collection.planning import Changes, Entry, source_missing
from dml_rdf.collection.preparing import Prepared, prepare_document
from dml_rdf.collection.sources import StoredSource, stored_sources, with_overlapping
from dml_rdf.collection.writing import DocumentWriter
from dml_rdf.extraction.pipeline import nothing_found
from dml_rdf.extraction.planning import Skipped, open_item, same_iri
from dml_rdf.extraction.pool import Crash, Pool
from dml_rdf.model.document import LIVE, Document
from dml_rdf.model.iri import repair
from dml_rdf.sources.kinds import Session, Version, Withdrawn
from dml_rdf.sources.listing import stamp_at
from dml_rdf.sources.local import file_document, unreadable_document

# These say nothing of the file itself, so it is tried again though it has not changed.
_PASSING_FAULTS = ("worker-died", "fetch-failed", "duplicate-iri", "unreadable-file", "robots-disallowed")


@dataclass
class _Visit:
    """One reading of a file."""

    entry: Entry
    stamp: str
    round: str = field(default_factory=lambda: os.urandom(6).hex())  # marks the documents that this reading found
    has_failed_document: bool = False
    is_complete: bool = True  # so a document that it did not give is gone
    is_settled: bool = True  # so it need not be read again while it stays as it is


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
        changes = self._update(sources, counts)
        if others := self._outdated_by(changes, sources):
            later = Counts(None)
            self._update(others, later)
            counts.numbers.update({change: later.numbers[change] for change in ("added", "removed")})
        self._writer.commit()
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
        self._entries, self._counts = changes.entries, counts
        for source in sources:
            counts.add_source_problems(source.problems, source.options)
            self._remember(source)
        counts.numbers["removed"] += sum(map(self._files.remove_file, changes.gone.values()))
        self._writer.commit()
        self._count_unchanged([entry for entry in self._entries.values() if not entry.is_changed])
        self._read([entry for entry in self._entries.values() if entry.is_changed])
        for source in sources:  # only now, so that a harvest that is cut off asks for the same changes again
            if source.id in changes.cursors:
                source.advance(changes.cursors[source.id])
                self._remember(source)
        return changes

    def _remember(self, source: StoredSource) -> None:
        is_mistyped = source.is_new and any(
            problem.source == source.location and problem.severity == "error" for problem in source.problems
        )
        if source.is_forgotten:
            self._database.execute("DELETE FROM sources WHERE id = ?", [source.id])
        elif not is_mistyped:
            source.save(self._database)

    def _count_unchanged(self, entries: list[Entry]) -> None:
        stored, counts = self._files.document_problems(), self._counts
        for entry in entries:
            record, options = entry.record, entry.source.options
            with_problems = stored.get(record.id or 0, [])
            for problems in with_problems:
                counts.add_document("unchanged", problems, options, is_news=False)
            counts.add_source_problems(record.problems, options)
            counts.numbers["unchanged"] += record.documents - len(with_problems)
            counts.numbers["skipped"] += record.skipped

    def _read(self, entries: list[Entry]) -> None:
        done = 0
        for (visit, document), prepared in self._pool.map(job for entry in entries for job in self._jobs(entry)):
            if document is None or prepared is None:
                self._finish(visit)
                self._on_progress(done := done + 1, len(entries))
            elif isinstance(prepared, Crash):
                lost = unreadable_document(prepared.problem(document.path), document.iri)
                self._store(visit, document, prepare_document(lost, visit.entry.source.options))
            else:
                self._store(visit, document, prepared)
            self._writer.commit(if_due=True)

    def _jobs(self, entry: Entry) -> Iterator[tuple[tuple[_Visit, Document | None], Callable[[], Prepared] | None]]:
        """A job for each of the file's documents, and then an empty one that marks its end."""
        item, record, source = entry.item, entry.record, entry.source
        visit = _Visit(entry, item.stamp)
        known_stamp = record.stamp if record.signature == source.signature else None if source.is_new else ""
        record.source, record.signature, record.problems = source.id, "", []
        self._files.save_file(record)  # as unread, in case the harvest is cut short
        documents: Iterable[Document] = []
        if not item.kind.is_plain_file:
            documents = self._opened(visit, known_stamp)
        elif not (record.skipped or record.is_part):  # planning has looked into it already
            documents = [file_document(item.path, item.iri, item.root)]
        for document in documents:
            yield (visit, document), partial(prepare_document, document, source.options)
        yield (visit, None), None

    def _opened(self, visit: _Visit, known_stamp: str | None) -> Iterator[Document]:
        entry, record, source = visit.entry, visit.entry.record, visit.entry.source
        item, is_empty = entry.item._replace(known_stamp=known_stamp), True
        parts_of = partial(entry.note_parts, known=record.includes)
        record.skipped, record.includes = 0, {}
        record.is_shadowed &= not item.kind.holds_many
        for found in open_item(item, source.scan, self, parts_of):
            if isinstance(found, Document):
                is_empty = False
                yield found
            elif isinstance(found, Skipped):
                record.skipped += 1
            elif isinstance(found, Version):
                visit.stamp, visit.is_complete = found.stamp, not found.is_unchanged
                if found.is_unchanged:
                    self._count_unchanged([entry])
            elif isinstance(found, Withdrawn):
                record.problems.append(found.warning)
                visit.is_complete = found.is_gone
                self._counts.numbers["unchanged"] += 0 if found.is_gone else record.documents
            elif item.kind.holds_many:
                record.problems.append(found)
                visit.is_complete &= found.code == "invalid-member" or source.is_pruned
            else:
                iri = self._files.iri_of(record) or item.iri or repair(item.path)
                yield unreadable_document(found, iri)._replace(captured=LIVE)
        if item.kind.holds_many and is_empty and record.documents and not (record.problems or source.is_pruned):
            record.problems.append(source_missing(record.path, "the archive has no documents any more"))
            visit.is_complete = visit.is_settled = False

    def _store(self, visit: _Visit, document: Document, prepared: Prepared) -> None:
        entry, problems = visit.entry, prepared.outcome.problems
        entry.watched |= prepared.watched
        visit.has_failed_document |= not prepared.is_whole
        visit.is_settled &= not any(problem.code in _PASSING_FAULTS for problem in problems)
        if self._may_claim(entry.record, document):
            # A broken document whose IRI has changed with the options is still the one that was stored.
            visit.is_complete &= prepared.outcome.is_readable or not entry.item.kind.is_plain_file
            change = self._writer.put(entry.record.id, visit.round, document, prepared)
            self._counts.add_document(change, problems, entry.source.options)

    def _may_claim(self, record: FileRecord, document: Document) -> bool:
        """Whether the document gets its IRI, which another file's may have."""
        rival = self._files.rival(record, document)
        if rival is None:
            return True
        other = self._entries.get(rival.file)
        if rival.captured is None and other and not document.iri.startswith(other.item.iri):
            return True  # it is about to get a new name
        if rival.captured is None or document.captured is None:
            record.problems.append(same_iri(document.iri, document.path, rival.path))
            return False
        if Claim(record.path, document.path, document.captured).precedence() < rival.precedence():
            record.is_shadowed = True
            return False
        self._database.execute("UPDATE files SET is_shadowed = 1 WHERE path = ?", [os.fsencode(rival.file)])
        if other:
            other.record.is_shadowed = True
        return True

    def _finish(self, visit: _Visit) -> None:
        entry, record = visit.entry, visit.entry.record
        if visit.is_complete:
            self._counts.numbers["removed"] += self._files.remove_documents(record, visit.round)
        still_watched = record.watched if visit.has_failed_document else {}
        record.watched = {name: stamp_at(name) for name in still_watched} | entry.watched
        is_settled = visit.is_settled and not any(problem.code in _PASSING_FAULTS for problem in record.problems)
        record.signature, record.stamp = entry.source.signature if is_settled else "", visit.stamp
        self._files.save_file(record)
        self._counts.add_source_problems(record.problems, entry.source.options)
        self._counts.numbers["skipped"] += record.skipped
