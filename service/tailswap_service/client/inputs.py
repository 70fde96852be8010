"""Publishes typed inputs to an airline's `in` stream."""

from datetime import UTC, datetime
from typing import Any

import orjson
from faststream.redis import RedisBroker

from tailswap_schemas.inputs import Input
from tailswap_schemas.outcomes import Outcome
from tailswap_service.store import streams


def answer_time(outcome: Outcome) -> datetime:
    """The `time` for an event that answers this outcome, such as a verdict.

    On a live airline it is the real time, so that the service knows which legs have left meanwhile. While a
    past or future schedule is rehearsed, the real time means nothing, and it is the outcome's own time.
    """
    return outcome.time if outcome.time and not outcome.live else datetime.now(UTC)


class InputPublisher:
    """Sends inputs to one airline. Make it before the broker starts, as with any FastStream publisher.

    FastStream's own `publish` wraps a message in a binary frame, which the service would reject. This writes
    the event as plain JSON.
    """

    def __init__(self, broker: RedisBroker, airline: str) -> None:
        self._broker, self._stream = broker, streams.in_key(airline)
        # Declared so that the app's AsyncAPI document shows the inputs, and its test broker records them.
        self._declared = broker.publisher(stream=self._stream, schema=Input)

    async def publish(self, event: Input) -> str:
        """Adds the event, and returns the stream id under which its outcome will appear.

        If this raises, the event may or may not be stored. Publish it again: the service ignores a repeat of
        the same `source` and `id`.
        """
        if self._declared.is_test:
            await self._declared.publish(orjson.loads(event.to_bytes()))
            return streams.START
        client = await self._broker.connect()
        stream_id = await client.xadd(self._stream, {"data": event.to_bytes()})
        return stream_id.decode() if isinstance(stream_id, bytes) else str(stream_id)

    @property
    def mock(self) -> Any:
        """Under `TestRedisBroker`, a mock that is called with each published event as a dict."""
        return self._declared.mock
