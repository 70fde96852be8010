"""The read-only pages that the service serves. An open page polls, and is sent again only if it changed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property, partial
from hashlib import sha256
from typing import Protocol

from redis import Redis
from starlette.middleware import Middleware
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from tailswap_schemas.outcomes import Outcome
from tailswap_service.core.state import State
from tailswap_service.errors import UserError
from tailswap_service.pages import render
from tailswap_service.pages.scene import Scene
from tailswap_service.server.web.conditional import respond_if_changed
from tailswap_service.server.web.library import Library, NoSuchRevisionError, outcome_in
from tailswap_service.store import streams
from tailswap_service.store.connection import REDIS_ERRORS
from tailswap_service.views.clock import Zone, find_zone, times_in
from tailswap_service.views.spreadsheet import changes_csv, summary_csv

_HTML = {"Content-Type": "text/html; charset=utf-8"}
_ALWAYS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff", "Referrer-Policy": "no-referrer"}


class Source(Protocol):
    def client(self) -> Redis: ...

    def state(self, code: str) -> State: ...


class _RefusedError(Exception):
    def __init__(self, status: int, title: str, text: str) -> None:
        self.status, self.title, self.text = status, title, text


@dataclass(frozen=True)
class _Request:
    """`latest` is the last outcome of each airline that the page concerns."""

    source: Source
    query: Mapping[str, str]
    latest: Mapping[str, streams.Item | None]

    @property
    def version(self) -> str:
        # An outcome ends with its hash, which covers the whole log before it.
        ends = [(code, last and (last.id, last.data[-100:])) for code, last in self.latest.items()]
        return sha256(repr(ends).encode()).hexdigest()[:16]

    @cached_property
    def state(self) -> State:
        code = self.query.get("airline", "")
        if not streams.is_code(code):
            raise _RefusedError(400, "Not an airline", "Give an airline's code, as in ?airline=XX.")
        if not self.latest.get(code):
            raise _RefusedError(404, "Nothing yet", f"Airline {code} has had no events.")
        return self.source.state(code)

    @property
    def library(self) -> Library:
        return Library(self.source.client(), self.state)

    def zone(self, state: State | None) -> Zone:
        try:
            return find_zone(
                self.query.get("zone"), state.airline.schedule if state and state.airline else None
            )
        except UserError as error:
            raise _RefusedError(400, "Not a time zone", f"{_sentence(error)}.") from None

    def number(self, name: str) -> int | None:
        text = self.query.get(name, "")
        if text and not (text.isascii() and text.isdecimal() and len(text) < 20):
            raise _RefusedError(400, "Not a revision", f"{name} must be a revision's number.")
        return int(text) if text else None

    def scene(self) -> Scene:
        try:
            return self.library.scene(self.number("revision"))
        except NoSuchRevisionError as error:
            raise _RefusedError(404, "There is no such revision", _sentence(error)) from None


View = Callable[[_Request], bytes]


def routes(source: Source) -> list[Route]:
    """Starlette runs each view in a thread, so a view may wait for Redis."""
    views: dict[str, View] = {
        "/": _airlines,
        "/airline": _airline,
        "/fleet": _fleet,
        "/revision": lambda request: render.revision_page(request.scene(), request.version).encode(),
        "/changes.csv": lambda request: changes_csv(request.scene().revision),
        "/summary.csv": lambda request: summary_csv(request.scene().revision),
    }
    # The fleet page of a large airline is megabytes of bars that are nearly alike.
    compressed = [Middleware(GZipMiddleware, minimum_size=100_000, compresslevel=1)]
    return [
        Route(path, partial(_answer, source, path, view), middleware=compressed)
        for path, view in views.items()
    ]


def _answer(source: Source, path: str, view: View, http: Request) -> Response:
    version = "none"
    try:
        client, query = source.client(), http.query_params
        code = query.get("airline", "")
        if path == "/":
            latest = {each: _last_if_reachable(client, each) for each in streams.airlines(client)}
        else:
            latest = {code: streams.last(client, streams.out_key(code))} if streams.is_code(code) else {}
        request = _Request(source, query, latest)
        version = request.version

        def body() -> bytes:
            with times_in(request.zone(None if path == "/" else request.state)):
                return view(request)

        return respond_if_changed(http, version, _ALWAYS | _content_headers(path), body)
    except _RefusedError as error:
        refusal = error
    except REDIS_ERRORS:
        # The client's own message may name a password.
        refusal, version = _RefusedError(503, "Unavailable", "Redis is not answering."), "none"
    except (UserError, ValueError) as error:
        refusal, version = _RefusedError(503, "Unavailable", str(error)), "none"
    page = render.notice_page(refusal.title, refusal.text, version)
    return Response(page.encode(), refusal.status, _ALWAYS | _HTML)


def _last_if_reachable(client: Redis, code: str) -> streams.Item | None:
    """A dead Cluster shard must not hide the airlines on the others."""
    try:
        return streams.last(client, streams.out_key(code))
    except REDIS_ERRORS:
        return None


def _content_headers(path: str) -> dict[str, str]:
    if not path.endswith(".csv"):
        return _HTML
    return {
        "Content-Type": "text/csv; charset=utf-8",
        "Content-Disposition": f'attachment; filename="{path[1:]}"',
    }


def _sentence(error: UserError) -> str:
    return str(error)[:1].upper() + str(error)[1:]


def _airlines(request: _Request) -> bytes:
    latest: dict[str, Outcome | None] = {}
    for code, last in request.latest.items():
        try:
            latest[code] = outcome_in(last.data, code, with_tables=False) if last else None
        except UserError:
            latest[code] = None  # one damaged log must not hide the other airlines
    return render.airlines_page(latest, request.version).encode()


def _airline(request: _Request) -> bytes:
    """The revisions end before a stream id (`until`), before a revision (`before`), or at the last."""
    until, library = request.query.get("until"), request.library
    try:
        end = streams.check_id(until) if until else "+"
    except UserError as error:
        raise _RefusedError(400, "Not a stream id", f"until: {error}.") from None
    if (number := request.number("before")) is not None and number <= request.state.revision:
        found = library.find(number)
        end = found.streamid if found else "0-1"
    history, older = library.history(end)
    return render.airline_page(request.state, history, request.version, older).encode()


def _fleet(request: _Request) -> bytes:
    state, first_day = request.state, None
    if state.airline is None:
        raise _RefusedError(404, "Nothing yet", f"Airline {state.code} has no schedule.")
    try:
        if text := request.query.get("from"):
            first_day = max(date.fromisoformat(text), date(1971, 1, 1))
    except ValueError:
        raise _RefusedError(400, "Not a date", "from must be a date, such as 2027-03-03.") from None
    return render.fleet_page(state, request.version, first_day).encode()
