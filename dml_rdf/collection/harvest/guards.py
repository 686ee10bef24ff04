"""Telling what was deleted from what is only away: an unmounted disk, a site that is down, a file that was cut."""

import json
import os
import re
from collections.abc import Iterable
from contextlib import suppress

from dml_rdf.collection.harvest.files import FileRecord
from dml_rdf.collection.harvest.sources import StoredSource
from dml_rdf.sources.files.local import source_missing


def in_doubt(source: StoredSource, listed: list[str], unlisted: list[FileRecord], *, is_empty: bool) -> set[str]:
    """The paths of the unlisted files that are to be kept. The reasons are added to the source's problems."""
    if source.lacks_file:
        return {record.path for record in unlisted if record.source == source.id}
    is_local = not source.kind.is_remote
    former_disks = _note_disks(source, listed) if is_local else set()
    if source.is_pruned and not source.is_new and is_local:
        source.problems = [problem for problem in source.problems if problem.source != source.location]
    if source.is_forgotten or source.is_pruned:
        return set()
    is_folder = is_local and source.stem == os.path.join(source.location, "")
    own = [r for r in unlisted if r.source == source.id or (is_folder and (r.path + os.sep).startswith(source.stem))]
    errors = [problem for problem in source.problems if problem.severity == "error"]
    folders = _with_ancestors({os.path.dirname(record.path) for record in own if record.documents and is_local})
    if disks := sorted(former_disks & folders):  # they stay in doubt until they are back
        source.cursor = json.dumps(disks + json.loads(source.cursor or "[]"))
    if is_empty and any(record.documents for record in own):
        reason = errors[0].message if errors else "it has no documents any more"
        source.problems = [source_missing(source.location, reason), *errors[1:]]
        return {record.path for record in own}
    if not is_local:
        return {record.path for record in own if errors}
    away = dict.fromkeys(disks, "it was another disk, which is now unmounted or empty")
    away |= {path: "the link leads nowhere" for path in folders if os.path.islink(path) and not os.path.exists(path)}
    source.problems += [source_missing(path, reason) for path, reason in sorted(away.items())]
    doubtful = tuple(os.path.join(path, "") for path in [*away, *(problem.source for problem in errors)])
    return {record.path for record in own if (record.path + os.sep).startswith(doubtful)}


def _note_disks(source: StoredSource, paths: list[str]) -> set[str]:
    """Keep in the source's cursor which folders above its files are disks. Returns those that no longer are."""
    before = set(json.loads(source.cursor or "[]"))
    folders = _with_ancestors(set(map(os.path.dirname, paths)))
    devices = {folder: _device(folder) for folder in folders}
    disks = {folder for folder in folders if devices[folder] != devices[os.path.dirname(folder)]}
    disks |= folders & _mount_points()
    source.cursor = json.dumps(sorted(disks))
    return before - disks


def _with_ancestors(folders: Iterable[str]) -> set[str]:
    found: set[str] = set()
    for folder in folders:
        while folder not in found:
            found.add(folder)
            folder = os.path.dirname(folder)
    return found


def _device(folder: str) -> int | None:
    try:
        return os.stat(folder).st_dev
    except (OSError, ValueError):
        return None


def _mount_points() -> set[str]:
    """Linux can mount a folder of the same device, which only this list shows. The root is always there."""
    with suppress(OSError), open("/proc/self/mountinfo", "rb") as file:
        written = [line.split()[4] for line in file]
        return {os.fsdecode(re.sub(rb"\\([0-7]{3})", lambda m: bytes([int(m[1], 8)]), name)) for name in written} - {
            "/"
        }
    return set()
