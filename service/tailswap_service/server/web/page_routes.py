"""The read-only pages that the service serves. An open page polls, and is sent again only if it changed."""

from collections.abc import Callable, Mapping
from functools import partial
from hashlib import sha256
from typing import NamedTuple, Protocol

from redis import Redis
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from tailswap_service.errors import UserError
from tailswap_service.pages import render
from tailswap_service.pages.history import Scene
from tailswap_service.server.web.conditional import respond_if_changed
from tailswap_service.server.web.library import Library, outcome_in
from tailswap_service.store import streams
from tailswap_service.store.connection import REDIS_ERRORS
from tailswap_service.views.spreadsheet import changes_csv

_HTML = {"Content-Type": "text/html; charset=utf-8"}
_CSV = {
    "Content-Type": "text/csv; charset=utf-8",
    "Content-Disposition": 'attachment; filename="changes.csv"',
}
_ALWAYS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff", "Referrer-Policy": "no-referrer"}


class Source(Protocol):
    def client(self) -> Redis: ...


class _Request(NamedTuple):
    """`tops` is the last outcome of each airline concerned, and `version` a digest of where they stand."""

    client: Redis
    query: Mapping[str, str]
    tops: Mapping[str, streams.Item | None]
    version: str

    def number(self, name: str) -> int | None:
        text = self.query.get(name, "")
        if text and not (text.isascii() and text.isdecimal() and len(text) < 20):
            raise _RefusedError(400, "Not a revision", f"{name} must be a revision's number.")
        return int(text) if text else None

    @property
    def airline(self) -> str:
        code = self.query.get("airline", "")
        if not streams.is_code(code):
            raise _RefusedError(400, "Not an airline", "Give an airline's code, as in ?airline=XX.")
        if not self.tops.get(code):
            raise _RefusedError(404, "Nothing yet", f"Airline {code} has had no events.")
        return code


class _RefusedError(Exception):
    def __init__(self, status: int, title: str, text: str) -> None:
        self.status, self.title, self.text = status, title, text


View = Callable[[Library, _Request], bytes]


def routes(source: Source) -> list[Route]:
    """Starlette runs each view in a thread, so a view may wait for Redis."""
    library = Library()
    views = {"/": _airlines, "/airline": _airline, "/revision": _revision, "/changes.csv": _changes}
    return [Route(path, partial(_answer, source, library, view)) for path, view in views.items()]


def _answer(source: Source, library: Library, view: View, http: Request) -> Response:
    version = "none"
    try:
        request = _request(source.client(), http.query_params, everyone=view is _airlines)
        version = request.version
        headers = _ALWAYS | (_CSV if view is _changes else _HTML)
        return respond_if_changed(http, version, headers, partial(view, library, request))
    except _RefusedError as error:
        refusal = error
    except REDIS_ERRORS:
        # The client's own message may name a password.
        refusal, version = _RefusedError(503, "Unavailable", "Redis is not answering."), "none"
    except (UserError, ValueError) as error:
        refusal, version = _RefusedError(503, "Unavailable", str(error)), "none"
    page = render.notice_page(refusal.title, refusal.text, version)
    return Response(page.encode(), refusal.status, _ALWAYS | _HTML)


def _request(client: Redis, query: Mapping[str, str], everyone: bool) -> _Request:
    codes = streams.airlines(client) if everyone else filter(streams.is_code, [query.get("airline", "")])
    tops = {code: streams.last(client, streams.out_key(code)) for code in codes}
    # An outcome ends with its hash, which covers the whole log.
    ends = [(code, top and (top.id, top.data[-100:])) for code, top in tops.items()]
    return _Request(client, query, tops, sha256(repr(ends).encode()).hexdigest()[:16])


def _airlines(_: Library, request: _Request) -> bytes:
    latest = {}
    for code, top in request.tops.items():
        try:
            latest[code] = top and outcome_in(top.data, code)
        except UserError:
            latest[code] = None  # one damaged log must not hide the other airlines
    return render.airlines_page(latest, request.version).encode()


def _airline(library: Library, request: _Request) -> bytes:
    code, before = request.airline, request.number("before")
    with library.history(request.client, code) as history:
        return render.airline_page(code, history, request.version, before).encode()


def _scene(library: Library, request: _Request) -> Scene:
    scene = library.scene(request.client, request.airline, request.number("revision"))
    if scene is None:
        raise _RefusedError(404, "Nothing yet", f"Airline {request.airline} has no such revision.")
    return scene


def _revision(library: Library, request: _Request) -> bytes:
    return render.revision_page(_scene(library, request), request.version).encode()


def _changes(library: Library, request: _Request) -> bytes:
    return changes_csv(_scene(library, request).revision)
