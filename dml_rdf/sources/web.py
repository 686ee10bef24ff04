"""A polite web client: robots.txt, a pause between requests, bounded time and bounded retries."""

import json
import time
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import closing
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime
from threading import Thread
from urllib.parse import urlsplit

import httpx
from protego import Protego

from dml_rdf.model.document import LIVE, Document
from dml_rdf.model.iri import repair, resolve, without_fragment
from dml_rdf.model.limits import MIB
from dml_rdf.model.problems import Problem, Unreadable, quoted
from dml_rdf.sources.addresses import is_private, refusal, site_of
from dml_rdf.sources.kinds import Item, ItemKind, Opened, Scan, Session, Version, Withdrawn
from dml_rdf.sources.local import Folder
from dml_rdf.sources.transfer import may_be_markup, unpacked_body, web_document
from dml_rdf.version import __version__

AGENT = "dml-rdf"
PAUSE = 0.2  # seconds between requests to one host, unless its robots.txt asks for more
SILENCE = 10.0  # seconds without a byte
PATIENCE = 20.0  # seconds for a response, plus one for each SLOWEST_RATE bytes that it has sent
SLOWEST_RATE = 50_000
LONGEST_WAIT = 60.0  # that Retry-After or Crawl-delay can ask for
RETRIES = 2
REDIRECTS = 10
_ACCEPT = "text/html, application/xhtml+xml, application/xml, image/svg+xml, */*;q=0.5"


@dataclass
class Page:
    url: str  # the final one
    status: int = 0
    headers: httpx.Headers = field(default_factory=httpx.Headers)
    body: bytes = b""
    problem: Problem | None = None

    @property
    def is_gone(self) -> bool:
        return self.status in (404, 410)

    @property
    def is_withdrawn(self) -> bool:
        """The site's own choice, and no failure."""
        return self.is_gone or (self.problem is not None and self.problem.code == "robots-disallowed")

    @property
    def validators(self) -> str:
        """What a later request needs to ask whether the page has changed."""
        known = {"If-None-Match": self.headers.get("etag"), "If-Modified-Since": self.headers.get("last-modified")}
        return json.dumps({self.url: {name: value for name, value in known.items() if value and value.isascii()}})

    def document(self, item: Item) -> Document:
        document = web_document(self.url, self.url, self.body, self.headers.get("content-type", ""), LIVE)
        return document._replace(
            iri=item.iri or self.url, files=Folder(item.root) if item.root else None, folder=item.root
        )


class _EndlessRedirects(Unreadable):
    pass


def _failure(message: str) -> Unreadable:
    return Unreadable("fetch-failed", message)


def _retry_after(page: Page) -> float | None:
    value = page.headers.get("retry-after", "").strip()
    try:
        return float(value) if value.isdigit() else parsedate_to_datetime(value).timestamp() - time.time()
    except ValueError:
        return None


