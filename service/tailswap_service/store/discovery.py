"""Where the service looks for airlines: among each shard's keys, and in the list that replicas share."""

import asyncio
from contextlib import suppress
from typing import Any, NamedTuple

from redis.asyncio.cluster import RedisCluster
from redis.exceptions import ResponseError

from tailswap_service.store import durability, streams
from tailswap_service.store.connection import REDIS_ERRORS, AsyncRedis, shard_options

_LAYOUT_SECONDS = 2


class Shard(NamedTuple):
    """One primary of a Cluster, or else the whole server."""

    client: AsyncRedis
    options: dict[str, Any]

    async def scan(self, cursor: int) -> tuple[int, set[str]]:
        """One step through its keys: the next cursor, which is 0 at the end, and the codes that it met."""
        reply = await self.client.scan(cursor, streams.INPUT_PATTERN, streams.SCAN_KEYS, **self.options)
        return streams.scanned(reply)

    async def risks(self) -> list[str]:
        config: dict[Any, Any] = {}
        try:
            for name in durability.SETTINGS:
                config |= await self.client.config_get(name, **self.options)
        except ResponseError:
            return [durability.UNREADABLE]
        return durability.judge(config)


async def shards(client: AsyncRedis, refresh: bool) -> dict[str, Shard]:
    """By name. A Cluster's client learns of a new shard only if it is asked to `refresh` its layout."""
    if isinstance(client, RedisCluster):
        await client.initialize()
        if refresh:
            with suppress(*REDIS_ERRORS, TimeoutError):
                await asyncio.wait_for(client.nodes_manager.initialize(), _LAYOUT_SECONDS)
    return {name: Shard(client, options) for name, options in shard_options(client).items()}


async def listed_airlines(client: AsyncRedis) -> set[str]:
    return streams.valid_codes(await client.zrange(streams.AIRLINES, 0, -1))


async def list_airlines(client: AsyncRedis, codes: set[str]) -> None:
    await client.zadd(streams.AIRLINES, dict.fromkeys(codes, 0))


async def unlist_airline(client: AsyncRedis, code: str) -> None:
    await client.zrem(streams.AIRLINES, code)
