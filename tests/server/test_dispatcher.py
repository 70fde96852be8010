import asyncio
from contextlib import suppress

import redis.asyncio

from tailswap_service.server import dispatcher
from tailswap_service.server.consumer import Tools
from tailswap_service.server.settings import Settings
from tailswap_service.server.workers.pool import Pool
from tailswap_service.store import streams
from tailswap_service.store.embedded import embedded
from tailswap_service.store.url import parse


class HardOfHearing(dispatcher.Consumer):
    """Misses one cancellation, as the Redis client can."""

    async def run(self):
        with suppress(asyncio.CancelledError):
            await asyncio.sleep(30)
        await asyncio.sleep(30)


def test_an_airline_whose_lease_went_to_another_replica_is_let_go(monkeypatch):
    monkeypatch.setattr(dispatcher, "Consumer", HardOfHearing)

    async def scene(url):
        settings = Settings(lease_seconds=0.5)
        async with redis.asyncio.from_url(url) as client, asyncio.timeout(10):
            await client.xadd(streams.in_key("XX"), {"data": ""})
            ours = dispatcher.Dispatcher(Tools(None, client, parse(url), Pool(settings), settings), "ours")
            running = asyncio.create_task(ours.run())
            while not ours.consumers:
                await asyncio.sleep(0.01)
            await client.set(streams.key("XX", "lease"), "theirs")
            while ours.consumers:
                await asyncio.sleep(0.01)
            ours.stopping = True
            await running
            return await client.get(streams.key("XX", "lease"))

    with embedded() as url:
        assert asyncio.run(scene(url)) == b"theirs"
