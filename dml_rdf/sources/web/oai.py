"""A repository that speaks OAI-PMH 2.0, as one item that holds a document for each record.

Records are passed on page by page, so memory does not grow with their number. The item's stamp holds the server's time
at the start of the last complete list, and the next harvest asks only for what has changed since. If a list breaks
off, the stamp also holds the place at which to resume it.
"""

import io
import json
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import asdict, dataclass
from datetime import UTC, datetime, timedelta
from functools import partial
from itertools import pairwise
from typing import NamedTuple
from urllib.parse import parse_qsl, quote, urlencode
from xml.sax.saxutils import quoteattr

from dml_rdf.markup.sniffing import may_be_html
from dml_rdf.model.document import Document
from dml_rdf.model.iri import is_absolute, repair
from dml_rdf.model.limits import MAX_SIZE
from dml_rdf.model.problems import LimitExceeded, Problem, Unreadable, printable, quoted
from dml_rdf.sources.files.local import unreadable_document
from dml_rdf.sources.kinds import Deleted, Item, ItemKind, Listed, Opened, Scan, Session, Source, Version, in_sets
from dml_rdf.sources.urls import Login
from dml_rdf.sources.web.client import Request, open_client
from dml_rdf.sources.web.picking import Picked, PickedElement, as_utf8, lines_of, mended, pick, pick_leniently

_DATE, _ERROR = "OAI-PMH/responseDate", "OAI-PMH/error"
_IDENTIFY, _GRANULARITY = "OAI-PMH/Identify", "OAI-PMH/Identify/granularity"
_LIST, _TOKEN = "OAI-PMH/ListRecords", "OAI-PMH/ListRecords/resumptionToken"
_RECORD = _LIST + "/record"
_HEADER, _METADATA = _RECORD + "/header", _RECORD + "/metadata"
_IDENTIFIER, _DATESTAMP = _HEADER + "/identifier", _HEADER + "/datestamp"
_SET = _HEADER + "/setSpec"
_WANTED = {_DATE, _ERROR, _IDENTIFY, _GRANULARITY, _LIST, _TOKEN, _RECORD, _HEADER, _METADATA, _IDENTIFIER, _DATESTAMP}
_WANTED |= {_SET}
_RECORD_START = re.compile(rb"<(?:\w+:)?record\b[^<>]*>\s*<(?:\w+:)?header\b")
_LIST_END = re.compile(rb"<(?:\w+:)?resumptionToken\b|</(?:\w+:)?ListRecords\b")
_HEADER_PART = re.compile(rb"<(?:\w+:)?(identifier|datestamp)>([^<]*)</")
_FAULT = "dml-rdf-fault"  # an attribute of ours, on what stands in for a record that is not well-formed
_LONGEST_OUTAGE = timedelta(days=7)
_OVERLAP = timedelta(days=2)  # DSpace indexes its records each night, under their earlier datestamps
_MOST_EMPTY_PAGES, _MOST_REPEATED_PAGES = 100, 3  # in a row
_UNFINISHED = "; what was read is kept, and the next harvest finishes the job"
_ADVICE = {
    "badResumptionToken": _UNFINISHED,
    "cannotDisseminateFormat": "; ?verb=ListMetadataFormats lists the values of --oai-prefix",
    "noSetHierarchy": "; leave --oai-set out",
}


class _Refusal(Unreadable):
    """An error that the protocol has a code for."""

    def __init__(self, error: PickedElement) -> None:
        self.reason = error.attributes.get("code", "")
        answer = f"{quoted(self.reason)}: {quoted(error.text)}" if error.text else quoted(self.reason)
        super().__init__("oai-error", f"the repository answered {answer}{_ADVICE.get(self.reason, '')}")


class _ListPage(NamedTuple):
    """One answer of the repository."""

    url: str
    elements: list[PickedElement]
    warnings: list[Problem]

    def first(self, path: str) -> PickedElement | None:
        return next((element for element in self.elements if element.path == path), None)

    def text(self, path: str) -> str:
        return element.text if (element := self.first(path)) else ""

    def identifiers(self) -> list[str]:
        return [element.text for element in self.elements if element.path == _IDENTIFIER]

    def list_size(self) -> int:
        """How many records the whole list has, or 0 if the server does not say."""
        written = token.attributes.get("completeListSize", "").strip() if (token := self.first(_TOKEN)) else ""
        return int(written[:18]) if written.isdecimal() else 0


