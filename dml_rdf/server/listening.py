"""The server's life: its socket, its warming up, its greeting and its end."""

import asyncio
import signal
import socket
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from types import FrameType

import uvicorn
from uvicorn.server import HANDLED_SIGNALS

from dml_rdf.collection.index.snapshots import Index
from dml_rdf.collection.library.library import open_library
from dml_rdf.collection.store.database import last_change
from dml_rdf.model.problems import Failure, printable
from dml_rdf.server.backend import Queries
from dml_rdf.server.guard import LARGEST_REQUEST, Guard, is_loopback
from dml_rdf.server.pool import RequestPool
from dml_rdf.server.routes import PAGES, application
from dml_rdf.server.views import Address

_GRACE_SECONDS = 1
IDLE_SECONDS = 30
_BUSIEST = ("", "search", "creators", "curation")  # on a large collection, these take longer than a page may
_POLL_SECONDS = 0.5


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config) -> None:
        super().__init__(config)
        self._idle_since: dict[object, float] = {}

    async def on_tick(self, counter: int) -> bool:
        if counter % 10 == 0:  # once a second
            self._close_idle_connections()
        return await super().on_tick(counter)

    def _close_idle_connections(self) -> None:
        """Drop clients that send no request or half of one, or read no answer. Uvicorn would wait for ever."""
        now, known = time.monotonic(), self._idle_since
        self._idle_since = {}
        for connection in list(self.server_state.connections):
            request, unsent = getattr(connection, "cycle", None), connection.transport.get_write_buffer_size()
            if request is None or request.response_complete or unsent:
                state = connection, request, unsent  # any progress makes it a new state
                self._idle_since[state] = known.get(state, now)
                if now - self._idle_since[state] > IDLE_SECONDS:
                    connection.transport.abort()

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Stop quietly. Uvicorn's own handler dies of the signal, and at a second one prints tracebacks."""
        self.should_exit = True

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        asyncio.get_running_loop().call_later(_GRACE_SECONDS, self._hang_up)
        await super().shutdown(sockets)

    def _hang_up(self) -> None:
        """Drop every client, which ends its query."""
        for connection in list(self.server_state.connections):
            connection.transport.abort()


def listen(name: str, port: int) -> socket.socket:
    try:
        found = socket.getaddrinfo(name, port, type=socket.SOCK_STREAM)
        family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        listener = socket.create_server(address, family=family, backlog=2048)
    except (OSError, UnicodeError) as error:
        reason = str(getattr(error, "strerror", None) or error).partition(" (")[0]
        raise Failure(printable(f"cannot listen on {name}, port {port}: {reason}; change --bind or --port")) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer waits 40 ms for an ACK
    return listener


def greeting(address: str, port: int) -> str:
    url = f"http://[{address}]:{port}/" if ":" in address else f"http://{address}:{port}/"
    warning = (
        f"\nwarning: {address} is not a loopback address, and there is no password: whoever can reach this port "
        "can read the whole collection, with the paths of its files"
    )
    serving = f"Serving {url} with the SPARQL endpoint at {url}sparql (Ctrl-C stops)"
    return serving if is_loopback(address) else serving + warning


def serve_collection(
    folder: str,
    title: str,
    listener: socket.socket,
    name: str,
    timeout: float,
    tell: Callable[[str], object],
    *,
    origins: Sequence[str],
    has_originals: bool,
) -> None:
    """Serve until Ctrl-C or SIGTERM. `title` heads the pages, and `name` is what the user gave as the address."""
    for mended in Index(folder).verify():
        tell(mended)
    with closing(RequestPool(timeout)) as pool, kept_warm(folder, timeout):
        address, port = listener.getsockname()[:2]
        config = uvicorn.Config(
            Guard(application(folder, title, pool, Queries(folder, timeout), has_originals), name, address, origins),
            http="h11",
            ws="none",
            lifespan="off",
            log_level="error",
            access_log=False,
            server_header=False,
            timeout_keep_alive=IDLE_SECONDS,
            h11_max_incomplete_event_size=16 * LARGEST_REQUEST,  # past it, a long URL gets a bare 400 and not our 413
        )
        server = _Server(config)
        for number in HANDLED_SIGNALS:
            signal.signal(number, server.handle_exit)
        tell(greeting(address, port))
        # Windows' default loop stops listening for good when one client gives up while it connects.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(server.serve([listener]))


def _warm(folder: str, timeout: float) -> None:
    """Work out the busiest pages, whose answers the library then keeps. A visitor will be told of any fault."""
    with suppress(Failure, OSError), open_library(folder, timeout, keeps_answers=True) as library:
        for path in _BUSIEST:
            PAGES[path](library, Address(path, {}))


@contextmanager
def kept_warm(folder: str, timeout: float) -> Iterator[None]:
    """Warm the pages now, and again whenever the collection has changed and then come to rest."""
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
