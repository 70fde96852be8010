"""Folding an outcome into the state.

Only what the outcome says is used, so a log means the same to every release, whatever it would decide.
"""

from collections.abc import Iterable
from dataclasses import replace
from hashlib import sha256

from tailswap_schemas.decisions import CheckState, Commitment, Decision, Failure, Publication, Revision
from tailswap_schemas.fields import to_minute
from tailswap_schemas.follow import checkpoint_of, publication_of
from tailswap_schemas.outcomes import EventRejected, Outcome, PolicyAccepted
from tailswap_schemas.revision import Option
from tailswap_service.core.inputs.parse import Entry
from tailswap_service.core.inputs.repeats import Sighting
from tailswap_service.core.state import State
from tailswap_solver.airline import Airline
from tailswap_solver.plan import Check, apply_rotations

CLOSED_CHECKS_KEPT = 1000


def evolve(state: State, entry: Entry, outcome: Outcome) -> State:
    """The state after an input and its outcome. Never solves."""
    if checkpoint_of(outcome):
        return replace(state, stream_id=entry.stream_id, head=outcome.hash, entries=state.entries + 1)
    return concluded(prepared(state, outcome), entry, outcome)


def prepared(state: State, outcome: Outcome) -> State:
    """The state with the outcome's schedule in force, if it has one: what its rotations apply to."""
    publication = publication_of(outcome)
    return under(state, publication, Airline(publication.schedule)) if publication else state


def under(state: State, publication: Publication, airline: Airline) -> State:
    return replace(
        state,
        airline=airline,
        plan=apply_rotations(airline.published, publication.kept),
        policy=publication.policy,
        checks={},
        held={},
        waiting=None,
        restrictions=(),
        clock=state.clock if publication.effective_from else None,
    )


def concluded(state: State, entry: Entry, outcome: Outcome) -> State:
    """The rest of `evolve`, for a state that is `prepared`."""
    if isinstance(outcome, PolicyAccepted):
        state = replace(state, policy=outcome.data)
    elif isinstance(outcome.data, Decision):
        state = _decided(with_checks(state, outcome.data.check_states), outcome.data)
    seen = state.seen
    # A rejected event did nothing, so its producer may correct it and keep the id.
    if entry.key and not isinstance(outcome, EventRejected) and not getattr(outcome.data, "repeats", None):
        seen = seen.add(entry.key, Sighting(entry.content, entry.stream_id))
    return replace(state, seen=seen, stream_id=entry.stream_id, head=outcome.hash, entries=state.entries + 1)


def _decided(state: State, data: Decision) -> State:
    if isinstance(data, Failure) and data.supersedes is None:
        return state
    refused: tuple[str, ...] = ()
    if isinstance(data, Revision) and data.verdict and state.waiting:
        refused = state.refused if data.verdict.accepted else (*state.refused, fingerprint(state.waiting))
    state = replace(state, waiting=None, refused=refused, restrictions=data.restrictions)
    if not isinstance(data, Revision | Commitment):
        return state
    state = replace(state, revision=data.revision, clock=_clock_after(state, data))
    if isinstance(data, Revision) and data.status == "proposed":
        return replace(state, waiting=data.model_copy(update={"publication": None}))
    still_open = any(check.status == "open" for check in state.checks.values())
    return replace(
        state,
        plan=apply_rotations(state.plan, data.rotations),
        committed=data.revision,
        restrictions=state.restrictions if still_open else (),
    )


def _clock_after(state: State, data: Revision | Commitment) -> int | None:
    """A time after the last flight is kept only with a change: a mistyped year would end all planning."""
    now = to_minute(data.present)
    idle = not data.rotations and all(line[-1].departure < now for line in state.plan.values() if line)
    return state.clock if idle else now


def with_checks(state: State, changed: Iterable[CheckState]) -> State:
    checks, held = dict(state.checks), dict(state.held)
    for check in changed:
        # Moved to the end, so that the order is that of the last change.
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
    """The same for two options that make the same changes."""
    changes = sorted(
        (c.kind, c.origin, c.destination, c.after.tail, to_minute(c.after.departure))
        if c.after
        else (c.kind, c.origin, c.destination, c.leg, 0)
        for c in option.changes
    )
    return sha256(repr(changes).encode()).hexdigest()[:24]
