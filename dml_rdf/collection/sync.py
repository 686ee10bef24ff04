"""Bringing a collection up to date with its sources."""

import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from itertools import islice

from dml_rdf.collection.counts import Tally
from dml_rdf.collection.files import Claim, FileRecord, FileTable
from dml_rdf.collection.planning import Entry, Plan, make_plan, source_missing
from dml_rdf.collection.preparing import Prepared
from dml_rdf.collection.sources import Source, sources_left_behind
from dml_rdf.collection.tasks import in_order, is_crash, read_batch, worker_died
from dml_rdf.collection.writing import DocumentWriter
from dml_rdf.extraction.pipeline import Outcome, nothing_found
from dml_rdf.extraction.selection import find_parts, identity, is_document, same_iri
from dml_rdf.model.document import LIVE, Document
from dml_rdf.model.iri import repair
from dml_rdf.model.problems import Problem
from dml_rdf.sources.listing import is_url, stamp_at
from dml_rdf.sources.local import file_document, unreadable_document
from dml_rdf.sources.opening import Opener

_LARGEST_BATCH = 40
# These say nothing of the file itself, so it is tried again though it has not changed.
_PASSING_FAULTS = ("worker-died", "fetch-failed", "duplicate-iri", "unreadable-file", "robots-disallowed")


@dataclass
class _Visit:
    """One reading of a file."""

    entry: Entry
    round: str
    stamp: str
    has_failed_document: bool = False
    is_complete: bool = True  # so a document that it did not give is gone
    is_settled: bool = True  # so it need not be read again while it stays as it is


_Step = tuple[_Visit, Document | None]  # None follows a file's last document


