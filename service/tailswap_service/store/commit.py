"""Writes an outcome, but only if the log still ends with the outcome that it was decided after."""

from typing import NamedTuple, cast

from redis import Redis

from tailswap_schemas.chain import GENESIS
from tailswap_service.store import streams
from tailswap_service.store.connection import AsyncRedis

# Redis itself refuses a second outcome under one id. The other checks guard against a failover to a replica
# that lacks the last outcome or the input. `head` is a cache, which saves copying a large outcome into Lua.
_COMMIT = """
local inputs, outcomes, head, attempts = unpack(KEYS)
local after, after_hash, id, hash, outcome, oversized = unpack(ARGV)
local length = redis.call('XLEN', outcomes)
if redis.call('GET', head) ~= table.concat({after, after_hash, length}, ' ') then
    local top = redis.call('XREVRANGE', outcomes, '+', '-', 'COUNT', 1)[1]
    if (top and top[1] or '0-0') ~= after then return 0 end
    if top and string.sub(top[2][2], -66, -3) ~= after_hash then return 0 end
end
if oversized == '0' then
    local input = redis.call('XRANGE', inputs, '(' .. after, '+', 'COUNT', 1)[1]
    if not input or input[1] ~= id then return 0 end
end
redis.call('XADD', outcomes, id, 'data', outcome)
redis.call('SET', head, table.concat({id, hash, length + 1}, ' '))
redis.call('DEL', attempts)
return length + 1
"""


class Position(NamedTuple):
    """A place in the log: an outcome's stream id and hash."""

    id: str = streams.START
    hash: str = GENESIS

    @classmethod
    def of(cls, outcome: streams.Item | None) -> "Position":
        # Every outcome ends with ,"hash":"…"} and so need not be parsed.
        return cls(outcome.id, outcome.data[-66:-2].decode(errors="replace")) if outcome else cls()


async def commit(
    client: AsyncRedis, code: str, after: Position, to: Position, outcome: bytes, oversized: bool
) -> int:
    """The new length of `out`, or 0 if the log no longer ends at `after` and nothing was written.

    An oversized input is not checked for, since that would copy it into Lua.
    """
    return int(await client.eval(_COMMIT, 4, *_keys(code), *after, *to, outcome, int(oversized)))


def commit_now(client: Redis, code: str, after: Position, to: Position, outcome: bytes) -> int:
    """`commit`, for a command that does not use asyncio."""
    return cast(int, client.eval(_COMMIT, 4, *_keys(code), *after, *to, outcome, 0))


async def last_position(client: AsyncRedis, code: str) -> Position:
    found = streams.items(await client.xrevrange(streams.out_key(code), count=1))
    return Position.of(found[0] if found else None)


def _keys(code: str) -> list[str]:
    return [streams.key(code, name) for name in ("in", "out", "head", "attempts")]
