"""Finds airlines, and follows this replica's share of them."""

import asyncio
import logging
import time
from contextlib import suppress
from typing import Any

from faststream.redis import RedisBroker

from tailswap_service.server import metrics
from tailswap_service.server.consumer import Consumer
from tailswap_service.server.leases import Leases
from tailswap_service.server.settings import Settings
from tailswap_service.server.trouble import Trouble
from tailswap_service.server.workers.pool import Pool
from tailswap_service.store import durability, streams
from tailswap_service.store.connection import REDIS_ERRORS
from tailswap_service.store.url import Address

log = logging.getLogger(__name__)

_SCAN_SECONDS = 0.05
# On a server with many other keys, scanning takes at most this share of its time.
_SCAN_SHARE = 0.05


class Dispatcher:
    def __init__(
        self, broker: RedisBroker, client: Any, address: Address, pool: Pool, settings: Settings, replica: str
    ) -> None:
        self._broker, self._client, self._address = broker, client, address
        self._pool, self._settings = pool, settings
        self._leases = Leases(client, replica, settings.lease_seconds)
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._keys: set[bytes] = set()
        self._checked_in = -float("inf")
        self._inspected = False
        self.consumers: dict[str, Consumer] = {}
        # Cancelling once is not enough: the Redis client loses a cancellation that meets a finished write.
        self.stopping = False

    async def run(self, trouble: Trouble) -> None:
        try:
            while not self.stopping:
                began = time.monotonic()
                try:
                    await self._round()
                except REDIS_ERRORS as error:
                    self._inspected = False
                    await trouble.wait_out(self._address.explain(error))
                else:
                    trouble.clear()
                    pause = min((time.monotonic() - began) / _SCAN_SHARE, self._leases.renew_every)
                    await asyncio.sleep(max(_SCAN_SECONDS, pause))
        finally:
            await self._leave()

    async def _round(self) -> None:
        if not self._inspected:
            for risk in await durability.risks(self._client):
                log.warning("Redis may lose data: %s", risk)
            self._inspected = True
        due = time.monotonic() - self._checked_in >= self._leases.renew_every
        if due:
            await self._leases.check_in()
            self._checked_in = time.monotonic()
        keys = {key async for key in self._client.scan_iter(match=streams.INPUT_PATTERN, count=1000)}
        if due or keys != self._keys:
            await self._share(sorted(filter(streams.is_code, map(streams.code_of, keys))))
        for code in map(streams.code_of, keys - self._keys):
            if not streams.is_code(code):
                log.warning("a stream is ignored: %r is not a valid airline code", code[:80])
        self._keys = keys

    async def _share(self, codes: list[str]) -> None:
        share = self._leases.fair_share(len(codes))
        kept = [code for code, consumer in self.consumers.items() if code in codes and not consumer.leaving]
        for code in self.consumers.keys() - set(kept[:share]):
            self.consumers[code].leaving = True
        room = share - len(kept)
        for code in codes:
            if room > 0 and code not in self.consumers and await self._leases.hold(code):
                room -= 1
                consumer = Consumer(
                    code, self._broker, self._client, self._address, self._pool, self._settings
                )
                self.consumers[code] = consumer
                self._tasks[code] = asyncio.create_task(self._follow(code, consumer))

    async def _follow(self, code: str, consumer: Consumer) -> None:
        fields = {"fields": {"airline": code}}
        log.info("following an airline", extra=fields)
        metrics.AIRLINES.inc()
        consuming = asyncio.create_task(consumer.run())
        try:
            while not (await asyncio.wait([consuming], timeout=self._leases.renew_every))[0]:
                # While Redis is away nobody else can take the lease either.
                with suppress(*REDIS_ERRORS):
                    if self.stopping or not await self._leases.hold(code):
                        break
                    await consumer.measure_lag()
        finally:
            while consuming.cancel():
                await asyncio.wait([consuming], timeout=0.05)
            with suppress(*REDIS_ERRORS, TimeoutError):
                await asyncio.wait_for(self._leases.release(code), 1)
            del self.consumers[code], self._tasks[code]
            self._pool.forget(code)
            metrics.forget(code)
            metrics.AIRLINES.dec()
            log.info("left an airline", extra=fields)

    async def _leave(self) -> None:
        """Hands the airlines back at once, so that the other replicas need not wait for the leases."""
        self.stopping = True
        for task in self._tasks.values():
            task.cancel()
        await asyncio.gather(*self._tasks.values(), return_exceptions=True)
        with suppress(*REDIS_ERRORS, TimeoutError):
            await asyncio.wait_for(self._leases.check_out(), 1)
