"""A whole schedule that is sent again while it is being flown, as a nightly feed does.

Such a schedule repeats the past as it was published, although revisions have changed what was really flown.
Taking it whole would put aircraft where they are not, so it is read as a roll forward from the present.
"""

from tailswap_schemas.catalog import from_departure
from tailswap_schemas.fields import from_minute
from tailswap_schemas.inputs import ScheduleData
from tailswap_service.core.checks import lifecycle
from tailswap_service.core.refusals import RejectedError
from tailswap_service.core.schedule.roll_forward import NewPlan, duties, roll
from tailswap_service.core.state import State
from tailswap_solver.domain.plan_index import changed_tails


def as_roll(state: State, sent: ScheduleData, now: int) -> NewPlan | None:
    """None if the schedule simply replaces the plan: no changed leg has left, or it has a past of its own."""
    if not (sent.flights and _changed_leg_has_left(state, now) and _repeats_the_past(state, sent, now)):
        return None
    coming = from_departure(sent.tables(), from_minute(now))
    if not coming.flights:
        return None
    try:
        stretch = sent.model_copy(update={**dict(coming), "effective_from": from_minute(now)})
        return roll(state, stretch, now, whole=sent)
    except RejectedError as error:
        begun = [
            check.check
            for check in state.checks.values()
            if check.as_of and check.held and lifecycle.is_under_way(check.held, now)
        ]
        if not begun:
            return None
        raise RejectedError(
            f"data.flights: check {begun[0]} is under way, but this schedule has its tail flying as if it "
            f"were not; send the legs as they were really flown. It cannot be joined on from now: {error}"
        ) from None


def _changed_leg_has_left(state: State, now: int) -> bool:
    published = state.airline.published if state.airline else {}
    return any(
        leg.departure < now
        for tail in changed_tails(published, state.plan)
        for leg in {*published[tail]} ^ {*state.plan[tail]}
    )


def _repeats_the_past(state: State, sent: ScheduleData, now: int) -> bool:
    """Compares only the days that both schedules cover, since either may have dropped its oldest."""
    assert state.airline
    old, new = duties(state.airline.schedule), duties(sent.tables())
    first = max(min(old, default=(now,))[0], min(new)[0])
    return first < now and not any(first <= duty[0] < now for duty in old ^ new)
