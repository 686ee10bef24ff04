"""Shared and exclusive locks between processes and threads.

Each is an empty SQLite database, as SQLite already knows how to lock a file on Linux, macOS, Windows and NFS, and a
lock ends with its process. Never open such a file in another way: on POSIX, closing it would drop the process's locks.
The library filelock works alike, but cannot take a shared lock on a read-only file.
"""

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

_PAUSE = 0.02  # seconds between tries; SQLite's own waiting would not notice Ctrl-C


def sqlite_address(path: str, parameters: str) -> str:
    # SQLite refuses a host in the address, so that of a Windows share becomes the start of the path.
    return f"file://{Path(path).absolute().as_uri().removeprefix('file:').replace('///', '/', 1)}?{parameters}"


@contextmanager
def locked(path: str, *, shared: bool = False, waiting: Callable[[], object] | None = None) -> Iterator[bool]:
    """Take a lock, and yield whether it is held. If another has it, call `waiting` and wait; without that, give up.

    An exclusive lock makes its file. Raises `OSError` if the file cannot be opened, or for that lock written.
    """
    try:
        address = sqlite_address(path, "mode=ro" if shared else "mode=rwc")
        file = sqlite3.connect(address, uri=True, timeout=0, isolation_level=None, check_same_thread=False)
    except sqlite3.Error as error:
        raise OSError(f"cannot lock {path}: {error}") from None
    with closing(file):
        is_held = _try_lock(file, path, shared)
        if waiting and not is_held:
            waiting()
            while not (is_held := _try_lock(file, path, shared)):
                time.sleep(_PAUSE)
        yield is_held


def _try_lock(file: sqlite3.Connection, path: str, shared: bool) -> bool:
    try:
        file.executescript("BEGIN; PRAGMA schema_version" if shared else "PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        return True
    except sqlite3.Error as error:
        file.rollback()
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise OSError(f"cannot lock {path}: {error}") from None
        return False
