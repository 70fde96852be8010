"""The loop that reads outcomes from Redis for a FastStream subscriber.

FastStream's own loop would lose outcomes. It starts a new group at the end of the stream, never reads pending
entries again, moves on when a handler raises, and ends the app when the group is lost. It also repeats a
refused command without a pause. Only that loop is replaced: FastStream still starts and stops the subscriber,
decodes, injects, calls the handler and acknowledges.
"""

import asyncio
from collections.abc import Callable
from typing import Any, Self, cast

from faststream.exceptions import StopConsume
from faststream.redis import RedisBroker, StreamSub
from faststream.redis.message import DefaultStreamMessage
from faststream.redis.subscriber.usecases import StreamSubscriber
from faststream.redis.subscriber.usecases.basic import LogicSubscriber
from redis.exceptions import ResponseError

from tailswap_service.store import streams
from tailswap_service.store.backoff import Pauses
from tailswap_service.store.broker import client_of

OnTrouble = Callable[[Exception | None], None]

# Well under redis-py's default socket timeout of 5 s.
_BLOCK_MILLISECONDS = 1000
_SECONDS_BETWEEN_LOOKS_FOR_THE_STREAM = 0.2


class OutcomeStream(StreamSub[Any]):
    """One consumer's place in an airline's `out` stream."""

    def __init__(
        self, broker: RedisBroker, airline: str, group: str | None, after: str, on_trouble: OnTrouble
    ) -> None:
        # Every process reads under the group's name, so it inherits what a dead process left pending.
        super().__init__(streams.out_key(airline), group=group, consumer=group, max_records=1)
        self.broker, self.after, self.on_trouble = broker, streams.check_id(after), on_trouble

    def add_prefix(self, prefix: str) -> Self:
        """The contract fixes the stream's name, so a router's prefix does not apply."""
        return self

    async def next_entry(self, client: Any) -> streams.Item | None:
        """The oldest entry that is not handled yet, or None after a short wait."""
        if not self.group:
            return _entry(await client.xread({self.name: self.after}, count=1, block=_BLOCK_MILLISECONDS))
        try:
            return await self._read(client, "0", None) or await self._read(client, ">", _BLOCK_MILLISECONDS)
        except ResponseError as error:
            # UNBLOCKED means that the stream was deleted during the wait.
            if not str(error).startswith(("NOGROUP", "UNBLOCKED")):
                raise
        await self._create_group(client)
        return None

    def handled(self, entry: streams.Item) -> None:
        if not self.group:
            self.after = entry.id

    async def _read(self, client: Any, which: str, block: int | None) -> streams.Item | None:
        """`which` is "0" for entries that were delivered and not acknowledged, or ">" for new ones."""
        return _entry(await client.xreadgroup(self.group, self.consumer, {self.name: which}, 1, block))

    async def _create_group(self, client: Any) -> None:
        """Waits for the service to create the stream, so that a mistyped airline leaves no key behind."""
        if not await client.exists(self.name):
            await asyncio.sleep(_SECONDS_BETWEEN_LOOKS_FOR_THE_STREAM)
            return
        try:
            await client.xgroup_create(self.name, self.group, id=self.after)
        except ResponseError as error:
            if not str(error).startswith("BUSYGROUP"):
                raise


class OrderedSubscriber(StreamSubscriber):
    """Goes on to the next entry only when the handler has returned for this one."""

    __slots__ = ()

    async def start(self) -> None:
        # Skips the stream subscriber's own start, which creates the group and so fails while Redis is down.
        await LogicSubscriber.start(self)

    async def _consume(self, *_: Any, start_signal: Any) -> None:
        start_signal.set()
        stream = cast(OutcomeStream, self.stream_sub)
        pauses, client, trouble, last = Pauses(), None, None, None
        while self.running:
            try:
                client = client or await client_of(stream.broker)
                entry = await stream.next_entry(client)
                if entry and self.running:
                    await self.process_message(_message(stream.name, entry))
                    stream.handled(entry)
            except StopConsume:
                await self.stop()
            except Exception as error:
                if not self.running:
                    return  # a broker that stops closes the connection under a waiting read
                if repr(error) != trouble:
                    stream.on_trouble(error)
                trouble = repr(error)
                await asyncio.sleep(pauses.next())
            else:
                if trouble:
                    stream.on_trouble(None)
                if entry and entry == last:
                    # The handler declined it with `nack`, or Redis refuses the acknowledgement.
                    await asyncio.sleep(pauses.next())
                else:
                    pauses.reset()
                trouble, last = None, entry


def _entry(reply: Any) -> streams.Item | None:
    """Reads a reply under any client settings: RESP2 or RESP3, as bytes or as text."""
    if not reply:
        return None
    entries = next(iter(reply.values()))[0] if isinstance(reply, dict) else reply[0][1]
    if not entries:
        return None
    stream_id, fields = entries[0]
    # A pending entry that has been deleted comes back without fields.
    as_bytes = {_bytes(name): _bytes(value) for name, value in (fields or {}).items()}
    return streams.Item(_bytes(stream_id).decode(), as_bytes)


def _bytes(value: bytes | str) -> bytes:
    return value.encode() if isinstance(value, str) else value


def _message(stream: str, entry: streams.Item) -> Any:
    ids = [entry.id.encode()]
    return DefaultStreamMessage(type="stream", channel=stream, message_ids=ids, data=dict(entry.fields))