class _Repository:
    def __init__(self, location: str, login: Login | None, session: Session) -> None:
        self._address, _, query = location.partition("?")
        own = dict(parse_qsl(query, keep_blank_values=True))
        own.pop("resumptionToken", None)  # pasted along from a browser
        self.selection = {name: own.pop(name) for name in ("set", "metadataPrefix", "from", "until") if name in own}
        self._own = own  # arguments that belong to the address, as in index.php?page=oai
        self._login, self._client = login, session.shared(open_client)

    def url(self, **arguments: str) -> str:
        return f"{self._address}?{urlencode(self._own | arguments, quote_via=quote, errors='replace')}"

    def ask(self, **arguments: str) -> _ListPage:
        """Make one request. Raises `Unreadable` unless the answer is OAI-PMH, and no error but noRecordsMatch."""
        url = self.url(**arguments)
        response = self._client.get(Request(url, MAX_SIZE, self._login, is_for_repository=True))
        if b"OAI-PMH" not in response.body:  # some servers send its errors with a status of 4xx
            response.check_status()
        data = as_utf8(response)
        is_xml = data.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"<") and not may_be_html(data)
        root, elements, warnings = _pick_from(data, url) if is_xml else ("", [], [])
        page = _ListPage(url, elements, warnings)
        errors = [_Refusal(element) for element in elements if element.path == _ERROR]
        for error in errors:
            if error.reason != "noRecordsMatch":
                raise error
        if not (errors or page.first(f"OAI-PMH/{arguments['verb']}")):
            cause = f"it has no <{arguments['verb']}>" if root == "OAI-PMH" else "it is not OAI-PMH"
            raise Unreadable(
                "oai-error", f"the answer to {url} cannot be used: {cause}; name the repository's base URL"
            )
        return page

    def first_page(self, prefix: str, since: str) -> _ListPage:
        """Begin a list of the records that the URL selects, and that have changed since a date, if there is one."""
        arguments = self.selection | {"metadataPrefix": prefix}
        if since > arguments.get("from", ""):
            until = arguments.get("until", since)  # the two must be equally precise, and in order
            arguments["from"] = min(since[: len(until)], until)
        try:
            return self.ask(verb="ListRecords", **arguments)
        except _Refusal as refusal:
            if refusal.reason != "badArgument" or "T" not in since:
                raise
            return self.first_page(prefix, since[:10])  # it claims seconds, in error

    def records(self, page: _ListPage, prefix: str) -> Iterator[Document | Deleted | Problem]:
        parts: dict[str, PickedElement] = {}
        sets: list[str] = []
        for element in page.elements:
            parts[element.path] = element
            if element.path == _SET:
                sets.append(element.text)
            elif element.path == _RECORD:
                found = self._record(parts, page.url, prefix)
                yield (
                    found._replace(is_record=True, stated=in_sets(found, sets, 1))
                    if isinstance(found, Document)
                    else found
                )
                parts, sets = {}, []

    def _record(self, parts: dict[str, PickedElement], page: str, prefix: str) -> Document | Deleted | Problem:
        def left_out(reason: str) -> Problem:
            return Problem(
                "warning", "oai-error", printable(f"a record is left out: {reason}"), page, parts[_RECORD].line
            )

        name = parts[_IDENTIFIER].text if _IDENTIFIER in parts else ""
        if not name:
            return left_out("it has no identifier")
        iri = repair(name.replace("#", "%23")) if is_absolute(name) else self.url(identifier=name)
        if parts[_HEADER].attributes.get("status") == "deleted":
            return Deleted(iri)
        path = self.url(verb="GetRecord", metadataPrefix=prefix, identifier=name)
        moment = _moment(parts[_DATESTAMP].text if _DATESTAMP in parts else "").removesuffix("Z")
        if fault := parts[_RECORD].attributes.get(_FAULT):
            problem = Problem("error", "not-well-formed", printable(fault), path, 1)
            return unreadable_document(problem, iri)._replace(media_type="application/xml", captured=moment)
        if not (markup := parts[_METADATA].markup if _METADATA in parts else b""):
            return left_out(f"{quoted(name)} has no metadata")
        return Document(path, iri, partial(io.BytesIO, markup), None, "application/xml", "utf-8", captured=moment)


