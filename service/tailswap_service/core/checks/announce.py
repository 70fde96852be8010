"""Checks that are announced, amended and cancelled."""

from dataclasses import replace
from datetime import datetime

from tailswap_schemas.decisions import CheckState, Failure, Revision
from tailswap_schemas.fields import minute_text, to_minute
from tailswap_schemas.inputs import MaintenanceCancelled, MaintenanceExpected
from tailswap_schemas.revision import Option
from tailswap_schemas.suggest import did_you_mean
from tailswap_service.core import limits, offers
from tailswap_service.core.checks import lifecycle
from tailswap_service.core.checks.choose import faults_of
from tailswap_service.core.checks.lifecycle import changed
from tailswap_service.core.checks.planner import Planning, Solve
from tailswap_service.core.evolve import with_checks
from tailswap_service.core.present import present
from tailswap_service.core.refusals import IgnoredError, RejectedError
from tailswap_service.core.restrictions import mention
from tailswap_service.core.rotations import departed_change
from tailswap_service.core.state import State

NO_SCHEDULE = "no schedule has been published for airline {}: send schedule.published (`tailswap load`) first"

# Solving more checks than this together can take all of an event's work.
FEW_CHECKS = 4

MaintenanceEvent = MaintenanceExpected | MaintenanceCancelled


def plan_for(state: State, event: MaintenanceEvent, now: int, solve: Solve) -> Revision | Failure:
    """One revision for the event's check and for all the others that are not settled."""
    check = announced(state, event, now)
    asked = replace(with_checks(state, [check]), refused=())
    planning = Planning(asked, now, solve, draft=_draft(state, check, now), may_give_up=True)
    if revision := planning.revision(check.check):
        return revision
    return failure(state, check, planning.unmet[check.check] + mention(state.restrictions))


def announced(state: State, event: MaintenanceEvent, now: int | None = None) -> CheckState:
    """The event's check, waiting for a plan. Raises `RefusedError` if the event cannot apply."""
    now = now or present(state, event.time)
    if isinstance(event, MaintenanceCancelled):
        return _cancelled(state, event, now)
    return _expected(state, event, now)


def failure(state: State, check: CheckState, reason: str) -> Failure:
    """If an amendment or a cancellation fails, the check and any waiting proposal stay as they were."""
    known = state.checks.get(check.check)
    if known and (known.held or known.status in ("proposed", "open")):
        what = "its cancellation" if check.cancelled else "its last amendment"
        failed = changed(known, reason=f"{what} failed: {reason}")
    else:
        failed = changed(check, status="failed", reason=reason)
    return Failure(reason=reason, check_states=(failed,)).under(state.restrictions)


def _expected(state: State, event: MaintenanceExpected, now: int) -> CheckState:
    if state.airline is None:
        raise RejectedError(NO_SCHEDULE.format(state.code))
    if unknown := lifecycle.unknown_name(state.airline, event.data):
        raise RejectedError(f"data.{unknown}")
    known = state.checks.get(event.data.check)
    request = limits.counted_from_event(event.data, event.time)
    pruned = limits.pruned_flying(request, known)
    request = limits.less(request, pruned)
    if why := limits.uncountable(request, state.pruned_before):
        raise RejectedError(f"data.counted_from: {why}")
    held, window = (known.held, known.window) if known else (None, None)
    check = CheckState(
        check=request.check,
        status="proposed",
        request=request,
        held=held,
        window=window,
        as_of=event.time,
        pruned=pruned,
    )
    if held and lifecycle.undoes_a_journey(check, now):
        raise RejectedError(
            f"data.check: {held.check} is over and took {held.tail} to {held.end_airport}; "
            "announce the next one under a new id"
        )
    if lifecycle.demand(check, now) is None:
        end = minute_text(lifecycle.latest_end(request))
        raise RejectedError(f"data.end: the check ends at {end}, which is past: {_present(now, event.time)}")
    return check


def _cancelled(state: State, event: MaintenanceCancelled, now: int) -> CheckState:
    name = event.data.check
    known = state.checks.get(name)
    if known is None:
        # The cancellation may have overtaken the check's announcement.
        raise RejectedError(
            f"data.check: there is nothing to cancel yet, though an older announcement that arrives later "
            f"will be ignored: unknown check {name}{did_you_mean(name, state.checks)}",
            remembered=name,
        )
    if known.status == "cancelled":
        raise IgnoredError(f"check {name} is already cancelled", remembered=name)
    if known.held and lifecycle.is_over(known.held, now):
        end = minute_text(to_minute(known.held.end))
        raise RejectedError(
            f"data.check: {name} ended at {end}, so it cannot be cancelled: {_present(now, event.time)}"
        )
    return changed(known, status="proposed", cancelled=True, as_of=event.time, reason=None)


def _present(now: int, time: datetime) -> str:
    if now == to_minute(time):
        return f"the present is {minute_text(now)}, the event's time"
    return (
        f"the present is {minute_text(now)}, the time of an earlier event; "
        "if that was wrong, run `tailswap set-present`"
    )


def _draft(state: State, check: CheckState, now: int) -> Option | None:
    """The waiting proposal, if the solver may keep it and plan this check on top of it.

    It may not if a leg that the proposal changes has left, or if the policy has since ruled the proposal out.
    When one of its own checks is amended or cancelled, a small proposal is planned afresh, to save cost.
    """
    waiting, offer = state.waiting, offers.current(state)
    if not (waiting and offer) or any(row.check == check.check for row in waiting.released):
        return None
    if len(waiting.requested) <= FEW_CHECKS and any(row.check == check.check for row in waiting.requested):
        return None
    if departed_change(waiting.changes, now) or faults_of(state, offer, offer.solved):
        return None
    return offers.options_of(waiting)[0]
