"""The SQLite database that holds a collection's truth."""

import json
import os
import re
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager

from dml_rdf.collection.locks import locked, sqlite_address
from dml_rdf.model.problems import Failure, Problem

FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"DMLR")
_FILE = "collection.sqlite"
HARVEST_LOCK = "harvest.lock"
_CREATION_LOCK = _FILE + ".lock"

# Paths are BLOBs, as file names need not be UTF-8. JSON columns are ASCII for the same reason.
_SCHEMA = f"""
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};
CREATE TABLE sources (
    id INTEGER PRIMARY KEY,
    location BLOB NOT NULL UNIQUE,  -- an absolute path or glob, or a URL
    kind TEXT NOT NULL,             -- path, glob, url or sitemap
    rank INTEGER NOT NULL,          -- of two sources that list one file, the one last given options reads it
    here BLOB NOT NULL,             -- the folder that base_folder stands for, for a file or a glob
    options TEXT NOT NULL,
    problems TEXT NOT NULL
);
CREATE TABLE files (
    id INTEGER PRIMARY KEY,
    path BLOB NOT NULL UNIQUE,
    source INTEGER NOT NULL,
    signature TEXT NOT NULL,        -- of the options and the extractor that read it; '' to read it again
    stamp TEXT NOT NULL,            -- size and times, or HTTP validators
    watched TEXT NOT NULL,          -- the stamp of each file that it includes or tried to
    includes TEXT NOT NULL,         -- for each book in it, the files included as XML
    is_part INTEGER NOT NULL,
    is_shadowed INTEGER NOT NULL,   -- another file has a later capture of one of its pages
    skipped INTEGER NOT NULL,
    problems TEXT NOT NULL
);
CREATE TABLE documents (
    id INTEGER PRIMARY KEY,
    iri TEXT NOT NULL UNIQUE,
    file INTEGER NOT NULL,
    path BLOB NOT NULL,
    captured TEXT,
    round TEXT NOT NULL,            -- the last reading of its file that found it
    has_failed INTEGER NOT NULL,
    problems TEXT NOT NULL,
    digest TEXT,                    -- NULL until it has been readable, as are the columns below
    is_whole INTEGER,               -- no include was missing from the stored statements
    size INTEGER,                   -- statements, repeats included
    paths TEXT,                     -- the files that its statements number
    prefixes TEXT,
    summary TEXT
);
CREATE INDEX documents_by_file ON documents (file);
CREATE TABLE statements (           -- in the order of extraction
    document INTEGER NOT NULL,
    subject TEXT NOT NULL,
    predicate TEXT NOT NULL,
    object TEXT NOT NULL,
    language TEXT,                  -- NULL unless the object is a literal
    datatype TEXT,
    path INTEGER NOT NULL,
    line INTEGER NOT NULL
);
CREATE INDEX statements_by_document ON statements (document);
CREATE TABLE generations (number INTEGER PRIMARY KEY, token TEXT NOT NULL);
CREATE TABLE changes (iri TEXT PRIMARY KEY, generation INTEGER NOT NULL, size INTEGER NOT NULL) WITHOUT ROWID;
CREATE INDEX changes_by_generation ON changes (generation);
INSERT INTO generations VALUES (0, 'empty');
"""


class CollectionError(Failure):
    """A folder is no collection, is of a newer format, or cannot be read or written."""


def problems_as_json(problems: Iterable[Problem]) -> str:
    return json.dumps(list(problems))


def problems_from_json(text: str) -> list[Problem]:
    return [] if text == "[]" else [Problem(*fields) for fields in json.loads(text)]


def _connect(folder: str, mode: str) -> sqlite3.Connection:
    address = sqlite_address(os.path.join(folder, _FILE), mode)
    return sqlite3.connect(address, uri=True, timeout=60, isolation_level=None)


def _check_format(folder: str, database: sqlite3.Connection) -> None:
    application, version = (
        database.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version")
    )
    if application != _APPLICATION_ID:
        raise CollectionError(f"{folder} is not a collection: its {_FILE} is damaged, or another program's")
    if version > FORMAT_VERSION:
        raise CollectionError(
            f"{folder} is a collection of a newer format, version {version}; this release reads up to version "
            f"{FORMAT_VERSION}: upgrade dml-rdf"
        )


def prepare(folder: str, *, create: bool) -> None:
    """Make sure that `folder` is a collection that we can read. Any other is left untouched."""
    path = os.path.join(folder, _FILE)
    if re.search("[\udc80-\udcff]", os.path.abspath(folder)):
        raise CollectionError(f"{folder} cannot hold a collection: the index needs a path that is UTF-8")
    with _explained(folder):
        if not os.path.exists(path):
            if not create and not os.path.lexists(folder):
                raise CollectionError(f"there is no collection at {folder}; dml-rdf harvest makes one")
            _create(folder, path, is_wanted=create)
        # Opened so that nothing is written beside it. A plain open() would drop other threads' locks as it closes.
        mode = "mode=ro" if os.path.exists(path + "-wal") else "immutable=1"
        with closing(_connect(folder, mode)) as database:
            _check_format(folder, database)


def _create(folder: str, path: str, *, is_wanted: bool) -> None:
    if not os.path.lexists(folder):
        os.makedirs(folder, exist_ok=True)
    names = os.listdir(folder) if os.path.isdir(folder) else ["a file"]
    if _FILE in names:  # another process was quicker
        return
    is_begun = any(name.startswith(_FILE) for name in names)  # by a harvest that was killed at once
    if not (is_wanted or is_begun) or any(not name.startswith(_FILE) and name != "lost+found" for name in names):
        raise CollectionError(f"{folder} is not a collection; a new one needs a new or empty folder")
    temporary = path + ".new"
    with locked(os.path.join(folder, _CREATION_LOCK), waiting=lambda: None):
        if not os.path.exists(path):
            for name in os.listdir(folder):
                if name.startswith(_FILE) and name != _CREATION_LOCK:
                    os.remove(os.path.join(folder, name))
            with closing(sqlite3.connect(temporary)) as database:
                database.executescript(f"BEGIN; {_SCHEMA} COMMIT; PRAGMA journal_mode = WAL;")
            os.rename(temporary, path)


@contextmanager
def _explained(folder: str) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        advice = "; what was stored before is kept: free some space, and harvest again" if "disk" in reason else ""
        raise CollectionError(f"cannot use the collection {folder}: {reason}{advice}") from None


@contextmanager
def connected(folder: str) -> Iterator[sqlite3.Connection]:
    """Inside a transaction, so that a reader sees one state. What is not committed is rolled back."""
    # On read-only media SQLite cannot make the files that it shares with writers, and there are no writers.
    is_frozen = not os.access(folder, os.W_OK) and not os.path.exists(os.path.join(folder, _FILE + "-shm"))
    try:
        with closing(_connect(folder, "immutable=1" if is_frozen else "mode=rw")) as database:
            _check_format(folder, database)
            database.execute("BEGIN")
            yield database
    except sqlite3.Error:
        with _explained(folder):
            raise
