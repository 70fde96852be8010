"""An airline's two streams, out of a server and into another."""

import uuid
from collections.abc import Iterable, Iterator
from contextlib import suppress

from redis import Redis

from tailswap_service.audit.log import LogEntry, interleave
from tailswap_service.errors import UserError
from tailswap_service.store import streams
from tailswap_service.store.connection import REDIS_ERRORS

_STAGING_SECONDS = 24 * 3600
_UNVEIL = """
if redis.call('XLEN', KEYS[1]) + redis.call('XLEN', KEYS[2]) > 0 then return 0 end
for i = 1, 2 do
    if redis.call('EXISTS', KEYS[i + 2]) == 1 then
        redis.call('PERSIST', KEYS[i + 2])
        redis.call('RENAME', KEYS[i + 2], KEYS[i])
    end
end
return 1
"""


def read_log(client: Redis, code: str) -> Iterator[LogEntry]:
    """A consistent log, also while the service runs. Writes nothing."""
    inputs, outcomes = streams.in_key(code), streams.out_key(code)
    # In this order, so that every outcome taken has its input.
    last_outcome, last_input = streams.last(client, outcomes), streams.last(client, inputs)
    return interleave(
        code,
        streams.entries(client, inputs, until=last_input.id, batch=1) if last_input else (),
        streams.entries(client, outcomes, until=last_outcome.id) if last_outcome else (),
    )


def restore(client: Redis, code: str, log: Iterable[LogEntry]) -> None:
    """All or nothing: a running service never sees half a log."""
    live = streams.in_key(code), streams.out_key(code)
    occupied = UserError(f"the server already has events of airline {code}; restore needs it to have none")
    if any(client.xlen(key) for key in live):
        raise occupied
    staged = {stream: streams.key(code, f"restoring-{stream}-{uuid.uuid4().hex}") for stream in ("in", "out")}
    begun = set()
    try:
        for entry in log:
            client.xadd(staged[entry.stream], dict(entry.fields), id=entry.stream_id)  # type: ignore[arg-type]
            if entry.stream not in begun:
                begun.add(entry.stream)
                client.expire(staged[entry.stream], _STAGING_SECONDS)  # in case we are killed
        if not client.eval(_UNVEIL, 4, *live, *staged.values()):
            raise occupied
    finally:
        with suppress(*REDIS_ERRORS):
            client.delete(*staged.values())
