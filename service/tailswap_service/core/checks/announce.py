"""Checks that are announced, amended and cancelled."""

from dataclasses import replace
from datetime import datetime

from tailswap_schemas.decisions import CheckState, Failure, Revision
from tailswap_schemas.fields import minute_text, to_minute
from tailswap_schemas.inputs import MaintenanceCancelled, MaintenanceExpected
from tailswap_schemas.suggest import did_you_mean
from tailswap_service.core.checks import lifecycle
from tailswap_service.core.checks.lifecycle import changed
from tailswap_service.core.checks.planner import Planning, Solve
from tailswap_service.core.evolve import with_checks
from tailswap_service.core.present import present, present_within
from tailswap_service.core.refusals import IgnoredError, RejectedError
from tailswap_service.core.state import State

NO_SCHEDULE = "no schedule has been published for airline {}: send schedule.published (`tailswap load`) first"


def expect(state: State, event: MaintenanceExpected, solve: Solve) -> Revision | Failure:
    now = present(state, event.time)
    return _plan_for(state, announced(state, event), now, solve)


def announced(state: State, event: MaintenanceExpected) -> CheckState:
    """The check as the event would have it."""
    request, now = event.data, present(state, event.time)
    if state.airline is None:
        raise RejectedError(NO_SCHEDULE.format(state.code))
    known = state.checks.get(request.check)
    _ignore_if_older(known, event.time)
    if unknown := lifecycle.unknown_name(state.airline, request):
        raise RejectedError(f"data.{unknown}")
    held, window = (known.held, known.window) if known else (None, None)
    check = CheckState(
        check=request.check, status="proposed", request=request, held=held, window=window, as_of=event.time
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


def cancel(state: State, event: MaintenanceCancelled, solve: Solve) -> Revision | Failure:
    name, now = event.data.check, present(state, event.time)
    if state.airline is None:
        raise RejectedError(NO_SCHEDULE.format(state.code))
    known = state.checks.get(name)
    if known is None:
        raise RejectedError(f"data.check: unknown check {name}{did_you_mean(name, state.checks)}")
    _ignore_if_older(known, event.time)
    if known.status == "cancelled":
        raise IgnoredError(f"check {name} is already cancelled")
    if known.held is None:
        now = present_within(state, event.time) or min(now, to_minute(known.request.start))
    elif lifecycle.is_over(known.held, now):
        end = minute_text(to_minute(known.held.end))
        raise RejectedError(
            f"data.check: {name} ended at {end}, so it cannot be cancelled: {_present(now, event.time)}"
        )
    check = changed(known, status="proposed", cancelled=True, as_of=event.time, reason=None)
    return _plan_for(state, check, now, solve)


def _ignore_if_older(known: CheckState | None, time: datetime) -> None:
    if known and known.as_of and time < known.as_of:
        raise IgnoredError(
            f"the event, of {time.isoformat()}, is older than the last word on check {known.check}, "
            f"of {known.as_of.isoformat()}"
        )


def _present(now: int, time: datetime) -> str:
    whose = "the event's time" if now == to_minute(time) else "an earlier event's time"
    return f"the present is {minute_text(now)}, {whose}"


def _plan_for(state: State, check: CheckState, now: int, solve: Solve) -> Revision | Failure:
    known = state.checks.get(check.check)
    # Announcing an open check again is the way out of restrictions that no plan can meet.
    restrictions = () if known and known.status == "open" else state.restrictions
    asked = replace(with_checks(state, [check]), restrictions=restrictions, refused=())
    planning = Planning(asked, now, solve)
    return planning.revision(check.check) or failure(state, check, planning.unmet[check.check])


def failure(state: State, check: CheckState, reason: str) -> Failure:
    """A failed amendment leaves the check, and any waiting proposal, as they were."""
    known = state.checks.get(check.check)
    if known and (known.held or known.status in ("proposed", "open")):
        what = "its cancellation" if check.cancelled else "its last amendment"
        return Failure(reason=reason, check_states=(changed(known, reason=f"{what} failed: {reason}"),))
    return Failure(reason=reason, check_states=(changed(check, status="failed", reason=reason),))
