"""Reads airlines' states from Redis for the HTTP routes, and caches the most recently used."""

import threading
from collections import OrderedDict

from redis import Redis

from tailswap_service.core.state import State
from tailswap_service.store import streams
from tailswap_service.store.connection import identify, open_client, reported
from tailswap_service.store.journal import read_state
from tailswap_service.store.url import Address

_STATES_KEPT = 8


class Reader:
    """Its methods wait for Redis, so call them in a thread.

    It reads the streams itself, so a replica can also answer for an airline that another replica consumes.
    """

    def __init__(self, address: Address) -> None:
        self._address = address
        self._client: Redis | None = None
        self._states: OrderedDict[str, State] = OrderedDict()
        self._lock = threading.Lock()

    def client(self) -> Redis:
        with reported(self._address):
            self._client = self._client or open_client(identify(self._address))
        return self._client

    def airlines(self) -> list[str]:
        with reported(self._address):
            return streams.airlines(self.client())

    def state(self, code: str) -> State:
        with self._lock, reported(self._address):
            state = self._states[code] = read_state(self.client(), code, self._states.pop(code, None))
            while len(self._states) > _STATES_KEPT:
                self._states.popitem(last=False)
            return state
