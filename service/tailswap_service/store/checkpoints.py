"""Adds a checkpoint to an airline's log, whether or not the service is running."""

import time

from redis import Redis

from tailswap_schemas.follow import checkpoint_of, id_order
from tailswap_schemas.outcomes import read_outcome
from tailswap_service.core.decide import decide
from tailswap_service.core.inputs.parse import read_entry
from tailswap_service.core.state import State
from tailswap_service.errors import UserError
from tailswap_service.store import journal, streams
from tailswap_service.store.checkpoint_requests import send_request, unanswered_request
from tailswap_service.store.commit import Position, commit_now

_POLL_SECONDS = 0.5


def add_checkpoint(client: Redis, code: str, timeout: float) -> None:
    """Asks for one and waits for it. With no service running, it writes the outcome itself."""
    state = journal.read_state(client, code)
    if state.airline is None:
        raise UserError(f"airline {code} has no schedule yet, so its log cannot have a checkpoint")
    stream_id = unanswered_request(client, state) or send_request(client, state)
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
