"""Rebuilds the state from a log, and checks each entry on the way."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from tailswap_schemas.chain import GENESIS
from tailswap_schemas.follow import checkpoint_of
from tailswap_schemas.outcomes import Outcome
from tailswap_service.audit import soundness
from tailswap_service.audit.links import BrokenLogError, Chain
from tailswap_service.audit.log import LogEntry
from tailswap_service.core import checkpoint, legacy, snapshot
from tailswap_service.core.evolve import concluded, evolve, prepared
from tailswap_service.core.inputs.messages import listed
from tailswap_service.core.inputs.parse import Entry, read_entry
from tailswap_service.core.state import State
from tailswap_service.errors import UserError


class Step(NamedTuple):
    """`has_input` is false where the input is lost, so that only the outcome is known."""

    before: State
    entry: Entry
    outcome: Outcome
    after: State
    has_input: bool = True


class Replay:
    """Yields a step for each entry, and raises `BrokenLogError` at the first that does not hold.

    A log that does not begin with the airline's first event has no state until its first checkpoint,
    or the entry that its snapshot was taken after. Only the hashes of earlier entries are checked.

    state: after the last step. trusted: how many entries the state that it began with covers.
    """

    def __init__(self, chain: Chain, check_decisions: bool = True) -> None:
        self._chain, self._check_decisions = chain, check_decisions
        self.state: State | None = None
        self.trusted = 0

    def __iter__(self) -> Iterator[Step]:
        for asked, outcome in self._chain:
            before = self.state or self._opening_state(outcome)
            if before is None:
                self.state = self._snapshot_after(outcome)
                continue
            entry = _entry(asked, outcome)
            try:
                self.state, faults = self._checked(before, entry, outcome)
            except (LookupError, ValueError) as error:
                self.state, faults = before, [f"its outcome does not fit the schedule in force ({error!r})"]
            if faults:
                raise BrokenLogError(before.entries + 1, entry.stream_id, listed(faults))
            yield Step(before, entry, outcome, self.state, bool(asked.fields))
        if self._chain.ids and self.state is None:
            raise UserError("the log does not hold: its snapshot belongs to none of its entries")

    def _opening_state(self, outcome: Outcome) -> State | None:
        if outcome.previoushash == GENESIS:
            return State.empty(outcome.airline)
        if not checkpoint_of(outcome):
            return None
        try:
            state = checkpoint.state_before(outcome)
        except (LookupError, ValueError):
            fault = "its checkpoint is malformed, or needs a later release"
            raise BrokenLogError(len(self._chain.ids), outcome.streamid, fault) from None
        self.trusted = state.entries
        return state

    def _snapshot_after(self, outcome: Outcome) -> State | None:
        line = self._chain.snapshot
        if line is None or line.stream_id != outcome.streamid:
            return None
        try:
            state = snapshot.load(line.fields.get(b"state", b""))
        except ValueError as error:
            raise UserError(f"the log does not hold: {error}") from None
        self.trusted = state.entries
        place = state.code, state.stream_id, state.head
        return state if place == (outcome.airline, outcome.streamid, outcome.hash) else None

    def _checked(self, state: State, entry: Entry, outcome: Outcome) -> tuple[State, list[str]]:
        if checkpoint_of(outcome):
            held = checkpoint.state_before(outcome) if self.state else state
            return evolve(held, entry, outcome), list(self._checkpoint_faults(state, held, outcome))
        if not self._check_decisions:
            return evolve(state, entry, outcome), []
        if faults := list(soundness.answer_faults(entry, outcome)):
            return state, faults
        before, state = state, prepared(state, outcome)
        if faults := list(soundness.decision_faults(state, outcome)):
            return state, faults
        state = concluded(state, entry, outcome)
        return state, [
            *soundness.state_faults(state, outcome),
            *soundness.history_faults(before, entry, outcome, state),
        ]

    def _checkpoint_faults(self, state: State, held: State, outcome: Outcome) -> Iterator[str]:
        """What it tells consumers, and the state that it holds for the service, must both be the log's."""
        expected = checkpoint.restate(state) if state.airline else None
        private = {"checkpoint": {"state"}}
        if not expected or expected.model_dump(exclude=private) != outcome.data.model_dump(exclude=private):
            yield "its checkpoint does not restate the plan and the checks that were in force"
        elif (held.code, held.head) != (outcome.airline, outcome.previoushash):
            yield "its checkpoint holds the state of another log"
        # The service remembers the ids of inputs that have since been lost, and a replay cannot.
        elif not self._chain.accept_losses and snapshot.dump(held) != snapshot.dump(state):
            yield "its checkpoint does not hold the state that the entries before it lead to"


def replay(log: Iterable[LogEntry]) -> Iterator[Step]:
    return iter(Replay(Chain(log)))


def _entry(asked: LogEntry, outcome: Outcome) -> Entry:
    """The service gives up on an input unread if reading it ends the replica. It is not read here either."""
    if asked.fields and (outcome.causationid is not None or outcome.type != "revision.failed"):
        return legacy.as_read_by(outcome, read_entry(asked.stream_id, asked.fields))
    return Entry(asked.stream_id, outcome.inputhash, problem="the input was lost, or never read")