class Harvest:
    def __init__(self, database: sqlite3.Connection, tally: Tally, executor: Executor, width: int, folder: str) -> None:
        self._database = database
        self._writer = DocumentWriter(database)
        self._records = FileTable(database, self._writer)
        self._tally = tally
        self._executor = executor
        self._width = width
        self._folder = folder
        self._opener = Opener()
        self._entries: dict[str, Entry] = {}

    def run(self, sources: list[Source], on_progress: Callable[[int, int], None]) -> None:
        with self._opener:
            plan = self._visit(sources, on_progress)
            # What came or went may be a part, or a page, that another source has too.
            ids = plan.affected | (self._records.unread_shadowed() if self._records.has_lost_capture else set())
            visited = {source.id for source in sources if source.is_remote}
            urls = [record.path for record in plan.gone if is_url(record.path)]
            again = [s for s in sources_left_behind(ids, urls, self._database) if s.id in ids or s.id not in visited]
            if again:
                counts, self._tally = self._tally.counts, Tally(None)
                self._visit(again, on_progress)
                counts.update({change: self._tally.counts[change] for change in ("added", "removed")})
        self._writer.commit()
        has_statements = self._database.execute("SELECT 1 FROM statements LIMIT 1").fetchone()
        if plan.entries and not has_statements and not self._tally.counts["failed"]:
            self._tally.of_source([nothing_found(sources[0].location)], sources[0].options)

    def _visit(self, sources: list[Source], on_progress: Callable[[int, int], None]) -> Plan:
        plan = make_plan(sources, self._records.files(), self._opener, self._folder)
        self._entries = {entry.item.path: entry for entry in plan.entries}
        for source in sources:
            self._remember(source)
        for record in plan.gone:
            self._tally.counts["removed"] += self._records.remove_file(record)
        self._writer.commit()
        self._count_unchanged([entry for entry in plan.entries if not entry.is_changed])
        self._read([entry for entry in plan.entries if entry.is_changed], on_progress)
        return plan

    def _remember(self, source: Source) -> None:
        self._tally.of_source(source.problems, source.options)
        is_mistyped = source.is_new and any(
            problem.source == source.location and problem.severity == "error" for problem in source.problems
        )
        if source.is_forgotten:
            self._database.execute("DELETE FROM sources WHERE id = ?", [source.id])
        elif not is_mistyped:
            source.save(self._database)

    def _count_unchanged(self, entries: list[Entry]) -> None:
        stored = self._records.document_problems()
        for entry in entries:
            record, options = entry.record, entry.source.options
            with_problems = stored.get(record.id or 0, [])
            for problems in with_problems:
                self._tally.of_document("unchanged", problems, options, is_news=False)
            self._tally.of_source(record.problems, options)
            self._tally.counts["unchanged"] += record.documents - len(with_problems)
            self._tally.counts["skipped"] += record.skipped

    def _read(self, entries: list[Entry], on_progress: Callable[[int, int], None]) -> None:
        holds_many = any(entry.item.kind in ("archive", "warc") for entry in entries)
        size = _LARGEST_BATCH if holds_many else min(_LARGEST_BATCH, 2 + len(entries) // (2 * self._width))
        steps = (step for entry in entries for step in self._steps(entry))
        done = 0
        for batch, future in in_order(self._submit, iter(lambda: list(islice(steps, size)), []), self._width):
            readings = iter(self._readings(batch, future))
            for visit, document in batch:
                if document is None:
                    self._finish(visit)
                    done += 1
                else:
                    self._store(visit, document, next(readings))
            self._writer.commit(if_due=True)
            on_progress(done, len(entries))

    def _submit(self, batch: list[_Step]) -> Future[list[Prepared]]:
        jobs = [(document, visit.entry.source.options) for visit, document in batch if document is not None]
        if jobs:
            return self._executor.submit(read_batch, jobs)
        nothing: Future[list[Prepared]] = Future()
        nothing.set_result([])
        return nothing

    def _readings(self, batch: list[_Step], future: Future[list[Prepared]]) -> list[Prepared]:
        """After a crash each document is tried alone, so that only the one to blame fails."""
        if not is_crash(future.exception()):
            return future.result()
        readings = []
        for visit, document in batch:
            if document is not None:
                alone = self._submit([(visit, document)])
                if (error := alone.exception()) and is_crash(error):
                    readings.append(Prepared(Outcome([worker_died(document.path, error)], is_readable=False)))
                else:
                    readings += alone.result()
        return readings

    def _steps(self, entry: Entry) -> Iterator[_Step]:
        item, record = entry.item, entry.record
        visit = _Visit(entry, os.urandom(6).hex(), item.stamp)
        validators = record.stamp if record.signature == entry.source.signature else ""
        record.source, record.signature, record.problems = entry.source.id, "", []
        self._records.save_file(record)  # as unread, in case the harvest is cut short
        documents: Iterable[Document]
        if item.kind == "file":
            documents = [] if record.skipped or record.is_part else [file_document(item.path, item.iri, item.root)]
        else:
            documents = self._fetched(visit, validators) if item.kind == "url" else self._members(visit)
        yield from ((visit, document) for document in documents)
        yield visit, None

    def _members(self, visit: _Visit) -> Iterator[Document]:
        entry, record = visit.entry, visit.entry.record
        record.skipped, record.is_shadowed = 0, False
        held, count = [], 0
        for found in self._opener.documents_in(entry.item, entry.source.scan, entry.source.options.max_size):
            if isinstance(found, Problem):
                record.problems.append(found)
                visit.is_complete &= found.code == "invalid-member" or entry.source.is_pruned
            elif not is_document(found, entry.item):
                record.skipped += 1
            elif entry.item.kind == "warc":
                count += 1
                yield found
            else:
                held.append(found)
        known, record.includes = record.includes, {}
        for document in held:
            entry.note_parts(document, known)
        parts = find_parts(record.includes)
        yield from (document for document in held if identity(document) not in parts)
        if record.documents and not (held or count or record.problems or entry.source.is_pruned):
            record.problems.append(source_missing(record.path, "the archive has no documents any more"))
            visit.is_complete = visit.is_settled = False

    def _fetched(self, visit: _Visit, validators: str) -> Iterator[Document]:
        entry, record = visit.entry, visit.entry.record
        page = self._opener.client.page(entry.item, entry.source.options.max_size, validators)
        visit.stamp, record.skipped = page.validators, 0
        if page.status == 304 and not page.problem:
            visit.stamp, visit.is_complete = validators, False
            self._count_unchanged([entry])
        elif page.problem is None:
            record.skipped = int(not is_document(document := page.document(entry.item), entry.item))
            yield from [] if record.skipped else [document]
        elif page.is_withdrawn and not (entry.item.is_named and entry.source.is_new):
            record.problems.append(page.problem._replace(severity="warning"))
            visit.is_complete = page.is_gone
            self._tally.counts["unchanged"] += 0 if page.is_gone else record.documents
        else:
            iri = self._records.iri_of(record) or entry.item.iri or repair(entry.item.path)
            yield unreadable_document(page.problem, iri)._replace(captured=LIVE)

    def _store(self, visit: _Visit, document: Document, reading: Prepared) -> None:
        entry, problems = visit.entry, reading.outcome.problems
        entry.watched |= reading.watched
        visit.has_failed_document |= not reading.is_whole
        visit.is_settled &= not any(problem.code in _PASSING_FAULTS for problem in problems)
        if self._may_claim(entry.record, document):
            # A broken document whose IRI has changed with the options is still the one that was stored.
            visit.is_complete &= reading.outcome.is_readable or entry.item.kind != "file"
            change = self._writer.put(entry.record.id, visit.round, document, reading)
            self._tally.of_document(change, problems, entry.source.options)

    def _may_claim(self, record: FileRecord, document: Document) -> bool:
        """Whether the document gets its IRI, which another file's may have."""
        rival = self._records.rival(record, document)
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
            self._tally.counts["removed"] += self._records.remove_documents(record, visit.round)
        still_watched = record.watched if visit.has_failed_document else {}
        record.watched = {name: stamp_at(name) for name in still_watched} | entry.watched
        is_settled = visit.is_settled and not any(problem.code in _PASSING_FAULTS for problem in record.problems)
        record.signature, record.stamp = entry.source.signature if is_settled else "", visit.stamp
        self._records.save_file(record)
        self._tally.of_source(record.problems, entry.source.options)
        self._tally.counts["skipped"] += record.skipped
