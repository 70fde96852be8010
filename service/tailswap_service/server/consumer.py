"""One airline's loop: read the input after the last outcome, have it decided, and commit the outcome."""

import asyncio
import gc
import logging
import time
from dataclasses import dataclass, field

from tailswap_schemas.limits import MAX_SCHEDULE_BYTES
from tailswap_service.core.inputs.parse import Entry, read_entry
from tailswap_service.server import metrics
from tailswap_service.server.alarms import LossAlarm
from tailswap_service.server.deciding import Decider, NoStateError
from tailswap_service.server.settings import Settings
from tailswap_service.server.trouble import Trouble
from tailswap_service.server.workers.messages import Decided
from tailswap_service.server.workers.pool import Pool
from tailswap_service.store.attempts import Attempts
from tailswap_service.store.broker import Broker
from tailswap_service.store.checkpoint_requests import mend_trimmed_log
from tailswap_service.store.commit import Position, commit, last_position
from tailswap_service.store.connection import REDIS_ERRORS, AsyncRedis
from tailswap_service.store.inbox import Inbox, Skimmed, Waiting
from tailswap_service.store.losses import Inspection, Inspector
from tailswap_service.store.streams import START, Item
from tailswap_service.store.url import Address

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Tools:
    """What a replica's consumers share. `suspect` is held while an input that a replica died at is tried."""

    broker: Broker
    client: AsyncRedis
    address: Address
    pool: Pool
    settings: Settings
    suspect: asyncio.Lock = field(default_factory=asyncio.Lock)


