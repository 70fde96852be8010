"""The outcome of one input: the only place where anything is decided."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from importlib.metadata import version
from typing import Any, assert_never

from tailswap_schemas import inputs, outcomes
from tailswap_schemas.decisions import AcceptedSchedule, Commitment, Decision, Failure, Refusal, Revision
from tailswap_schemas.outcomes import EventIgnored, EventRejected, Outcome
from tailswap_schemas.policy import Policy
from tailswap_service.core import checkpoint
from tailswap_service.core.checks import announce, approval
from tailswap_service.core.checks.planner import Solve
from tailswap_service.core.inputs.parse import Entry
from tailswap_service.core.refusals import IgnoredError, RejectedError
from tailswap_service.core.schedule import publish
from tailswap_service.core.state import State
from tailswap_solver import SOLVER_VERSION
from tailswap_solver.revise import revise

_OUTCOME_OF: dict[type, type[Outcome]] = {
    AcceptedSchedule: outcomes.ScheduleAccepted,
    Policy: outcomes.PolicyAccepted,
    Revision: outcomes.RevisionPublished,
    Commitment: outcomes.RevisionCommitted,
    Failure: outcomes.RevisionFailed,
}


@cache
def product_version() -> str:
    return version("tailswap")


def decide(state: State, entry: Entry, on_stage: Callable[[str], None] | None = None) -> Outcome:
    """The same state, entry and versions give the same bytes."""
    if refusal := _refusal(state, entry):
        return refusal
    assert entry.event
    try:
        data = _handle(state, entry.event, partial(revise, on_stage=on_stage))
    except RejectedError as error:
        return _outcome(state, entry, EventRejected, Refusal(reason=str(error)))
    except IgnoredError as error:
        return _outcome(state, entry, EventIgnored, Refusal(reason=str(error)))
    return _outcome(state, entry, _OUTCOME_OF[type(data)], data)


def give_up(state: State, entry: Entry, reason: str) -> Outcome:
    """The failure of an entry that `decide` crashed or hung on. A waiting proposal goes on waiting."""
    if refusal := _refusal(state, entry):
        return refusal
    failure = Failure(reason=reason)
    if isinstance(entry.event, inputs.MaintenanceExpected):
        # Whatever broke `decide` must not break this too.
        with suppress(Exception):
            failure = announce.failure(state, announce.announced(state, entry.event), reason)
    return _outcome(state, entry, outcomes.RevisionFailed, failure.model_copy(update={"gave_up": True}))


def _refusal(state: State, entry: Entry) -> Outcome | None:
    """For an entry that repeats an id, or is no event."""
    first = state.seen.find(entry.key) if entry.key else None
    if first and first.content == entry.content:
        reason = f"a repeat of {entry.id} from {entry.source}, already answered under {first.stream_id}"
        return _outcome(state, entry, EventIgnored, Refusal(reason=reason, repeats=first.stream_id))
    if entry.problem:
        return _outcome(state, entry, EventRejected, Refusal(reason=entry.problem))
    if first:
        reason = (
            f"id: {entry.source} already used {entry.id} for different content, under {first.stream_id}; "
            "give each event a new id"
        )
        return _outcome(state, entry, EventRejected, Refusal(reason=reason, repeats=first.stream_id))
    return None


def _handle(state: State, event: inputs.Input, solve: Solve) -> Decision | Policy:
    match event:
        case inputs.SchedulePublished():
            return publish.publish(state, event, solve)
        case inputs.PolicyUpdated():
            return event.data
        case inputs.MaintenanceExpected():
            return announce.expect(state, event, solve)
        case inputs.MaintenanceCancelled():
            return announce.cancel(state, event, solve)
        case inputs.CrewAccepted():
            return approval.accept(state, event, solve)
        case inputs.CrewRejected():
            return approval.reject(state, event, solve)
        case inputs.CheckpointRequested():
            return checkpoint.restate(state)
    assert_never(event)


def _outcome(state: State, entry: Entry, model: type[Outcome], data: Any) -> Outcome:
    return model(
        id=entry.stream_id,
        source=f"tailswap/{state.code}",
        time=entry.time,
        causationid=entry.id,
        causationsource=entry.source,
        airline=state.code,
        streamid=entry.stream_id,
        productversion=product_version(),
        solverversion=SOLVER_VERSION,
        inputhash=entry.hash,
        previoushash=state.head,
        data=data,
    ).sealed()
