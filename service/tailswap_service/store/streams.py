"""An airline's keys, and reading and writing its two streams."""

import re
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, cast

from redis import Redis

from tailswap_schemas.chain import GENESIS
from tailswap_schemas.follow import id_order
from tailswap_service.errors import UserError
from tailswap_service.store.connection import REDIS_ERRORS, shard_options

Fields = Mapping[bytes, bytes]

START = "0-0"
"""An id that comes before every entry."""

INPUT_PATTERN = "tailswap:{*}:in"
SCAN_KEYS = 1000
REPLICAS = "tailswap:replicas"
AIRLINES = "tailswap:airlines"
"""The codes that are known so far. It is a cache, which saves scanning the server's keys."""

_CODE = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}")
_STREAM_ID = re.compile(r"[0-9]{1,20}(-[0-9]{1,20})?")
_MAX_SEQUENCE = 2**64 - 1
_BLOCK_SECONDS = 2


class NoOutcomeError(UserError):
    """The input is stored, but has no outcome yet."""


class Item(NamedTuple):
    """One entry of a stream."""

    id: str
    fields: Fields

    @property
    def data(self) -> bytes:
        return self.fields.get(b"data", b"")

    # These search an outcome's bytes, to save parsing a schedule. Users' text cannot match, as JSON
    # escapes its quotes.

    @property
    def has_schedule(self) -> bool:
        return b'"publication":{' in self.data

    @property
    def is_checkpoint(self) -> bool:
        return b'"checkpoint":{' in self.data

    @property
    def can_begin_log(self) -> bool:
        return b'"previoushash":"%b"' % GENESIS.encode() in self.data or self.is_checkpoint


def is_code(code: str) -> bool:
    return _CODE.fullmatch(code) is not None


def check_code(code: str) -> str:
    """A code with a brace, a colon or a wildcard could name another airline's keys."""
    if not is_code(code):
        raise UserError(
            f"the airline code {code[:80]!r} must be 1 to 64 letters, digits, dots, dashes or underscores, "
            "beginning with a letter or a digit"
        )
    return code


def check_id(stream_id: str) -> str:
    if not _STREAM_ID.fullmatch(stream_id):
        raise UserError(f"{stream_id[:80]!r} is not a stream id, such as 1804000000000-0")
    return stream_id


def key(code: str, name: str) -> str:
    """The braces keep all of an airline's keys on one Cluster node."""
    return f"tailswap:{{{check_code(code)}}}:{name}"


def in_key(code: str) -> str:
    return key(code, "in")


def out_key(code: str) -> str:
    return key(code, "out")


def scanned(reply: Any) -> tuple[int, set[str]]:
    """From one shard's reply to SCAN: its cursor, and the text between each key's braces, valid or not."""
    cursor, keys = reply
    names = (each.decode(errors="replace") for each in keys)
    codes = {name.removeprefix("tailswap:{").removesuffix("}:in") for name in names}
    return sum(cursor.values()) if isinstance(cursor, dict) else cursor, codes


def valid_codes(reply: Any) -> set[str]:
    return set(filter(is_code, (code.decode(errors="replace") for code in reply)))


def is_served(client: Redis) -> bool:
    """False only if it is certain that no replica of the service is running."""
    try:
        return bool(client.exists(REPLICAS))
    except REDIS_ERRORS:
        return True


def airlines(client: Redis) -> list[str]:
    """Scans all keys only if no running service keeps the list. A shard that is down is passed over."""
    listed: set[str] | None = None
    with suppress(*REDIS_ERRORS):
        if client.zcard(REPLICAS):
            listed = valid_codes(client.zrange(AIRLINES, 0, -1))
    found, failures, shards = set(listed or ()), [], shard_options(client)
    for options in shards.values():
        try:
            found |= _scan(client, options, one_step=listed is not None)
        except REDIS_ERRORS as error:
            failures.append(error)
    if failures and len(failures) == len(shards):
        raise failures[0]
    return sorted(filter(is_code, found))


