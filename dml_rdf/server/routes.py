"""The routes. `/sparql` and `/` are public; those under `/_/` serve the page, and change with it."""

import html
import json
import os
import re
from functools import partial
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from dml_rdf.api.frontends import Failure, printable
from dml_rdf.api.library import ROLES, statements_of
from dml_rdf.api.serving import Queries, WorkerDied, common_prefixes
from dml_rdf.server.endpoint import Endpoint
from dml_rdf.server.guard import refusal
from dml_rdf.server.pool import Pool
from dml_rdf.server.protocol import only, read_parameters

_HERE = Path(__file__).parent
_ASSETS = {".css": "text/css", ".js": "text/javascript"}


async def _statements(folder: str, pool: Pool, request: Request) -> Response:
    parameters = await read_parameters(request)
    resource, role, skip = (only(parameters, name) for name in ("resource", "role", "skip"))
    if role not in ROLES or not re.fullmatch("[0-9]{1,15}", skip):
        raise HTTPException(400, f"role is one of {', '.join(ROLES)}, and skip is a number")
    work = partial(statements_of, folder, resource, role, int(skip))
    found = await pool.run(lambda worker: worker.call(work), request.receive)
    return Response(json.dumps(found), media_type="application/json")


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
    elif not isinstance(error, HTTPException):
        error = HTTPException(500, printable(f"the request failed: {str(error) or 'out of memory'}"))
    elif error.status_code == 404:
        error.detail = "there is nothing here; the endpoint is at /sparql, and its page at /"
    elif error.status_code == 405 and error.headers:
        allowed = ", ".join(sorted(error.headers["Allow"].split(", ")))
        error = HTTPException(405, f"{request.method} is not allowed here; use {allowed}", {"Allow": allowed})
    return refusal(error)


def application(folder: str, pool: Pool, queries: Queries) -> Starlette:
    endpoint = Endpoint(queries, pool)
    assets = [path for path in _HERE.iterdir() if path.suffix in _ASSETS]
    routes = [
        Route("/sparql", endpoint.sparql, methods=["GET", "POST"]),
        _fixed("/", _page(folder), "text/html"),
        Route("/_/table", endpoint.table, methods=["POST"]),
        Route("/_/spreadsheet", endpoint.spreadsheet, methods=["POST"]),
        Route("/_/statements", partial(_statements, folder, pool), methods=["POST"]),
        *(_fixed(f"/_/{path.name}", path.read_text("utf-8"), _ASSETS[path.suffix]) for path in assets),
    ]
    errors = (HTTPException, ClientDisconnect, Failure, WorkerDied, OSError, MemoryError)
    return Starlette(routes=routes, exception_handlers=dict.fromkeys(errors, _refuse))
