"""Which replica follows which airline. A lease only saves work: the guarded commit keeps the order."""

import asyncio
import math

from tailswap_service.store import streams
from tailswap_service.store.connection import REDIS_ERRORS, AsyncRedis

_HOLD = """
local holder = redis.call('GET', KEYS[1])
if holder and holder ~= ARGV[1] then return 0 end
redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
return 1
"""
_RELEASE = "if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end"
# The server's clock decides who is alive, so the replicas' clocks need not agree.
_CHECK_IN = """
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
redis.call('ZADD', KEYS[1], now + ARGV[2], ARGV[1])
redis.call('PEXPIREAT', KEYS[1], redis.call('ZRANGE', KEYS[1], -1, -1, 'WITHSCORES')[2])
redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', now)
return redis.call('ZCARD', KEYS[1])
"""


class Leases:
    def __init__(self, client: AsyncRedis, replica: str, seconds: float) -> None:
        self.renew_every = seconds / 4
        self._client, self._replica, self._milliseconds = client, replica, round(seconds * 1000)
        self.replicas = 1

    async def hold(self, code: str) -> bool:
        """Takes or renews the airline's lease, unless another replica has it."""
        lease = streams.key(code, "lease")
        return bool(await self._client.eval(_HOLD, 1, lease, self._replica, self._milliseconds))

    async def release(self, code: str) -> None:
        await self._client.eval(_RELEASE, 1, streams.key(code, "lease"), self._replica)

    async def check_in(self) -> None:
        """Says that this replica is alive, and counts those that are.

        If that fails, as when the list's own shard is down, it acts as if alone and takes any free lease.
        """
        try:
            arguments = streams.REPLICAS, self._replica, self._milliseconds
            async with asyncio.timeout(4 * self.renew_every):
                self.replicas = await self._client.eval(_CHECK_IN, 1, *arguments)
        except (*REDIS_ERRORS, TimeoutError):
            self.replicas = 1

    async def check_out(self) -> None:
        await self._client.zrem(streams.REPLICAS, self._replica)

    def fair_share(self, airlines: int) -> int:
        return math.ceil(airlines / self.replicas)
