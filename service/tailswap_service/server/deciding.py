"""Has a solver process decide one input. If it crashes or hangs, tries again, and in the end gives up."""

import asyncio
import logging

from tailswap_schemas.chain import input_hash
from tailswap_service.core.inputs.parse import Entry
from tailswap_service.server import metrics
from tailswap_service.server.settings import Settings
from tailswap_service.server.trouble import Trouble
from tailswap_service.server.workers.messages import Crashed, Decide, Decided, Prepare, Ready, Unavailable
from tailswap_service.server.workers.pool import Pool, Solver
from tailswap_service.store.commit import Position
from tailswap_service.store.streams import Item
from tailswap_service.store.url import Address
from tailswap_service.text import plural

log = logging.getLogger(__name__)

_LEAST_READING_SECONDS = 3
# After a try that ran past the time limit, the next gets this part of its work.
_LESS_WORK = 0.25


class NoStateError(Exception):
    """The airline's state cannot be read just now. The input is not to blame."""


class Decider:
    def __init__(self, code: str, address: Address, pool: Pool, settings: Settings, trouble: Trouble) -> None:
        self._code, self._address, self._pool = code, address, pool
        self._settings, self._trouble = settings, trouble
        self._reading_limit = max(settings.time_limit_seconds, _LEAST_READING_SECONDS)

    async def read_state(self, position: Position) -> None:
        async with self._pool.lend(self._code) as solver:
            await self._prepare(solver, position)

    async def decide(self, position: Position, entry: Item | Entry) -> Decided:
        share, cause = 1.0, ""
        for number in range(1, self._settings.tries + 1):
            job = Decide(self._code, entry, share=share)
            reply = await self._try(position, job, self._settings.time_limit_seconds, number)
            if isinstance(reply, Decided):
                return reply
            # After a crash the work stays the same, so that the outcome is that of an undisturbed run.
            share *= _LESS_WORK if reply.overdue else 1
            cause = reply.reason
        tries = plural(self._settings.tries, "try", "tries")
        return await self.give_up(position, entry, f"the solver {cause}; gave up after {tries}")

    async def give_up(self, position: Position, entry: Item | Entry, reason: str) -> Decided:
        """Has the failure recorded. An input whose very reading keeps crashing is left unread."""
        number, crashes = self._settings.tries, 0
        while True:
            number += 1
            reply = await self._try(position, Decide(self._code, entry, reason), self._reading_limit, number)
            if isinstance(reply, Decided):
                return reply
            self._reading_limit *= 2 if reply.overdue else 1
            crashes += not reply.overdue
            if crashes >= self._settings.tries and isinstance(entry, Item):
                entry = Entry(entry.id, await asyncio.to_thread(input_hash, entry.fields))
            await self._trouble.wait_out(f"no failure could be recorded: the solver {reply.reason}")

    async def _try(self, position: Position, job: Decide, seconds: float, number: int) -> Decided | Crashed:
        async with self._pool.lend(self._code) as solver:
            await self._prepare(solver, position)
            reply = await solver.ask(job, seconds)
            if isinstance(reply, Decided):
                return reply
            solver.kill()  # the next try gets a clean process
        assert isinstance(reply, Crashed)
        metrics.FAILED_TRIES.labels(self._code).inc()
        stream_id = job.entry.id if isinstance(job.entry, Item) else job.entry.stream_id
        fields = {"airline": self._code, "stream_id": stream_id, "try": number, "work_share": job.share}
        log.warning("a try failed", extra={"fields": fields | {"reason": reply.reason}})
        return reply

    async def _prepare(self, solver: Solver, position: Position) -> None:
        reply = await solver.ask(Prepare(self._code, position, self._address), self._reading_limit)
        if isinstance(reply, Unavailable):
            raise NoStateError(reply.reason)
        if isinstance(reply, Crashed):
            # A frozen process must be replaced, yet a long log without a snapshot must be read in the end.
            self._reading_limit *= 2 if reply.overdue else 1
            raise NoStateError(f"the solver {reply.reason} while reading the log")
        assert isinstance(reply, Ready)
