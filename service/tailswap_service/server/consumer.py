"""One airline's loop: read the input after the last outcome, have it decided, commit the outcome."""

import asyncio
import logging
import time
from typing import Any

from faststream.redis import RedisBroker

from tailswap_schemas.limits import MAX_SCHEDULE_BYTES
from tailswap_service.core.inputs.parse import Entry, read_entry
from tailswap_service.server import metrics
from tailswap_service.server.broker import Inbox
from tailswap_service.server.settings import Settings
from tailswap_service.server.trouble import Trouble
from tailswap_service.server.workers.messages import Crashed, Decide, Decided, Prepare, Ready, Unavailable
from tailswap_service.server.workers.pool import OverdueError, Pool, Solver, SolverLostError
from tailswap_service.store import streams
from tailswap_service.store.commit import Position, commit
from tailswap_service.store.connection import REDIS_ERRORS
from tailswap_service.store.url import Address
from tailswap_service.text import plural

log = logging.getLogger(__name__)

_LEAST_READING_SECONDS = 3


class _NoStateError(Exception):
    pass


class Consumer:
    def __init__(
        self, code: str, broker: RedisBroker, client: Any, address: Address, pool: Pool, settings: Settings
    ) -> None:
        self.trouble = Trouble(airline=code)
        self.leaving = False
        self._code, self._broker, self._client, self._address = code, broker, client, address
        self._pool, self._settings = pool, settings
        self._position, self._length = Position(), 0
        self._reading_limit = max(settings.time_limit_seconds, _LEAST_READING_SECONDS)
        self._in_hand_since: float | None = None
        metrics.LAG_SECONDS.labels(code).set_function(self._seconds_in_hand)

    async def run(self) -> None:
        async with Inbox(self._broker, self._code) as inbox:
            while not self.leaving:
                try:
                    await self._find_top()
                    await self._consume(inbox)
                except REDIS_ERRORS as error:
                    await self.trouble.wait_out(self._address.explain(error))
                except _NoStateError as error:
                    await self.trouble.wait_out(str(error), longest=10)
                except Exception as error:
                    await self.trouble.wait_out(repr(error), longest=10, traceback=True)

    async def measure_lag(self) -> None:
        inputs = await self._client.xlen(streams.in_key(self._code))
        metrics.LAG_EVENTS.labels(self._code).set(max(0, inputs - self._length))

    def _seconds_in_hand(self) -> float:
        return 0 if self._in_hand_since is None else time.monotonic() - self._in_hand_since

    async def _find_top(self) -> None:
        key = streams.out_key(self._code)
        self._length = await self._client.xlen(key)
        top = streams.items(await self._client.xrevrange(key, count=1))
        self._position = Position.of(top[0] if top else None)
        await self.measure_lag()
        if top:
            async with self._pool.lend(self._code) as solver:
                await self._prepare(solver)
            position = {"airline": self._code, "stream_id": self._position.id}
            log.info("state read", extra={"fields": position})

    async def _consume(self, inbox: Inbox) -> None:
        """Until the log is no longer where we left it: another replica wrote, or a failover lost its end."""
        while not self.leaving:
            item = await inbox.next_after(self._position.id)
            if item is None and await self._client.xlen(streams.out_key(self._code)) != self._length:
                return
            if item is not None and not await self._answer(item):
                return
            self._in_hand_since = None
            self.trouble.clear()

    async def _answer(self, item: streams.Item) -> bool:
        began = time.monotonic()
        self._in_hand_since = self._in_hand_since or began
        oversized = sum(len(name) + len(value) for name, value in item.fields.items()) > MAX_SCHEDULE_BYTES
        # The chain needs an oversized entry's hash, so it is read this once, and goes no further.
        entry = await asyncio.to_thread(read_entry, *item) if oversized else item
        decided = await self._decide(entry, item.id)
        replied = time.monotonic()
        length = await self._commit(decided, oversized)
        fields = {"airline": self._code, "event_id": decided.event_id, "stream_id": item.id}
        if not length:
            log.info("the log has moved, so this outcome is not written again", extra={"fields": fields})
            return False
        self._position, self._length = decided.position, length
        stages = {"wait": max(0, replied - began - sum(decided.stage_seconds.values()))}
        self._report(decided, fields, stages | decided.stage_seconds | {"commit": time.monotonic() - replied})
        return True

    async def _decide(self, entry: streams.Item | Entry, stream_id: str) -> Decided:
        tries, verdict = 0, None
        while True:
            async with self._pool.lend(self._code) as solver:
                await self._prepare(solver)
                try:
                    limit = self._reading_limit if verdict else self._settings.time_limit_seconds
                    reply = await solver.ask(Decide(self._code, entry, verdict), limit)
                except SolverLostError as error:
                    reply = Crashed(str(error))
                if isinstance(reply, Decided):
                    return reply
                assert isinstance(reply, Crashed)
                solver.kill()  # the next try gets a clean process
            tries += 1
            metrics.FAILED_TRIES.labels(self._code).inc()
            fields = {"airline": self._code, "stream_id": stream_id, "try": tries, "reason": reply.reason}
            log.warning("a try failed", extra={"fields": fields})
            if verdict:
                self._reading_limit *= 2
                await self.trouble.wait_out(f"no failure could be recorded: the solver {reply.reason}", 10)
            elif tries >= self._settings.tries:
                verdict = f"the solver {reply.reason}; gave up after {plural(tries, 'try', 'tries')}"

    async def _prepare(self, solver: Solver) -> None:
        try:
            reply = await solver.ask(Prepare(self._code, self._position, self._address), self._reading_limit)
        except SolverLostError as error:
            reply = Crashed(str(error))
            # A frozen process must be replaced, yet a long log with no snapshot must be read in the end.
            self._reading_limit *= 2 if isinstance(error, OverdueError) else 1
        if isinstance(reply, Unavailable):
            raise _NoStateError(reply.reason)
        if isinstance(reply, Crashed):
            raise _NoStateError(f"the solver {reply.reason} while reading the log")
        assert isinstance(reply, Ready)

    async def _commit(self, decided: Decided, oversized: bool) -> int:
        while True:
            try:
                places = self._position, decided.position
                return await commit(self._client, self._code, *places, decided.outcome, oversized)
            except REDIS_ERRORS as error:
                await self.trouble.wait_out(self._address.explain(error))

    def _report(self, decided: Decided, fields: dict[str, Any], stages: dict[str, float]) -> None:
        total = sum(stages.values())
        metrics.OUTCOMES.labels(self._code, decided.type).inc()
        metrics.SOLVE_SECONDS.labels(decided.type).observe(total)
        metrics.SOLVER_PEAK.labels(self._code).set(decided.peak_bytes)
        for stage, seconds in stages.items():
            metrics.STAGE_SECONDS.labels(stage).observe(seconds)
        if decided.gap is not None:
            metrics.GAP.labels(self._code).set(decided.gap)
        figures = {
            "type": decided.type,
            "gap": decided.gap,
            "total_ms": round(1000 * total, 1),
            "stage_ms": {stage: round(1000 * seconds, 1) for stage, seconds in stages.items()},
            "peak_mib": round(decided.peak_bytes / 2**20, 1),
        }
        log.info("outcome", extra={"fields": fields | figures})
