"""The FastStream broker for an address, and an airline's inputs as read through it."""

from typing import Any
from urllib.parse import quote

from faststream.message import StreamMessage
from faststream.redis import RedisBroker, RedisClusterBroker, RedisSentinelBroker, StreamSub
from faststream.redis.subscriber.usecases import StreamSubscriber
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff

from tailswap_service.store import streams
from tailswap_service.store.connection import client_options, sentinel_options
from tailswap_service.store.url import Address

_BLOCK_SECONDS = 1


def make_broker(address: Address) -> RedisBroker:
    options: dict[str, Any] = {"logger": None, "graceful_timeout": 0, "apply_types": False}
    options |= client_options(address)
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


class Inbox:
    """Pulls entries one by one: a pushing subscriber moves on when its handler fails, and hides outages."""

    def __init__(self, broker: RedisBroker, code: str) -> None:
        self._subscriber: StreamSubscriber = broker.subscriber(
            stream=StreamSub(streams.in_key(code), max_records=1),
            parser=_untouched,
            no_reply=True,
            persistent=False,
        )

    async def __aenter__(self) -> "Inbox":
        await self._subscriber.start()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._subscriber.stop()

    async def next_after(self, stream_id: str) -> streams.Item | None:
        """Returns as soon as there is one, or with None after a short wait."""
        self._subscriber.last_id = stream_id
        message = await self._subscriber.get_one(timeout=_BLOCK_SECONDS)
        if message is None:
            return None
        return streams.Item(message.raw_message["message_ids"][0].decode(), message.raw_message["data"])


async def _untouched(message: Any) -> StreamMessage[Any]:
    """A parser that cannot fail: unreadable bytes are owed an outcome too."""
    return StreamMessage(raw_message=message, body=b"")
