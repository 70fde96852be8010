"""Checks a log's hash chain, and names the first entry that breaks it."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import orjson

from tailswap_schemas.chain import GENESIS, input_hash, is_intact
from tailswap_schemas.envelope import FORMAT_VERSION
from tailswap_schemas.follow import checkpoint_of, id_order
from tailswap_schemas.outcomes import Outcome, read_outcome
from tailswap_service.audit.log import LogEntry
from tailswap_service.errors import UserError


class BrokenLogError(UserError):
    def __init__(self, number: int, stream_id: str, fault: str) -> None:
        super().__init__(f"the log does not hold at entry {number} ({stream_id}): {fault}")
        self.stream_id = stream_id


class Chain:
    """Yields each input with its outcome. It can be iterated only once.

    A log may begin at the airline's first event, at a checkpoint, or anywhere if it brings a snapshot.
    With `accept_losses`, only the outcomes must be complete: an input that is lost is yielded without
    fields, and an input that never got an outcome is passed over.

    snapshot: the log's snapshot line, if it has one. ids: the stream id of each outcome, by its hash.
    pending, lost, passed_over: how many inputs await an outcome, are missing, and will never get one.
    """

    def __init__(self, log: Iterable[LogEntry], accept_losses: bool = False) -> None:
        self.accept_losses = accept_losses
        log = _without_leftovers(log)
        self._log = self._without_losses(log) if accept_losses else log
        self._last_id, self._number = "0-0", 0
        self.airline, self.head = "", GENESIS
        self.snapshot: LogEntry | None = None
        self.ids: dict[str, str] = {}
        self.pending = self.lost = self.passed_over = 0

    def __iter__(self) -> Iterator[tuple[LogEntry, Outcome]]:
        for asked in self._log:
            self.airline = self.airline or asked.airline
            if asked.stream == "snapshot" and not (self._number or self.snapshot):
                self.snapshot = asked
                continue
            self._number += 1
            self._check_place(asked)
            if asked.pending:
                self.pending += 1
            elif self.pending:
                raise self._broken(asked, f"the outcome of {self._last_id}, before it, was removed")
            else:
                outcome = self._outcome(asked)
                self.head = outcome.hash
                self.ids[outcome.hash] = outcome.streamid
                yield asked, outcome
            self._last_id = asked.stream_id

    def _check_place(self, asked: LogEntry) -> None:
        if asked.stream == "snapshot":
            raise self._broken(asked, "a snapshot can only be the first line")
        if asked.stream == "out":
            raise self._missing(asked, "in")
        if asked.airline != self.airline:
            raise self._broken(asked, f"it is of airline {asked.airline!r}, and the log of {self.airline!r}")
        if id_order(asked.stream_id) <= id_order(self._last_id):
            raise self._broken(asked, f"it is reordered or repeated, as it comes after {self._last_id}")

    def _outcome(self, asked: LogEntry) -> Outcome:
        answer = next(self._log, None)
        if answer is None or answer.stream != "out":
            raise self._missing(asked, "out")
        if list(answer.fields) != [b"data"] or not is_intact(answer.fields[b"data"]):
            raise self._broken(asked, "its outcome was altered: the bytes do not match their hash")
        outcome = self._read(asked, answer.fields[b"data"])
        is_lost = self.accept_losses and not asked.fields
        input_matches = is_lost or outcome.inputhash == input_hash(asked.fields)
        if outcome.streamid != asked.stream_id:
            if answer.stream_id == outcome.streamid and not input_matches:
                raise self._missing(asked, "out")
            raise self._broken(asked, f"it was altered or reordered: its outcome is for {outcome.streamid}")
        if (answer.stream_id, answer.airline, asked.airline) != (outcome.streamid, *[outcome.airline] * 2):
            raise self._broken(asked, "its stream id or its airline was altered")
        if not input_matches:
            raise self._broken(
                asked, "its input was altered: the bytes do not match the outcome's hash of them"
            )
        begins_late = not self.ids and (self.snapshot or checkpoint_of(outcome))
        if outcome.previoushash != self.head and not begins_late:
            raise self._out_of_turn(asked)
        return outcome

    def _read(self, asked: LogEntry, data: bytes) -> Outcome:
        try:
            outcome = read_outcome(data)
        except ValueError:
            raise self._broken(asked, "its outcome is malformed, or needs a later release") from None
        if outcome.formatversion > FORMAT_VERSION:
            raise self._broken(asked, f"its format, {outcome.formatversion}, needs a later release")
        return outcome

    def _without_losses(self, log: Iterable[LogEntry]) -> Iterator[LogEntry]:
        """The log with exactly one input before each outcome."""
        inputs: list[LogEntry] = []
        for entry in log:
            if entry.stream == "in":
                inputs.append(entry)
                continue
            if entry.stream == "out":
                found = bool(inputs) and _is_answered_by(inputs[-1], entry)
                self.lost += not found
                self.passed_over += len(inputs) - found
                yield inputs[-1] if found else entry._replace(stream="in", fields={})
                inputs = []
            yield entry
        yield from inputs

    def _missing(self, entry: LogEntry, stream: str) -> BrokenLogError:
        later = any((other.stream, other.stream_id) == (stream, entry.stream_id) for other in self._log)
        part = "input" if stream == "in" else "outcome"
        return self._broken(entry, f"its {part} was {'reordered, and comes later' if later else 'removed'}")

    def _out_of_turn(self, asked: LogEntry) -> BrokenLogError:
        for other in self._log:
            if other.stream == "out" and _attribute(other, "previoushash") == self.head:
                return self._broken(asked, f"it was reordered: {other.stream_id} belongs here")
        if not self.ids:
            return self._broken(asked, "the entries before it were removed")
        return self._broken(
            asked, f"entries between {self._last_id} and it were removed, or {self._last_id} was rewritten"
        )

    def _broken(self, entry: LogEntry, fault: str) -> BrokenLogError:
        return BrokenLogError(self._number, entry.stream_id, fault)


def _without_leftovers(log: Iterable[LogEntry]) -> Iterator[LogEntry]:
    """In a log that was trimmed by hand, `in` may begin earlier than `out`, as after `XTRIM MINID ~`."""
    entries = iter(log)
    first = next(entries, None)
    if first:
        yield first
    if first and first.stream == "snapshot":
        last_input: list[LogEntry] = []
        for entry in entries:
            if entry.stream != "in":
                yield from (*last_input, entry)
                break
            last_input = [entry]
    yield from entries


def _is_answered_by(asked: LogEntry, answer: LogEntry) -> bool:
    return asked.stream_id == answer.stream_id and _attribute(answer, "inputhash") == input_hash(asked.fields)


def _attribute(outcome: LogEntry, name: str) -> object:
    with suppress(ValueError, KeyError, TypeError):
        return orjson.loads(outcome.fields[b"data"])[name]
    return None
