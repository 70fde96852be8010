"""Subscribes a typed handler to an airline's `out` stream."""

import inspect
import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast, get_args, get_type_hints

from faststream import AckPolicy
from faststream.message import StreamMessage
from faststream.redis import BinaryMessageFormatV1, RedisBroker
from faststream.redis.message import RedisStreamMessage, bDATA_KEY

from tailswap_schemas.outcomes import OUTCOME_TYPES, Outcome, read_outcome
from tailswap_service.client.reading import OnTrouble, OrderedSubscriber, OutcomeStream
from tailswap_service.store import streams

log = logging.getLogger("tailswap.client")

Handler = TypeVar("Handler", bound=Callable[..., Any])


def on_outcomes(
    broker: RedisBroker,
    airline: str,
    *,
    group: str | None = None,
    after: str = streams.START,
    on_trouble: OnTrouble | None = None,
) -> Callable[[Handler], Handler]:
    """A decorator that calls a handler with the airline's outcomes, in order, each at least once.

    The annotation of the handler's first parameter chooses the types: `RevisionPublished`, a union, or
    `Outcome` for all. If the handler raises, it gets the same outcome again after a pause.

    group: a consumer group, in which Redis remembers what was handled, so that a restart goes on from there.
        Without one, every start reads from `after`.
    after: the stream id to begin after. For a group it counts only when the group is created.
    on_trouble: called with the error when Redis or the handler starts to fail, and with None on recovery.
        By default, the logger `tailswap.client` gets a warning.
    """
    stream = OutcomeStream(broker, airline, group, after, on_trouble or _log_trouble)

    async def parse(entry: dict[str, Any]) -> StreamMessage[Any]:
        """Unlike FastStream's own parser, this does not fail on bytes that are not UTF-8."""
        fields = entry["data"]
        # FastStream's test broker delivers a message in its binary frame.
        framed = fields.get(bDATA_KEY)
        body, headers = BinaryMessageFormatV1.parse(framed) if framed else (fields.get(b"data", b""), {})
        return RedisStreamMessage(
            entry,
            body,
            message_id=b"".join(entry["message_ids"]).decode(),
            correlation_id=headers.get("correlation_id"),
            consumer=cast(Any, await broker.connect()),
            group=group,
        )

    def subscribe(handler: Handler) -> Handler:
        wanted = _wanted_types(handler)
        _refuse_shared_group(broker, stream)

        async def is_wanted(message: StreamMessage[Any]) -> bool:
            return isinstance(await message.decode(), wanted)

        options: dict[str, Any] = {"ack_policy": AckPolicy.NACK_ON_ERROR} if group else {}
        subscriber = broker.subscriber(stream=stream, parser=parse, no_reply=True, **options)
        # FastStream has no argument for the subscriber's class. The subclass changes only the read loop.
        subscriber.__class__ = OrderedSubscriber
        wrapped = subscriber(handler, filter=is_wanted, decoder=_decode)
        subscriber(_skip, decoder=_undecoded)
        return cast(Handler, wrapped)

    return subscribe


def _wanted_types(handler: Callable[..., Any]) -> tuple[type, ...]:
    first = next(iter(inspect.signature(handler).parameters), "")
    annotation = get_type_hints(handler).get(first, Outcome)
    wanted = get_args(annotation) or (annotation,)
    if not first or not set(wanted) <= set(OUTCOME_TYPES.values()):
        raise TypeError(
            f"the first parameter of {handler.__name__} must take an outcome: annotate it with Outcome, or "
            "with classes from tailswap_schemas.outcomes, such as RevisionPublished"
        )
    return wanted


def _refuse_shared_group(broker: RedisBroker, stream: OutcomeStream) -> None:
    """Redis would give each outcome to only one of two handlers in a group, and the other would miss it."""
    others = (each.stream_sub for each in broker.subscribers if isinstance(each, OrderedSubscriber))
    if stream.group and any((each.name, each.group) == (stream.name, stream.group) for each in others):
        raise ValueError(
            f"the group {stream.group} already has a handler on {stream.name}: give this one another group, "
            "or let one handler take both types"
        )


async def _decode(message: StreamMessage[Any]) -> Outcome | None:
    try:
        return read_outcome(message.body)
    except ValueError:
        why = "is not an outcome that this release can read" if message.body else "was archived or deleted"
        log.warning("Entry %s %s, so it is skipped", message.message_id, why)
        return None


async def _undecoded(message: StreamMessage[Any]) -> Any:
    return message.body


async def _skip(entry: Any) -> None:
    """Acknowledges the entries that the other handler does not take."""


def _log_trouble(error: Exception | None) -> None:
    if error:
        log.warning("Will try again after %s: %s", type(error).__name__, error)
    else:
        log.warning("Outcomes are being handled again")