def _pick_from(data: bytes, url: str) -> Picked:
    """The elements of an answer. If it is not well-formed, each record is tried alone, so that only the broken fail."""
    try:
        return pick_leniently(data, url, _WANTED)
    except LimitExceeded:
        raise
    except Unreadable:
        starts = [match.start() for match in _RECORD_START.finditer(data)]
        if not (end := starts and _LIST_END.search(data, starts[-1])):
            raise
    records = (_well_formed(data[start:stop], url) for start, stop in pairwise([*starts, end.start()]))
    return pick_leniently(b"".join([data[: starts[0]], *records, data[end.start() :]]), url, _WANTED)


def _well_formed(record: bytes, url: str) -> bytes:
    """The record, or else a stand-in with its identifier, its datestamp and its fault."""
    try:
        pick(mended(b"<ListRecords>%s</ListRecords>" % record), url, ["ListRecords/record/metadata"])
    except Unreadable as fault:
        parts = dict(reversed(_HEADER_PART.findall(record.partition(b"metadata>")[0])))
        header = b"".join(b"<%s>%s</%s>" % (name, value, name) for name, value in parts.items())
        reason = quoteattr(f"the record is cut or broken: {fault.message.partition('; ')[0]}")
        return f"<record {_FAULT}={reason}>".encode() + b"<header>%s</header></record>" % header + lines_of(record)
    return record


def _moment(written: str, earlier: timedelta = timedelta()) -> str:
    """A date as the protocol writes it, in UTC to the second; "" if it is none."""
    try:
        moment = datetime.fromisoformat(written) - earlier
        in_utc = moment.astimezone(UTC) if moment.tzinfo else moment
    except (ValueError, OverflowError):
        return ""
    return in_utc.isoformat()[:19] + "Z"


@dataclass
class _Place:
    """How far a list has come. It is that of the last page that was read."""

    began: str  # the server's time at the first page
    token: str = ""  # that gave the page
    last: str = ""  # the page's last identifier
    received: int = 0  # records, each counted once
    size: int = 0  # of the whole list, if the server says


