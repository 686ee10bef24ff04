"""Bringing a collection up to date with its sources."""

import os
import sqlite3
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

from dml_rdf.collection.harvest.counts import Counts
from dml_rdf.collection.harvest.files import Claim, FileTable
from dml_rdf.collection.harvest.notices import is_most, stored_likeness
from dml_rdf.collection.harvest.planning import Changes, Entry
from dml_rdf.collection.harvest.preparing import Prepared, prepare_document
from dml_rdf.collection.harvest.sources import StoredSource, stored_sources, with_overlapping
from dml_rdf.collection.harvest.visits import Visit, as_known
from dml_rdf.collection.store.writing import DocumentWriter
from dml_rdf.extraction.pipeline import nothing_found
from dml_rdf.extraction.planning import same_iri
from dml_rdf.extraction.pool import Crash, Pool
from dml_rdf.model.document import Document
from dml_rdf.model.problems import Problem
from dml_rdf.sources.files.local import source_missing
from dml_rdf.sources.kinds import Deleted, Session
from dml_rdf.sources.urls import host_of
from dml_rdf.sources.web.ahead import opened_ahead

_MOST_HELD = 100  # groups of pages that are alike
_Job = Callable[[], Prepared] | None
_Page = tuple[Visit, Document, Prepared]


class Harvest(Session):
    def __init__(
        self, database: sqlite3.Connection, folder: str, pool: Pool, on_progress: Callable[[int, int | None], None]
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
        """What came or went may be a piece of a book, or a page, that another source has too."""
        outdated = changes.outdated_sources | self._files.reopen_older_captures()
        done, known = {source.id for source in visited}, stored_sources(self._database)
        logins = {source.id: source.login for source in visited}
        for source in known:
            source.login = logins.get(source.id)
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
        pages = Counter(
            host_of(entry.record.path) for entry in entries if entry.kind.is_remote and entry.record.documents
        )
        held: dict[str, list[_Page]] = {}
        # A repository is one entry, which may take hours, so its records are counted, towards no known total.
        done, total = 0, None if any(entry.kind.gives_changes for entry in entries) else len(entries)
        for (visit, found), prepared in self._pool.map(self._jobs(entries)):
            if isinstance(found, Deleted):
                self._counts.numbers["removed"] += self._files.remove_document(visit.record, found.iri)
            elif found is None or prepared is None:
                if not visit.is_held:
                    self._finish(visit)
            elif isinstance(prepared, Crash):
                self._store_failure(visit, found, prepared.problem(found.path))
            elif visit.is_emptied(found, prepared):
                self._store_failure(visit, found, source_missing(found.path, "it is now empty, or holds no markup"))
            elif likeness := visit.likeness(found, prepared):
                visit.is_held = True
                held.setdefault(likeness, []).append((visit, found, prepared))
            else:
                self._store(visit, found, prepared)
            if (found is None) != visit.item.kind.gives_changes:
                self._on_progress(done := done + 1, total)
            if found is None and len(held) > _MOST_HELD:
                self._release(held.pop(min(held, key=lambda likeness: len(held[likeness]))), pages)
            self._writer.commit(if_due=True)
        for alike in held.values():
            self._release(alike, pages)

    def _jobs(self, entries: list[Entry]) -> Iterator[tuple[tuple[Visit, Document | Deleted | None], _Job]]:
        """For each entry, a job for each of its documents, and then an empty one that marks its end."""
        remote = ((as_known(entry, self._files), entry.source.scan) for entry in entries if entry.kind.is_remote)
        fetched = iter(opened_ahead(remote, self))
        for entry in entries:
            visit = Visit(entry, next(fetched) if entry.kind.is_remote else entry.item, self._files)
            for found in visit.begin(self):
                job = partial(prepare_document, found, entry.source.options) if isinstance(found, Document) else None
                yield (visit, found), job
            yield (visit, None), None

    def _release(self, alike: list[_Page], pages: Counter[str]) -> None:
        """If most of a host's pages have become one and the same, that is a notice that the site is down."""
        is_loss = len(alike) > 1 and self._would_lose(alike)
        for visit, document, prepared in alike:
            if is_loss and is_most(len(alike), pages[host_of(visit.item.path)]):
                reason = f"it is one of {len(alike):,} pages that now all show the same as {alike[0][1].path}"
                self._store_failure(visit, document, source_missing(visit.item.path, reason))
            else:
                self._store(visit, document, prepared)
            self._finish(visit)

    def _would_lose(self, alike: list[_Page]) -> bool:
        """Pages that always were alike may change together, unless they become one document or state less."""
        return (
            len({document.path for _, document, _ in alike}) < len({visit.item.known_address for visit, _, _ in alike})
            or any(visit.has_lost_statements(document, prepared) for visit, document, prepared in alike)
            or len({stored_likeness(self._database, visit.record.id) for visit, _, _ in alike}) > 1
        )

    def _store_failure(self, visit: Visit, document: Document, problem: Problem) -> None:
        unreadable = visit.stand_in(problem, document)
        self._store(visit, unreadable, prepare_document(unreadable, visit.source.options))

    def _store(self, visit: Visit, document: Document, prepared: Prepared) -> None:
        visit.note(prepared)
        if self._may_claim(visit, document):
            # A broken document whose IRI has changed with the options is still the one that was stored.
            visit.is_complete &= prepared.outcome.is_readable or not visit.item.kind.is_plain_file
            change = self._writer.put(visit.record.id, visit.round, document, prepared)
            self._counts.add_document(change, prepared.outcome.problems, visit.source.options)

    def _may_claim(self, visit: Visit, document: Document) -> bool:
        """Whether the document gets its IRI, which another file's may have."""
        record = visit.record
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

    def _finish(self, visit: Visit) -> None:
        record, counts, options = visit.record, self._counts, visit.source.options
        if visit.is_complete:
            counts.numbers["removed"] += self._files.remove_documents(record, visit.round)
        elif visit.item.kind.is_remote:
            for problems in self._files.problems_of_others(record, visit.round):
                counts.add_document("unchanged", problems, options, is_news=False)
        visit.end()
        counts.add_source_problems(visit.problems, options)
        counts.numbers["skipped"] += record.skipped
