"""A checkpoint: the whole state restated in one outcome, so that the log before it can be archived.

It has the form of an accepted schedule, since every consumer already knows how to start from one.
"""

from base64 import b64decode, b64encode
from dataclasses import replace

from tailswap_schemas.decisions import AcceptedSchedule, Checkpoint, Publication
from tailswap_schemas.follow import checkpoint_of, publication_of
from tailswap_schemas.outcomes import Outcome
from tailswap_service.core import snapshot
from tailswap_service.core.refusals import IgnoredError
from tailswap_service.core.rotations import differences
from tailswap_service.core.state import State
from tailswap_solver.airline import Airline
from tailswap_solver.plan import apply_rotations


def restate(state: State) -> AcceptedSchedule:
    if state.airline is None:
        raise IgnoredError("there is no schedule yet, so there is nothing to put in a checkpoint")
    return AcceptedSchedule(
        publication=Publication(
            schedule=state.airline.schedule,
            policy=state.policy,
            kept=differences(state.airline.published, state.plan),
        ),
        check_states=tuple(state.checks.values()),
        checkpoint=Checkpoint(
            entries=state.entries,
            revision=state.committed,
            waiting=state.waiting,
            # The schedule and the plan are in the publication already.
            state=b64encode(snapshot.dump(replace(state, airline=None))).decode(),
        ),
    ).under(state.restrictions)


def state_before(outcome: Outcome) -> State:
    """The state that a checkpoint restates. Raises `ValueError` if it cannot be read."""
    checkpoint, publication = checkpoint_of(outcome), publication_of(outcome)
    assert checkpoint and publication
    airline = Airline(publication.schedule)
    plan = apply_rotations(airline.published, publication.kept)
    return replace(snapshot.load(b64decode(checkpoint.state)), airline=airline, plan=plan)


def state_after(outcome: Outcome) -> State:
    """A checkpoint changes nothing but the place in the log."""
    state = state_before(outcome)
    return replace(state, stream_id=outcome.streamid, head=outcome.hash, entries=state.entries + 1)
