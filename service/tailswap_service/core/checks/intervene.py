"""A person lifts restrictions, or corrects the present.

Either may give a check a plan that it lacked, so both plan again for the checks that are not settled. The
outcome is always a revision, with no changes if there was nothing to plan.
"""

from dataclasses import replace

from tailswap_schemas.decisions import Correction, Lift, Revision
from tailswap_schemas.fields import from_minute, minute_text, to_minute
from tailswap_schemas.inputs import PresentCorrected, RestrictionsLifted
from tailswap_service.core.checks import lifecycle
from tailswap_service.core.checks.announce import NO_SCHEDULE
from tailswap_service.core.checks.notes import noted
from tailswap_service.core.checks.planner import Planning, Solve
from tailswap_service.core.inputs.messages import listed
from tailswap_service.core.refusals import IgnoredError, RejectedError
from tailswap_service.core.restrictions import to_lift
from tailswap_service.core.state import State


def lift(state: State, event: RestrictionsLifted, now: int, solve: Solve) -> Revision:
    lifted = to_lift(state, event.data)
    if not lifted:
        raise IgnoredError("no restriction is in force")
    state = replace(state, restrictions=tuple(rule for rule in state.restrictions if rule not in lifted))
    record = Lift(by=event.data.by or event.source, reasons=event.data.reasons, restrictions=lifted)
    return noted(
        _planned_again(state, now, solve), f"{record.by} lifted: {listed(lifted, ', ')}", lift=record
    )


def correct_present(state: State, event: PresentCorrected, was: int | None, solve: Solve) -> Revision:
    if state.airline is None:
        raise RejectedError(NO_SCHEDULE.format(state.code))
    now, by = to_minute(event.time), event.data.by or event.source
    record = Correction(by=by, reasons=event.data.reasons, was=from_minute(was) if was else None)
    note = f"{by} set the present to {minute_text(now)}" + (f", from {minute_text(was)}" if was else "")
    return noted(_planned_again(state, now, solve), note, correction=record)


def _planned_again(state: State, now: int, solve: Solve) -> Revision:
    """A failed check that is still to come gets one more try, since its failure may have had this cause."""
    failed = {
        name: lifecycle.changed(check, status="open")
        for name, check in state.checks.items()
        if check.status == "failed" and lifecycle.demand(check, now)
    }
    planning = Planning(replace(state, checks={**state.checks, **failed}), now, solve)
    revision = planning.revision() or planning.without_changes()
    states = tuple(
        lifecycle.changed(check, status="failed")
        if check.status == "open" and check.check in failed
        else check
        for check in revision.check_states
    )
    return revision.model_copy(update={"check_states": states})
