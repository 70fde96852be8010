"""The histories behind the served pages, brought up to date on each request."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from redis import Redis

from tailswap_schemas.outcomes import Outcome, read_outcome
from tailswap_service.errors import UserError
from tailswap_service.pages.history import History, Scene, find_scene
from tailswap_service.store import streams

HISTORIES_KEPT = 8


def outcome_in(data: bytes, place: str) -> Outcome:
    try:
        return read_outcome(data)
    except ValueError:
        raise UserError(f"{place} is not an outcome that this release can read") from None


def stored_outcomes(client: Redis, code: str, after: str = streams.START) -> Iterator[Outcome]:
    for item in streams.entries(client, streams.out_key(code), after):
        yield outcome_in(item.data, f"entry {item.id} of {streams.out_key(code)}")


class _Shelf:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.history = History()
        self.last: streams.Item | None = None


class Library:
    """Blocking, so call it in a thread. One airline's long history holds up no other's pages."""

    def __init__(self) -> None:
        self._shelves: dict[str, _Shelf] = {}
        self._lock = threading.Lock()

    @contextmanager
    def history(self, client: Redis, code: str) -> Iterator[History]:
        with self._lock:
            shelf = self._shelves[code] = self._shelves.pop(code, _Shelf())
            if len(self._shelves) > HISTORIES_KEPT:
                del self._shelves[next(iter(self._shelves))]
        key = streams.out_key(code)
        with shelf.lock:
            # A restore or a failover may have put another log under the same key.
            if shelf.last and streams.get(client, key, shelf.last.id) != shelf.last:
                shelf.history, shelf.last = History(), None
            for item in streams.entries(client, key, shelf.last.id if shelf.last else streams.START):
                shelf.history.apply(outcome_in(item.data, f"entry {item.id} of {key}"))
                shelf.last = item
            yield shelf.history

    def scene(self, client: Redis, code: str, number: int | None) -> Scene | None:
        """An older revision is rebuilt from the schedule that it revises."""
        with self.history(client, code) as history:
            summary = history.revisions.get(max(history.revisions, default=0) if number is None else number)
            if summary is None:
                return None
            if summary.number in history.scenes:
                return history.scenes[summary.number]
        scene, _ = find_scene(stored_outcomes(client, code, streams.id_before(summary.since)), summary.number)
        return scene and replace(scene, summary=summary)
