"""Gives one input its outcome. Every decision of the service starts here."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, assert_never

from tailswap_schemas import inputs, outcomes
from tailswap_schemas.decisions import AcceptedSchedule, Commitment, Decision, Failure, Refusal, Revision
from tailswap_schemas.fields import from_minute
from tailswap_schemas.outcomes import EventIgnored, EventRejected, Outcome
from tailswap_schemas.policy import Policy
from tailswap_schemas.revision import Proposal
from tailswap_service.core import checkpoint, order, present, versions
from tailswap_service.core.checks import announce, approval, choose, intervene
from tailswap_service.core.checks.planner import Solve
from tailswap_service.core.inputs.parse import Entry
from tailswap_service.core.refusals import IgnoredError, RefusedError
from tailswap_service.core.restrictions import without_expired
from tailswap_service.core.schedule import publish
from tailswap_service.core.state import State
from tailswap_solver import SOLVER_VERSION
from tailswap_solver.problem import OutOfWorkError, Problem
from tailswap_solver.revise import revise
from tailswap_solver.work import WorkBudget

_OUTCOME_OF: dict[type, type[Outcome]] = {
    AcceptedSchedule: outcomes.ScheduleAccepted,
    Policy: outcomes.PolicyAccepted,
    Revision: outcomes.RevisionPublished,
    Commitment: outcomes.RevisionCommitted,
    Failure: outcomes.RevisionFailed,
}


def decide(
    state: State,
    entry: Entry,
    on_stage: Callable[[str], None] | None = None,
    *,
    work_share: float = 1.0,
    budget: WorkBudget | None = None,
) -> Outcome:
    """The same state, entry, share of work and versions always give the same bytes.

    on_stage: is called as each stage of a solve ends.
    work_share: the share of the policy's `effort` that all of this event's solves may spend together.
    budget: is spent in place of that share, for a caller that shows the progress.
    """
    if refusal := _repeat_or_unreadable(state, entry):
        return refusal
    event, after = entry.event, state
    assert event

    def solve(problem: Problem) -> Proposal:
        nonlocal budget
        # The budget is made at the first solve, because a schedule may bring a new policy.
        if budget is None:
            budget = WorkBudget(allowed=problem.policy.effort * work_share)
        return revise(replace(problem, budget=budget), on_stage=on_stage)

    try:
        if isinstance(event, inputs.CheckpointRequested):
            return _outcome(state, entry, outcomes.ScheduleAccepted, checkpoint.restate(state))
        timing = present.timed(state, event, entry.stream_id)
        after = timing.state
        order.require_newest(event, timing)
        data = _handle(state, event, timing, solve)
        present.require_in_time(timing, data)
    except RefusedError as error:
        model = EventIgnored if isinstance(error, IgnoredError) else EventRejected
        refused = Refusal(reason=str(error), remembered=error.remembered)
        return _outcome(after if error.remembered else state, entry, model, refused, work_share)
    except OutOfWorkError as error:
        failure = _passing_failure(state, event, str(error)).model_copy(update={"out_of_work": True})
        return _outcome(state, entry, outcomes.RevisionFailed, failure, work_share)
    return _outcome(after, entry, _OUTCOME_OF[type(data)], data, work_share)


def give_up(state: State, entry: Entry, reason: str) -> Outcome:
    """The outcome of an entry on which `decide` crashed or ran past the time limit."""
    return _repeat_or_unreadable(state, entry) or _outcome(
        state, entry, outcomes.RevisionFailed, _passing_failure(state, entry.event, reason)
    )


def _passing_failure(state: State, event: inputs.Input | None, reason: str) -> Failure:
    """Nothing changes but the status of the event's check, so the same event can be sent again."""
    failure = Failure(reason=reason)
    if isinstance(event, inputs.MaintenanceExpected | inputs.MaintenanceCancelled):
        # Whatever broke `decide` must not break this too.
        with suppress(Exception):
            failure = announce.failure(state, announce.announced(state, event), reason)
    return failure.under(state.restrictions).model_copy(update={"gave_up": True})


def _repeat_or_unreadable(state: State, entry: Entry) -> Outcome | None:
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


def _handle(before: State, event: inputs.Input, timing: present.Timing, solve: Solve) -> Decision | Policy:
    state, now = without_expired(timing.state), timing.now
    assert not isinstance(event, inputs.CheckpointRequested)
    match event:
        case inputs.SchedulePublished():
            return publish.publish(event, timing, solve)
        case inputs.PolicyUpdated():
            return event.data
        case inputs.MaintenanceExpected() | inputs.MaintenanceCancelled():
            return announce.plan_for(state, event, now, solve)
        case inputs.CrewAccepted():
            return approval.accept(state, event, now, solve)
        case inputs.CrewRejected():
            return approval.reject(state, event, now, solve)
        case inputs.AlternativeChosen():
            return choose.choose(state, event, now)
        case inputs.RestrictionsLifted():
            return intervene.lift(state, event, now, solve)
        case inputs.PresentCorrected():
            return intervene.correct_present(state, event, before.doubted or before.clock, solve)
    assert_never(event)


def _outcome(state: State, entry: Entry, model: type[Outcome], data: Any, work_share: float = 1) -> Outcome:
    """`state` is the one before the outcome, with the present as the outcome leaves it."""
    return model(
        id=entry.stream_id,
        source=f"tailswap/{state.code}",
        time=entry.time,
        causationid=entry.id,
        causationsource=entry.source,
        airline=state.code,
        streamid=entry.stream_id,
        productversion=versions.product_version(),
        solverversion=SOLVER_VERSION,
        libraryversions=versions.library_versions(),
        rulesversion=versions.RULES_VERSION,
        workshare=None if work_share == 1 else repr(float(work_share)),
        presenttime=from_minute(state.clock) if state.clock else None,
        doubtedtime=from_minute(state.doubted) if state.doubted else None,
        live=state.live or None,
        inputhash=entry.hash,
        previoushash=state.head,
        data=data,
    ).sealed()
