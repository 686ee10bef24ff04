"""A polite web client: robots.txt, a pause between requests, bounded time and bounded retries. Threads may share it."""

import time
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, wait
from contextlib import closing
from dataclasses import dataclass, field
from email.utils import mktime_tz, parsedate_tz
from http.cookiejar import CookieJar
from threading import Event, Lock, Thread
from typing import NamedTuple

import httpx
from protego import Protego

from dml_rdf.model.iri import resolve
from dml_rdf.model.limits import MIB
from dml_rdf.model.problems import Unreadable
from dml_rdf.sources.kinds import Session
from dml_rdf.sources.transfer import may_be_markup, unpacked_body
from dml_rdf.sources.urls import Login, host_of, normal_url, origin_of
from dml_rdf.sources.web.addresses import is_private, refusal, site_of
from dml_rdf.sources.web.connections import Connections
from dml_rdf.version import __version__

AGENT = "dml-rdf"
PAUSE = 0.2  # seconds between requests to one host, unless its robots.txt asks for more
SILENCE = 10.0  # seconds without a byte
PATIENCE = 20.0  # seconds for a response, plus one for each SLOWEST_RATE bytes that it has sent
SLOWEST_RATE = 50_000
LONGEST_WAIT = 60.0  # that Retry-After or Crawl-delay can ask for
RETRIES = 2
REDIRECTS = 10
STALLS = 2  # requests in a row that time out or are put off, before the server is given up
_HEADERS = {
    "User-Agent": f"{AGENT}/{__version__}",
    "Accept": "text/html, application/xhtml+xml, application/xml, image/svg+xml, */*;q=0.5",
    "Accept-Encoding": "gzip",
}
_PERMANENT, _TEMPORARY = (301, 308), (302, 303, 307)


class Request(NamedTuple):
    url: str
    max_size: int
    login: Login | None = None
    sites: tuple[str, ...] = ()  # those that led us to it, if the user did not name it
    validators: Mapping[str, dict[str, str]] = {}  # by URL, the headers that ask whether it has changed
    stays_on_sites: bool = False
    wants_markup_only: bool = False  # so any other body is not downloaded
    is_for_harvesters: bool = False  # so a robots.txt that only keeps search engines away does not forbid it
    wants_errors: bool = False  # the body of a 4xx answer


@dataclass
class Response:
    url: str  # the final one
    status: int = 0
    headers: httpx.Headers = field(default_factory=httpx.Headers)
    body: bytes = b""
    is_detour: bool = False  # a temporary redirect led to it

    def header(self, name: str) -> str:
        return self.headers.get(name) or ""

    def check_status(self) -> None:
        if self.status not in (200, 203):
            answer = f"the server answered {self.status} {httpx.codes.get_reason_phrase(self.status)}".strip()
            advice = "; give the user and password in the URL, or in your .netrc file" if self.status == 401 else ""
            raise failure(answer + advice)


class Disallowed(Unreadable):
    """The site's robots.txt forbids the request."""


class _EndlessRedirects(Unreadable):
    pass


class _TimedOut(Unreadable):
    pass


def failure(message: str) -> Unreadable:
    return Unreadable("fetch-failed", message)


@dataclass
class _Host:
    """A machine, which gets one request at a time, whatever the port."""

    turn: Lock = field(default_factory=Lock)
    not_before: float = 0
    cookies: CookieJar = field(default_factory=CookieJar)


@dataclass
class _Server:
    """What this run has learnt of one scheme, host and port."""

    is_private: bool  # remembered, so that a name cannot earn trust by changing its address
    robots_turn: Lock = field(default_factory=Lock)
    robots: Protego | str | None = None  # its rules, or why they cannot be had
    robots_name_us: bool = False
    stalls: int = 0
    last_stall: str = ""

    def stall(self, reason: str, weight: int = 1) -> None:
        self.stalls, self.last_stall = self.stalls + weight, reason


def _retry_after(response: Response) -> float | None:
    value = response.header("retry-after").strip()
    if value.isascii() and value.isdigit():
        return float(value)
    try:
        date = parsedate_tz(value)
        return date and mktime_tz(date) - time.time()
    except (ValueError, OverflowError):  # a year that no calendar has
        return float("inf")


