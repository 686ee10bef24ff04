"""A web page as an item: whether it is new, unchanged, gone, or only away for now."""

import json
from collections.abc import Iterator

from dml_rdf.model.addresses import address_key
from dml_rdf.model.document import LIVE, Document
from dml_rdf.model.problems import Unreadable, quoted
from dml_rdf.sources.files.local import Folder, source_missing
from dml_rdf.sources.formats import with_media_type
from dml_rdf.sources.kinds import Item, ItemKind, Opened, Scan, Session, Version, Withdrawn
from dml_rdf.sources.transfer import may_be_read, web_document
from dml_rdf.sources.web.client import Disallowed, Request, Response, failure, open_client


def _open_page(item: Item, scan: Scan, session: Session) -> Iterator[Opened]:
    request = Request(item.path, scan.max_size, item.login, item.sites, json.loads(item.known_stamp or "{}"))
    request = request._replace(stays_on_sites=item.stays_on_sites and bool(item.sites), wants_document=True)
    response = Response(item.path)
    try:
        response = session.shared(open_client).get(request)
        if _is_diverted(item, response):
            reason = f"it now leads to {response.url}, which answers {response.status} and may only stand in for it"
            yield source_missing(item.path, reason)
        elif item.known_stamp and response.status == 304:
            yield Version(item.known_stamp, is_partial=True)
        else:
            yield from (_document(item, response), Version(_validators(response)))
    except Unreadable as problem:
        is_gone = response.status in (404, 410)
        is_just_named = item.is_named and item.known_stamp is None
        if (is_gone or isinstance(problem, Disallowed)) and not is_just_named:
            yield Withdrawn(problem.problem(item.path)._replace(severity="warning"), is_gone)
        else:
            yield problem.problem(item.path)


def _is_diverted(item: Item, response: Response) -> bool:
    """Whether a stored page has begun to lead elsewhere, as when its site is down, and has not moved for good."""
    before, now = item.known_address, response.url
    if before != item.path:  # it was redirected then too, perhaps with a session's id in the query
        before, now = before.partition("?")[0], now.partition("?")[0]
    if not before or response.url == item.path or address_key(before) == address_key(now):
        return False
    return response.is_detour or response.status not in (200, 203)


def _document(item: Item, response: Response) -> Document:
    response.check_status()
    document = web_document(response.url, response.url, response.body, response.header, LIVE)
    content_type = response.header("content-type")
    is_other_json = "json" in content_type and not with_media_type(document)  # JSON-LD is often served as plain JSON
    if item.is_named and (is_other_json or not may_be_read(content_type)):
        raise failure(f"it is {quoted(content_type)}, not markup")
    files = Folder(item.root) if item.root else None
    return document._replace(iri=item.iri or response.url, files=files, folder=item.root)


def _validators(response: Response) -> str:
    """What a later request needs to ask whether the page has changed."""
    known = {"If-None-Match": response.header("etag"), "If-Modified-Since": response.header("last-modified")}
    return json.dumps({response.url: {name: value for name, value in known.items() if value and value.isascii()}})


PAGE = ItemKind(_open_page, is_remote=True)
