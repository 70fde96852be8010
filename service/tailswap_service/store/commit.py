"""The commit: an outcome joins `out` only if it follows the very outcome that it was decided after."""

from typing import Any, NamedTuple

from tailswap_schemas.chain import GENESIS
from tailswap_service.store import streams

# Redis alone refuses a second outcome under one id. The rest guards against a failover to a replica
# that lacks the last outcome or the input. `head` only saves copying a large last outcome into Lua.
_COMMIT = """
local inputs, outcomes, head = KEYS[1], KEYS[2], KEYS[3]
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
    client: Any, code: str, after: Position, to: Position, outcome: bytes, oversized: bool
) -> int:
    """The new length of `out`; 0 if the log is no longer at `after`, and nothing was written."""
    keys = streams.in_key(code), streams.out_key(code), streams.key(code, "head")
    return int(await client.eval(_COMMIT, len(keys), *keys, *after, *to, outcome, int(oversized)))
