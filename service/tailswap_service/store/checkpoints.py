"""Adds a checkpoint to an airline's log, whether or not the service is running."""

import asyncio
import time
import uuid
from datetime import UTC, datetime

from redis import Redis

from tailswap_schemas.fields import from_minute
from tailswap_schemas.follow import checkpoint_of, id_order
from tailswap_schemas.inputs import CheckpointRequested
from tailswap_schemas.outcomes import read_outcome
from tailswap_service.core.decide import decide
from tailswap_service.core.inputs.parse import read_entry
from tailswap_service.core.state import State
from tailswap_service.errors import UserError
from tailswap_service.store import journal, streams
from tailswap_service.store.commit import Position, commit_now
from tailswap_service.store.connection import AsyncRedis, open_client
from tailswap_service.store.url import Address

_SOURCE = "tailswap/archive"
_REQUEST_BYTES = 1000
_POLL_SECONDS = 0.5


def add_checkpoint(client: Redis, code: str, timeout: float) -> None:
    """Asks for one and waits for it. With no service running, it writes the outcome itself."""
    state = journal.read_state(client, code)
    if state.airline is None:
        raise UserError(f"airline {code} has no schedule yet, so its log cannot have a checkpoint")
    stream_id = _unanswered_request(client, state) or _request(client, state)
    deadline = time.monotonic() + timeout
    while True:
        if not streams.is_served(client):
            _answer(client, journal.read_state(client, code, state), stream_id)
        try:
            outcome = read_outcome(streams.wait_for(client, code, stream_id, _POLL_SECONDS))
            break
        except streams.NoOutcomeError:
            if time.monotonic() > deadline:
                raise UserError(
                    f"the service made no checkpoint within {timeout:g} s; see its /readyz"
                ) from None
    if not checkpoint_of(outcome):
        raise UserError(
            f"tailswap {outcome.productversion} made no checkpoint ({getattr(outcome.data, 'reason', '')}). "
            "Every replica must run release 0.2.0 or later"
        )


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
        if not _unanswered_request(client, state):
            _request(client, state)


def _request(client: Redis, state: State) -> str:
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


def _unanswered_request(client: Redis, state: State) -> str | None:
    last = streams.last(client, streams.in_key(state.code))
    if last is None or id_order(last.id) <= id_order(state.stream_id) or len(last.data) > _REQUEST_BYTES:
        return None
    return last.id if isinstance(read_entry(*last).event, CheckpointRequested) else None


def _answer(client: Redis, state: State, stream_id: str) -> None:
    """Does what the service would. The commit is guarded, so one that starts just now does no harm."""
    if id_order(state.stream_id) >= id_order(stream_id):
        return
    following = next(streams.entries(client, streams.in_key(state.code), state.stream_id, batch=1), None)
    if following is None or following.id != stream_id:
        raise UserError("some inputs have no outcome yet, and no service is running: start `tailswap serve`")
    outcome = decide(state, read_entry(*following))
    places = journal.position_of(state), Position(stream_id, outcome.hash)
    commit_now(client, state.code, *places, outcome.to_bytes())
