"""A repository that speaks OAI-PMH 2.0, as one item that holds a document for each record.

Records are passed on page by page, so memory does not grow with their number. The item's stamp holds the server's time
at the start of the last complete listing, and the next one asks only for what has changed since.
"""

import io
import json
import os
import re
from base64 import b64decode, b64encode
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import partial
from typing import NamedTuple
from urllib.parse import parse_qsl, quote, urlencode

from dml_rdf.markup.sniffing import may_be_html
from dml_rdf.model.document import Document
from dml_rdf.model.iri import is_absolute, repair
from dml_rdf.model.limits import MAX_SIZE
from dml_rdf.model.problems import LimitExceeded, Problem, Unreadable, printable, quoted
from dml_rdf.sources.kinds import Deleted, Item, ItemKind, Listed, Opened, Scan, Session, Source, Version
from dml_rdf.sources.urls import Login
from dml_rdf.sources.web.client import Request, open_client
from dml_rdf.sources.web.fields import Field, Fields, as_utf8, mended, pick, pick_leniently

_DATE, _ERROR = "OAI-PMH/responseDate", "OAI-PMH/error"
_IDENTIFY, _GRANULARITY = "OAI-PMH/Identify", "OAI-PMH/Identify/granularity"
_LIST, _TOKEN = "OAI-PMH/ListRecords", "OAI-PMH/ListRecords/resumptionToken"
_RECORD = _LIST + "/record"
_HEADER, _METADATA = _RECORD + "/header", _RECORD + "/metadata"
_IDENTIFIER, _DATESTAMP = _HEADER + "/identifier", _HEADER + "/datestamp"
_WANTED = {_DATE, _ERROR, _IDENTIFY, _GRANULARITY, _LIST, _TOKEN, _RECORD, _HEADER, _METADATA, _IDENTIFIER, _DATESTAMP}
_PAYLOAD = re.compile(
    rb"(?s)(</(?:\w+:)?header>\s*<(?:\w+:)?metadata\b[^<>]*(?<!/)>)(.*?)"
    rb"(?=</(?:\w+:)?metadata>\s*<(?:/(?:\w+:)?record|(?:\w+:)?about)\b|\Z)"
)
_START_TAG = re.compile(rb"""\s*<([\w:.-]+)(?:\s+[\w:.-]+\s*=\s*(?:"[^"<]*"|'[^'<]*'))*\s*>""")
_SET_ASIDE = os.urandom(8).hex().encode()  # marks text in base64, which no server can
_MOST_EMPTY_PAGES = 100  # in a row
_UNFINISHED = "; what was read is kept, and the next harvest finishes the job"
_ADVICE = {
    "badResumptionToken": _UNFINISHED,
    "cannotDisseminateFormat": "; ?verb=ListMetadataFormats lists the values of --oai-prefix",
    "noSetHierarchy": "; leave --oai-set out",
}


class _Refusal(Unreadable):
    """An error that the protocol has a code for."""

    def __init__(self, error: Field) -> None:
        self.reason = error.attributes.get("code", "")
        answer = f"{quoted(self.reason)}: {quoted(error.text)}" if error.text else quoted(self.reason)
        super().__init__("oai-error", f"the repository answered {answer}{_ADVICE.get(self.reason, '')}")


class _Page(NamedTuple):
    url: str
    fields: list[Field]
    warnings: list[Problem]

    def first(self, path: str) -> Field | None:
        return next((field for field in self.fields if field.path == path), None)

    def text(self, path: str) -> str:
        return field.text if (field := self.first(path)) else ""

    def list_size(self) -> int:
        """How many records the whole list has, or 0 if the server does not say."""
        written = token.attributes.get("completeListSize", "").strip() if (token := self.first(_TOKEN)) else ""
        return int(written[:18]) if written.isdecimal() else 0


