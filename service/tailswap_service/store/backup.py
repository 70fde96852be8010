"""Copies an airline's log out of a server, and into another."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from hashlib import sha256
from itertools import chain

from redis import Redis

from tailswap_schemas.chain import input_hash
from tailswap_service.audit.log import LogEntry, interleave
from tailswap_service.core import snapshot
from tailswap_service.core.state import State
from tailswap_service.errors import UserError
from tailswap_service.store import journal, streams
from tailswap_service.store.connection import REDIS_ERRORS

_STREAMS = ("in", "out")
# Moves the staged streams into place in one step, unless the airline has events or a stream was evicted.
_PUT_IN_PLACE = """
if redis.call('XLEN', KEYS[1]) + redis.call('XLEN', KEYS[2]) > 0 then return 'occupied' end
for i = 1, 2 do
    if redis.call('XLEN', KEYS[i + 2]) ~= tonumber(ARGV[i]) then return 'incomplete' end
end
if ARGV[3] then redis.call('HSET', KEYS[5], 'id', ARGV[3], 'state', ARGV[4]) end
for i = 1, 2 do
    redis.call('DEL', KEYS[i])
    if ARGV[i] ~= '0' then redis.call('RENAME', KEYS[i + 2], KEYS[i]) end
end
return 'done'
"""


def read_log(client: Redis, code: str) -> Iterator[LogEntry]:
    """The whole log as it is now, also while the service runs. Writes nothing."""
    start = starting_snapshot(client, code)
    # The last outcome is looked up first, so that every outcome that is read has its input.
    last_outcome, last_input = (streams.last(client, streams.key(code, name)) for name in ("out", "in"))
    entries = read_entries(client, code, last_input and last_input.id, last_outcome and last_outcome.id)
    return chain([snapshot_line(start)] if start else [], entries)


def read_entries(
    client: Redis, code: str, last_input: str | None, last_outcome: str | None
) -> Iterator[LogEntry]:
    """Both streams from their beginning up to these ids. Inputs come one at a time, as one may be huge."""
    inputs = streams.entries(client, streams.in_key(code), until=last_input, batch=1) if last_input else ()
    outcomes = streams.entries(client, streams.out_key(code), until=last_outcome) if last_outcome else ()
    return interleave(code, inputs, outcomes)


def lacks_beginning(client: Redis, code: str) -> bool:
    """Whether someone trimmed `out`, so that it begins with neither the first outcome nor a checkpoint."""
    first = streams.first(client, streams.out_key(code))
    return first is not None and not first.can_begin_log


def starting_snapshot(client: Redis, code: str) -> State | None:
    """The earliest state that can be had for a log that lacks its beginning."""
    if lacks_beginning(client, code):
        with suppress(journal.DamagedLogError):
            return ([*journal.snapshots(client, code)] or [journal.read_state(client, code)])[-1]
    return None


def snapshot_line(state: State) -> LogEntry:
    return LogEntry(state.code, "snapshot", state.stream_id, {b"state": snapshot.dump(state)})


def restore(client: Redis, code: str, log: Iterable[LogEntry]) -> None:
    """All or nothing: the log is staged under other keys, read back, and only then put in place.

    The staged keys have no expiry, which would let a `volatile-*` policy evict them. If this process
    is killed, the next restore of the airline deletes them.
    """
    live = [streams.key(code, name) for name in _STREAMS]
    staged = {name: streams.key(code, f"restoring-{name}") for name in _STREAMS}
    occupied = UserError(f"the server already has events of airline {code}; restore needs it to have none")
    incomplete = UserError(
        "the server did not keep all that it was sent, so nothing was restored. "
        "Give it enough memory, and set maxmemory-policy to noeviction"
    )
    if any(client.xlen(key) for key in live):
        raise occupied
    client.delete(*staged.values())
    try:
        sent = {name: _Tally() for name in _STREAMS}
        start: list[str | bytes] = []
        for entry in log:
            if entry.stream == "snapshot":
                start = [entry.stream_id, entry.fields[b"state"]]
            else:
                client.xadd(staged[entry.stream], dict(entry.fields), id=entry.stream_id)  # type: ignore[arg-type]
                sent[entry.stream].add(entry.stream_id, entry.fields)
        if any(_stored(client, staged[name]) != sent[name].digest.digest() for name in _STREAMS):
            raise incomplete
        keys = *live, *staged.values(), streams.key(code, "snapshot")
        result = client.eval(
            _PUT_IN_PLACE, len(keys), *keys, *(sent[name].count for name in _STREAMS), *start
        )
        if result != b"done":
            raise occupied if result == b"occupied" else incomplete
    finally:
        with suppress(*REDIS_ERRORS):
            client.delete(*staged.values())


class _Tally:
    """The count and a digest of a stream's entries."""

    def __init__(self) -> None:
        self.count, self.digest = 0, sha256()

    def add(self, stream_id: str, fields: streams.Fields) -> None:
        self.count += 1
        self.digest.update(f"{stream_id} {input_hash(fields)}".encode())


def _stored(client: Redis, key: str) -> bytes:
    tally = _Tally()
    for item in streams.entries(client, key, batch=4):
        tally.add(*item)
    return tally.digest.digest()
