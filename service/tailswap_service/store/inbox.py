"""Reads an airline's inputs one at a time."""

from hashlib import sha256
from typing import Any, NamedTuple

from faststream.message import StreamMessage
from faststream.redis import RedisBroker, StreamSub
from faststream.redis.subscriber.usecases import StreamSubscriber

from tailswap_service.store import streams
from tailswap_service.store.connection import AsyncRedis

_BLOCK_SECONDS = 1
_PIECE_BYTES = 4 * 2**20
_PEEK = """
local entry = redis.call('XRANGE', KEYS[1], '(' .. ARGV[1], '+', 'COUNT', 1)[1]
if not entry then return nil end
local size = 0
for _, part in ipairs(entry[2]) do size = size + #part end
return {entry[1], size}
"""
# Redis can only return an entry whole, so this copies its values into a hash, in pieces. The hash expires
# in case we die. The reply lists each field's name, its place in the entry, and the size of its value.
_CUT = """
local entry, size, layout = redis.call('XRANGE', KEYS[1], ARGV[1], ARGV[1])[1], tonumber(ARGV[2]), {}
for place = 2, entry and #entry[2] or 0, 2 do
    local value = entry[2][place]
    layout[#layout + 1] = {entry[2][place - 1], place, #value}
    for start = 0, #value - 1, size do
        redis.call('HSET', KEYS[2], place .. ' ' .. start, string.sub(value, start + 1, start + size))
    end
end
redis.call('PEXPIREAT', KEYS[2], (redis.call('TIME')[1] + 600) .. '000')
return layout
"""


class Waiting(NamedTuple):
    """An input that awaits its outcome. `item` is absent while only its id and size have been looked up."""

    id: str
    size: int
    item: streams.Item | None = None


class Skimmed(NamedTuple):
    """An input's hash for the chain, and the size of its `data` field."""

    hash: str
    data_bytes: int


class Inbox:
    """Pulls each entry, since a pushing subscriber moves on when its handler fails, and hides outages."""

    def __init__(self, broker: RedisBroker, client: AsyncRedis, code: str) -> None:
        self._client, self._code, self._key = client, code, streams.in_key(code)
        self._subscriber: StreamSubscriber = broker.subscriber(
            stream=StreamSub(self._key, max_records=1), parser=_untouched, no_reply=True, persistent=False
        )

    async def __aenter__(self) -> "Inbox":
        await self._subscriber.start()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._subscriber.stop()

    async def next_after(self, stream_id: str) -> Waiting | None:
        """Returns as soon as there is an input, or with None after a short wait."""
        self._subscriber.last_id = stream_id
        message = await self._subscriber.get_one(timeout=_BLOCK_SECONDS)
        if message is None:
            return None
        item = streams.Item(message.raw_message["message_ids"][0].decode(), message.raw_message["data"])
        return Waiting(item.id, sum(len(name) + len(value) for name, value in item.fields.items()), item)

    async def peek_after(self, stream_id: str) -> Waiting | None:
        """The next input without its content, which may be what killed the last replica. Does not wait."""
        found = await self._client.eval(_PEEK, 1, self._key, stream_id)
        return Waiting(found[0].decode(), found[1]) if found else None

    async def fetch(self, waiting: Waiting) -> streams.Item | None:
        """None if the input has been deleted since."""
        if waiting.item:
            return waiting.item
        return next(iter(streams.items(await self._client.xrange(self._key, waiting.id, waiting.id))), None)

    async def skim(self, waiting: Waiting) -> Skimmed | None:
        """Works out `chain.input_hash` piece by piece, so that an input of any size takes little memory.

        None if the input or its pieces have been deleted since.
        """
        pieces = streams.key(self._code, f"pieces-{waiting.id}")
        layout = await self._client.eval(_CUT, 2, self._key, pieces, waiting.id, _PIECE_BYTES)
        fields, digest = {name: (place, size) for name, place, size in layout}, sha256()
        for name, (place, size) in sorted(fields.items()):
            digest.update(b"%d:%b%d:" % (len(name), name, size))
            for start in range(0, size, _PIECE_BYTES):
                piece = await self._client.hget(pieces, f"{place} {start}")
                if not isinstance(piece, bytes):
                    return None
                digest.update(piece)
        await self._client.delete(pieces)
        return Skimmed(digest.hexdigest(), fields.get(b"data", (0, 0))[1]) if fields else None


async def _untouched(message: Any) -> StreamMessage[Any]:
    """A parser that cannot fail, because unreadable bytes get an outcome too."""
    return StreamMessage(raw_message=message, body=b"")
