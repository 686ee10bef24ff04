"""A polite web client: robots.txt, a pause between requests, bounded time and bounded retries. Threads may share it."""

import logging
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, wait
from contextlib import closing
from dataclasses import dataclass, field
from email.utils import mktime_tz, parsedate_tz
from http.cookiejar import CookieJar
from threading import Event, Lock, Thread
from typing import NamedTuple
from urllib.parse import urlsplit

import httpx
from protego import Protego

from dml_rdf.model.iri import resolve
from dml_rdf.model.limits import MIB
from dml_rdf.model.problems import Unreadable
from dml_rdf.sources.kinds import Session
from dml_rdf.sources.transfer import may_be_read, unpacked_body
from dml_rdf.sources.urls import Login, host_of, is_url, normal_url, origin_of
from dml_rdf.sources.web.connections import Connections, Network
from dml_rdf.version import __version__

AGENT = "dml-rdf"
SLOWEST_RATE = 50_000  # bytes a second
REDIRECTS = 10
STALLS = 2  # requests in a row that time out or are put off, before the server is given up
_WAKE_UP = 0.2  # seconds; on Windows, Ctrl-C does not end a wait
_log = logging.getLogger("dml_rdf")  # Python shows its warnings on standard error, unless a program says otherwise
_HEADERS = {
    "User-Agent": f"{AGENT}/{__version__}",
    "Accept": "text/html, application/xhtml+xml, application/xml, image/svg+xml, */*;q=0.5",
    "Accept-Encoding": "gzip",
}
_PERMANENT, _TEMPORARY = (301, 308), (302, 303, 307)


class Politeness(NamedTuple):
    """How fast a client asks, and how long it waits. Times are in seconds."""

    pause: float = 0.2  # between requests to one host, unless its robots.txt asks for more
    silence: float = 10.0  # without a byte, before a request is given up
    longest_wait: float = 60.0  # that Retry-After or Crawl-delay can ask for
    retries: int = 2

    def towards_repository(self) -> "Politeness":
        """A repository builds each page on request, and one page that is given up stops its whole list."""
        return Politeness(self.pause, 18 * self.silence, 10 * self.longest_wait, 2 * self.retries)


POLITENESS = Politeness()


class Request(NamedTuple):
    """What to fetch, and on which terms."""

    url: str
    max_size: int
    login: Login | None = None
    sites: tuple[str, ...] = ()  # those that led us to it, if the user did not name it
    validators: Mapping[str, dict[str, str]] = {}  # by URL, the headers that ask whether it has changed
    stays_on_sites: bool = False
    wants_document: bool = False  # so a body of no format that we read is not downloaded
    is_for_repository: bool = False  # so it is waited for, and the body of a 4xx answer is read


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


def site_of(url: str) -> tuple[str | None, int | None]:
    """The host and port of a URL. HTTP and HTTPS on their usual ports are one site."""
    parts = urlsplit(url)
    return parts.hostname, None if parts.port in (80, 443) else parts.port


def url_fault(url: str) -> str:
    """Why a URL cannot be fetched, or ""."""
    try:
        host, _ = site_of(url)
    except ValueError:
        return "it is no valid URL"
    return "" if host and is_url(url) else "it is no HTTP or HTTPS URL"


@dataclass
class _Host:
    """A machine, which gets one request at a time, whatever the port."""

    turn: Lock = field(default_factory=Lock)
    not_before: float = 0
    cookies: CookieJar = field(default_factory=CookieJar)


