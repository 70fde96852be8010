"""Sends the input that asks for a checkpoint. The service does so itself for a log trimmed by hand."""

import asyncio
import uuid
from datetime import UTC, datetime

from redis import Redis

from tailswap_schemas.fields import from_minute
from tailswap_schemas.follow import id_order
from tailswap_schemas.inputs import CheckpointRequested
from tailswap_service.core.inputs.parse import read_entry
from tailswap_service.core.state import State
from tailswap_service.store import journal, streams
from tailswap_service.store.commit import Position
from tailswap_service.store.connection import AsyncRedis, open_client
from tailswap_service.store.url import Address

_SOURCE = "tailswap/archive"
_REQUEST_BYTES = 1000


async def mend_trimmed_log(client: AsyncRedis, address: Address, code: str) -> bool:
    """Says whether the log was trimmed by hand, and then asks for a checkpoint if a reader has no start.

    Consumers need an outcome with a schedule, and a restarted service needs a snapshot or a checkpoint.
    The caller must have the state in memory, as that may now be its only copy.
    """
    first = streams.items(await client.xrange(streams.out_key(code), count=1))
    if not first or first[0].can_begin_log:
        return False
    await asyncio.to_thread(_request_if_needed, address, code)
    return True


def _request_if_needed(address: Address, code: str) -> None:
    with open_client(address) as client:
        key = streams.out_key(code)
        try:
            state = journal.read_state(client, code)
            if state.airline is None or any(item.has_schedule for item in streams.backwards(client, key)):
                return
        except journal.DamagedLogError:
            state = State(code, stream_id=Position.of(streams.last(client, key)).id)
        if not unanswered_request(client, state):
            send_request(client, state)


def send_request(client: Redis, state: State) -> str:
    """Its time is the airline's present, for the sake of consumers that take an outcome's time as theirs."""
    present = datetime.now(UTC) if state.clock is None else from_minute(state.clock)
    request = CheckpointRequested(id=str(uuid.uuid4()), source=_SOURCE, time=present).to_bytes()
    stream_id = streams.send(client, state.code, request)
    if id_order(stream_id) <= id_order(state.stream_id):
        # `in` was deleted, and the log's ids are ahead of the server's clock. This id moves `in` past them.
        key, ahead = streams.in_key(state.code), f"{id_order(state.stream_id)[0] + 1}-0"
        client.xdel(key, stream_id)
        client.xadd(key, {"data": request}, id=ahead)
        return ahead
    return stream_id


def unanswered_request(client: Redis, state: State) -> str | None:
    last = streams.last(client, streams.in_key(state.code))
    if last is None or id_order(last.id) <= id_order(state.stream_id) or len(last.data) > _REQUEST_BYTES:
        return None
    return last.id if isinstance(read_entry(*last).event, CheckpointRequested) else None
