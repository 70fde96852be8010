"""What keeps a loop from working: waited out with back-off, logged once, and shown by the health checks."""

import asyncio
import logging
import time

log = logging.getLogger(__name__)

_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 2.0


class Trouble:
    def __init__(self, reason: str | None = None, **fields: str) -> None:
        self.reason = reason
        self.last_well = time.monotonic()
        self._fields = fields
        self._pause = 0.0

    async def wait_out(self, reason: str, longest: float = _LONGEST_PAUSE, traceback: bool = False) -> None:
        if reason != self.reason:
            fields = self._fields | {"reason": reason}
            log.warning("consuming has stopped; trying again", extra={"fields": fields}, exc_info=traceback)
        self.reason = reason
        self._pause = min(2 * self._pause or _FIRST_PAUSE, longest)
        await asyncio.sleep(self._pause)

    def clear(self) -> None:
        if self._pause:
            log.info("consuming again", extra={"fields": self._fields})
        self.reason, self._pause, self.last_well = None, 0.0, time.monotonic()
