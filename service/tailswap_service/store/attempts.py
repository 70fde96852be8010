"""Counts, in Redis, how many replicas died while they worked on an airline's next input.

A replica leaves a mark before it starts on an input. The commit deletes the mark, and a replica that stops
in good order withdraws it. So a replica that finds another's mark knows that the other died at this input.
"""

import uuid

from tailswap_service.store import streams
from tailswap_service.store.connection import AsyncRedis

# The mark reads "STREAM_ID DEATHS OWNER", where the owner "-" is nobody.
_BEGIN = """
local id, deaths, owner = string.match(redis.call('GET', KEYS[1]) or '', '^(%S+) (%d+) (%S+)$')
if id ~= ARGV[1] then deaths = 0 elseif owner ~= '-' and owner ~= ARGV[2] then deaths = deaths + 1 end
redis.call('SET', KEYS[1], table.concat({ARGV[1], deaths, ARGV[2]}, ' '))
return tonumber(deaths)
"""
_WITHDRAW = """
local id, deaths, owner = string.match(redis.call('GET', KEYS[1]) or '', '^(%S+) (%d+) (%S+)$')
if id ~= ARGV[1] then return end
if owner == ARGV[2] then owner = '-' else deaths = math.max(0, deaths - 1) end
redis.call('SET', KEYS[1], table.concat({id, deaths, owner}, ' '))
"""


class Attempts:
    def __init__(self, client: AsyncRedis, code: str) -> None:
        self._client, self._key, self._owner = client, streams.key(code, "attempts"), uuid.uuid4().hex
        self._marked: str | None = None

    async def begin(self, stream_id: str) -> int:
        """Leaves our mark, and says how many earlier attempts at this input ended in a death."""
        self._marked = stream_id
        return int(await self._client.eval(_BEGIN, 1, self._key, stream_id, self._owner))

    async def withdraw(self) -> None:
        """If we were only slow, and another replica has counted us as dead, this takes that count back."""
        marked, self._marked = self._marked, None
        if marked:
            await self._client.eval(_WITHDRAW, 1, self._key, marked, self._owner)

    def count_as_death(self) -> None:
        """Disowns our mark, so that the next `begin` counts it."""
        self._owner, self._marked = uuid.uuid4().hex, None