class Client:
    def __init__(self) -> None:
        headers = {"User-Agent": f"{AGENT}/{__version__}", "Accept": _ACCEPT, "Accept-Encoding": "gzip"}
        self._http = httpx.Client(headers=headers, timeout=SILENCE)
        self._robots: dict[str, Protego | str] = {}  # the rules of an origin, or why they cannot be had
        self._private: dict[str, bool] = {}
        self._not_before: dict[str, float] = {}

    def close(self) -> None:
        self._http.close()

    def page(self, item: Item, max_size: int, validators: str = "") -> Page:
        """With the `validators` of an earlier answer, the status may be 304. Failure is the page's `problem`."""
        try:
            page = self._follow(item.path, item.site, max_size, json.loads(validators or "{}"), obeys_robots=True)
        except Unreadable as failure:
            return Page(item.path, problem=failure.problem(item.path))
        if page.status not in (200, 203) and not (page.status == 304 and validators):
            reason = f"the server answered {page.status} {httpx.codes.get_reason_phrase(page.status)}"
            page.problem = _failure(reason.strip()).problem(item.path)
        elif item.is_named and not may_be_markup(content_type := page.headers.get("content-type", "")):
            page.problem = _failure(f"it is {quoted(content_type)}, not markup").problem(item.path)
        return page

    def _follow(
        self, url: str, site: str, max_size: int, validators: dict[str, dict[str, str]], *, obeys_robots: bool
    ) -> Page:
        url = repair(without_fragment(url))
        if reason := refusal(True, url):
            raise _failure(reason)
        is_trusted = self._is_private(site or url)  # once a public site has a say, it stays untrusted
        for hop in range(REDIRECTS + 1):
            reason = refusal(is_trusted, url) if hop or site else ""
            if not reason and site and obeys_robots and site_of(url) != site_of(site):
                reason = "it is on another site than the sitemap"
            if reason:
                raise _failure(f"{url} is not followed: {reason}")
            pause = self._check_robots(url, "" if is_trusted else site or url) if obeys_robots else PAUSE
            page = self._with_retries(url, validators.get(url, {}), max_size, pause)
            if page.status not in (301, 302, 303, 307, 308) or "location" not in page.headers:
                return page
            is_trusted = is_trusted and self._is_private(url)
            url = repair(without_fragment(resolve(page.headers["location"].strip(), url)))
        raise _EndlessRedirects("fetch-failed", f"its redirects form a loop, or are more than {REDIRECTS}")

    def _is_private(self, url: str) -> bool:
        """Remembered, so that a name cannot earn trust by changing its address."""
        host = urlsplit(url).netloc
        if host not in self._private:
            self._private[host] = is_private(url)
        return self._private[host]

    def _check_robots(self, url: str, site: str) -> float:
        """RFC 9309: a robots.txt that is missing allows all, and one that fails forbids all. Gives the pause."""
        address = resolve("/robots.txt", url)
        if address not in self._robots:
            try:
                page = self._follow(address, site, 10 * MIB, {}, obeys_robots=False)
                text = page.body.decode("utf-8-sig", "replace") if page.status == 200 else ""
                self._robots[address] = (
                    f"the server answered {page.status}" if page.status >= 500 else Protego.parse(text)
                )
            except _EndlessRedirects:
                self._robots[address] = Protego.parse("")
            except Unreadable as failure:
                self._robots[address] = failure.message
        rules = self._robots[address]
        if isinstance(rules, str):
            raise _failure(f"{rules}, when asked for {address}")
        if not rules.can_fetch(url, AGENT):
            raise Unreadable("robots-disallowed", f"{address} does not allow {AGENT} to read it")
        return min(max(PAUSE, rules.crawl_delay(AGENT) or 0), LONGEST_WAIT)

    def _with_retries(self, url: str, headers: dict[str, str], max_size: int, pause: float) -> Page:
        host = urlsplit(url).hostname or ""
        attempt = 0
        while True:
            time.sleep(max(0, self._not_before.get(host, 0) + pause - time.monotonic()))
            try:
                page = self._in_time(url, headers, max_size)
            except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
                if attempt == RETRIES or not isinstance(error, httpx.ReadError | httpx.RemoteProtocolError):
                    is_silent = isinstance(error, httpx.TimeoutException)
                    reason = f"timed out after {SILENCE:g} seconds of silence" if is_silent else str(error)
                    raise _failure(f"the request failed: {reason or type(error).__name__}") from None
                page = Page(url, 503)
            finally:
                self._not_before[host] = time.monotonic()
            if page.status not in (429, 500, 502, 503, 504):
                return page
            asked = _retry_after(page)
            if attempt == RETRIES or (asked or 0) > LONGEST_WAIT:
                self._not_before[host] += min(asked or 0, LONGEST_WAIT)
                return page
            self._not_before[host] += PAUSE * 2**attempt if asked is None else max(asked, 0)
            attempt += 1

    def _in_time(self, url: str, headers: dict[str, str], max_size: int) -> Page:
        """httpx times each read, not the whole, so a server that trickles would hold us for ever."""
        future: Future[Page] = Future()
        deadline = time.monotonic() + PATIENCE
        too_slow = _failure("timed out: the server sends too slowly")

        def timed(chunks: Iterator[bytes]) -> Iterator[bytes]:
            nonlocal deadline
            for chunk in chunks:
                if time.monotonic() > deadline:
                    raise too_slow
                deadline = min(deadline + len(chunk) / SLOWEST_RATE, time.monotonic() + PATIENCE)
                yield chunk

        def request() -> None:
            try:
                with self._http.stream("GET", url, headers=headers) as response:
                    page = Page(url, response.status_code, response.headers)
                    if page.status in (200, 203) and may_be_markup(page.headers.get("content-type", "")):
                        encoding = page.headers.get("content-encoding", "")
                        page.body = unpacked_body(timed(response.iter_raw()), encoding, max_size)
                future.set_result(page)
            except BaseException as error:
                future.set_exception(error)

        Thread(target=request, daemon=True).start()
        while not wait([future], max(0, deadline - time.monotonic())).done:
            if time.monotonic() > deadline:
                raise too_slow
        return future.result()


def open_client(_session: Session) -> closing[Client]:
    return closing(Client())


def _open_page(item: Item, scan: Scan, session: Session) -> Iterator[Opened]:
    page = session.shared(open_client).page(item, scan.max_size, item.known_stamp or "")
    if item.known_stamp and page.status == 304:
        yield Version(item.known_stamp, is_unchanged=True)
        return
    yield Version(page.validators)
    if page.problem and page.is_withdrawn and not (item.is_named and item.known_stamp is None):
        yield Withdrawn(page.problem._replace(severity="warning"), page.is_gone)
    else:
        yield page.problem or page.document(item)


PAGE = ItemKind(_open_page)
