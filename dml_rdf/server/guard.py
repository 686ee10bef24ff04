"""What holds for every request and every answer, whatever the route."""

import asyncio
import re
from collections.abc import Sequence
from contextlib import suppress
from ipaddress import ip_address

from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dml_rdf.model.problems import printable, quoted

LARGEST_REQUEST = 1 << 20
_LINGER_SECONDS = 5
_HOST = re.compile(r"(?:\[([^\]]+)\]|([^:]+))(?::\d*)?")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
        "base-uri 'none'; form-action 'self'; frame-ancestors 'none'; require-trusted-types-for 'script'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",  # a harvest may change any answer
    "Vary": "Accept, Origin",
}


def is_loopback(address: str) -> bool:
    try:
        parsed = ip_address(address)
    except ValueError:
        return False
    return (getattr(parsed, "ipv4_mapped", None) or parsed).is_loopback


def too_large() -> HTTPException:
    return HTTPException(413, f"the request is larger than {LARGEST_REQUEST:,} bytes; send a shorter query")


def refusal(error: HTTPException) -> Response:
    return PlainTextResponse(f"{error.detail}\n".encode(errors="replace"), error.status_code, error.headers)


class Guard:
    """Refuses foreign hosts, other sites' scripts and huge requests.

    `name` is what the user bound to, and `address` what it stood for. The scripts of `origins` may use `/sparql`.
    """

    def __init__(self, app: ASGIApp, name: str, address: str, origins: Sequence[str] = ()) -> None:
        self._app = app
        self._shared = CORSMiddleware(app, origins, allow_methods=["GET", "HEAD", "POST"], allow_headers=["*"])
        self._names = {"localhost", name.lower()} if is_loopback(address) else None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        exchange = _Exchange(receive, send)
        objection = self._objection(scope)
        app = self._shared if self._is_shared(scope) else self._app
        await (refusal(objection) if objection else app)(scope, exchange.receive, exchange.send)

    def _objection(self, scope: Scope) -> HTTPException | None:
        headers = Headers(scope=scope)
        if not self._is_ours(host := headers.get("host", "localhost")):
            return HTTPException(403, f"the Host {printable(quoted(host))} is refused; use localhost or 127.0.0.1")
        # A browser would hide the answer from such a script, but not that we work on it, nor for how long.
        is_foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        if is_foreign and headers.get("sec-fetch-mode") != "navigate" and not self._is_shared(scope):
            return HTTPException(403, "other sites may use only /sparql, and only if --allow-origin names them")
        header_size = sum(len(name) + len(value) for name, value in headers.raw)
        if max(header_size, len(scope["query_string"]), int(headers.get("content-length", 0))) > LARGEST_REQUEST:
            return too_large()
        return None

    def _is_shared(self, scope: Scope) -> bool:
        origin = Headers(scope=scope).get("origin")
        return scope["path"] == "/sparql" and origin is not None and self._shared.is_allowed_origin(origin)

    def _is_ours(self, host: str) -> bool:
        """Whether a Host header names this machine. Any port will do, for tunnels."""
        # Without this, a web site could point its own name at 127.0.0.1, and so read us.
        found = _HOST.fullmatch(host.lower())
        name = (found[1] or found[2]) if found else ""
        return self._names is None or name in self._names or is_loopback(name)


class _Exchange:
    """Adds our headers, and reads an unread body away: closing on one resets the client before it has the answer."""

    def __init__(self, receive: Receive, send: Send) -> None:
        self._receive, self._send = receive, send
        self._has_more = True

    async def receive(self) -> Message:
        message = await self._receive()
        self._has_more = message.get("more_body", False)
        return message

    async def send(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            MutableHeaders(scope=message).update(_HEADERS)
        elif self._has_more and not message.get("more_body"):
            await self._send({**message, "more_body": True})
            with suppress(TimeoutError):
                async with asyncio.timeout(_LINGER_SECONDS):
                    while self._has_more:
                        await self.receive()
            message = {"type": "http.response.body"}
        await self._send(message)
