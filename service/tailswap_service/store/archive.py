"""Moves the part of a log before a checkpoint to a file.

The order of the steps makes a kill harmless at any moment: the checkpoint is committed, then the file is
written and verified, and only then one script trims both streams. There is one file for each stretch
between two checkpoints, so files never overlap, however often a run is repeated.
"""

import time
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from redis import Redis

from tailswap_schemas.follow import id_order
from tailswap_schemas.outcomes import read_outcome
from tailswap_service.audit.archive_file import write_archive
from tailswap_service.audit.links import BrokenLogError
from tailswap_service.audit.log import LogEntry
from tailswap_service.core import checkpoint
from tailswap_service.errors import UserError
from tailswap_service.store import backup, streams
from tailswap_service.store.checkpoints import add_checkpoint
from tailswap_service.store.commit import Position

_GROUP_PATIENCE_SECONDS = 5
_DAY_MILLISECONDS = 86_400_000

# `losses` reports a loss while more entries were removed from `in` than from `out`. So to accept the
# losses, this script makes Redis's two counts agree.
_TRIM = """
local inputs, outcomes, snapshot = unpack(KEYS)
local id, hash, accept_losses = unpack(ARGV)
local checkpoint = redis.call('XRANGE', outcomes, id, id)[1]
if not checkpoint or string.sub(checkpoint[2][2], -66, -3) ~= hash then return -1 end
redis.call('XTRIM', inputs, 'MINID', id)
local moved = redis.call('XTRIM', outcomes, 'MINID', id)
local snapshot_id = redis.call('HGET', snapshot, 'id')
if snapshot_id and #redis.pcall('XRANGE', outcomes, snapshot_id, snapshot_id) == 0 then
    redis.call('DEL', snapshot)
end
local function fact(key, name)
    local facts = redis.call('XINFO', 'STREAM', key, 'FULL', 'COUNT', 1)
    for i = 1, #facts, 2 do if facts[i] == name then return facts[i + 1] end end
end
if accept_losses == '1' and fact(outcomes, 'entries-added') then
    local added = fact(outcomes, 'entries-added') - fact(outcomes, 'length') + fact(inputs, 'length')
    redis.call('XSETID', inputs, fact(inputs, 'last-generated-id'), 'ENTRIESADDED', added)
end
return moved
"""


@dataclass(frozen=True)
class Retention:
    """The options of `tailswap archive`.

    unwatched_groups: the consumer groups that need not have read what is archived. None stands for all.
    """

    folder: Path
    keep_days: float = 0
    accept_losses: bool = False
    unwatched_groups: Collection[str] | None = ()
    timeout: float = 600


class Archived(NamedTuple):
    path: Path
    entries: int


def archive(client: Redis, code: str, retention: Retention) -> Iterator[Archived]:
    """Yields each file once its entries have left Redis."""
    outcomes = streams.out_key(code)
    last = streams.last(client, outcomes)
    if retention.accept_losses or not (last and last.is_checkpoint):
        add_checkpoint(client, code, retention.timeout)
    first, last = streams.first(client, outcomes), streams.last(client, outcomes)
    if not (first and last):
        raise UserError(f"the log of {code} was deleted meanwhile")
    # A stream id begins with the time at which its entry was added, in milliseconds.
    kept_since = max(0, round(time.time() * 1000 - retention.keep_days * _DAY_MILLISECONDS))
    until = str(kept_since) if retention.keep_days else last.id
    for cut in (item for item in streams.entries(client, outcomes, first.id, until) if item.is_checkpoint):
        try:
            archived = _move(client, code, cut, retention)
        except UserError:
            if _begins_before(client, code, cut):
                raise
            continue  # another `archive` moved the same stretch meanwhile
        if archived.entries:
            yield archived


def _move(client: Redis, code: str, cut: streams.Item, retention: Retention) -> Archived:
    """Moves all that is before the checkpoint `cut`."""
    _wait_for_groups(client, code, cut, retention.unwatched_groups)
    request = streams.get(client, streams.in_key(code), cut.id)
    closing = [LogEntry(code, "in", *request)] if request else []
    closing.append(LogEntry(code, "out", *cut))
    until = streams.id_before(cut.id)
    entries = chain(_snapshot_line(client, code, cut), backup.read_entries(client, code, until, until))
    try:
        path = write_archive(retention.folder, entries, closing, retention.accept_losses)
    except BrokenLogError as error:
        cure = "" if retention.accept_losses else ". If inputs were lost, --accept-losses archives the rest"
        raise UserError(f"{error}{cure}") from None
    keys = [streams.key(code, name) for name in ("in", "out", "snapshot")]
    moved: Any = client.eval(_TRIM, len(keys), *keys, *Position.of(cut), int(retention.accept_losses))
    if moved < 0:
        raise UserError(f"the server no longer holds the checkpoint {cut.id}, so nothing was trimmed")
    return Archived(path, moved)


def _begins_before(client: Redis, code: str, cut: streams.Item) -> bool:
    first = streams.first(client, streams.out_key(code))
    return first is None or id_order(first.id) < id_order(cut.id)


def _snapshot_line(client: Redis, code: str, cut: streams.Item) -> list[LogEntry]:
    """A file that lacks the log's beginning needs a state from within its own stretch to be replayed."""
    if not backup.lacks_beginning(client, code):
        return []
    state = backup.starting_snapshot(client, code)
    if state is None or id_order(state.stream_id) >= id_order(cut.id):
        state = checkpoint.state_before(read_outcome(cut.data))
    return [backup.snapshot_line(state)]


def _wait_for_groups(client: Redis, code: str, cut: streams.Item, unwatched: Collection[str] | None) -> None:
    """Trimming would take outcomes from under a consumer group that has not handled them."""
    deadline = time.monotonic() + _GROUP_PATIENCE_SECONDS
    while unwatched is not None and (
        behind := sorted(set(_groups_behind(client, code, cut)) - set(unwatched))
    ):
        if time.monotonic() > deadline:
            raise UserError(
                f"the consumer group {behind[0]!r} has not handled every outcome before {cut.id}. "
                "Let it catch up, or give --ignore-groups: it then goes on from the checkpoint"
            )
        time.sleep(0.1)


def _groups_behind(client: Redis, code: str, cut: streams.Item) -> Iterator[str]:
    key = streams.out_key(code)
    last_to_move = next(streams.backwards(client, key, before=cut.id, batch=1), None)
    if last_to_move is None:
        return
    groups: Any = client.xinfo_groups(key)
    for group in groups:
        is_unread = id_order(group["last-delivered-id"].decode()) < id_order(last_to_move.id)
        if is_unread or client.xpending_range(key, group["name"], "-", last_to_move.id, 1):
            yield group["name"].decode(errors="replace")
