"""The size, time and checksum of each file of a snapshot. Oxigraph may hang or miscount on a damaged one."""

import errno
import json
import os
from contextlib import suppress
from zlib import crc32

MANIFEST = "manifest.json"
_Stamps = dict[str, list[int]]  # by file, its size and its time in nanoseconds; in a manifest, also its checksum
_OUT_OF_RESOURCES = (errno.EMFILE, errno.ENFILE, errno.ENOMEM)  # these say nothing of the files

# What this process has found out, for snapshots whose manifest it cannot write.
_verified: dict[str, _Stamps] = {}
_damaged: set[str] = set()


def _stamps(snapshot: str) -> _Stamps:
    with os.scandir(os.path.join(snapshot, "store")) as entries:
        return {entry.name: [entry.stat().st_size, entry.stat().st_mtime_ns] for entry in entries}


def _checksum(snapshot: str, name: str) -> int:
    value = 0
    with open(os.path.join(snapshot, "store", name), "rb") as file:
        while chunk := file.read(1 << 20):
            value = crc32(chunk, value)
    return value


def _read(snapshot: str) -> _Stamps:
    with open(os.path.join(snapshot, MANIFEST), "rb") as file:
        return dict(json.load(file))


def _write(snapshot: str, manifest: _Stamps) -> None:
    temporary = os.path.join(snapshot, f"{MANIFEST}.{os.urandom(4).hex()}")
    try:
        with open(temporary, "w", encoding="ascii") as file:
            json.dump(manifest, file)
        os.replace(temporary, os.path.join(snapshot, MANIFEST))
    finally:
        with suppress(OSError):
            os.remove(temporary)


def write_manifest(snapshot: str, start: str | None) -> None:
    """Note the stamp and checksum of each file of a new snapshot."""
    # A file shared with the snapshot `start` keeps its checksum, so that damage done since then is still noticed.
    known: _Stamps = {}
    with suppress(OSError, ValueError):
        known = _read(start) if start else {}
    manifest = {}
    for name, stamp in _stamps(snapshot).items():
        inherited = known[name][2:] if known.get(name, [])[:2] == stamp else []
        manifest[name] = stamp + (inherited or [_checksum(snapshot, name)])
    _write(snapshot, manifest)


def is_intact(snapshot: str, *, thorough: bool = False) -> bool:
    """Tell if a snapshot's files match its manifest.

    It reads those whose times have changed, as a copy's have, or all if `thorough`.
    Raises `OSError` if the process lacks the means to tell.
    """
    try:
        if snapshot not in _damaged and _matches(snapshot, thorough):
            return True
    except OSError as error:
        if error.errno in _OUT_OF_RESOURCES:
            raise
    except (ValueError, TypeError, LookupError):  # a file is missing, or the manifest is itself damaged
        pass
    if thorough:
        _damaged.add(snapshot)
        with suppress(OSError):
            os.remove(os.path.join(snapshot, MANIFEST))
    return False


def _matches(snapshot: str, thorough: bool) -> bool:
    manifest, stamps = _read(snapshot), _stamps(snapshot)
    if _verified.get(snapshot) == stamps and not thorough:
        return True
    for name, (size, time, checksum) in manifest.items():  # format 1 kept no checksums, so its snapshots are refused
        if (thorough or stamps[name] != [size, time]) and _checksum(snapshot, name) != checksum:
            return False
    renewed = {name: stamps[name] + entry[2:] for name, entry in manifest.items()}
    if renewed != manifest:
        _verified[snapshot] = stamps
        with suppress(OSError):
            _write(snapshot, renewed)
    return bool(manifest)
