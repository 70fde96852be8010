"""Handles one outcome for the crew check: reads the plan from the log, screens, and sends the verdict.

The consumer group remembers which outcomes are handled, and the plan comes from the stream itself. So the
process stores nothing, it can be killed at any moment, and several can run at once.
"""

from collections.abc import AsyncIterator, Callable
from typing import Any

from tailswap_schemas.crew.limits import CrewLimits
from tailswap_schemas.follow import publication_of
from tailswap_schemas.inputs import CrewRejected
from tailswap_schemas.outcomes import Outcome, RevisionPublished, read_outcome
from tailswap_service.crew.reviewer import Review, Reviewer
from tailswap_service.store import streams
from tailswap_service.store.connection import AsyncRedis

GROUP = "crew-check"

# Adds the verdict and acknowledges the outcome in one step, if no other process has done so. A pipeline would
# not do: it sends a second verdict when it is repeated, and acknowledges even if the XADD failed.
_ANSWER = """
if #redis.call('XPENDING', KEYS[1], ARGV[1], ARGV[2], ARGV[2], 1) == 0 then return 0 end
redis.call('XADD', KEYS[2], '*', 'data', ARGV[3])
return redis.call('XACK', KEYS[1], ARGV[1], ARGV[2])
"""
_BATCH = 20

Say = Callable[[str], None]


class CrewDesk:
    def __init__(self, code: str, limits: CrewLimits | None, say: Say) -> None:
        self._in, self._out = streams.in_key(code), streams.out_key(code)
        self._limits, self._say = limits, say
        self._reviewer = Reviewer(limits)

    async def resume(self, client: AsyncRedis) -> None:
        """At each start, gives one more try to a verdict that the service has given up on."""
        await self._catch_up(client, before="+", last_hash=None)
        if review := self._reviewer.one_more_try():
            await client.xadd(self._in, {"data": review.verdict.to_bytes()})
            self._report_verdict(review)

    async def handle(self, client: AsyncRedis, outcome: Outcome) -> None:
        await self._catch_up(client, before=f"({outcome.streamid}", last_hash=outcome.previoushash)
        question = self._reviewer.question
        review = self._reviewer.review(outcome)
        if review is None:
            self._report_no_review(outcome, is_news=self._reviewer.question != question)
        elif review.revision.status != "proposed":
            self._report(review, "needs no verdict")
        elif await self._is_overtaken(client, outcome):
            self._report(review, "is settled already")
        else:
            arguments = (GROUP, outcome.streamid, review.verdict.to_bytes())
            if await client.eval(_ANSWER, 2, self._out, self._in, *arguments):
                self._report_verdict(review)

    async def _catch_up(self, client: AsyncRedis, before: str, last_hash: str | None) -> None:
        """Brings the reviewer up to the outcome with `last_hash`, the last one before the bound `before`.

        It reads backwards to the outcome that the reviewer saw last, or to one that carries the whole
        schedule, such as a checkpoint. Outcomes are compared by hash, because after a failover or a restore
        the same stream id may hold another outcome.
        """
        if last_hash == self._reviewer.last_hash:
            return
        missed = []
        async for outcome in self._outcomes(client.xrevrange, before, "-"):
            if outcome.hash == self._reviewer.last_hash:
                break
            missed.append(outcome)
            if publication_of(outcome):
                self._reviewer = Reviewer(self._limits)
                break
        else:
            self._reviewer = Reviewer(self._limits)
        for outcome in reversed(missed):
            self._reviewer.follow(outcome)

    async def _is_overtaken(self, client: AsyncRedis, outcome: Outcome) -> bool:
        """Whether a later outcome shows that the proposal has had its verdict, or was superseded."""
        ahead = self._reviewer.fork()
        async for later in self._outcomes(client.xrange, f"({outcome.streamid}", "+"):
            ahead.follow(later)
            if ahead.question != self._reviewer.question:
                return True
        return False

    async def _outcomes(self, read_range: Callable[..., Any], start: str, end: str) -> AsyncIterator[Outcome]:
        """`read_range` is the client's XRANGE or XREVRANGE. Entries that are no outcomes are left out."""
        while batch := streams.items(await read_range(self._out, start, end, count=_BATCH)):
            for item in batch:
                try:
                    outcome = read_outcome(item.data)
                except ValueError:
                    continue
                yield outcome
            start = f"({batch[-1].id}"

    def _report_no_review(self, outcome: Outcome, is_news: bool) -> None:
        waiting = self._reviewer.follower.waiting
        if isinstance(outcome, RevisionPublished):
            self._say(
                f"Revision {outcome.data.revision} cannot be screened yet: the log was trimmed, and holds no "
                "schedule before it. `tailswap serve` will restate the schedule in a checkpoint."
            )
        elif waiting and self._reviewer.stalled and is_news:
            self._say(
                f"Revision {waiting.revision} still waits: the service gave up on the verdict. To send it "
                "again, update the policy (for example with more effort), or restart the crew check."
            )

    def _report_verdict(self, review: Review) -> None:
        verdict = review.verdict
        self._report(review, "rejected" if isinstance(verdict, CrewRejected) else "accepted")
        for restriction in verdict.data.restrictions if isinstance(verdict, CrewRejected) else ():
            self._say(f"  restriction: {restriction}")

    def _report(self, review: Review, fate: str) -> None:
        self._say(f"Revision {review.revision.revision} {fate}")
        for reason in review.verdict.data.reasons:
            self._say(f"  {reason}")
