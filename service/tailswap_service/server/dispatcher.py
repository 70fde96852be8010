"""Follows this replica's share of the airlines. Each has a task of its own, so none waits for another."""

import asyncio
import logging
from contextlib import suppress

from tailswap_service.server import metrics
from tailswap_service.server.consumer import Consumer, Tools
from tailswap_service.server.finder import Finder
from tailswap_service.server.trouble import Trouble, end
from tailswap_service.store.connection import REDIS_ERRORS
from tailswap_service.store.leases import Leases

log = logging.getLogger(__name__)

# How long Redis is waited for where its answer only saves time: the first check-in, and handing back.
_PATIENCE_SECONDS = 1


class Dispatcher:
    def __init__(self, tools: Tools, replica: str) -> None:
        self._tools = tools
        self._leases = Leases(tools.client, replica, tools.settings.lease_seconds)
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._unreachable: dict[str, Trouble] = {}
        self._checked_in = asyncio.Event()
        self.finder = Finder(tools.client, tools.address, self._on_found, lambda: self._leases.replicas)
        self.consumers: dict[str, Consumer] = {}
        # The loops watch this flag too, because the Redis client can lose a cancellation.
        self.stopping = False

    def troubles(self) -> list[str]:
        """What keeps this replica from finding airlines, or from answering every input of one."""
        airlines = [(code, trouble.reason) for code, trouble in self._unreachable.items()]
        for code, consumer in self.consumers.items():
            airlines += [(code, reason) for reason in (consumer.trouble.reason, *consumer.alarm.reasons)]
        return self.finder.troubles() + [f"{code}: {reason}" for code, reason in airlines if reason]

    async def run(self) -> None:
        loops = [asyncio.create_task(self.finder.run()), asyncio.create_task(self._keep_share())]
        try:
            for ended in (await asyncio.wait(loops, return_when="FIRST_COMPLETED"))[0]:
                ended.result()
        finally:
            await end(*loops)
            await self._leave()

    def _on_found(self, code: str) -> None:
        if code not in self._tasks and not self.stopping:
            self._tasks[code] = asyncio.create_task(self._compete_for(code))

    async def _keep_share(self) -> None:
        """Tells the other replicas that this one is alive, and gives up airlines beyond its share."""
        while not self.stopping:
            await self._leases.check_in()
            self._checked_in.set()
            for consumer in self._kept()[self._share() :]:
                consumer.leaving = True
            await asyncio.sleep(self._leases.renew_every)

    def _kept(self) -> list[Consumer]:
        return [consumer for consumer in self.consumers.values() if not consumer.leaving]

    def _share(self) -> int:
        return self._leases.fair_share(len(self.finder.codes))

    async def _compete_for(self, code: str) -> None:
        """For as long as the airline exists, follows it whenever its lease is free and we have room."""
        trouble = self._unreachable[code] = Trouble(airline=code)
        try:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._checked_in.wait(), _PATIENCE_SECONDS)
            while not self.stopping and code in self.finder.codes:
                try:
                    is_ours = await self._take(code)
                except REDIS_ERRORS as error:
                    await trouble.wait_out(self._tools.address.explain(error))
                    continue
                trouble.clear()
                if is_ours:
                    await self._follow(code)
                if not self.stopping and code in self.finder.codes:
                    await asyncio.sleep(self._leases.renew_every)
        finally:
            del self._tasks[code], self._unreachable[code]

    async def _take(self, code: str) -> bool:
        if len(self._kept()) >= self._share() or not await self._leases.hold(code):
            return False
        if len(self._kept()) < self._share():
            return True
        await self._leases.release(code)  # another airline took the room meanwhile
        return False

    async def _follow(self, code: str) -> None:
        fields = {"fields": {"airline": code}}
        log.info("following an airline", extra=fields)
        metrics.AIRLINES.inc()
        consumer = self.consumers[code] = Consumer(code, self._tools)
        consuming = asyncio.create_task(consumer.run())
        try:
            while not (await asyncio.wait([consuming], timeout=self._leases.renew_every))[0]:
                # While Redis is away, nobody else can take the lease either.
                with suppress(*REDIS_ERRORS):
                    if self.stopping or not await self._leases.hold(code):
                        break
                    if await consumer.inspect():
                        continue
                    await self.finder.forget(code)
                    if code not in self.finder.codes:
                        break
        finally:
            await end(consuming)
            with suppress(*REDIS_ERRORS, TimeoutError):
                async with asyncio.timeout(_PATIENCE_SECONDS):
                    await consumer.attempts.withdraw()
                    await self._leases.release(code)
            del self.consumers[code]
            self._tools.pool.forget(code)
            metrics.forget(code)
            metrics.AIRLINES.dec()
            log.info("left an airline", extra=fields)

    async def _leave(self) -> None:
        """Hands the airlines back at once, so that the other replicas need not wait for the leases to end."""
        self.stopping = True
        tasks = list(self._tasks.values())
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        with suppress(*REDIS_ERRORS, TimeoutError):
            await asyncio.wait_for(self._leases.check_out(), _PATIENCE_SECONDS)
