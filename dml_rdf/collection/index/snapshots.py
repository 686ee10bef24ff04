"""The query index: immutable Oxigraph snapshots, each of one generation of the database.

A snapshot is built in a folder of its own and published by a rename. It is deleted only under its exclusive lock, and
a reader holds the shared one, since Oxigraph does not survive the loss of files that it has open.
"""

import os
import re
import shutil
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from typing import TypeVar

from dml_rdf.collection.index.manifests import MANIFEST, is_intact, write_manifest
from dml_rdf.collection.index.scores import scores_in_collection
from dml_rdf.collection.library.statements import Statements
from dml_rdf.collection.store.database import HARVEST_LOCK, CollectionError, connected
from dml_rdf.collection.store.locks import locked
from dml_rdf.sparql.query import Query, QueryCrashed, with_prefixes
from dml_rdf.sparql.running import close_idle_children
from dml_rdf.workers import Worker, WorkerDied

T = TypeVar("T")
_LOCK = "readers.lock"
_SNAPSHOT = re.compile(r"(\d+)-(\w+)-\w+")


class _TemporarySnapshot:
    """A snapshot of a collection in which none can be written. Its folder is deleted when nothing refers to it."""

    def __init__(self, generation: object) -> None:
        from tempfile import mkdtemp

        self.generation = generation
        self.path = mkdtemp(prefix="dml-rdf-")
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


_temporary: dict[str, _TemporarySnapshot] = {}  # the latest of each collection, so that a process builds it once
_building_temporary = threading.Lock()


def _build(folder: str, target: str, scratch: str, start: str | None, generation: int) -> str:
    from dml_rdf.collection.index.builder import build  # only the child needs Oxigraph

    return build(folder, target, scratch, start, generation)


def _hold(snapshot: str, held: ExitStack) -> bool:
    """Take the snapshot's shared lock until `held` closes. False if it is being deleted, or has no sound lock."""
    lock = os.path.join(snapshot, _LOCK)
    try:
        return held.enter_context(locked(lock, shared=True))
    except OSError:
        is_sound = False
        with suppress(OSError):
            is_sound = os.access(lock, os.R_OK) and os.path.getsize(lock) == 0
        if is_sound:  # so the fault is this process's, such as a lack of file descriptors
            raise
        return False


