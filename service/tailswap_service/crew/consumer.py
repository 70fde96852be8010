"""The crew check on Redis: a consumer group on `out`, answering on `in`.

The group says which outcomes are still to be handled. The plan is read from the stream itself,
so the process keeps nothing of its own, and several can run at once.
"""

import time
from collections.abc import Callable, Iterator
from copy import copy
from pathlib import Path
from typing import Any, NoReturn

from redis import Redis
from redis.exceptions import ResponseError

from tailswap_schemas.crew.limits import CrewLimits
from tailswap_schemas.follow import id_order, publication_of
from tailswap_schemas.inputs import CrewRejected
from tailswap_schemas.outcomes import Outcome, read_outcome
from tailswap_service.crew.reviewer import Review, Reviewer
from tailswap_service.store import streams
from tailswap_service.store.connection import UnreachableError, session

GROUP = "crew-check"
# Every process reads under one name, so whatever a dead one left pending is the next one's own.
CONSUMER = "crew-check"
BLOCK_MILLISECONDS = 2000
FIRST_PAUSE, LONGEST_PAUSE = 0.1, 2.0

# One step, and in this order: a pipeline would answer twice when repeated, or acknowledge a failed XADD.
_ANSWER = """
if #redis.call('XPENDING', KEYS[1], ARGV[1], ARGV[2], ARGV[2], 1) == 0 then return 0 end
redis.call('XADD', KEYS[2], '*', 'data', ARGV[3])
return redis.call('XACK', KEYS[1], ARGV[1], ARGV[2])
"""

Say = Callable[[str], None]


def run(url: str | None, data_dir: Path | None, code: str, limits: CrewLimits, say: Say) -> NoReturn:
    """Waits, with back-off, whenever Redis is away."""
    pause, trouble = FIRST_PAUSE, ""
    while True:
        try:
            with session(url, data_dir) as client:
                # Made anew for each connection: after a failover the log may not be the one that was read.
                consumer = Consumer(client, code, limits, say)
                consumer.step(block=None)
                say(f"Checking the crews of {code} under {limits.name}")
                pause, trouble = FIRST_PAUSE, ""
                while True:
                    consumer.step()
        except UnreachableError as error:
            if str(error) != trouble:
                say(f"Waiting: {error}")
            trouble = str(error)
        time.sleep(pause)
        pause = min(2 * pause, LONGEST_PAUSE)


class Consumer:
    def __init__(self, client: Redis, code: str, limits: CrewLimits, say: Say) -> None:
        self._client, self._limits, self._say = client, limits, say
        self._in, self._out = streams.in_key(code), streams.out_key(code)
        self._reviewer = Reviewer(limits)

    def step(self, block: int | None = BLOCK_MILLISECONDS) -> None:
        """Handles what is pending, or else what is new."""
        try:
            for item in self._read("0", None) or self._read(">", block):
                self._handle(item)
        except ResponseError as error:
            if not str(error).startswith(("NOGROUP", "UNBLOCKED")):
                raise
            self._reviewer = Reviewer(self._limits)
            self._join()

    def _join(self) -> None:
        """The group starts at the first outcome. The stream is left for the service to create."""
        if not self._client.exists(self._out):
            time.sleep(2 * FIRST_PAUSE)
            return
        try:
            self._client.xgroup_create(self._out, GROUP, id="0")
        except ResponseError as error:
            if not str(error).startswith("BUSYGROUP"):
                raise

    def _read(self, which: str, block: int | None) -> list[streams.Item]:
        reply: Any = self._client.xreadgroup(GROUP, CONSUMER, {self._out: which}, count=10, block=block)
        return streams.items(reply[0][1]) if reply else []

    def _handle(self, item: streams.Item) -> None:
        outcome = _readable(item)
        if outcome is None:
            self._say(f"Entry {item.id} is not an outcome that this release can read; it is passed over")
        else:
            self._catch_up(item.id)
        review = self._reviewer.review(outcome) if outcome else None
        proposed = review is not None and review.revision.status == "proposed"
        if review and proposed and self._still_waiting():
            arguments = (GROUP, item.id, review.verdict.to_bytes().decode())
            if self._client.eval(_ANSWER, 2, self._out, self._in, *arguments):
                self._report(review, "rejected" if isinstance(review.verdict, CrewRejected) else "accepted")
            return
        if review:
            self._report(review, "is settled already" if proposed else "needs no verdict")
        self._client.xack(self._out, GROUP, item.id)

    def _catch_up(self, stream_id: str) -> None:
        """Brings the plan to just before this entry, from the last schedule if it cannot go forward."""
        after, until = self._reviewer.follower.stream_id, streams.id_before(stream_id)
        if after == streams.START or id_order(after) >= id_order(stream_id):
            self._reviewer = Reviewer(self._limits)
            after = self._before_last_schedule(stream_id)
        for outcome in self._outcomes(after, until):
            self._reviewer.follower.apply(outcome)

    def _before_last_schedule(self, stream_id: str) -> str:
        while batch := streams.items(self._client.xrevrange(self._out, f"({stream_id}", count=20)):
            for item in batch:
                if b'"publication"' in item.data and (found := _readable(item)) and publication_of(found):
                    return streams.id_before(item.id)
            stream_id = batch[-1].id
        return streams.START

    def _still_waiting(self) -> bool:
        """A backlog holds proposals that a person has judged, or that a later one has superseded."""
        ahead = copy(self._reviewer.follower)
        for outcome in self._outcomes(ahead.stream_id):
            ahead.apply(outcome)
            if ahead.waiting is not self._reviewer.follower.waiting:
                return False
        return True

    def _outcomes(self, after: str, until: str = "+") -> Iterator[Outcome]:
        return filter(None, map(_readable, streams.entries(self._client, self._out, after, until)))

    def _report(self, review: Review, fate: str) -> None:
        self._say(f"Revision {review.revision.revision} {fate}")
        for reason in review.verdict.data.reasons:
            self._say(f"  {reason}")
        if fate == "rejected" and isinstance(review.verdict, CrewRejected):
            for restriction in review.verdict.data.restrictions:
                self._say(f"  restriction: {restriction}")


def _readable(item: streams.Item) -> Outcome | None:
    try:
        # A pending entry that was deleted comes back without fields.
        return read_outcome(item.data) if item.fields else None
    except ValueError:
        return None