class _Listing:
    """One harvest of a repository, from the stamp of the harvest before it to its own."""

    def __init__(self, item: Item, scan: Scan, session: Session, takes_seconds: bool) -> None:
        self._item, self._scan, self._takes_seconds = item, scan, takes_seconds
        self._repository = _Repository(item.path, item.login, session)
        self._prefix = scan.oai_prefix or self._repository.selection.get("metadataPrefix", "oai_dc")
        self._asked = [self._prefix, sorted(scan.exclude)]
        self._now = _moment(datetime.now(UTC).isoformat())
        last = json.loads(item.known_stamp or "{}")
        last = last if last.get("asked") == self._asked and last["began"] <= self._now else {}
        self._complete_at: str = last.get("began", "")  # all that had changed by then has been read
        self._shortfall: int = last.get("shortfall", 0)  # how far the last list fell short of its size
        self._short_since: str = last.get("short_since", "")  # when a list first fell short by that number
        self._place = _Place(**last.get("place", {"began": ""}))
        self._is_partial = False  # so a record that was not given may still exist

    def opened(self) -> Iterator[Opened]:
        had_place = bool(self._place.token)
        try:
            if page := self._page_to_resume():
                self._is_partial = True
                yield from self._read_from(page)
            since = _moment(self._complete_at, _OVERLAP)
            self._is_partial |= bool(since)
            page = self._repository.first_page(self._prefix, since if self._takes_seconds else since[:10])
            self._place = _Place(min(_moment(page.text(_DATE)), self._now))  # a date in the future would skip changes
            yield from self._read_from(page)
        except Unreadable as failure:
            if self._place.token or had_place:
                yield self._version(is_partial=True)
                failure = Unreadable("oai-error", failure.message.removesuffix(_UNFINISHED) + _UNFINISHED)
            yield failure.problem(self._item.path)
        else:
            yield self._version(self._is_partial)

    def _version(self, is_partial: bool) -> Version:
        stamp = {"asked": self._asked, "began": self._complete_at, "shortfall": self._shortfall}
        return Version(json.dumps(stamp | {"short_since": self._short_since, "place": asdict(self._place)}), is_partial)

    def _page_to_resume(self) -> _ListPage | None:
        """The last page of a list that broke off, asked for again, if it shows that the list has not shifted since."""
        if self._place.token:
            with suppress(Unreadable):  # servers refuse an old token in many ways
                page = self._repository.ask(verb="ListRecords", resumptionToken=self._place.token)
                if page.identifiers()[-1:] == [self._place.last]:
                    self._place.received -= len(set(page.identifiers()))
                    return page
        return None

    def _read_from(self, first: _ListPage) -> Iterator[Opened]:
        page = first
        for page in self._pages(first):
            yield from page.warnings
            for found in self._repository.records(page, self._prefix):
                if not (isinstance(found, Document) and self._scan.excludes(found.iri)):
                    yield found
        if warning := self._finish(page):
            yield Problem("warning", "oai-error", printable(warning), self._item.path, 1)

    def _pages(self, page: _ListPage) -> Iterator[_ListPage]:
        """This page and those that its token leads to, for as long as they bring new records."""
        place, fruitless = self._place, 0
        with closing(sqlite3.connect("", check_same_thread=False)) as seen:  # a temporary file
            seen.execute("CREATE TABLE records (identifier PRIMARY KEY) WITHOUT ROWID")
            while True:
                names = page.identifiers()
                new = seen.executemany("INSERT OR IGNORE INTO records VALUES (?)", zip(names)).rowcount
                place.received, place.size = place.received + new, max(place.size, page.list_size())
                place.last, fruitless = "".join(names[-1:]), 0 if new else fruitless + 1
                # A record that has lost its identifier may be one that is stored.
                self._is_partial |= sum(map(bool, names)) < sum(element.path == _RECORD for element in page.elements)
                yield page
                if not (token := page.text(_TOKEN)):
                    return
                if fruitless > (_MOST_REPEATED_PAGES if names else _MOST_EMPTY_PAGES):
                    place.token = ""
                    raise Unreadable("oai-error", "the repository's resumption tokens lead nowhere, or round in a loop")
                page, place.token = self._repository.ask(verb="ListRecords", resumptionToken=token), token

    def _finish(self, last: _ListPage) -> str:
        """Move the date on if the list that ends with this page was whole. Returns any warning."""
        place, earlier_shortfall = self._place, self._shortfall
        self._place, self._shortfall = _Place(""), max(0, place.size - place.received)
        if self._shortfall:
            self._is_partial = True
            message = f"the repository's list ended after {place.received:,} of its {place.size:,} records{_UNFINISHED}"
            if last.first(_ERROR) or self._shortfall > place.size / 10:
                raise Unreadable("oai-error", message)
            if self._shortfall != earlier_shortfall or not self._short_since:
                self._short_since = place.began
            # Once the same number has been lacking for longer than an outage lasts, the size is only an estimate.
            if _moment(place.began, _LONGEST_OUTAGE) <= self._short_since:
                return message
        elif place.token and last.first(_ERROR) and not place.size:  # some servers end a list so, and others fail so
            self._is_partial = True
            return "the list ended with noRecordsMatch and may not be whole, so the next harvest asks for it again"
        if place.received:  # an empty list may be a passing fault, and costs nothing to ask for again
            self._complete_at = place.began or self._complete_at
        elif self._item.known_stamp is None:
            advice = "if a set was named, check it with ?verb=ListSets"
            return f"the repository has no records in {quoted(self._prefix)}; {advice}"
        return ""


def list_repository(source: Source, session: Session) -> Iterator[Listed]:
    """The repository as one item. Asking what it is finds a mistyped address, and how precise a date it takes."""
    try:
        granularity = _Repository(source.location, source.login, session).ask(verb="Identify").text(_GRANULARITY)
    except Unreadable as failure:
        yield failure.problem(source.location)._replace(source=source.location)
        return
    opener = partial(_open_repository, "hh:mm:ss" in granularity)
    kind = ItemKind(opener, holds_many=True, is_remote=True, gives_changes=True)
    yield Item(source.location, "", kind, login=source.login)


def _open_repository(takes_seconds: bool, item: Item, scan: Scan, session: Session) -> Iterator[Opened]:
    return _Listing(item, scan, session, takes_seconds).opened()
