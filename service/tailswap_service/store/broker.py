"""Makes the FastStream broker for an address: one server, Sentinel or Cluster."""

from contextlib import suppress
from typing import Any, TypeAlias
from urllib.parse import quote

from faststream.redis import RedisBroker, RedisClusterBroker, RedisSentinelBroker
from redis.asyncio.cluster import RedisCluster
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff
from redis.exceptions import RedisError

from tailswap_service.store.connection import AsyncRedis, client_options, sentinel_options
from tailswap_service.store.url import Address

Broker: TypeAlias = RedisBroker


def make_broker(address: Address) -> RedisBroker:
    """The service's own broker, whose subscribers have no handlers and are read with `get_one`."""
    return broker_at(address, logger=None, graceful_timeout=0, apply_types=False)


def broker_at(address: Address, **faststream_options: Any) -> RedisBroker:
    options = client_options(address) | faststream_options
    # FastStream keeps the keyword `protocol` for AsyncAPI, so the client's goes in the URL.
    if address.socket:
        return RedisBroker(f"unix://{quote(address.socket)}?protocol=2&db={address.db}", **options)
    (host, port), *others = address.nodes
    url = f"redis://localhost/{address.db}?protocol=2"
    if address.kind == "sentinel":
        options |= {"sentinel_master_name": address.master, "sentinel_kwargs": sentinel_options(address)}
        return RedisSentinelBroker(url, sentinels=address.nodes, **options, **address.tls)
    options |= {"host": host, "port": port, **address.tls}
    if address.kind == "cluster":
        options |= {"require_full_coverage": False, "retry": Retry(NoBackoff(), 0)}
        return RedisClusterBroker(url, startup_nodes=others, **options)
    return RedisBroker(url.replace("redis:", "rediss:") if options.pop("ssl", False) else url, **options)


async def client_of(broker: Broker) -> AsyncRedis:
    """The broker's own client, which has the commands that FastStream does not wrap."""
    client = await broker.connect()
    if isinstance(client, RedisCluster):
        # Left to itself it would ask the owner of slot 0 for the table of commands, even if that is down.
        *others, last = client.nodes_manager.startup_nodes.values()
        for node in others:
            with suppress(RedisError):
                await client.commands_parser.initialize(node)
                return client
        await client.commands_parser.initialize(last)
    return client
