"""The routes. `/sparql` and `/` are public; those under `/_/` serve the page, and change with it."""

import html
import json
import os
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from dml_rdf.collection.snapshots import Index
from dml_rdf.model.data import common_prefixes
from dml_rdf.model.problems import Failure, UsageError, printable
from dml_rdf.server.browsing import ROLES, statements_of
from dml_rdf.server.guard import refusal
from dml_rdf.server.negotiation import GRAPHS, ROWS, choose
from dml_rdf.server.pool import Pool
from dml_rdf.server.protocol import only, query_of, read_parameters, service_description
from dml_rdf.sparql.query import QueryCrashed, QueryError, Sample, Shape
from dml_rdf.sparql.running import sampled, written
from dml_rdf.workers import Worker, WorkerDied
from dml_rdf.writers.errors import WriteError

T = TypeVar("T")
_LARGEST_RESULT = 128 << 20
_ROWS_SHOWN = 1_000
_HERE = Path(__file__).parent
_ASSETS = {".css": "text/css", ".js": "text/javascript"}
_PROTOCOL_PARAMETERS = {"query", "default-graph-uri", "named-graph-uri"}


def _not_acceptable() -> HTTPException:
    return HTTPException(
        406,
        "the Accept header allows no format that this answer has\n"
        f"SELECT and ASK: {', '.join(ROWS.standard)}\n"
        f"CONSTRUCT, DESCRIBE and the service description: {', '.join(GRAPHS.standard)}",
    )


def _json(value: object) -> Response:
    return Response(json.dumps(value), media_type="application/json")  # ASCII, as a path need not be UTF-8


class _Endpoint:
    def __init__(self, folder: str, pool: Pool, timeout: float) -> None:
        self._folder, self._pool, self._timeout = folder, pool, timeout
        self._index = Index(folder)

    async def sparql(self, request: Request) -> Response:
        parameters = await read_parameters(request)
        accept = ",".join(request.headers.getlist("accept"))
        rows, graph = choose(accept, ROWS), choose(accept, GRAPHS)
        if request.method != "POST" and not parameters.keys() & _PROTOCOL_PARAMETERS:
            if not graph.format:
                raise _not_acceptable()
            address = str(request.base_url) + "sparql"
            return Response(service_description(address, graph.format), media_type=graph.media_type)
        shape = Shape(rows.format, graph.format, most_bytes=_LARGEST_RESULT)
        answer = await self._query(request, parameters, written, shape)
        return Response(answer.content, media_type=(rows if answer.format == rows.format else graph).media_type)

    async def table(self, request: Request) -> Response:
        sample = Sample(_ROWS_SHOWN, _LARGEST_RESULT)
        answer, count = await self._query(request, await read_parameters(request), sampled, sample)
        return _json(answer._asdict() | {"count": count})

    async def spreadsheet(self, request: Request) -> Response:
        shape = Shape("csv", "csv", for_spreadsheets=True, most_bytes=_LARGEST_RESULT)
        answer = await self._query(request, await read_parameters(request), written, shape)
        return Response(b"\xef\xbb\xbf" + answer.content, media_type="text/csv")  # without it, Excel misreads UTF-8

    async def statements(self, request: Request) -> Response:
        parameters = await read_parameters(request)
        resource, role, skip = (only(parameters, name) for name in ("resource", "role", "skip"))
        if role not in ROLES or not re.fullmatch("[0-9]{1,15}", skip):
            raise HTTPException(400, f"role is one of {', '.join(ROLES)}, and skip is a number")
        work = partial(statements_of, self._folder, resource, role, int(skip))
        return _json(await self._run(request, lambda worker: worker.call(work, self._timeout)))

    async def _query(
        self, request: Request, parameters: dict[str, list[str]], run: Callable[..., T], shape: Shape | Sample
    ) -> T:
        query = query_of(parameters)
        return await self._run(
            request, lambda worker: self._index.use(lambda store: run(store, query, shape, worker, self._timeout))
        )

    async def _run(self, request: Request, work: Callable[[Worker], T]) -> T:
        try:
            return await self._pool.run(work, request.receive)  # after the body, the only message is a disconnect
        except TimeoutError:
            reason = f"the query timed out after {self._timeout:g} s; ask for less, or serve with a longer --timeout"
            raise HTTPException(504, reason) from None
        except QueryCrashed as error:
            raise HTTPException(500, str(error)) from None
        except QueryError as error:
            raise HTTPException(400, str(error)) from None
        except WriteError as error:
            raise HTTPException(406, str(error)) from None
        except UsageError:  # only the child knows whether a query gives rows or a graph
            raise _not_acceptable() from None
        except (Failure, WorkerDied, OSError, MemoryError) as error:
            raise HTTPException(500, printable(f"the request failed: {str(error) or 'out of memory'}")) from None


def _fixed(path: str, content: str, media_type: str) -> Route:
    async def answer(_request: Request) -> Response:
        return Response(content, media_type=media_type)

    return Route(path, answer)


def _page(folder: str) -> str:
    settings = json.dumps({"name": os.path.basename(folder), "prefixes": common_prefixes()})
    return (_HERE / "page.html").read_text("utf-8").replace("{settings}", html.escape(settings))


async def _refuse(request: Request, error: Any) -> Response:
    if isinstance(error, ClientDisconnect):
        error = HTTPException(400, "the client left")
    elif error.status_code == 404:
        error.detail = "there is nothing here; the endpoint is at /sparql, and its page at /"
    elif error.status_code == 405:
        allowed = ", ".join(sorted(error.headers["Allow"].split(", ")))
        error = HTTPException(405, f"{request.method} is not allowed here; use {allowed}", {"Allow": allowed})
    return refusal(error)


def application(folder: str, pool: Pool, timeout: float) -> Starlette:
    endpoint = _Endpoint(folder, pool, timeout)
    assets = [path for path in _HERE.iterdir() if path.suffix in _ASSETS]
    routes = [
        Route("/sparql", endpoint.sparql, methods=["GET", "POST"]),
        _fixed("/", _page(folder), "text/html"),
        Route("/_/table", endpoint.table, methods=["POST"]),
        Route("/_/spreadsheet", endpoint.spreadsheet, methods=["POST"]),
        Route("/_/statements", endpoint.statements, methods=["POST"]),
        *(_fixed(f"/_/{path.name}", path.read_text("utf-8"), _ASSETS[path.suffix]) for path in assets),
    ]
    return Starlette(routes=routes, exception_handlers={HTTPException: _refuse, ClientDisconnect: _refuse})
