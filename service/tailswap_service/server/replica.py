"""One copy of the service: starts and stops its solvers and its dispatcher, and reports its health."""

import asyncio
import logging
import time

from faststream.asgi import AsgiFastStream

from tailswap_service.errors import UserError
from tailswap_service.server.consumer import Tools
from tailswap_service.server.dispatcher import Dispatcher
from tailswap_service.server.settings import Settings
from tailswap_service.server.trouble import Trouble
from tailswap_service.server.workers.pool import Pool
from tailswap_service.store.broker import client_of, make_broker
from tailswap_service.store.connection import identify, reported
from tailswap_service.store.url import Address

log = logging.getLogger(__name__)


class Replica:
    def __init__(self, address: Address, settings: Settings, name: str) -> None:
        self.broker = make_broker(address)
        self._address, self._settings, self._name = address, settings, name
        self._pool = Pool(settings)
        self._trouble = Trouble("starting")
        self._dispatcher: Dispatcher | None = None
        self._task: asyncio.Task[None] | None = None

    def attach(self, app: AsgiFastStream) -> None:
        @app.after_startup
        async def start() -> None:
            self._pool.start()
            self._task = asyncio.create_task(self._run(app))

        @app.on_shutdown
        async def stop() -> None:
            # A solve in progress is dropped. Nothing of it was committed, so the next replica does it again.
            if self._dispatcher is not None:
                self._dispatcher.stopping = True
            if self._task is not None:
                self._task.cancel()
                await asyncio.wait([self._task], timeout=3)
            await self._pool.stop()

    def why_not_live(self) -> list[str]:
        """The faults that a restart might cure. One dead shard of a Cluster is not such a fault."""
        if self._task is not None and self._task.done():
            return ["the dispatcher has ended"]
        finder = self._dispatcher.finder if self._dispatcher else None
        stalled = time.monotonic() - (finder.last_reached if finder else self._trouble.last_well)
        if stalled > self._settings.stall_seconds:
            cause = next(iter(self._troubles()), "the dispatcher is stuck")
            return [f"Redis has not been read for {stalled:.0f} s: {cause}"]
        return []

    def why_not_ready(self) -> list[str]:
        reasons = self.why_not_live() or self._troubles()
        if not self._pool.solvers:
            reasons.append("no solver process is ready")
        return reasons

    def _troubles(self) -> list[str]:
        return self._dispatcher.troubles() if self._dispatcher else [self._trouble.reason or "starting"]

    async def _run(self, app: AsgiFastStream) -> None:
        try:
            self._dispatcher = Dispatcher(await self._connect(app), self._name)
            await self._dispatcher.run()
        except Exception:
            log.exception("the dispatcher has ended")

    async def _connect(self, app: AsgiFastStream) -> Tools:
        """Waits until Redis answers. Only then is it known whether a plain URL leads to a Cluster."""
        while True:
            try:
                with reported(self._address):
                    address = await asyncio.to_thread(identify, self._address)
                    if address.kind != self._address.kind:
                        self._address, self.broker = address, make_broker(address)
                        app.add_broker(self.broker)
                        await self.broker.start()
                    client = await client_of(self.broker)
            except UserError as error:
                await self._trouble.wait_out(str(error))
            else:
                self._trouble.clear()
                return Tools(self.broker, client, address, self._pool, self._settings)
