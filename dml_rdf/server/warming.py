"""Working out what the busiest pages say of the whole collection, before a visitor asks.

The library keeps such answers until the collection changes. On a large one they take longer than a page may.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from dml_rdf.api.frontends import Failure
from dml_rdf.api.library import last_change, open_library
from dml_rdf.server.addresses import Address
from dml_rdf.server.routes import PAGES

_BUSIEST = ("", "search", "creators", "curation")
_POLL_SECONDS = 0.5


def _warm(folder: str, timeout: float) -> None:
    with suppress(Failure, OSError), open_library(folder, timeout) as library:  # a visitor will be told of the fault
        for path in _BUSIEST:
            PAGES[path](library, Address(path, {}))


@contextmanager
def kept_warm(folder: str, timeout: float) -> Iterator[None]:
    """Warms the pages now, and again whenever the collection has changed and then come to rest."""
    ending = threading.Event()

    def watch(warmed: int | None) -> None:
        before = warmed
        while not ending.wait(_POLL_SECONDS):
            if (now := last_change(folder)) == before != warmed:
                _warm(folder, timeout)
                warmed = now
            before = now

    watcher = threading.Thread(target=watch, args=[last_change(folder)])
    _warm(folder, timeout)
    watcher.start()
    try:
        yield
    finally:
        ending.set()
        watcher.join()
