"""Finds the airlines on a server without keeping it busy, and whichever of its shards are down.

A producer only adds to a stream, so a new airline can be found only by scanning keys. Each shard is
scanned on its own, in small steps with pauses between them. What a replica finds goes into a list in
Redis, where the other replicas, a restarted one and the pages read it at once.
"""

import asyncio
import logging
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from itertools import count

from tailswap_service.server.trouble import Trouble, end
from tailswap_service.store import discovery, streams
from tailswap_service.store.connection import REDIS_ERRORS, AsyncRedis
from tailswap_service.store.url import Address

log = logging.getLogger(__name__)

# All replicas together scan for at most this share of a shard's time, after each one's first pass.
_SCAN_SHARE = 0.06
_BETWEEN_PASSES_SECONDS = 0.05
_LIST_SECONDS = 0.25
_LONGEST_PAUSE_SECONDS = 0.5
_LAYOUT_SECONDS = 5


class Finder:
    """Calls `on_found` for each code that is new to `codes`. `replicas` says how many replicas scan."""

    def __init__(
        self,
        client: AsyncRedis,
        address: Address,
        on_found: Callable[[str], None],
        replicas: Callable[[], int],
    ) -> None:
        self.codes: set[str] = set()
        self._client, self._address, self._on_found, self._replicas = client, address, on_found, replicas
        self._layout = Trouble("starting")
        self._began = time.monotonic()
        self._troubles: dict[str, Trouble] = {}
        self._scanned: dict[str, set[str]] = {}
        self._invalid: set[str] = set()
        self._risks: set[str] = set()

    @property
    def last_reached(self) -> float:
        """When any shard last answered."""
        return max((trouble.last_well for trouble in self._troubles.values()), default=self._began)

    def troubles(self) -> list[str]:
        return [each.reason for each in (self._layout, *self._troubles.values()) if each.reason]

    async def forget(self, code: str) -> None:
        """Drops an airline that has no events, unless its empty input stream still exists."""
        if not any(code in codes for codes in self._scanned.values()):
            with suppress(*REDIS_ERRORS):
                await discovery.unlist_airline(self._client, code)
            self.codes.discard(code)

    async def run(self) -> None:
        scans: dict[str, asyncio.Task[None]] = {}
        sharing = asyncio.create_task(self._share_list())
        try:
            for turn in count():
                try:
                    shards = await discovery.shards(self._client, refresh=turn > 0)
                except REDIS_ERRORS as error:
                    await self._layout.wait_out(self._address.explain(error))
                    continue
                self._layout.clear()
                for name in scans.keys() - shards.keys():
                    await end(scans.pop(name))
                    del self._troubles[name], self._scanned[name]
                for name in shards.keys() - scans.keys():
                    self._troubles[name], self._scanned[name] = Trouble("starting"), set()
                    scans[name] = asyncio.create_task(self._scan(name, shards[name]))
                tasks = [sharing, *scans.values()]
                for ended in (
                    await asyncio.wait(tasks, timeout=_LAYOUT_SECONDS, return_when="FIRST_COMPLETED")
                )[0]:
                    ended.result()
        finally:
            await end(sharing, *scans.values())

    async def _scan(self, name: str, shard: discovery.Shard) -> None:
        trouble, cursor, found, is_first_pass = self._troubles[name], 0, set[str](), True
        round_trips = deque[float](maxlen=16)
        while True:
            try:
                if trouble.reason:  # the server may have come back with other settings
                    self._warn_of(await shard.risks())
                began = time.monotonic()
                cursor, codes = await shard.scan(cursor)
            except REDIS_ERRORS as error:
                cursor, found = 0, set()
                await trouble.wait_out(self._address.explain(error) + f" (shard {name})" * bool(name))
                continue
            round_trips.append(time.monotonic() - began)
            trouble.clear()
            found |= self._valid(codes)
            self._scanned[name] |= found
            self._add(found)
            # The quickest recent step shows what one costs the server; the others include our own delays.
            pause = 0 if is_first_pass else min(round_trips) * self._replicas() / _SCAN_SHARE
            if cursor == 0:
                self._scanned[name], found, is_first_pass = found, set(), False
                pause = max(pause, _BETWEEN_PASSES_SECONDS)
            await asyncio.sleep(min(pause, _LONGEST_PAUSE_SECONDS))

    async def _share_list(self) -> None:
        """The list only saves time. If its own shard is down, scanning still finds every airline."""
        while True:
            with suppress(*REDIS_ERRORS):
                listed = await discovery.listed_airlines(self._client)
                self._add(listed)
                if unlisted := set[str]().union(*self._scanned.values()) - listed:
                    await discovery.list_airlines(self._client, unlisted)
            await asyncio.sleep(_LIST_SECONDS)

    def _add(self, codes: set[str]) -> None:
        new = sorted(codes - self.codes)
        self.codes |= codes
        for code in new:
            self._on_found(code)

    def _valid(self, codes: set[str]) -> set[str]:
        valid = set(filter(streams.is_code, codes))
        for code in codes - valid - self._invalid:
            log.warning("a stream is ignored: %r is not a valid airline code", code[:80])
            self._invalid.add(code)
        return valid

    def _warn_of(self, risks: list[str]) -> None:
        for risk in risks:
            if risk not in self._risks:
                log.warning("Redis may lose data: %s", risk)
                self._risks.add(risk)
