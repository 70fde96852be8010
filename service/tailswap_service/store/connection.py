"""Clients for one server, Sentinel or Cluster.

A synchronous client has the type `Redis`, and an asyncio one `AsyncRedis`. A Cluster's clients pass under the
same types: they take the same commands, and each of our commands keeps to one airline's slot.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias, cast

import redis.asyncio
from redis import Redis, RedisCluster, Sentinel
from redis.backoff import NoBackoff
from redis.cluster import ClusterNode
from redis.exceptions import RedisClusterException, RedisError
from redis.retry import Retry

from tailswap_service.errors import UserError
from tailswap_service.store.folder import find_server
from tailswap_service.store.url import Address, parse

AsyncRedis: TypeAlias = redis.asyncio.Redis

REDIS_ERRORS = (RedisError, RedisClusterException)
"""Cluster's own errors are not RedisErrors."""


class UnreachableError(UserError):
    """Redis is not answering, or refuses us. It may be worth trying again."""


class _Cluster(RedisCluster):
    """A new client asks the owner of slot 0 for the table of commands, and so fails while that is down.

    This one asks each node until one answers, beginning with those in the URL.
    """

    def __init__(self, startup_nodes: list[ClusterNode], **options: Any) -> None:
        self._given = {node.name for node in startup_nodes}
        super().__init__(startup_nodes=startup_nodes, **options)

    def command(self, **_: Any) -> Any:
        *others, last = sorted(self.get_nodes(), key=lambda node: node.name not in self._given)  # type: ignore[no-untyped-call]
        for node in others:
            with suppress(RedisError):
                return super().command(target_nodes=node)
        return super().command(target_nodes=last)


@contextmanager
def session(url: str | None, data_dir: Path | None = None) -> Iterator[Redis]:
    """A connected client. Inside the block, any failure of Redis becomes an `UnreachableError`.

    Without a URL, it reaches the running embedded server.
    """
    address = locate(url, data_dir)
    with reported(address), open_client(identify(address)) as client:
        yield client


def locate(url: str | None, data_dir: Path | None = None) -> Address:
    found = url or find_server(data_dir)
    if found is None:
        where = f" in {data_dir}" if data_dir else ""
        raise UnreachableError(
            f"no embedded server is running{where}: start `tailswap serve`, or give --redis"
        )
    return parse(found)


def identify(address: Address) -> Address:
    """Asks a lone server whether it belongs to a cluster, so that any node's plain URL will do."""
    if address.kind != "single":
        return address
    with open_client(address) as client:
        hello = client.execute_command("HELLO")
    facts = hello if isinstance(hello, dict) else dict(zip(hello[::2], hello[1::2], strict=True))
    if facts[b"mode"] == b"sentinel":
        raise UserError(f"{address.shown} is a Sentinel: use redis+sentinel://HOST:PORT/MASTER")
    return replace(address, kind="cluster") if facts[b"mode"] == b"cluster" and address.nodes else address


def open_client(address: Address) -> Redis:
    # No retries: an XADD whose reply was lost must not be sent twice behind the caller's back.
    options: dict[str, Any] = {"protocol": 2, "retry": Retry(NoBackoff(), 0)}
    options |= client_options(address) | address.tls
    if address.kind == "cluster":
        nodes = [ClusterNode(*node) for node in address.nodes]  # type: ignore[no-untyped-call]
        return cast(Redis, _Cluster(nodes, require_full_coverage=False, **options))
    if address.kind == "sentinel":
        sentinels = Sentinel(address.nodes, sentinel_kwargs=sentinel_options(address))
        return cast(Redis, sentinels.master_for(address.master, db=address.db, **options))
    if address.socket:
        return Redis(unix_socket_path=address.socket, db=address.db, **options)
    return Redis(*address.nodes[0], db=address.db, **options)


def shard_options(client: Redis | AsyncRedis) -> dict[str, dict[str, Any]]:
    """For each shard by name, the options that send a command to it. A lone server has an empty name."""
    if isinstance(client, RedisCluster | redis.asyncio.RedisCluster):
        return {node.name: {"target_nodes": node} for node in client.get_primaries()}
    return {"": {}}


def client_options(address: Address) -> dict[str, Any]:
    # Each followed airline holds a connection in a blocking read, so the pool must not be the limit.
    return {
        "socket_timeout": address.timeout,
        "socket_connect_timeout": 2,
        "max_connections": 10_000,
        **address.login,
    }


def sentinel_options(address: Address) -> dict[str, Any]:
    return {
        "socket_timeout": 1,
        "socket_connect_timeout": 1,
        "protocol": 2,
        **address.sentinel_login,
        **address.tls,
    }


@contextmanager
def reported(address: Address) -> Iterator[None]:
    """Turns any failure of Redis into an `UnreachableError`."""
    try:
        yield
    except REDIS_ERRORS as error:
        raise UnreachableError(address.explain(error)) from None
