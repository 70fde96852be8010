"""Finds inputs that were lost: trimmed from `in`, or added where the service will never read them."""

import time
from typing import NamedTuple

from tailswap_service.store import streams
from tailswap_service.store.connection import AsyncRedis

# The full inspection copies the streams' first entries, which may be large, inside the server. So while
# the streams' lengths stay the same it is repeated only this often.
_RECHECK_SECONDS, _RECHECK_LOSSES_SECONDS = 60, 2

# In a whole log both streams begin at the same id, and as many entries were removed from one as from the
# other. Only Redis 7 counts removed entries, and only for a user who may run XINFO; otherwise an input that
# was deleted before it was answered leaves no trace.
_INSPECT = """
local inputs, outcomes = KEYS[1], KEYS[2]
local MOST = 10000
local function removed(key, length)
    if length == 0 and key == outcomes then return 0 end
    local facts = redis.pcall('XINFO', 'STREAM', key, 'FULL', 'COUNT', 1)
    for i = 1, #facts, 2 do if facts[i] == 'entries-added' then return facts[i + 1] - length end end
end
local function id_in(command, key, from, to)
    local entry = redis.call(command, key, from, to, 'COUNT', 1)[1]
    return entry and entry[1]
end
local asked, answered = redis.call('XLEN', inputs), redis.call('XLEN', outcomes)
local removed_in, removed_out = removed(inputs, asked), removed(outcomes, answered)
local counted = removed_in and removed_out
local top = id_in('XREVRANGE', outcomes, '+', '-') or '0-0'
local first, following = id_in('XRANGE', inputs, '-', '+'), id_in('XRANGE', inputs, '(' .. top, '+')
if (not counted or removed_in == removed_out)
    and (answered == 0 or first == id_in('XRANGE', outcomes, '-', '+'))
    and (asked == answered and not following or asked > answered and following) then
    return {asked - answered, 0, 0, 0}
end
local pending, behind = 0, 0
while following and pending < MOST do
    pending, following = pending + 1, id_in('XRANGE', inputs, '(' .. following, '+')
end
-- An id behind the last outcome is only accepted by a stream that was made anew, so such inputs come first.
while first and behind < math.min(MOST, asked - pending) and not following
    and not id_in('XRANGE', outcomes, first, first) do
    behind, first = behind + 1, id_in('XRANGE', inputs, '(' .. first, '+')
end
if following then return {pending, 0, 0, 0} end
local missing = answered - (asked - pending - behind)
local unanswered = counted and removed_in - removed_out - missing or 0
-- If every outcome has its input, `in` was not made anew. Then `out` was trimmed, and those were answered.
if missing <= 0 then behind = 0 end
return {pending, math.max(0, unanswered), math.max(0, missing), behind}
"""


class Losses(NamedTuple):
    """Counts of inputs.

    unanswered: removed from `in` before they got an outcome.
    answered: removed from `in` afterwards. The plan is right, but the log can no longer be audited.
    behind: in `in` under an id before the last outcome's, so that they will never get one.
    """

    unanswered: int = 0
    answered: int = 0
    behind: int = 0


class Inspection(NamedTuple):
    """The lengths of the two streams, and how many inputs await an outcome."""

    inputs: int = 0
    outcomes: int = 0
    pending: int = 0
    losses: Losses = Losses()


class Inspector:
    def __init__(self, client: AsyncRedis, code: str) -> None:
        self._client, self._keys = client, (streams.in_key(code), streams.out_key(code))
        self._last, self._due = Inspection(), 0.0

    async def inspect(self, afresh: bool = False) -> Inspection:
        inputs, outcomes = [await self._client.xlen(key) for key in self._keys]
        changed = (inputs, outcomes) != (self._last.inputs, self._last.outcomes)
        if afresh or changed or time.monotonic() > self._due:
            pending, *lost = await self._client.eval(_INSPECT, 2, *self._keys)
            self._last = Inspection(inputs, outcomes, pending, Losses(*lost))
            self._due = time.monotonic() + (_RECHECK_LOSSES_SECONDS if any(lost) else _RECHECK_SECONDS)
        return self._last
