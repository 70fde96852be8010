"""Rebuilding the state from a log, proving each entry on the way."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from tailswap_schemas.decisions import Failure
from tailswap_schemas.fields import Record
from tailswap_schemas.follow import checkpoint_of
from tailswap_schemas.outcomes import Outcome
from tailswap_service.audit import soundness
from tailswap_service.audit.links import BrokenLogError, Chain
from tailswap_service.audit.log import LogEntry
from tailswap_service.core.decide import decide
from tailswap_service.core.evolve import concluded, evolve, prepared
from tailswap_service.core.inputs.messages import listed
from tailswap_service.core.inputs.parse import Entry, read_entry
from tailswap_service.core.state import State


class Step(NamedTuple):
    before: State
    entry: Entry
    outcome: Outcome
    after: State


def steps(chain: Chain) -> Iterator[Step]:
    """Raises `BrokenLogError` at the first entry that does not hold."""
    state = None
    for asked, outcome in chain:
        before = state or State.empty(asked.airline)
        entry = read_entry(asked.stream_id, asked.fields)
        try:
            state, faults = _proved(before, entry, outcome)
        except (LookupError, ValueError) as error:
            state, faults = before, [f"its outcome does not fit the schedule in force ({error!r})"]
        if faults:
            raise BrokenLogError(before.entries + 1, entry.stream_id, listed(faults))
        yield Step(before, entry, outcome, state)


def replay(log: Iterable[LogEntry]) -> Iterator[Step]:
    return steps(Chain(log))


def _proved(state: State, entry: Entry, outcome: Outcome) -> tuple[State, list[str]]:
    if checkpoint_of(outcome):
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


class Difference(Record):
    """`excused`: other versions made the recorded outcome, and need not agree with these."""

    stream_id: str
    text: str
    excused: bool


def solve_again(step: Step) -> Difference | None:
    """Decides the input anew on the recorded state. A search that was cut short is not repeated."""
    recorded = step.outcome
    if isinstance(recorded.data, Failure) and recorded.data.gave_up:
        return None
    again = decide(step.before, step.entry)
    if again.type != recorded.type:
        text = f"recorded as {recorded.type}, now {again.type}"
    elif fields := [name for name, value in recorded.data if getattr(again.data, name) != value]:
        text = f"differs in {', '.join(fields)}"
        if "cost" in fields:
            old, new = (dict(outcome.data)["cost"].total for outcome in (recorded, again))
            text += f"; the cost was {old:,.2f} and is now {new:,.2f}"
    else:
        return None
    old, new = ((outcome.productversion, outcome.solverversion) for outcome in (recorded, again))
    if old != new:
        text += f" (recorded by tailswap {old[0]}, solver {old[1]})"
    return Difference(stream_id=recorded.streamid, text=text, excused=old != new)
