"""The routes that run a query: `/sparql`, and two for the query editor."""

import json
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from dml_rdf.api.frontends import UsageError
from dml_rdf.api.serving import Queries, QueryCrashed, QueryError, Worker, WriteError, service_description
from dml_rdf.server.negotiation import GRAPHS, ROWS, choose
from dml_rdf.server.pool import Pool
from dml_rdf.server.protocol import query_of, read_parameters

T = TypeVar("T")
_PROTOCOL_PARAMETERS = {"query", "default-graph-uri", "named-graph-uri"}


def _not_acceptable() -> HTTPException:
    return HTTPException(
        406,
        "the Accept header allows no format that this answer has\n"
        f"SELECT and ASK: {', '.join(ROWS.standard)}\n"
        f"CONSTRUCT, DESCRIBE and the service description: {', '.join(GRAPHS.standard)}",
    )


class Endpoint:
    def __init__(self, queries: Queries, pool: Pool) -> None:
        self._queries, self._pool = queries, pool

    async def sparql(self, request: Request) -> Response:
        parameters = await read_parameters(request)
        accept = ",".join(request.headers.getlist("accept"))
        rows, graph = choose(accept, ROWS), choose(accept, GRAPHS)
        if request.method != "POST" and not parameters.keys() & _PROTOCOL_PARAMETERS:
            if not graph.format:
                raise _not_acceptable()
            address = str(request.base_url) + "sparql"
            return Response(service_description(address, graph.format), media_type=graph.media_type)
        answer = await self._run(
            request, partial(self._queries.answer, query_of(parameters), rows.format, graph.format)
        )
        return Response(answer.content, media_type=(rows if answer.format == rows.format else graph).media_type)

    async def table(self, request: Request) -> Response:
        query = query_of(await read_parameters(request))
        rows = await self._run(request, partial(self._queries.first_rows, query))
        return Response(json.dumps(rows), media_type="application/json")

    async def spreadsheet(self, request: Request) -> Response:
        query = query_of(await read_parameters(request))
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