class Consumer:
    def __init__(self, code: str, tools: Tools) -> None:
        self.trouble, self.alarm = Trouble(longest_pause=5, airline=code), LossAlarm(code)
        self.attempts = Attempts(tools.client, code)
        self.leaving = False
        self._code, self._tools = code, tools
        self._inspector = Inspector(tools.client, code)
        self._decider = Decider(code, tools.address, tools.pool, tools.settings, self.trouble)
        self._position, self._length = Position(), 0
        self._began: float | None = None
        metrics.LAG_SECONDS.labels(code).set_function(self._seconds_on_input)

    async def run(self) -> None:
        async with Inbox(self._tools.broker, self._tools.client, self._code) as inbox:
            while not self.leaving:
                try:
                    await self._go_to_end()
                    await self._consume(inbox)
                except REDIS_ERRORS as error:
                    await self.trouble.wait_out(self._tools.address.explain(error))
                except NoStateError as error:
                    await self.trouble.wait_out(str(error))
                except Exception as error:
                    self.attempts.count_as_death()  # such as a MemoryError, which would come again for ever
                    await self.trouble.wait_out(repr(error), traceback=True)
                if self.trouble.reason == repr(MemoryError()):
                    gc.collect()  # the exception and the half-read input refer to each other

    async def inspect(self) -> bool:
        """Measures the lag and looks for lost inputs. Says whether the airline has any events."""
        found = await self._inspect()
        return bool(found.inputs or found.outcomes)

    async def _inspect(self, afresh: bool = False) -> Inspection:
        found = await self._inspector.inspect(afresh)
        metrics.LAG_EVENTS.labels(self._code).set(found.pending)
        self.alarm.update(found.losses)
        return found

    def _seconds_on_input(self) -> float:
        return 0 if self._began is None else time.monotonic() - self._began

    async def _go_to_end(self) -> None:
        self._length = (await self._inspect(afresh=True)).outcomes
        self._position = await last_position(self._tools.client, self._code)
        if self._position.id != START:
            await self._decider.read_state(self._position)
            log.info("state read", extra={"fields": {"airline": self._code, "stream_id": self._position.id}})
            if await mend_trimmed_log(self._tools.client, self._tools.address, self._code):
                message = (
                    "the log was trimmed by hand, so its beginning is gone; use `tailswap archive` instead"
                )
                log.warning(message, extra={"fields": {"airline": self._code}})

    async def _consume(self, inbox: Inbox) -> None:
        """Returns when `out` has changed under us: by another replica, a failover, or trimming."""
        waiting = await inbox.peek_after(self._position.id)
        while not self.leaving:
            if waiting and not await self._answer(inbox, waiting):
                return
            self._began = None
            self.trouble.clear()
            waiting = None if self.leaving else await inbox.next_after(self._position.id)
            if waiting is None and (await self._inspect()).outcomes != self._length:
                return

    async def _answer(self, inbox: Inbox, waiting: Waiting) -> bool:
        """Says whether the outcome was committed."""
        began = time.monotonic()
        self._began = self._began or began
        decided = await self._decide(inbox, waiting)
        if decided is None:
            return False
        replied = time.monotonic()
        length = await self._commit(decided, waiting.size > MAX_SCHEDULE_BYTES)
        fields = {"airline": self._code, "event_id": decided.event_id, "stream_id": waiting.id}
        if not length:
            log.info("the log has moved on, so this outcome is not written", extra={"fields": fields})
            return False
        self._position, self._length = decided.position, length
        stages = {"wait": max(0, replied - began - sum(decided.stage_seconds.values()))}
        self._report(decided, fields, stages | decided.stage_seconds | {"commit": time.monotonic() - replied})
        return True

    async def _decide(self, inbox: Inbox, waiting: Waiting) -> Decided | None:
        """None if the input has been deleted.

        When a replica dies, every input that it was working on is suspect. Suspects are tried one at
        a time, so that further deaths count only against the one that causes them.
        """
        deaths = await self.attempts.begin(waiting.id)
        if not deaths:
            return await self._decide_after(deaths, inbox, waiting)
        fields = {"airline": self._code, "stream_id": waiting.id, "deaths": deaths}
        log.warning("a replica died while it worked on this input", extra={"fields": fields})
        await self.attempts.withdraw()
        async with self._tools.suspect:
            return await self._decide_after(await self.attempts.begin(waiting.id), inbox, waiting)

    async def _decide_after(self, deaths: int, inbox: Inbox, waiting: Waiting) -> Decided | None:
        """The first death is not held against the input. After the last try, only its id is read.

        If a replica dies of that too, the input is left unread.
        """
        tries = self._tools.settings.tries
        entry = await _read(inbox, waiting, only_hash=deaths > tries + 1)
        if entry is None:
            return None
        if deaths <= tries:
            return await self._decider.decide(self._position, entry)
        reason = f"the service died {deaths} times while it worked on this event; gave up"
        return await self._decider.give_up(self._position, entry, reason)

    async def _commit(self, decided: Decided, oversized: bool) -> int:
        while True:
            try:
                places = self._position, decided.position
                return await commit(self._tools.client, self._code, *places, decided.outcome, oversized)
            except REDIS_ERRORS as error:
                await self.trouble.wait_out(self._tools.address.explain(error))

    def _report(self, decided: Decided, fields: dict[str, str | None], stages: dict[str, float]) -> None:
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


async def _read(inbox: Inbox, waiting: Waiting, only_hash: bool) -> Item | Entry | None:
    """What a solver process is given. An oversized input is parsed here, so that its bytes go no further."""
    oversized = waiting.size > MAX_SCHEDULE_BYTES
    if only_hash or (oversized and waiting.item is None):
        skimmed = await inbox.skim(waiting)
        if skimmed and (only_hash or skimmed.data_bytes > MAX_SCHEDULE_BYTES):
            return _unread(waiting.id, skimmed)
        if only_hash:
            return None
    item = await inbox.fetch(waiting)
    return await asyncio.to_thread(read_entry, *item) if item and oversized else item


def _unread(stream_id: str, skimmed: Skimmed) -> Entry:
    """An event over the size limit is rejected in the same words as if it had been read."""
    problem = f"data: {skimmed.data_bytes:,} bytes, over the limit of {MAX_SCHEDULE_BYTES:,}"
    return Entry(
        stream_id, skimmed.hash, problem=problem if skimmed.data_bytes > MAX_SCHEDULE_BYTES else None
    )
