"""Joins an airline's archives and exports into one log. The hash chain then shows whether any is missing."""

from collections.abc import Generator, Iterable, Sequence

from tailswap_schemas.chain import input_hash
from tailswap_schemas.follow import id_order
from tailswap_service.audit.log import LogEntry
from tailswap_service.errors import UserError


def joined(logs: Sequence[Iterable[LogEntry]]) -> Generator[LogEntry, None, None]:
    """The logs may come in any order, and may overlap, as an old export does with a later archive.

    If there are several, each is iterated twice.
    """
    parts = sorted(logs, key=_first_id) if len(logs) > 1 else logs
    taken: dict[tuple[str, str], str] = {}
    pending: list[LogEntry] = []
    for number, entries in enumerate(parts):
        is_last, fresh = number == len(parts) - 1, dict[tuple[str, str], str]()
        for entry in entries:
            place = entry.stream, entry.stream_id
            if place in taken:
                if taken[place] != input_hash(entry.fields):
                    raise UserError(
                        f"two of the files differ at {entry.stream_id}, so they are not of one log"
                    )
            elif entry.pending and not is_last:
                pending.append(entry)  # a later file may have it with its outcome
            elif entry.stream != "snapshot" or not taken:
                if not is_last or pending:
                    fresh[place] = input_hash(entry.fields)
                yield entry
        taken |= fresh
    yield from {each.stream_id: each for each in pending if ("in", each.stream_id) not in taken}.values()


def _first_id(log: Iterable[LogEntry]) -> tuple[int, int]:
    return id_order(next((entry.stream_id for entry in log if entry.stream != "snapshot"), "0"))