class Client:
    def __init__(self) -> None:
        self._connections = Connections()
        self._hosts: dict[str, _Host] = {}
        self._servers: dict[str, _Server] = {}
        self._closed = Event()

    def close(self) -> None:
        self._closed.set()
        self._connections.close()

    def get(self, request: Request, *, obeys_robots: bool = True) -> Response:
        """The answer at the end of the redirects, whatever its status. Raises `Unreadable` if there is none."""
        url, sites, is_detour = request.url, request.sites, False
        if reason := refusal(True, url):
            raise failure(reason)
        is_trusted = all(self._server(site).is_private for site in sites or [url])  # until a public site has a say
        for hop in range(REDIRECTS + 1):
            reason = refusal(is_trusted, url) if hop or sites else ""
            if not reason and request.stays_on_sites and site_of(url) not in map(site_of, sites):
                reason = "it is on another site than the sitemap"
            if reason:
                raise failure(f"{url} is not followed: {reason}")
            led_by = () if is_trusted else (*sites, request.url, url)
            pause = self._check_robots(request._replace(url=url, sites=led_by)) if obeys_robots else PAUSE
            response = self._in_turn(request._replace(url=url), pause)
            if response.status not in _PERMANENT + _TEMPORARY or "location" not in response.headers:
                response.is_detour = is_detour
                return response
            is_detour |= response.status in _TEMPORARY
            is_trusted &= self._server(url).is_private
            url = normal_url(resolve(response.header("location").strip(), url))
        raise _EndlessRedirects("fetch-failed", f"its redirects form a loop, or are more than {REDIRECTS}")

    def _server(self, url: str) -> _Server:
        origin = origin_of(url)
        return self._servers.get(origin) or self._servers.setdefault(origin, _Server(is_private(url)))

    def _check_robots(self, request: Request) -> float:
        """Raise unless robots.txt allows the request, and return the pause that it asks for."""
        server, address = self._server(request.url), origin_of(request.url) + "robots.txt"
        with server.robots_turn:
            if server.robots is None:
                self._read_robots(server, Request(address, 10 * MIB, request.login, request.sites))
        if not isinstance(server.robots, Protego):
            raise failure(f"{server.robots}, when asked for {address}")
        is_meant = request.url != address and (server.robots_name_us or not request.is_for_harvesters)
        if is_meant and not server.robots.can_fetch(request.url, AGENT):
            raise Disallowed("robots-disallowed", f"{address} does not allow {AGENT} to read it")
        return min(max(PAUSE, server.robots.crawl_delay(AGENT) or 0), LONGEST_WAIT)

    def _read_robots(self, server: _Server, request: Request) -> None:
        """RFC 9309: a robots.txt that is missing allows all, and one that fails forbids all."""
        try:
            response = self.get(request, obeys_robots=False)
            text = response.body.decode("utf-8-sig", "replace")
            has_failed = response.status >= 500 or response.status == 429
            server.robots = f"the server answered {response.status}" if has_failed else Protego.parse(text)
            server.robots_name_us = AGENT in text.lower()
        except _EndlessRedirects:
            server.robots = Protego.parse("")
        except Unreadable as problem:
            server.robots = problem.message

    def _in_turn(self, request: Request, pause: float) -> Response:
        """Wait for the host, and give up on a server that stalls, so that its other pages cost no time."""
        host, server = self._hosts.setdefault(host_of(request.url), _Host()), self._server(request.url)
        with host.turn:
            if server.stalls >= STALLS:
                raise failure(f"it was not asked for, as the server is given up for this run: {server.last_stall}")
            try:
                response, asked = self._with_retries(request, host, pause)
            except _TimedOut as problem:
                server.stall(problem.message)
                raise
            if asked > LONGEST_WAIT:
                server.stall(f"it asked for a wait of more than {LONGEST_WAIT:g} seconds", STALLS)
            elif asked > 0:
                server.stall(f"it keeps answering {response.status}")
            else:
                server.stalls = 0
            return response

    def _with_retries(self, request: Request, host: _Host, pause: float) -> tuple[Response, float]:
        """The last response, and the seconds that it asks us to wait."""
        for attempt in range(RETRIES + 1):
            if self._closed.wait(max(0, host.not_before + pause - time.monotonic())):
                raise failure("the run has ended")
            try:
                response = self._in_time(request, host)
            except (httpx.ReadError, httpx.RemoteProtocolError) as error:
                if attempt == RETRIES:
                    raise _request_failed(error) from None
                response = Response(request.url, 503)
            finally:
                host.not_before = time.monotonic()
            if response.status not in (429, 500, 502, 503, 504):
                return response, 0
            asked = _retry_after(response)
            if asked and asked > LONGEST_WAIT:
                break
            host.not_before += PAUSE * 2**attempt * (attempt < RETRIES) if asked is None else max(asked, 0)
        return response, asked or 0

    def _in_time(self, request: Request, host: _Host) -> Response:
        """httpx times each read, not the whole, so a server that trickles would hold us for ever."""
        future: Future[Response] = Future()
        deadline = _Deadline()

        def run() -> None:
            try:
                future.set_result(self._exchange(request, host, deadline))
            except (Unreadable, MemoryError, httpx.ReadError, httpx.RemoteProtocolError) as error:
                future.set_exception(error)
            except Exception as error:  # the libraries for TLS, IDNA and SOCKS have errors of their own
                future.set_exception(_request_failed(error))

        Thread(target=run, daemon=True).start()
        while not wait([future], max(0, deadline.at - time.monotonic())).done:
            deadline.check()
        return future.result()

    def _exchange(self, request: Request, host: _Host, deadline: "_Deadline") -> Response:
        url, login = request.url, request.login
        http = httpx.Client(
            transport=self._connections.transport_for(url),
            auth=(login.user, login.password) if login and login.is_for(url) else None,
            headers=_HEADERS | request.validators.get(url, {}),
            cookies=host.cookies,
            timeout=SILENCE,
            trust_env=False,
        )
        with http.stream("GET", url) as answer:
            response = Response(url, answer.status_code, answer.headers)
            has_body = answer.is_success or (request.wants_errors and answer.is_client_error)
            if has_body and (not request.wants_markup_only or may_be_markup(response.header("content-type"))):
                chunks = deadline.watch(answer.iter_raw())
                response.body = unpacked_body(chunks, response.header("content-encoding"), request.max_size)
        return response


class _Deadline:
    """It moves on as the bytes of a response come in."""

    def __init__(self) -> None:
        self.at = time.monotonic() + PATIENCE

    def check(self) -> None:
        if time.monotonic() > self.at:
            raise _TimedOut("fetch-failed", "timed out: the server sends too slowly")

    def watch(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            self.check()
            self.at = min(self.at + len(chunk) / SLOWEST_RATE, time.monotonic() + PATIENCE)
            yield chunk


def _request_failed(error: Exception) -> Unreadable:
    if isinstance(error, httpx.TimeoutException):
        return _TimedOut("fetch-failed", f"the request failed: timed out after {SILENCE:g} seconds of silence")
    return failure(f"the request failed: {str(error) or type(error).__name__}")


def open_client(_session: Session) -> closing[Client]:
    return closing(Client())
