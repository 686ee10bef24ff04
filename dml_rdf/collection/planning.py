"""What a harvest has to do: which files are new, changed or gone, and which are parts of books."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from dml_rdf.collection.records import FileRecord
from dml_rdf.collection.remembered import Source
from dml_rdf.collection.tasks import watching
from dml_rdf.extraction.selection import find_parts, identity, is_document, parts_of
from dml_rdf.model.document import Document
from dml_rdf.model.problems import Problem
from dml_rdf.sources.listing import Item, is_url, list_source, stamp_at, unreadable
from dml_rdf.sources.local import file_document
from dml_rdf.sources.opening import Opener


@dataclass(slots=True)
class Entry:
    """A listed file, and the record that the collection has or will have of it."""

    item: Item
    source: Source
    record: FileRecord
    is_changed: bool = True
    watched: dict[str, str] = field(default_factory=dict)  # as found in this harvest

    def note_parts(self, document: Document, known: dict[str, list[str]]) -> None:
        name = identity(document) if known else ""
        if parts := parts_of(watching(document, self.watched), self.source.options, known.get(name, ())):
            self.record.includes[identity(document)] = sorted(parts)


@dataclass
class Plan:
    entries: list[Entry]
    gone: list[FileRecord]


def make_plan(sources: list[Source], known: dict[str, FileRecord], opener: Opener, *, prune: bool, folder: str) -> Plan:
    """The problems of listing each source are left in its `problems`. `folder` is the collection's own."""
    entries: dict[str, Entry] = {}
    listed: dict[int, list[str]] = {source.id: [] for source in sources}
    inside = os.path.join(folder, "")
    for source in sources:
        for found in _list(source, opener):
            if isinstance(found, Problem):
                source.problems.append(found)
            elif not found.path.startswith(inside):
                listed[source.id].append(found.path)
                entries[found.path] = Entry(
                    found, source, known.get(found.path) or FileRecord(None, found.path, source.id)
                )
    for entry in entries.values():
        _examine(entry)
    gone: list[FileRecord] = []
    for source in sources:
        unlisted = [record for record in known.values() if record.source == source.id and record.path not in entries]
        is_empty = not any(
            not entries[path].record.skipped or entries[path].item.kind != "file" for path in listed[source.id]
        )
        gone += _gone(source, unlisted, is_empty=is_empty, prune=prune)
    gone_paths = {record.path for record in gone}
    others = [record for path, record in known.items() if path not in entries and path not in gone_paths]
    _mark_parts(list(entries.values()), others)
    return Plan(list(entries.values()), gone)


def _list(source: Source, opener: Opener) -> Iterator[Item | Problem]:
    if source.is_forgotten:
        return
    if source.is_sitemap:
        from dml_rdf.extraction.sitemaps import list_sitemap

        yield from list_sitemap(source.location, source.scan, opener)
        return
    for found in list_source(source.location, source.scan, source.here):
        is_pipe = isinstance(found, Item) and found.kind == "pipe"
        yield unreadable(found[0], "it is not a regular file, and could not be read again") if is_pipe else found


def _examine(entry: Entry) -> None:
    """A file is opened only if it, or one that it includes, has changed."""
    item, record = entry.item, entry.record
    entry.is_changed = (
        item.kind == "url"
        or (record.signature, record.stamp) != (entry.source.signature, item.stamp)
        or any(stamp_at(name) != stamp for name, stamp in record.watched.items())
    )
    if entry.is_changed and item.kind == "file":
        document = file_document(item.path, item.iri, item.root)
        known, record.includes = record.includes, {}
        # A document that no longer looks like markup is damaged, not gone.
        record.skipped = int(not (record.documents or is_document(document, item)))
        if not record.skipped:
            entry.note_parts(document, known)


def _gone(source: Source, unlisted: list[FileRecord], *, is_empty: bool, prune: bool) -> list[FileRecord]:
    """A source that is missing, unreadable or suddenly empty may be a disk that is not mounted."""
    if source.is_forgotten:
        return unlisted
    errors = [problem for problem in source.problems if problem.severity == "error"]
    if prune:
        if not source.is_new and not is_url(source.location):
            source.problems = [problem for problem in source.problems if problem.source != source.location]
        return unlisted
    if is_empty and any(record.documents for record in unlisted):
        advice = "its documents are kept: --prune removes them"
        reason = errors[0].message if errors else "it has no documents any more"
        source.problems = [Problem("error", "source-missing", f"{reason}; {advice}", source.location, 1), *errors[1:]]
        return []
    if errors and source.is_sitemap:
        return []
    doubtful = tuple(os.path.join(problem.source, "") for problem in errors)
    return [record for record in unlisted if not os.path.join(record.path, "").startswith(doubtful)]


def _mark_parts(entries: list[Entry], others: Iterable[FileRecord]) -> None:
    records = [*others, *(entry.record for entry in entries)]
    parts = find_parts({book: set(parts) for record in records for book, parts in record.includes.items()})
    for entry in entries:
        is_part = bool(parts) and entry.item.kind == "file" and os.path.realpath(entry.item.path) in parts
        if is_part != entry.record.is_part:
            entry.record.is_part, entry.is_changed = is_part, True
