"""Rebuilds an airline's state from its streams, starting at a snapshot or a checkpoint where there is one."""

import logging
from collections.abc import Iterator
from typing import NamedTuple, cast

from redis import Redis

from tailswap_schemas.chain import is_intact
from tailswap_schemas.follow import checkpoint_of, id_order
from tailswap_schemas.outcomes import Outcome, read_outcome
from tailswap_service.core import checkpoint, snapshot
from tailswap_service.core.evolve import evolve
from tailswap_service.core.inputs.parse import Entry, read_entry
from tailswap_service.core.state import State
from tailswap_service.errors import UserError
from tailswap_service.store import streams
from tailswap_service.store.commit import Position

log = logging.getLogger(__name__)

# The fields of the latest snapshot, and of the one before it. The earlier one serves the pages, which
# need the state before a recent revision.
_SNAPSHOT_FIELDS = (("id", "state"), ("earlier_id", "earlier_state"))
_SAVE_SNAPSHOT = """
local id, state = redis.call('HGET', KEYS[1], 'id'), redis.call('HGET', KEYS[1], 'state')
if id and state and id ~= ARGV[1] then
    redis.call('HSET', KEYS[1], 'earlier_id', id, 'earlier_state', state)
end
redis.call('HSET', KEYS[1], 'id', ARGV[1], 'state', ARGV[2])
"""


class DamagedLogError(UserError):
    """The log cannot be read to its end. Going on would mean revising a plan that consumers do not have."""


class Folded(NamedTuple):
    """A state, and how many entries the last snapshot or checkpoint on the way to it covers."""

    state: State
    saved: int = 0


def read_state(client: Redis, code: str, known: State | None = None) -> State:
    """The state after the last outcome. Writes nothing. Given an earlier state, it reads only what is new."""
    return fold(client, code, Folded(known) if known else None).state


def fold(client: Redis, code: str, known: Folded | None = None, until: str = "+") -> Folded:
    """Applies the outcomes up to `until` to the latest state that is known or stored."""
    if known is None or not _is_in_log(client, code, position_of(known.state), until):
        known = Folded(State.empty(code))
    stored = next(snapshots(client, code, known.state.stream_id, until), None)
    state, saved = Folded(stored, stored.entries) if stored else known
    gap = None
    for item in streams.entries(client, streams.out_key(code), state.stream_id, until):
        outcome = _outcome_in(code, item)
        if checkpoint_of(outcome):
            state, gap = _state_at_checkpoint(code, outcome), None
            saved = state.entries
        elif gap or (outcome.previoushash, outcome.streamid) != (state.head, item.id):
            gap = gap or item.id  # a later checkpoint can still bridge it
        else:
            state = evolve(state, _input_of(client, code, outcome), outcome)
    if gap:
        raise DamagedLogError(
            f"outcomes are missing before {_place(code, gap)}; restore the airline from an export"
        )
    return Folded(state, saved)


def position_of(state: State) -> Position:
    return Position(state.stream_id, state.head)


def save_snapshot(client: Redis, state: State) -> None:
    """Waits until the state's last outcome is committed, so that a useless snapshot displaces no good one."""
    data = snapshot.dump(state)
    streams.wait_for(client, state.code, state.stream_id, timeout=10)
    if _is_in_log(client, state.code, position_of(state)):
        client.eval(_SAVE_SNAPSHOT, 1, streams.key(state.code, "snapshot"), state.stream_id, data)


def snapshots(client: Redis, code: str, after: str = streams.START, until: str = "+") -> Iterator[State]:
    """The stored states whose last outcome is in the log between these ids, the latest first."""
    key = streams.key(code, "snapshot")
    for id_field, state_field in _SNAPSHOT_FIELDS:
        try:
            stream_id = cast(bytes, client.hget(key, id_field) or b"0").decode()
            if id_order(stream_id) <= id_order(after) or _is_past(stream_id, until):
                continue
            state = snapshot.load(cast(bytes, client.hget(key, state_field) or b""))
        except ValueError as error:
            log.warning("a snapshot is ignored: %s", error, extra={"fields": {"airline": code}})
            continue
        if state.code == code and _is_in_log(client, code, position_of(state), until):
            yield state


def _is_past(stream_id: str, until: str) -> bool:
    return until != "+" and id_order(stream_id) > id_order(until)


def _is_in_log(client: Redis, code: str, position: Position, until: str = "+") -> bool:
    if _is_past(position.id, until):
        return False
    return Position.of(streams.get(client, streams.out_key(code), position.id)) == position


def _place(code: str, stream_id: str) -> str:
    return f"{streams.out_key(code)}, entry {stream_id}"


def _outcome_in(code: str, item: streams.Item) -> Outcome:
    place = _place(code, item.id)
    if not is_intact(item.data):
        raise DamagedLogError(f"{place} is altered, or is not an outcome; restore the airline from an export")
    try:
        return read_outcome(item.data)
    except ValueError:
        raise DamagedLogError(f"{place} needs a later release of tailswap") from None


def _state_at_checkpoint(code: str, outcome: Outcome) -> State:
    try:
        return checkpoint.state_after(outcome)
    except ValueError:
        raise DamagedLogError(f"{_place(code, outcome.streamid)} needs a later release of tailswap") from None


def _input_of(client: Redis, code: str, outcome: Outcome) -> Entry:
    """The state takes only an input's id and digest from it, to know a later copy for a repeat.

    So an input that was trimmed away is done without. One that was rejected, or whose id was never
    read, is not fetched at all: it may be huge.
    """
    wanted = outcome.type != "event.rejected" and outcome.causationid is not None
    item = streams.get(client, streams.in_key(code), outcome.streamid) if wanted else None
    return read_entry(*item) if item else Entry(outcome.streamid, outcome.inputhash)
