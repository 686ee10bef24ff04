"""What a harvest has to do: which files are new, changed or gone, and which are parts of books."""

import os
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from dml_rdf.collection.files import FileRecord
from dml_rdf.collection.sources import Source
from dml_rdf.extraction.selection import find_parts, identity, is_document, survey
from dml_rdf.model.document import Document
from dml_rdf.model.problems import Problem, UsageError
from dml_rdf.sources.listing import Item, is_glob, list_source, stamp_at, unreadable
from dml_rdf.sources.local import file_document
from dml_rdf.sources.opening import Opener
from dml_rdf.sources.watching import watching


@dataclass(slots=True)
class Entry:
    """A listed file, and the record that the collection has or will have of it."""

    item: Item
    source: Source
    record: FileRecord
    is_changed: bool = True
    watched: dict[str, str] = field(default_factory=dict)  # as found in this harvest

    def note_parts(self, document: Document, known: dict[str, list[str]], stored: Container[str] = ()) -> None:
        """A broken book keeps its last good statements, so it keeps its `known` parts and takes nothing `stored`."""
        before = known.get(identity(document), []) if known else []
        parts, is_broken = survey(watching(document, self.watched), self.source.options, had_parts=bool(before))
        if is_broken:
            parts = {*before, *(part for part in parts if not (self.record.is_whole and part in stored))}
        if parts:
            self.record.includes[identity(document)] = sorted(parts)


@dataclass
class Plan:
    entries: list[Entry]
    gone: list[FileRecord]
    affected: set[int]  # other sources, whose files have become parts of a book or have ceased to be


def make_plan(sources: list[Source], known: dict[str, FileRecord], opener: Opener, folder: str) -> Plan:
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
                entries[found.path] = Entry(found, source, known.get(found.path) or FileRecord(None, found.path, 0))
    stored = {path for path, record in known.items() if record.documents}
    for entry in entries.values():
        _examine(entry, stored)
    unlisted = [record for record in known.values() if record.source in listed and record.path not in entries]
    kept: set[str] = set()
    for source in sources:
        found_any = any(
            entries[path].item.kind != "file" or not entries[path].record.skipped for path in listed[source.id]
        )
        kept |= _in_doubt(source, unlisted, is_empty=not found_any)
    gone = {record.path: record for record in unlisted if record.path not in kept}
    others = [record for path, record in known.items() if path not in entries and path not in gone]
    return Plan(list(entries.values()), list(gone.values()), _mark_parts(list(entries.values()), others))


def _obstacle(source: Source) -> Problem | None:
    if source.kind == "path" and is_glob(source.location):  # it is gone, and its name merely looks like a pattern
        return unreadable(source.location, "No such file or directory")
    for iri, path in source.options.vocabularies.items() if source.options.expand else ():
        from dml_rdf.extraction.pipeline import read_vocabulary

        try:
            read_vocabulary(iri, path)
        except UsageError as error:
            source.is_pruned = False
            return unreadable(source.location, str(error))
    return None


def _list(source: Source, opener: Opener) -> Iterator[Item | Problem]:
    if source.is_forgotten:
        return
    if problem := _obstacle(source):
        yield problem
        return
    if source.kind == "sitemap":
        from dml_rdf.extraction.sitemaps import list_sitemap

        yield from list_sitemap(source.location, source.scan, opener)
        return
    for found in list_source(source.location, source.scan, source.here):
        is_pipe = isinstance(found, Item) and found.kind == "pipe"
        yield unreadable(found[0], "it is not a regular file, and could not be read again") if is_pipe else found


def _examine(entry: Entry, stored: Container[str]) -> None:
    """A file is opened only if it, or one that it includes, has changed."""
    item, record = entry.item, entry.record
    entry.is_changed = (
        item.kind == "url"
        or (entry.source.is_pruned and bool(record.problems))
        or (record.signature, record.stamp) != (entry.source.signature, item.stamp)
        or any(stamp_at(name) != stamp for name, stamp in record.watched.items())
    )
    if entry.is_changed and item.kind == "file":
        document = file_document(item.path, item.iri, item.root)
        known, record.includes = record.includes, {}
        # A document that no longer looks like markup is damaged, not gone.
        record.skipped = int(not (record.documents or is_document(document, item)))
        if not record.skipped:
            entry.note_parts(document, known, stored)


def _in_doubt(source: Source, unlisted: list[FileRecord], *, is_empty: bool) -> set[str]:
    """Unlisted files that may only be away: what is missing, unreadable or suddenly empty may be an unmounted disk."""
    if source.is_pruned and not source.is_new and not source.is_remote:
        source.problems = [problem for problem in source.problems if problem.source != source.location]
    if source.is_forgotten or source.is_pruned:
        return set()
    is_folder = source.kind == "path"
    own = [r for r in unlisted if r.source == source.id or (is_folder and (r.path + os.sep).startswith(source.stem))]
    errors = [problem for problem in source.problems if problem.severity == "error"]
    if is_empty and any(record.documents for record in own):
        reason = errors[0].message if errors else "it has no documents any more"
        source.problems = [source_missing(source.location, reason), *errors[1:]]
        return {record.path for record in own}
    if source.is_remote:
        return {record.path for record in own if errors}
    links = _broken_links({os.path.dirname(record.path) for record in own if record.documents})
    source.problems += [source_missing(link, "the link leads nowhere") for link in links]
    doubtful = tuple(os.path.join(path, "") for path in [*links, *(problem.source for problem in errors)])
    return {record.path for record in own if (record.path + os.sep).startswith(doubtful)}


def source_missing(path: str, reason: str) -> Problem:
    return Problem("error", "source-missing", f"{reason}; its documents are kept: --prune removes them", path, 1)


def _broken_links(folders: set[str]) -> list[str]:
    above = {str(path) for folder in map(Path, folders) for path in (folder, *folder.parents)}
    return sorted(path for path in above if os.path.islink(path) and not os.path.exists(path))


def _mark_parts(entries: list[Entry], others: list[FileRecord]) -> set[int]:
    """Gives the sources of those `others` that it cannot mark."""
    records = [*others, *(entry.record for entry in entries)]
    parts = find_parts({book: set(parts) for record in records for book, parts in record.includes.items()})

    def is_mistaken(record: FileRecord) -> bool:
        return record.is_part != (bool(parts) and os.path.realpath(record.path) in parts)

    for entry in entries:
        if entry.item.kind == "file" and is_mistaken(entry.record):
            entry.record.is_part, entry.is_changed = not entry.record.is_part, True
    return {record.source for record in others if is_mistaken(record)}
