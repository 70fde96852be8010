"""Finds what the pages need in an airline's outcomes, reading only short stretches of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, takewhile

import orjson
from redis import Redis

from tailswap_schemas.follow import id_order
from tailswap_schemas.outcomes import Outcome, RevisionPublished, read_outcome
from tailswap_service.core.state import State
from tailswap_service.errors import UserError
from tailswap_service.pages.history import History, answer_in, revision_in, state_after
from tailswap_service.pages.scene import Scene
from tailswap_service.store import journal, streams

REVISIONS_PER_PAGE = 50
MOST_ENTRIES = 400
MOST_BYTES = 16 * 2**20

_NO_TABLES = {"fleets": (), "aircraft": (), "flights": ()}
_BATCH = 5  # small, as an entry can hold a whole schedule


class NoSuchRevisionError(UserError):
    pass


def outcome_in(data: bytes, place: str, with_tables: bool = True) -> Outcome:
    """Without its tables, an outcome that holds a schedule is read many times faster."""
    try:
        if not with_tables and b'"publication":' in data:
            document = orjson.loads(data)
            document["data"]["publication"] |= {"schedule": _NO_TABLES, "kept": ()}
            data = orjson.dumps(document)
        return read_outcome(data)
    except (ValueError, KeyError, TypeError):
        raise UserError(f"{place} is not an outcome that this release can read") from None


def stored_outcomes(client: Redis, code: str, after: str = streams.START) -> Iterator[Outcome]:
    for item in streams.entries(client, streams.out_key(code), after):
        yield outcome_in(item.data, f"entry {item.id} of {streams.out_key(code)}")


@dataclass(frozen=True)
class Library:
    """One airline's log, as far as its current `state`. The methods wait for Redis.

    most_entries: how far to read back for a page of revisions or for a revision's schedule; None is no limit.
    """

    client: Redis
    state: State
    most_entries: int | None = MOST_ENTRIES

    def history(self, before: str = "+") -> tuple[History, str | None]:
        """A page of the revisions before this stream id, and the id before which older ones may be found."""
        outcomes: list[Outcome] = []
        revisions, size, older = 0, 0, None
        for item in streams.backwards(self.client, self._key, before, _BATCH):
            if revisions == REVISIONS_PER_PAGE or len(outcomes) == self.most_entries or size > MOST_BYTES:
                older = outcomes[-1].streamid
                break
            outcomes.append(self._read(item))
            revisions += isinstance(outcomes[-1], RevisionPublished)
            size += len(item.data)
        history = History()
        for outcome in reversed(outcomes):
            history.apply(outcome)
        if history.revisions:
            self._settle(history, max(history.revisions), outcomes[0].streamid)
        return history, older

    def scene(self, number: int | None = None) -> Scene:
        """That revision, or the last. It has no chart if the plan that it revises is out of reach."""
        number = self.state.revision if number is None else number
        found = self.find(number)
        if found is None:
            raise NoSuchRevisionError(self._why_missing(number))
        rounds = [found]
        while (answer := answer_in(rounds[-1].data)) and (earlier := self.find(answer.revision)):
            rounds.append(earlier)
        history = History()
        for outcome in reversed(rounds):
            history.apply(outcome)
        self._settle(history, number, found.streamid)
        summary, item = history.revisions[number], streams.get(self.client, self._key, found.streamid)
        if item and item.has_schedule:
            whole = self._read(item, with_tables=True)
            if item.is_checkpoint:  # it stands in for a proposal whose own outcome is archived
                return Scene.of(state_after(None, whole), found, summary)
            return Scene.of(None, whole, summary)
        return Scene.of(self._revised_by(found), found, summary)

    def find(self, number: int) -> RevisionPublished | None:
        """Revision numbers rise with stream ids, so it bisects the ids. It reads no schedule's tables."""
        if not 0 < number <= self.state.revision:
            return None
        low, high = 1, _position(self.state.stream_id)
        middle = high  # the latest revision is the one most asked for
        while low <= high:
            found = self._first_revision(middle, high) or self._last_revision(low, middle)
            if found is None:
                break
            if found.data.revision == number:
                return found
            if found.data.revision < number:
                low = _position(found.streamid) + 1
            else:
                high = _position(found.streamid) - 1
            middle = (low + high) // 2
        # An archived log begins with a checkpoint, which holds the proposal that was waiting then.
        first = streams.first(self.client, self._key)
        restated = revision_in(self._read(first)) if first else None
        return restated if restated and restated.data.revision == number else None

    @property
    def _key(self) -> str:
        return streams.out_key(self.state.code)

    def _read(self, item: streams.Item, with_tables: bool = False) -> Outcome:
        return outcome_in(item.data, f"entry {item.id} of {self._key}", with_tables)

    def _first_revision(self, low: int, high: int) -> RevisionPublished | None:
        after = _stream_id(low - 1)
        return self._revision_among(streams.entries(self.client, self._key, after, _stream_id(high), _BATCH))

    def _last_revision(self, low: int, before: int) -> RevisionPublished | None:
        earlier = streams.backwards(self.client, self._key, _stream_id(before), _BATCH)
        return self._revision_among(takewhile(lambda item: _position(item.id) >= low, earlier))

    def _revision_among(self, items: Iterator[streams.Item]) -> RevisionPublished | None:
        outcomes = (self._read(item) for item in items if b'"revision.published"' in item.data)
        return next((outcome for outcome in outcomes if isinstance(outcome, RevisionPublished)), None)

    def _settle(self, history: History, number: int, after: str) -> None:
        """Reads on from a proposal to the outcome that committed, rejected or superseded it."""
        if self._is_waiting(number):
            return
        later = streams.entries(self.client, self._key, after, batch=_BATCH)
        while history.revisions[number].fate == "proposed" and (item := next(later, None)):
            history.settle(self._read(item))

    def _is_waiting(self, number: int) -> bool:
        return self.state.waiting is not None and self.state.waiting.revision == number

    def _revised_by(self, published: RevisionPublished) -> State | None:
        """The state before a revision, from the present one, a snapshot, or the last schedule before it."""
        if self._is_waiting(published.data.revision):
            return self.state
        code, until = self.state.code, streams.id_before(published.streamid)
        if stored := next(journal.snapshots(self.client, code, until=until), None):
            return journal.fold(self.client, code, journal.Folded(stored), until).state
        since: list[streams.Item] = []
        for item in islice(
            streams.backwards(self.client, self._key, published.streamid, _BATCH), self.most_entries
        ):
            since.append(item)
            if item.has_schedule:
                state = None
                for each in reversed(since):
                    state = state_after(state, self._read(each, with_tables=True))
                return state
        return None

    def _why_missing(self, number: int) -> str:
        code, last = self.state.code, self.state.revision
        if not last:
            return f"airline {code} has no revision yet"
        if not 0 < number <= last:
            return f"airline {code} has no revision {number}; the last is {last}"
        return (
            f"revision {number} of airline {code} is no longer in Redis. "
            f"To draw it from its archive: tailswap report FILE --revision {number}"
        )


def _position(stream_id: str) -> int:
    """A stream id as one number, so that two ids have a middle."""
    milliseconds, sequence = id_order(stream_id)
    return milliseconds << 64 | sequence


def _stream_id(position: int) -> str:
    return "{}-{}".format(*divmod(position, 2**64))
