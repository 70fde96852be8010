"""Folds an outcome into the state.

Only what the outcome says is used. A log therefore leads to the same state in every release, even in one
that would decide its inputs differently.
"""

from collections.abc import Iterable
from dataclasses import replace
from hashlib import sha256

from tailswap_schemas.decisions import (
    CheckState,
    Commitment,
    Decision,
    Failure,
    Publication,
    Refusal,
    Revision,
)
from tailswap_schemas.fields import to_minute
from tailswap_schemas.follow import checkpoint_of, publication_of
from tailswap_schemas.outcomes import EventRejected, Outcome, PolicyAccepted
from tailswap_schemas.revision import Option
from tailswap_service.core import legacy, offers
from tailswap_service.core.inputs.parse import Entry
from tailswap_service.core.inputs.repeats import Sighting
from tailswap_service.core.state import State
from tailswap_solver.airline import Airline
from tailswap_solver.plan import Check, apply_rotations

CLOSED_CHECKS_KEPT = 1000


def evolve(state: State, entry: Entry, outcome: Outcome) -> State:
    """The state after an input and its outcome. It never solves."""
    if checkpoint_of(outcome):
        return replace(state, stream_id=entry.stream_id, head=outcome.hash, entries=state.entries + 1)
    return concluded(prepared(state, outcome), entry, outcome)


def prepared(state: State, outcome: Outcome) -> State:
    """The first half of `evolve`: puts the outcome's schedule in force, if it has one.

    The outcome's rotations apply to this state, so an audit judges them against it.
    """
    publication = publication_of(outcome)
    return under(state, publication, Airline(publication.schedule)) if publication else state


def under(state: State, publication: Publication, airline: Airline) -> State:
    """The state with a new schedule in force, and no checks yet."""
    return replace(
        state,
        airline=airline,
        plan=apply_rotations(airline.published, publication.kept),
        policy=publication.policy,
        policy_as_of=publication.policy_as_of,
        pruned_before=publication.pruned_before,
        checks={},
        held={},
        waiting=None,
        offer=None,
    )


def concluded(state: State, entry: Entry, outcome: Outcome) -> State:
    """The second half of `evolve`, for a state that is `prepared`."""
    after = state
    if isinstance(outcome, PolicyAccepted):
        after = replace(state, policy=outcome.data)
    elif isinstance(outcome.data, Decision):
        after = _decided(with_checks(state, outcome.data.check_states), outcome.data)
    if legacy.decided(outcome):
        after = legacy.present_and_restrictions(state, after, outcome)
    else:
        after = _with_times(after, outcome)
    seen = state.seen
    if entry.key and _uses_up_id(outcome):
        seen = seen.add(entry.key, Sighting(entry.content, entry.stream_id))
    return replace(after, seen=seen, stream_id=entry.stream_id, head=outcome.hash, entries=state.entries + 1)


def _uses_up_id(outcome: Outcome) -> bool:
    """A rejected event may be corrected under its id, and one that the service gave up on may be retried."""
    data = outcome.data
    if isinstance(data, Failure) and data.gave_up:
        return legacy.decided(outcome)
    return not isinstance(outcome, EventRejected) and not (isinstance(data, Refusal) and data.repeats)


def _with_times(state: State, outcome: Outcome) -> State:
    if isinstance(outcome, PolicyAccepted):
        state = replace(state, policy_as_of=outcome.time)
    elif publication_of(outcome):
        state = replace(state, schedule_as_of=outcome.time)
    elif isinstance(outcome.data, Refusal) and (name := outcome.data.remembered) and outcome.time:
        others = [item for item in state.cancelled_as_of.items() if item[0] != name]
        state = replace(state, cancelled_as_of=dict([*others, (name, outcome.time)][-CLOSED_CHECKS_KEPT:]))
    clock, doubted = (
        to_minute(time) if time else None for time in (outcome.presenttime, outcome.doubtedtime)
    )
    return replace(state, clock=clock, doubted=doubted, live=bool(outcome.live))


def _decided(state: State, data: Decision) -> State:
    state = replace(state, restrictions=data.in_force)
    if isinstance(data, Failure) and data.supersedes is None:
        return state
    after = replace(state, waiting=None, offer=None, refused=_refused_after(state, data))
    if not isinstance(data, Revision | Commitment):
        return after
    after = replace(after, revision=data.revision)
    if isinstance(data, Revision) and data.status == "proposed":
        after = replace(after, waiting=data.model_copy(update={"publication": None}))
    else:
        after = replace(after, plan=apply_rotations(state.plan, data.rotations), committed=data.revision)
    return (
        replace(after, offer=offers.after(state, data, after.plan)) if isinstance(data, Revision) else after
    )


def _refused_after(state: State, data: Decision) -> tuple[str, ...]:
    """Rejected plans are remembered for as long as the same checks go back and forth with the crews."""
    if not (isinstance(data, Revision) and state.waiting):
        return ()
    if data.verdict and not data.verdict.accepted:
        return (*state.refused, fingerprint(state.waiting))
    return state.refused if data.verdict or data.choice or data.lift or data.correction else ()


def with_checks(state: State, changed: Iterable[CheckState]) -> State:
    checks, held = dict(state.checks), dict(state.held)
    for check in changed:
        # A changed check moves to the end, so that the checks are in the order of their last change.
        checks.pop(check.check, None)
        held.pop(check.check, None)
        checks[check.check] = check
        if check.held:
            held[check.check] = Check.from_row(check.held)
    if len(checks) - len(held) > CLOSED_CHECKS_KEPT:
        closed = [n for n, c in checks.items() if n not in held and c.status in ("cancelled", "failed")]
        for name in closed[:-CLOSED_CHECKS_KEPT]:
            del checks[name]
    return replace(state, checks=checks, held=held)


def fingerprint(option: Option) -> str:
    """A digest that is the same for two plans that make the same changes."""
    changes = sorted(
        (c.kind, c.origin, c.destination, c.after.tail, to_minute(c.after.departure))
        if c.after
        else (c.kind, c.origin, c.destination, c.leg, 0)
        for c in option.changes
    )
    return sha256(repr(changes).encode()).hexdigest()[:24]