class Index:
    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._home = os.path.join(folder, "index")

    def answer(self, query: Query, run: Callable[[str, Query], T]) -> T:
        """Call `run` with the folder of an Oxigraph store, and with the query as it reads with the stored prefixes."""
        with connected(self._folder) as database:  # a query starts sooner without the rest of the library
            query = with_prefixes(query, [Statements(database, self._folder).agreed_prefixes()])
        query = query.searching(partial(scores_in_collection, self._folder))
        return self.use(lambda store: run(store, query))

    def use(self, work: Callable[[str], T]) -> T:
        """Call `work` with the folder of an Oxigraph store. If it dies of a damaged one, try again on a new one."""
        with self.reading() as store:
            try:
                return work(store)
            except (OSError, RuntimeError, QueryCrashed):
                if is_intact(os.path.dirname(store), thorough=True):
                    raise
        with self.reading() as store:
            return work(store)

    @contextmanager
    def reading(self) -> Iterator[str]:
        """Yield the folder of an Oxigraph store, kept until the block ends. It is stale only during a harvest."""
        with ExitStack() as held:
            snapshot, _, is_current = self._newest(held)
            if not is_current and (snapshot is None or not self._is_harvesting()):
                held.close()
                snapshot = None
                with suppress(CollectionError, OSError):
                    self.publish()
                    snapshot, _, _ = self._newest(held)
            if snapshot is None:  # on a read-only or full disk
                temporary = self._temporary_snapshot()
                snapshot = temporary.path
            yield os.path.join(snapshot, "store")

    def verify(self) -> list[str]:
        """Compare every file with its checksum, and rebuild if one differs. Returns a sentence if it rebuilt."""
        with ExitStack() as held:
            snapshot, _, _ = self._newest(held)
            is_sound = is_intact(snapshot, thorough=True) if snapshot else not any(map(_SNAPSHOT.match, self._names()))
        with self.reading() as store:
            if is_sound:
                return []
            is_mended = store.startswith(self._home)
            cure = "It has been rebuilt." if is_mended else "It cannot be written, so queries build a temporary one."
            return [f"The query index was damaged, or too old to check. {cure}"]

    def publish(self) -> None:
        """Bring the index up to the database, and delete the snapshots that nobody reads."""
        with locked(os.path.join(self._folder, "index.lock"), waiting=lambda: None):
            with ExitStack() as held:
                newest, generation, is_current = self._newest(held)
                if not is_current:
                    newest = self._add_snapshot(newest, generation)
            self._delete_unread(newest)

    def finish_harvest(self) -> None:
        """Publish, and forget the changes that the index now holds. The caller has the harvest lock, as this writes."""
        close_idle_children()  # so that the snapshot which they have open can be deleted
        self.publish()
        with suppress(CollectionError), connected(self._folder) as database:  # on a full disk it can wait
            database.execute("DELETE FROM changes")
            database.execute("DELETE FROM generations WHERE number < (SELECT max(number) FROM generations)")
            database.execute("COMMIT")

    def _temporary_snapshot(self) -> _TemporarySnapshot:
        with connected(self._folder) as database:
            generation = database.execute("SELECT max(number), token FROM generations").fetchone()
        with _building_temporary:
            snapshot = _temporary.get(self._folder)
            if snapshot is None or snapshot.generation != generation or not is_intact(snapshot.path):
                snapshot = _TemporarySnapshot(generation)
                self._build_in_child(snapshot.path, None, 0)
                write_manifest(snapshot.path, None)
                _temporary[self._folder] = snapshot
            return snapshot

    def _add_snapshot(self, start: str | None, generation: int) -> str:
        if not os.path.isdir(self._home):
            with suppress(FileNotFoundError):
                os.remove(self._home)
        self._delete_unread(start)
        unique = os.urandom(4).hex()
        working = os.path.join(self._home, "working-" + unique)
        try:
            os.makedirs(working)
            name = self._build_in_child(working, start, generation)
            write_manifest(working, start)
            open(os.path.join(working, _LOCK), "x").close()
            os.rename(working, snapshot := os.path.join(self._home, f"{name}-{unique}"))
            return snapshot
        finally:
            shutil.rmtree(working, ignore_errors=True)

    def _build_in_child(self, target: str, start: str | None, generation: int) -> str:
        scratch = target + "-scratch"
        try:
            with closing(Worker()) as worker:
                return worker.call(partial(_build, self._folder, target, scratch, start, generation))
        except (WorkerDied, OSError, RuntimeError, MemoryError) as error:
            if start is None:
                advice = "the documents are stored, and the next harvest or query tries again"
                raise CollectionError(f"cannot build the index of {self._folder}: {error}; {advice}") from None
        finally:
            shutil.rmtree(scratch, ignore_errors=True)  # only once the child has ended are its files surely closed
        shutil.rmtree(os.path.join(target, "store"), ignore_errors=True)
        return self._build_in_child(target, None, 0)  # the snapshot to start from may be the one at fault

    def _is_harvesting(self) -> bool:
        with suppress(OSError), locked(os.path.join(self._folder, HARVEST_LOCK), shared=True) as is_free:
            return not is_free
        return False

    def _names(self) -> list[str]:
        return os.listdir(self._home) if os.path.isdir(self._home) else []

    def _newest(self, held: ExitStack) -> tuple[str | None, int, bool]:
        """Give the newest intact snapshot, locked until `held` closes; its generation; and if that is the latest."""
        while True:
            names = self._names()
            matches = sorted(filter(None, map(_SNAPSHOT.fullmatch, names)), key=lambda match: -int(match[1]))
            with connected(self._folder) as database:
                latest = database.execute("SELECT max(number) FROM generations").fetchone()[0]
                # The token tells a generation from one of the same number in a database since restored from a backup.
                known = "SELECT 1 FROM generations WHERE number = ? AND token = ?"
                matches = [match for match in matches if database.execute(known, (int(match[1]), match[2])).fetchone()]
            for match in matches:
                snapshot = os.path.join(self._home, match[0])
                with ExitStack() as attempt:
                    if _hold(snapshot, attempt) and is_intact(snapshot):
                        held.push(attempt.pop_all())
                        return snapshot, int(match[1]), int(match[1]) == latest
            if names == self._names():  # or a writer has just replaced what was listed
                return None, 0, False

    def _delete_unread(self, kept: str | None) -> None:
        """Delete all that nobody reads in the index's folder, but for the snapshot `kept`."""
        for name in self._names():
            path = os.path.join(self._home, name)
            if path != kept:
                with suppress(OSError), locked(os.path.join(path, _LOCK)) as is_unread:
                    if not is_unread:
                        continue
                    os.remove(os.path.join(path, MANIFEST))  # no reader takes a snapshot that has none
                shutil.rmtree(path, ignore_errors=True)  # only now, as Windows cannot delete an open lock