@dataclass
class _Server:
    """What this run has learnt of one scheme, host and port."""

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
    def __init__(self, politeness: Politeness) -> None:
        self._politeness = politeness
        self._network = Network()
        self._connections = Connections(self._network)
        self._hosts: dict[str, _Host] = {}
        self._servers: dict[str, _Server] = {}
        self._closed = Event()

    def close(self) -> None:
        self._closed.set()
        self._connections.close()

    def get(self, request: Request, *, obeys_robots: bool = True) -> Response:
        """The answer at the end of the redirects, whatever its status. Raises `Unreadable` if there is none."""
        url, sites, is_detour = request.url, request.sites, False
        if reason := url_fault(url):
            raise failure(reason)
        is_trusted = all(self._network.is_private(site) for site in sites or [url])  # until a public site has a say
        for hop in range(REDIRECTS + 1):
            reason = url_fault(url)
            if not (reason or is_trusted) and (hop or sites) and self._network.may_be_private(url):
                reason = "it leads from a public address to a private one"
            if not reason and request.stays_on_sites and site_of(url) not in map(site_of, sites):
                reason = "it is on another site than the sitemap"
            if reason:
                raise failure(f"{url} is not followed: {reason}")
            led_by = () if is_trusted else (*sites, request.url, url)
            delay = self._check_robots(request._replace(url=url, sites=led_by)) if obeys_robots else 0
            terms = self._politeness.towards_repository() if request.is_for_repository else self._politeness
            response = self._in_turn(request._replace(url=url), terms._replace(pause=max(terms.pause, delay)))
            if response.status not in _PERMANENT + _TEMPORARY or "location" not in response.headers:
                response.is_detour = is_detour
                return response
            is_detour |= response.status in _TEMPORARY
            is_trusted &= self._network.is_private(url)
            url = normal_url(resolve(response.header("location").strip(), url))
        raise _EndlessRedirects("fetch-failed", f"its redirects form a loop, or are more than {REDIRECTS}")

    def _server(self, url: str) -> _Server:
        origin = origin_of(url)
        return self._servers.get(origin) or self._servers.setdefault(origin, _Server())

    def _check_robots(self, request: Request) -> float:
        """Raise unless robots.txt allows the request, and return the pause that it asks for."""
        server, address = self._server(request.url), origin_of(request.url) + "robots.txt"
        with server.robots_turn:
            if server.robots is None:
                asked = Request(address, 10 * MIB, request.login, request.sites)
                self._read_robots(server, asked._replace(is_for_repository=request.is_for_repository))
        if not isinstance(server.robots, Protego):
            raise failure(f"{server.robots}, when asked for {address}")
        # A repository exists for harvesters, so rules that only keep search engines away do not close it.
        is_meant = request.url != address and (server.robots_name_us or not request.is_for_repository)
        if is_meant and not server.robots.can_fetch(request.url, AGENT):
            raise Disallowed("robots-disallowed", f"{address} does not allow {AGENT} to read it")
        return min(server.robots.crawl_delay(AGENT) or 0, self._politeness.longest_wait)

    def _read_robots(self, server: _Server, request: Request) -> None:
        """Fetch a server's rules. By RFC 9309, a missing robots.txt allows all, and one that fails forbids all."""
        try:
            response = self.get(request, obeys_robots=False)
            text = response.body.decode("utf-8-sig", "replace") if response.status < 400 else ""
            has_failed = response.status >= 500 or response.status == 429
            server.robots = f"the server answered {response.status}" if has_failed else Protego.parse(text)
            server.robots_name_us = AGENT in text.lower()
        except _EndlessRedirects:
            server.robots = Protego.parse("")
        except Unreadable as problem:
            server.robots = problem.message

    def _in_turn(self, request: Request, terms: Politeness) -> Response:
        """Wait for the host, and give up on a server that stalls, so that its other pages cost no time."""
        host, server = self._hosts.setdefault(host_of(request.url), _Host()), self._server(request.url)
        with host.turn:
            if server.stalls >= STALLS:
                raise failure(f"it was not asked for, as the server is given up for this run: {server.last_stall}")
            try:
                response, asked = self._with_retries(request, host, terms)
            except _TimedOut as problem:
                server.stall(problem.message)
                raise
            if asked > terms.longest_wait:
                server.stall(f"it asked for a wait of more than {terms.longest_wait:g} seconds", STALLS)
            elif asked > 0:
                server.stall(f"it keeps answering {response.status}")
            else:
                server.stalls = 0
            return response

    def _with_retries(self, request: Request, host: _Host, terms: Politeness) -> tuple[Response, float]:
        """Ask until the answer is no passing fault. Returns the last response, and the seconds it asks us to wait."""
        for attempt in range(terms.retries + 1):
            is_last = attempt == terms.retries
            if self._closed.wait(max(0, host.not_before + terms.pause - time.monotonic())):
                raise failure("the run has ended")
            try:
                response = self._in_time(request, host, _Deadline(terms.silence))
            except (httpx.ReadError, httpx.RemoteProtocolError) as error:
                if is_last:
                    raise _request_failed(error, terms.silence) from None
                response = Response(request.url, 503)
            finally:
                host.not_before = time.monotonic()
            if response.status not in (429, 500, 502, 503, 504):
                return response, 0
            asked = _retry_after(response)
            if asked and asked > terms.longest_wait:
                break
            delay = self._politeness.pause * 2**attempt * (not is_last) if asked is None else max(asked, 0)
            host.not_before += delay
            if request.is_for_repository and delay >= 1 and not is_last:
                _log.warning("%s answered %d; asking again in %.0f s.", request.url, response.status, delay)
        return response, asked or 0

    def _in_time(self, request: Request, host: _Host, deadline: "_Deadline") -> Response:
        """Make one request, and give it up at the deadline."""
        # httpx times each read, not the whole, so a server that trickles would hold us for ever.
        future: Future[Response] = Future()

        def run() -> None:
            try:
                future.set_result(self._exchange(request, host, deadline))
            except (Unreadable, MemoryError, httpx.ReadError, httpx.RemoteProtocolError) as error:
                future.set_exception(error)
            except Exception as error:  # the libraries for TLS, IDNA and SOCKS have errors of their own
                future.set_exception(_request_failed(error, deadline.silence))

        Thread(target=run, daemon=True).start()
        if request.is_for_repository and not wait([future], self._politeness.silence).done:
            _log.warning("%s is slow to answer; waiting up to %.0f s.", request.url, deadline.silence)
        while not wait([future], _WAKE_UP).done:
            deadline.check()
        return future.result()

    def _exchange(self, request: Request, host: _Host, deadline: "_Deadline") -> Response:
        url, login = request.url, request.login
        http = httpx.Client(
            transport=self._connections.transport_for(url),
            auth=(login.user, login.password) if login and login.is_for(url) else None,
            headers=_HEADERS | request.validators.get(url, {}),
            cookies=host.cookies,
            timeout=deadline.silence,
            trust_env=False,
        )
        with http.stream("GET", url) as answer:
            response = Response(url, answer.status_code, answer.headers)
            has_body = answer.is_success or (request.is_for_repository and answer.is_client_error)
            if has_body and (not request.wants_document or may_be_read(response.header("content-type"))):
                chunks = deadline.watch(answer.iter_raw())
                response.body = unpacked_body(chunks, response.header("content-encoding"), request.max_size)
        return response


class _Deadline:
    """When to give a response up: once it has fallen twice the allowed silence behind the slowest rate."""

    def __init__(self, silence: float) -> None:
        self.silence = silence
        self.at = time.monotonic() + 2 * silence

    def check(self) -> None:
        if time.monotonic() > self.at:
            raise _TimedOut("fetch-failed", "timed out: the server sends too slowly")

    def watch(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            self.check()
            self.at = min(self.at + len(chunk) / SLOWEST_RATE, time.monotonic() + 2 * self.silence)
            yield chunk


def _request_failed(error: Exception, silence: float) -> Unreadable:
    if isinstance(error, httpx.TimeoutException):
        return _TimedOut("fetch-failed", f"the request failed: timed out after {silence:g} seconds of silence")
    return failure(f"the request failed: {str(error) or type(error).__name__}")


def open_client(_session: Session) -> closing[Client]:
    return closing(Client(POLITENESS))
