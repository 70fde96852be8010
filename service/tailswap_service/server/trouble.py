"""A failure that a loop waits out. It is logged once, and the health checks show it while it lasts."""

import asyncio
import logging
import time
from typing import Any

from tailswap_service.store.backoff import Pauses

log = logging.getLogger(__name__)


class Trouble:
    """`reason` is None while all is well. `fields` go into each line that it logs."""

    def __init__(self, reason: str | None = None, longest_pause: float = 2, **fields: str) -> None:
        self.reason = reason
        self.last_well = time.monotonic()
        self._fields, self._pauses = fields, Pauses(longest_pause)

    async def wait_out(self, reason: str, traceback: bool = False) -> None:
        if reason != self.reason:
            fields = self._fields | {"reason": reason}
            log.warning("consuming has stopped; trying again", extra={"fields": fields}, exc_info=traceback)
        self.reason = reason
        await asyncio.sleep(self._pauses.next())

    def clear(self) -> None:
        if self._pauses.failures:
            log.info("consuming again", extra={"fields": self._fields})
        self._pauses.reset()
        self.reason, self.last_well = None, time.monotonic()


async def end(*tasks: asyncio.Task[Any]) -> None:
    """Cancels until they end, because the Redis client loses a cancellation that meets a finished write."""
    while running := [task for task in tasks if task.cancel()]:
        await asyncio.wait(running, timeout=0.05)