class _Repository:
    def __init__(self, location: str, login: Login | None, session: Session) -> None:
        self._address, _, query = location.partition("?")
        own = dict(parse_qsl(query, keep_blank_values=True))
        self.selection = {name: own.pop(name) for name in ("set", "metadataPrefix") if name in own}
        self.is_in_doubt = False  # whether the list may have broken off
        self._own = own  # arguments that belong to the address, as in index.php?page=oai
        self._login, self._client = login, session.shared(open_client)

    def url(self, **arguments: str) -> str:
        return f"{self._address}?{urlencode(self._own | arguments, quote_via=quote, errors='replace')}"

    def ask(self, **arguments: str) -> _Page:
        """Raises `Unreadable` unless the answer is OAI-PMH. Some servers send its errors with a status of 4xx."""
        url = self.url(**arguments)
        response = self._client.get(Request(url, MAX_SIZE, self._login, is_for_harvesters=True, wants_errors=True))
        if b"OAI-PMH" not in response.body:
            response.check_status()
        data = as_utf8(response)
        is_xml = data.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"<") and not may_be_html(data)
        root, fields, warnings = _fields_of(data, url) if is_xml else ("", [], [])
        page = _Page(url, fields, warnings)
        errors = [_Refusal(field) for field in fields if field.path == _ERROR]
        for error in errors:
            if error.reason != "noRecordsMatch":
                raise error
        if not (errors or page.first(f"OAI-PMH/{arguments['verb']}")):
            cause = f"it has no <{arguments['verb']}>" if root == "OAI-PMH" else "it is not OAI-PMH"
            raise Unreadable(
                "oai-error", f"the answer to {url} cannot be used: {cause}; name the repository's base URL"
            )
        return page

    def pages(self, prefix: str, since: str) -> Iterator[_Page]:
        arguments = self.selection | {"metadataPrefix": prefix}
        try:
            page = self.ask(verb="ListRecords", **arguments, **({"from": since} if since else {}))
        except _Refusal as refusal:
            if refusal.reason != "badArgument" or "T" not in since:
                raise
            page = self.ask(verb="ListRecords", **arguments, **{"from": since[:10]})  # it claims seconds, in error
        seen: set[int] = set()
        empty_pages = received = size = 0
        yield page
        while token := page.text(_TOKEN):
            # Some servers keep the position themselves, and give the same token each time.
            place = hash((token, page.text(_IDENTIFIER)))
            empty_pages = 0 if page.first(_RECORD) else empty_pages + 1
            if place in seen or empty_pages > _MOST_EMPTY_PAGES:
                raise Unreadable("oai-error", "the repository's resumption tokens lead nowhere, or round in a loop")
            seen.add(place)
            received += sum(field.path == _RECORD for field in page.fields)
            size = page.list_size() or size
            page = self.ask(verb="ListRecords", resumptionToken=token)
            if page.first(_ERROR):  # noRecordsMatch, with which some servers end a list, and others fail
                if received < size:
                    message = f"the repository's list broke off after {received:,} of its {size:,} records"
                    raise Unreadable("oai-error", message + _UNFINISHED)
                self.is_in_doubt = not size
            yield page

    def records(self, page: _Page, prefix: str) -> Iterator[Document | Deleted | Problem]:
        parts: dict[str, Field] = {}
        for field in page.fields:
            parts[field.path] = field
            if field.path == _RECORD:
                yield self._record(parts, page.url, prefix)
                parts = {}

    def _record(self, parts: dict[str, Field], page: str, prefix: str) -> Document | Deleted | Problem:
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
        markup = _put_back(parts[_METADATA].markup) if _METADATA in parts else b""
        if not markup:
            return left_out(f"{quoted(name)} has no metadata")
        path = self.url(verb="GetRecord", metadataPrefix=prefix, identifier=name)
        changed = _moment(parts[_DATESTAMP].text if _DATESTAMP in parts else "").removesuffix("Z")
        return Document(path, iri, partial(io.BytesIO, markup), None, "application/xml", "utf-8", captured=changed)


def _fields_of(data: bytes, url: str) -> Fields:
    """A record that is not well-formed is set aside as text, so that it fails alone when it is read as a document."""

    def set_aside(match: re.Match[bytes]) -> bytes:
        try:
            pick(mended(match[2]), url, ())
        except Unreadable:
            start = _START_TAG.match(match[2])
            tag, name, rest = (start[0], start[1], match[2][start.end() :]) if start else (b"<x>", b"x", match[2])
            return b"%s%s%s%s</%s>" % (match[1], tag, _SET_ASIDE, b64encode(rest), name)
        return match[0]

    try:
        return pick_leniently(data, url, _WANTED)
    except LimitExceeded:
        raise
    except Unreadable:
        return pick_leniently(_PAYLOAD.sub(set_aside, data), url, _WANTED)


def _put_back(markup: bytes) -> bytes:
    start, is_set_aside, rest = markup.partition(_SET_ASIDE)
    return start + b64decode(rest.partition(b"<")[0]) if is_set_aside else markup


def _moment(written: str) -> str:
    """A date as the protocol writes it, in UTC to the second; "" if it is none."""
    try:
        moment = datetime.fromisoformat(written)
        in_utc = moment.astimezone(UTC) if moment.tzinfo else moment
    except (ValueError, OverflowError):
        return ""
    return in_utc.isoformat()[:19] + "Z"


def list_repository(source: Source, session: Session) -> Iterator[Listed]:
    """Asking the server what it is finds a mistyped address, and tells how precise a date it takes."""
    try:
        granularity = _Repository(source.location, source.login, session).ask(verb="Identify").text(_GRANULARITY)
    except Unreadable as failure:
        yield failure.problem(source.location)._replace(source=source.location)
        return
    opener = partial(_open_repository, "hh:mm:ss" in granularity)
    kind = ItemKind(opener, holds_many=True, is_remote=True, gives_changes=True)
    yield Item(source.location, "", kind, login=source.login)


def _open_repository(takes_seconds: bool, item: Item, scan: Scan, session: Session) -> Iterator[Opened]:
    repository = _Repository(item.path, item.login, session)
    prefix = scan.oai_prefix or repository.selection.get("metadataPrefix", "oai_dc")
    asked = [prefix, sorted(scan.exclude)]
    last = json.loads(item.known_stamp or "{}")
    since = last["began"] if last.get("asked") == asked else ""
    began, is_empty = None, True
    try:
        for page in repository.pages(prefix, since if takes_seconds else since[:10]):
            began = _moment(page.text(_DATE)) if began is None else began
            yield from page.warnings
            for found in repository.records(page, prefix):
                is_empty = False
                if not (isinstance(found, Document) and scan.excludes(found.iri)):
                    yield found
    except Unreadable as failure:
        yield failure.problem(item.path)
        return
    if is_empty and item.known_stamp is None:
        message = f"the repository has no records in {quoted(prefix)}; if a set was named, check it with ?verb=ListSets"
        yield Problem("warning", "oai-error", printable(message), item.path, 1)
    if repository.is_in_doubt:
        message = "the list ended with noRecordsMatch and may not be whole, so the next harvest asks for it again"
        yield Problem("warning", "oai-error", message, item.path, 1)
        began = since
    stamp = json.dumps({"asked": asked, "began": began or since})
    yield Version(stamp, is_partial=bool(since) or repository.is_in_doubt)
