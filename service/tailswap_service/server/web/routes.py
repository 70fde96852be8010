"""Every HTTP route, for Starlette: probes, metrics, JSON for programs, and the pages.

A route answers GET and HEAD only. Starlette answers any other method with 405, and an unknown path with 404.
It runs a plain function in a thread, so those may wait for Redis. The probes are coroutines, so that they
answer even when every thread is busy.
"""

from collections.abc import Callable
from functools import partial
from importlib.resources import files

import orjson
from prometheus_client import CONTENT_TYPE_LATEST
from pydantic import BaseModel
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from tailswap_service.core.state import State
from tailswap_service.core.status import current_plan, status
from tailswap_service.server import metrics
from tailswap_service.server.replica import Replica
from tailswap_service.server.web import page_routes
from tailswap_service.server.web.reader import Reader
from tailswap_service.store import streams

# In a checkout this is a link to schemas/asyncapi.json. In a wheel it is a copy.
_ASYNCAPI = files(__package__) / "asyncapi.json"
_HEADERS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}


def routes(replica: Replica, reader: Reader) -> list[Route]:
    metrics.READY.set_function(lambda: not replica.why_not_ready())
    return [
        Route("/healthz", partial(_probe, replica.why_not_live)),
        Route("/readyz", partial(_probe, replica.why_not_ready)),
        Route("/metrics", _metrics),
        Route("/asyncapi.json", _asyncapi),
        Route("/api/airlines", partial(_airlines, reader)),
        Route("/api/status", partial(_airline_view, reader, status)),
        Route("/api/plan", partial(_airline_view, reader, current_plan)),
        *page_routes.routes(reader),
    ]


async def unavailable(_: Request, error: Exception) -> Response:
    """The answer when a route raises `UserError`, for example because Redis is down."""
    return _json({"error": str(error)}, 503)


async def _probe(find_problems: Callable[[], list[str]], _: Request) -> Response:
    reasons = find_problems()
    return _json({"ok": not reasons, "reasons": reasons}, 503 if reasons else 200)


async def _metrics(_: Request) -> Response:
    return _reply(metrics.render(), media_type=CONTENT_TYPE_LATEST)


def _asyncapi(_: Request) -> Response:
    return _reply(_ASYNCAPI.read_bytes())


def _airlines(reader: Reader, _: Request) -> Response:
    return _json(reader.airlines())


def _airline_view(reader: Reader, view: Callable[[State], BaseModel], request: Request) -> Response:
    code = request.query_params.get("airline", "")
    if not streams.is_code(code):
        return _json({"error": "give an airline's code, as in ?airline=XX"}, 400)
    state = reader.state(code)
    if not state.entries:
        return _json({"error": f"airline {code} has no outcomes"}, 404)
    return _reply(view(state).model_dump_json(exclude_none=True).encode())


def _json(value: object, status_code: int = 200) -> Response:
    return _reply(orjson.dumps(value), status_code)


def _reply(body: bytes, status_code: int = 200, media_type: str = "application/json") -> Response:
    return Response(body, status_code, _HEADERS, media_type)
