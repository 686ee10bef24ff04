"""Reading a request of the SPARQL 1.1 Protocol."""

import asyncio
import re
from urllib.parse import parse_qs

from starlette.exceptions import HTTPException
from starlette.requests import Request

from dml_rdf.api.frontends import printable
from dml_rdf.api.serving import Query, quoted
from dml_rdf.server.guard import LARGEST_REQUEST, too_large

_FORM, _DIRECT = "application/x-www-form-urlencoded", "application/sparql-query"
_NO_UPDATE = "an update is refused: this endpoint is read-only"
_NO_GRAPH = ("", "urn:x-rdflib:default")  # a form's empty field, and what rdflib's Dataset calls the default graph
_BODY_SECONDS = 30


async def read_parameters(request: Request) -> dict[str, list[str]]:
    """Those of the URL and of the body together. A query that is posted directly counts as `query`."""
    body = await _body(request)
    media_type = _posted_type(request) if request.method == "POST" else None
    encoded = request.scope["query_string"] + (b"&" + body if media_type == _FORM else b"")
    try:
        parameters = parse_qs(encoded.decode(), keep_blank_values=True, errors="strict")
        if media_type == _DIRECT:
            parameters.setdefault("query", []).append(body.decode())
    except UnicodeDecodeError:
        raise HTTPException(400, "the request is not UTF-8; encode the query and the parameters as that") from None
    if "update" in parameters:
        raise HTTPException(400, _NO_UPDATE)
    return parameters


def _posted_type(request: Request) -> str:
    header = request.headers.get("content-type", "").lower()
    media_type = header.partition(";")[0].strip()
    if media_type == "application/sparql-update":
        raise HTTPException(400, _NO_UPDATE)
    if media_type not in (_FORM, _DIRECT):
        given = f"not {printable(quoted(media_type))}" if media_type else "and has none"
        raise HTTPException(415, f"a POST needs the Content-Type {_DIRECT} or {_FORM}, {given}")
    charset = re.search(r';\s*charset="?([\w-]+)', header)
    if media_type == _DIRECT and charset and charset[1] not in ("utf-8", "utf8", "us-ascii"):
        raise HTTPException(415, f"a query must be UTF-8, not {printable(quoted(charset[1]))}")
    if request.headers.get("content-encoding", "identity").lower() != "identity":
        raise HTTPException(415, "a compressed request cannot be read; send it without a Content-Encoding")
    return media_type


async def _body(request: Request) -> bytes:
    body = bytearray()
    try:
        async with asyncio.timeout(_BODY_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > LARGEST_REQUEST:
                    raise too_large()
    except TimeoutError:
        raise HTTPException(408, f"the request's body did not arrive within {_BODY_SECONDS} seconds") from None
    return bytes(body)


def only(parameters: dict[str, list[str]], name: str) -> str:
    values = parameters.get(name, [])
    if len(values) != 1:
        raise HTTPException(400, f"give exactly one {name}; this request has {len(values)}")
    if not values[0].strip():
        raise HTTPException(400, f"the {name} is empty")
    return values[0]


def query_of(parameters: dict[str, list[str]]) -> Query:
    def graphs(name: str) -> list[str]:
        return list(dict.fromkeys(iri for iri in parameters.get(name, []) if iri not in _NO_GRAPH))

    return Query(only(parameters, "query"), {}, graphs("default-graph-uri"), graphs("named-graph-uri"))
