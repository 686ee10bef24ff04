"""The server's life: its socket, its greeting and its end."""

import asyncio
import os
import signal
import socket
from collections.abc import Callable
from contextlib import closing
from types import FrameType

import uvicorn

from dml_rdf.collection.database import prepare
from dml_rdf.collection.snapshots import Index
from dml_rdf.model.problems import Failure, printable
from dml_rdf.server.guard import LARGEST_REQUEST, Guard, is_loopback
from dml_rdf.server.pool import Pool
from dml_rdf.server.routes import application

_GRACE_SECONDS = 1


class _Server(uvicorn.Server):
    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Uvicorn's own dies of the signal afterwards, and at a second one abandons the requests with tracebacks."""
        self.should_exit = True

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        asyncio.get_running_loop().call_later(_GRACE_SECONDS, self._hang_up)
        await super().shutdown(sockets)

    def _hang_up(self) -> None:
        """A query ends when its client has gone."""
        for connection in list(self.server_state.connections):
            connection.transport.abort()


def _listen(name: str, port: int) -> socket.socket:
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
    return f"Serving {url} with the SPARQL endpoint at {url}sparql (Ctrl-C stops)" + (
        "" if is_loopback(address) else warning
    )


def serve_collection(folder: str, name: str, port: int, timeout: float, tell: Callable[[str], object]) -> None:
    """Returns after SIGINT or SIGTERM."""
    prepare(folder, create=False)
    folder = os.path.abspath(folder)
    with _listen(name, port) as listener, closing(Pool(timeout)) as pool:
        Index(folder).use(lambda _store: None)  # one that needs building is built now, not by the first clients
        address, port = listener.getsockname()[:2]
        config = uvicorn.Config(
            Guard(application(folder, pool, timeout), name, address),
            http="h11",
            ws="none",
            lifespan="off",
            log_level="error",
            access_log=False,
            server_header=False,
            timeout_keep_alive=75,
            h11_max_incomplete_event_size=16 * LARGEST_REQUEST,  # past it, a long URL gets a bare 400 and not our 413
        )
        server = _Server(config)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, server.handle_exit)
        tell(greeting(address, port))
        server.run([listener])
