"""An airline's state as a fold over its streams, from a snapshot where one fits."""

import logging
from typing import Any, NamedTuple

from redis import Redis

from tailswap_schemas.chain import is_intact
from tailswap_schemas.follow import id_order
from tailswap_schemas.outcomes import EventRejected, Outcome, read_outcome
from tailswap_service.core import snapshot
from tailswap_service.core.evolve import evolve
from tailswap_service.core.inputs.parse import Entry, read_entry
from tailswap_service.core.state import State
from tailswap_service.errors import UserError
from tailswap_service.store import streams
from tailswap_service.store.commit import Position

log = logging.getLogger(__name__)


class DamagedLogError(UserError):
    """Going on would mean deciding on a plan that consumers do not hold."""


class Folded(NamedTuple):
    """`saved` is the count of entries in the latest snapshot that is known to fit."""

    state: State
    saved: int = 0


def read_state(client: Redis, code: str, known: State | None = None) -> State:
    """The state after the last outcome. Writes nothing. With an earlier state, reads only what is new."""
    return fold(client, code, Folded(known) if known else None).state


def fold(client: Redis, code: str, known: Folded | None = None, until: str = "+") -> Folded:
    if known is None or not _is_in_log(client, code, position_of(known.state), until):
        known = Folded(State.empty(code))
    state, saved = _later_snapshot(client, known.state, until) or known
    for item in streams.entries(client, streams.out_key(code), state.stream_id, until):
        outcome = _next_outcome(state, item)
        state = evolve(state, _input_of(client, code, outcome), outcome)
    return Folded(state, saved)


def position_of(state: State) -> Position:
    return Position(state.stream_id, state.head)


def save_snapshot(client: Redis, state: State) -> None:
    """Only once the state's last outcome is committed, so that a snapshot that fits is never displaced."""
    data = snapshot.dump(state)
    streams.wait_for(client, state.code, state.stream_id, timeout=10)
    if _is_in_log(client, state.code, position_of(state)):
        client.hset(streams.key(state.code, "snapshot"), mapping={"id": state.stream_id, "state": data})


def _is_in_log(client: Redis, code: str, position: Position, until: str = "+") -> bool:
    if until != "+" and id_order(position.id) > id_order(until):
        return False
    return Position.of(streams.get(client, streams.out_key(code), position.id)) == position


def _later_snapshot(client: Redis, known: State, until: str) -> Folded | None:
    key = streams.key(known.code, "snapshot")
    try:
        stream_id: Any = client.hget(key, "id")
        if stream_id is None or id_order(stream_id.decode()) <= id_order(known.stream_id):
            return None
        data: Any = client.hget(key, "state")
        state = snapshot.load(data or b"")
    except ValueError as error:
        log.warning("a snapshot is ignored: %s", error, extra={"fields": {"airline": known.code}})
        return None
    fits = state.code == known.code and _is_in_log(client, known.code, position_of(state), until)
    return Folded(state, state.entries) if fits else None


def _next_outcome(state: State, item: streams.Item) -> Outcome:
    place = f"{streams.out_key(state.code)}, entry {item.id}"
    if not is_intact(item.data):
        raise DamagedLogError(f"{place} is altered, or is not an outcome; restore the airline from an export")
    try:
        outcome = read_outcome(item.data)
    except ValueError:
        raise DamagedLogError(f"{place} needs a later release of tailswap") from None
    if (outcome.previoushash, outcome.streamid) != (state.head, item.id):
        raise DamagedLogError(f"outcomes are missing before {place}; restore the airline from an export")
    return outcome


def _input_of(client: Redis, code: str, outcome: Outcome) -> Entry:
    """A rejected input, which may be huge, left no trace in the state and is not read again.

    One that a producer trimmed away costs only the knowledge that a later copy is a repeat.
    """
    rejected = isinstance(outcome, EventRejected)
    item = None if rejected else streams.get(client, streams.in_key(code), outcome.streamid)
    return read_entry(*item) if item else Entry(outcome.streamid, outcome.inputhash)
