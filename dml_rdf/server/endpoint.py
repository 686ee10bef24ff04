"""The SPARQL 1.1 Protocol at `/sparql`, and the two routes of the query editor."""

import asyncio
import json
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar
from urllib.parse import parse_qs

import mimeparse
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from dml_rdf.model.problems import UsageError, printable, quoted
from dml_rdf.server.backend import Queries, service_description
from dml_rdf.server.guard import LARGEST_REQUEST, too_large
from dml_rdf.server.pool import RequestPool
from dml_rdf.sparql.query import Query, QueryCrashed, QueryError
from dml_rdf.workers import Worker
from dml_rdf.writers.errors import WriteError
from dml_rdf.writers.rdf.table import FORMATS
from dml_rdf.writers.rows.formats import ANSWER_FORMATS

_FORM, _DIRECT = "application/x-www-form-urlencoded", "application/sparql-query"
_NO_UPDATE = "an update is refused: this endpoint is read-only"
_NO_GRAPH = ("", "urn:x-rdflib:default")  # a form's empty field, and what rdflib's Dataset calls the default graph
_BODY_SECONDS = 30
_LONGEST_ACCEPT = 8192
_PROTOCOL_PARAMETERS = {"query", "default-graph-uri", "named-graph-uri"}
T = TypeVar("T")

# Formats by media type, the preferred first. The standard types are followed by others that clients ask for.
ROWS = {ANSWER_FORMATS[name].media_type: name for name in ("json", "xml", "csv", "tsv")}
GRAPHS = {format.media_type: name for name, format in FORMATS.items()}
_ANY_ROWS = ROWS | {"application/json": "json", "application/xml": "xml", "text/xml": "xml"}
_ANY_GRAPHS = GRAPHS | dict.fromkeys(["text/n3", "application/x-turtle", "application/turtle"], "turtle")
_ANY_GRAPHS |= {
    "application/json": "jsonld",
    "application/xml": "rdfxml",
    "text/xml": "rdfxml",
    "text/plain": "ntriples",
}


async def _parameters(request: Request) -> dict[str, list[str]]:
    """The parameters of the URL and of the body together. A query that is posted directly counts as `query`."""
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


def _only(parameters: dict[str, list[str]], name: str) -> str:
    values = parameters.get(name, [])
    if len(values) != 1:
        raise HTTPException(400, f"give exactly one {name}; this request has {len(values)}")
    if not values[0].strip():
        raise HTTPException(400, f"the {name} is empty")
    return values[0]


def _query_of(parameters: dict[str, list[str]]) -> Query:
    def graphs(name: str) -> list[str]:
        return list(dict.fromkeys(iri for iri in parameters.get(name, []) if iri not in _NO_GRAPH))

    return Query(_only(parameters, "query"), {}, graphs("default-graph-uri"), graphs("named-graph-uri"))


def choose(accept: str, offer: Mapping[str, str]) -> str:
    """The media type of `offer` that an Accept header prefers, or "" if it allows none."""
    # mimeparse would split a quoted value at its commas, and is slow on a very long header.
    ranges = re.sub(r'"[^"]*"', "", accept[:_LONGEST_ACCEPT].lower()).strip(", ")
    try:
        return str(mimeparse.best_match(list(offer)[::-1], ranges or "*/*"))
    except mimeparse.MimeTypeParseException:
        return ""


def _not_acceptable() -> HTTPException:
    return HTTPException(
        406,
        "the Accept header allows no format that this answer has\n"
        f"SELECT and ASK: {', '.join(ROWS)}\n"
        f"CONSTRUCT, DESCRIBE and the service description: {', '.join(GRAPHS)}",
    )


class Endpoint:
    """The handlers of the routes that run a query."""

    def __init__(self, queries: Queries, pool: RequestPool) -> None:
        self._queries, self._pool = queries, pool

    async def sparql(self, request: Request) -> Response:
        parameters = await _parameters(request)
        accept = ",".join(request.headers.getlist("accept"))
        rows_type, graph_type = choose(accept, _ANY_ROWS), choose(accept, _ANY_GRAPHS)
        rows, graph = _ANY_ROWS.get(rows_type, ""), _ANY_GRAPHS.get(graph_type, "")
        if request.method != "POST" and not parameters.keys() & _PROTOCOL_PARAMETERS:
            if not graph:
                raise _not_acceptable()
            return Response(service_description(f"{request.base_url}sparql", graph), media_type=graph_type)
        answer = await self._run(request, partial(self._queries.answer, _query_of(parameters), rows, graph))
        return Response(answer.content, media_type=rows_type if answer.format == rows else graph_type)

    async def table(self, request: Request) -> Response:
        query = _query_of(await _parameters(request))
        rows = await self._run(request, partial(self._queries.first_rows, query))
        return Response(json.dumps(rows), media_type="application/json")

    async def spreadsheet(self, request: Request) -> Response:
        query = _query_of(await _parameters(request))
        return Response(await self._run(request, partial(self._queries.spreadsheet, query)), media_type="text/csv")

    async def _run(self, request: Request, work: Callable[[Worker], T]) -> T:
        try:
            return await self._pool.run(work, request.receive)  # after the body, the only message is a disconnect
        except TimeoutError:
            advice = "ask for less, or serve with a longer --timeout"
            raise HTTPException(504, f"the query timed out after {self._queries.timeout:g} s; {advice}") from None
        except QueryCrashed as error:
            raise HTTPException(500, str(error)) from None
        except QueryError as error:
            raise HTTPException(400, str(error)) from None
        except WriteError as error:
            raise HTTPException(406, str(error)) from None
        except UsageError:  # only the child knows whether a query gives rows or a graph
            raise _not_acceptable() from None
