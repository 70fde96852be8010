"""The read-only HTTP routes: probes, metrics, JSON for programs, and the pages."""

import asyncio
from collections.abc import Callable
from importlib.resources import files
from typing import Any
from urllib.parse import parse_qs

import orjson
from faststream.asgi import AsgiResponse
from faststream.asgi.types import ASGIApp, Receive, Scope, Send
from prometheus_client import CONTENT_TYPE_LATEST
from pydantic import BaseModel

from tailswap_service.core.state import State
from tailswap_service.core.status import current_plan, status
from tailswap_service.errors import UserError
from tailswap_service.server import metrics
from tailswap_service.server.replica import Replica
from tailswap_service.server.web import page_routes as pages
from tailswap_service.server.web.reader import Reader
from tailswap_service.store import streams

# A link to the generated document, which a wheel holds as a file.
_ASYNCAPI = files(__package__) / "asyncapi.json"
_HEADERS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}


def routes(replica: Replica, reader: Reader) -> list[tuple[str, ASGIApp]]:
    metrics.READY.set_function(lambda: not replica.why_not_ready())
    return [
        ("/healthz", _get(lambda _: _health(replica.why_not_live()))),
        ("/readyz", _get(lambda _: _health(replica.why_not_ready()))),
        ("/metrics", _get(lambda _: _reply(metrics.render(), content_type=CONTENT_TYPE_LATEST))),
        ("/asyncapi.json", _get(lambda _: _reply(_ASYNCAPI.read_bytes()))),
        ("/api/airlines", _get(lambda _: _json(reader.airlines()), blocking=True)),
        ("/api/status", _get(lambda scope: _view(reader, scope, status), blocking=True)),
        ("/api/plan", _get(lambda scope: _view(reader, scope, current_plan), blocking=True)),
        *((path, _get(answer, blocking=True)) for path, answer in pages.answers(reader).items()),
    ]


def _get(answer: Callable[[Scope], AsgiResponse], blocking: bool = False) -> ASGIApp:
    async def route(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["method"] not in ("GET", "HEAD"):
            response = AsgiResponse(b"HTTP is read-only", 405, {"Allow": "GET, HEAD"})
        else:
            try:
                response = await asyncio.to_thread(answer, scope) if blocking else answer(scope)
            except UserError as error:
                response = _json({"error": str(error)}, 503)
        await response(scope, receive, send)

    return route


def _health(reasons: list[str]) -> AsgiResponse:
    return _json({"ok": not reasons, "reasons": reasons}, 503 if reasons else 200)


def _view(reader: Reader, scope: Scope, view: Callable[[State], BaseModel]) -> AsgiResponse:
    code = parse_qs(scope["query_string"].decode(errors="replace")).get("airline", [""])[0]
    if not streams.is_code(code):
        return _json({"error": "give an airline's code, as in ?airline=XX"}, 400)
    state = reader.state(code)
    if not state.entries:
        return _json({"error": f"airline {code} has no outcomes"}, 404)
    return _reply(view(state).model_dump_json(exclude_none=True).encode())


def _json(value: Any, code: int = 200) -> AsgiResponse:
    return _reply(orjson.dumps(value), code)


def _reply(body: bytes, code: int = 200, content_type: str = "application/json") -> AsgiResponse:
    return AsgiResponse(body, code, _HEADERS | {"Content-Type": content_type})
