"""Synchronous clients for one server, Sentinel or Cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from redis import Redis, RedisCluster, Sentinel
from redis.backoff import NoBackoff
from redis.cluster import ClusterNode
from redis.exceptions import RedisClusterException, RedisError
from redis.retry import Retry

from tailswap_service.errors import UserError
from tailswap_service.store.folder import find_server
from tailswap_service.store.url import Address, parse

REDIS_ERRORS = (RedisError, RedisClusterException)
"""Cluster's own errors are not RedisErrors."""


class UnreachableError(UserError):
    """Redis is not answering, or refuses us. It may be worth trying again."""


@contextmanager
def session(url: str | None, data_dir: Path | None = None) -> Iterator[Redis]:
    """A client that has answered once, with any failure of Redis turned into a message.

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
    """Asks a lone server whether it belongs to a cluster, so that a plain URL serves for one too."""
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
        # It takes the same commands, and every command here keeps to one airline's slot.
        return cast(Redis, RedisCluster(startup_nodes=nodes, require_full_coverage=False, **options))
    if address.kind == "sentinel":
        sentinels = Sentinel(address.nodes, sentinel_kwargs=sentinel_options(address))
        return cast(Redis, sentinels.master_for(address.master, db=address.db, **options))
    if address.socket:
        return Redis(unix_socket_path=address.socket, db=address.db, **options)
    return Redis(*address.nodes[0], db=address.db, **options)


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
