"""The query index: immutable Oxigraph snapshots, each of one generation of the database.

A snapshot is built in a folder of its own and published by a rename. It is deleted only under its exclusive lock, and
a reader holds the shared one, since Oxigraph does not survive the loss of files that it has open.
"""

import json
import os
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import TypeVar

from dml_rdf.collection.database import HARVEST_LOCK, CollectionError, connected
from dml_rdf.collection.locks import locked
from dml_rdf.workers import Worker, WorkerDied

T = TypeVar("T")
_MANIFEST = "manifest.json"
_LOCK = "readers.lock"
_SNAPSHOT = re.compile(r"(\d+)-(\w+)-\w+")


def _inventory(snapshot: str) -> dict[str, list[int]]:
    with os.scandir(os.path.join(snapshot, "store")) as entries:
        return {entry.name: [entry.stat().st_size, entry.stat().st_mtime_ns] for entry in entries}


def _is_intact(snapshot: str) -> bool:
    """Oxigraph may hang on a damaged file instead of failing, so any that was touched counts as damaged."""
    with open(os.path.join(snapshot, _MANIFEST), "rb") as file:
        return bool(json.load(file).items() <= _inventory(snapshot).items())


def _build(folder: str, target: str, start: str | None, generation: int) -> str:
    from dml_rdf.collection.snapshot_building import build  # only the child needs Oxigraph

    return build(folder, target, start, generation)


class Index:
    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._home = os.path.join(folder, "index")

    def use(self, work: Callable[[str], T]) -> T:
        """Call `work` with the folder of an Oxigraph store. One that proves damaged is rebuilt."""
        with self.reading() as store:
            try:
                return work(store)
            except TimeoutError:
                raise
            except OSError:
                with suppress(OSError):
                    os.truncate(os.path.join(os.path.dirname(store), _MANIFEST), 0)
        with self.reading() as store:
            return work(store)

    @contextmanager
    def reading(self) -> Iterator[str]:
        with ExitStack() as held:
            snapshot, _, is_current = self._newest(held)
            if not is_current and (snapshot is None or not self._is_harvesting()):
                held.close()
                snapshot = None
                with suppress(CollectionError, OSError):
                    self.publish()
                    snapshot, _, _ = self._newest(held)
            if snapshot is None:  # on a read-only or full disk
                from tempfile import TemporaryDirectory

                snapshot = held.enter_context(TemporaryDirectory(prefix="dml-rdf-"))
                self._build_in_child(snapshot, None, 0)
            yield os.path.join(snapshot, "store")

    def publish(self) -> None:
        """Bring the index up to the database, and delete the snapshots that nobody reads."""
        with locked(os.path.join(self._folder, "index.lock"), waiting=lambda: None):
            with ExitStack() as held:
                newest, generation, is_current = self._newest(held)
                if not is_current:
                    newest = self._add_snapshot(newest, generation)
            self._sweep(newest)

    def _add_snapshot(self, start: str | None, generation: int) -> str:
        if not os.path.isdir(self._home):
            with suppress(FileNotFoundError):
                os.remove(self._home)
        self._sweep(start)
        unique = os.urandom(4).hex()
        working = os.path.join(self._home, "working-" + unique)
        try:
            os.makedirs(working)
            name = self._build_in_child(working, start, generation)
            with open(os.path.join(working, _MANIFEST), "w", encoding="ascii") as file:
                json.dump(_inventory(working), file)
            open(os.path.join(working, _LOCK), "x").close()
            os.rename(working, snapshot := os.path.join(self._home, f"{name}-{unique}"))
            return snapshot
        finally:
            shutil.rmtree(working, ignore_errors=True)

    def _build_in_child(self, target: str, start: str | None, generation: int) -> str:
        worker = Worker()
        try:
            return worker.call(partial(_build, self._folder, target, start, generation))
        except (WorkerDied, OSError, RuntimeError, MemoryError) as error:
            if start is not None:  # it may be the one at fault
                for name in os.listdir(target):
                    shutil.rmtree(os.path.join(target, name))
                return self._build_in_child(target, None, 0)
            advice = "the documents are stored, and the next harvest or query tries again"
            raise CollectionError(f"cannot build the index of {self._folder}: {error}; {advice}") from None
        finally:
            worker.close()

    def _is_harvesting(self) -> bool:
        with suppress(OSError), locked(os.path.join(self._folder, HARVEST_LOCK), shared=True) as is_free:
            return not is_free
        return False

    def _names(self) -> list[str]:
        return os.listdir(self._home) if os.path.isdir(self._home) else []

    def _newest(self, held: ExitStack) -> tuple[str | None, int, bool]:
        """The newest intact snapshot, locked until `held` closes; its generation; and whether that is the latest."""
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
                with suppress(OSError, ValueError, AttributeError), ExitStack() as attempt:
                    if attempt.enter_context(locked(os.path.join(snapshot, _LOCK), shared=True)) and _is_intact(
                        snapshot
                    ):
                        held.push(attempt.pop_all())
                        return snapshot, int(match[1]), int(match[1]) == latest
            if names == self._names():  # or a writer has just replaced what was listed
                return None, 0, False

    def _sweep(self, kept: str | None) -> None:
        for name in self._names():
            path = os.path.join(self._home, name)
            if path != kept:
                with suppress(OSError), locked(os.path.join(path, _LOCK)) as is_unread:
                    if not is_unread:
                        continue
                    os.remove(os.path.join(path, _MANIFEST))  # no reader takes a snapshot that has none
                shutil.rmtree(path, ignore_errors=True)  # only now, as Windows cannot delete an open lock