def _scan(client: Redis, options: dict[str, Any], one_step: bool) -> set[str]:
    """On a server of our own, one step covers every key."""
    cursor, found = 0, set[str]()
    while True:
        cursor, codes = scanned(client.scan(cursor, INPUT_PATTERN, SCAN_KEYS, "stream", **options))
        found |= codes
        if one_step or cursor == 0:
            return found


def known_airline(client: Redis, code: str | None) -> str:
    """Checks that the server has this airline. Given no code, it gives the server's only airline."""
    if code is not None and (client.xlen(out_key(code)) or client.xlen(in_key(code))):
        return code
    found = airlines(client)
    if code is None and len(found) == 1:
        return found[0]
    if not found:
        raise UserError("the server has no airline yet: publish a schedule with `tailswap load`")
    listed = ", ".join(found[:20]) + ", …" * (len(found) > 20)
    fault = "give --airline" if code is None else f"there is no airline {code}"
    raise UserError(f"{fault}; the server has {listed}")


def send(client: Redis, code: str, data: bytes) -> str:
    """Adds an input event, and gives the stream id under which its outcome will appear."""
    stream_id = cast(bytes, client.xadd(in_key(code), {"data": data})).decode()
    # Listing a new airline only spares the service a search, so a user who may not do it loses nothing.
    with suppress(*REDIS_ERRORS):
        if client.xlen(in_key(code)) == 1:
            client.zadd(AIRLINES, {code: 0})
    return stream_id


def wait_for(client: Redis, code: str, stream_id: str, timeout: float = 60) -> bytes:
    """The outcome of the input with this stream id."""
    deadline = time.monotonic() + timeout
    while (left := deadline - time.monotonic()) > 0:
        for item in _read(client, out_key(code), id_before(stream_id), 1, min(left, _BLOCK_SECONDS)):
            if item.id != stream_id:
                raise UserError(f"the input {stream_id} was lost, or its outcome archived: send it again")
            return item.data
    raise NoOutcomeError(
        f"no outcome within {timeout:g} s. The event is stored as {stream_id} and will be answered: "
        "is `tailswap serve` running?"
    )


def entries(
    client: Redis, stream: str, after: str = START, until: str = "+", batch: int = 20
) -> Iterator[Item]:
    """The entries after `after`, up to and including `until`."""
    while found := items(client.xrange(stream, f"({after}", until, count=batch)):
        yield from found
        after = found[-1].id


def backwards(client: Redis, stream: str, before: str = "+", batch: int = 20) -> Iterator[Item]:
    """The entries before this id, newest first. It fetches only as far as it is read."""
    while found := items(client.xrevrange(stream, before if before == "+" else f"({before}", count=batch)):
        yield from found
        before = found[-1].id


def follow(client: Redis, stream: str, after: str = START) -> Iterator[Item]:
    """Like `entries`, but it waits for new entries and never ends."""
    while True:
        for item in _read(client, stream, after, 20, _BLOCK_SECONDS):
            yield item
            after = item.id


def get(client: Redis, stream: str, stream_id: str) -> Item | None:
    return next(iter(items(client.xrange(stream, stream_id, stream_id))), None)


def first(client: Redis, stream: str) -> Item | None:
    return next(iter(items(client.xrange(stream, count=1))), None)


def last(client: Redis, stream: str) -> Item | None:
    return next(iter(items(client.xrevrange(stream, count=1))), None)


def items(reply: Any) -> list[Item]:
    return [Item(stream_id.decode(), fields) for stream_id, fields in reply]


def id_before(stream_id: str) -> str:
    milliseconds, sequence = id_order(stream_id)
    return f"{milliseconds}-{sequence - 1}" if sequence else f"{milliseconds - 1}-{_MAX_SEQUENCE}"


def _read(client: Redis, stream: str, after: str, count: int, seconds: float) -> list[Item]:
    reply: Any = client.xread({stream: after}, count=count, block=max(1, round(seconds * 1000)))
    return items(reply[0][1]) if reply else []
