"""A whole schedule that repeats a past which revisions have since changed, as a nightly feed does."""

from tailswap_schemas.fields import from_minute, to_minute
from tailswap_schemas.inputs import SchedulePublished
from tailswap_service.core.checks import lifecycle
from tailswap_service.core.refusals import RejectedError
from tailswap_service.core.schedule.roll_forward import Rolled, duties, roll
from tailswap_service.core.state import State
from tailswap_solver.domain.costs import changed_tails


def as_roll(state: State, event: SchedulePublished) -> tuple[SchedulePublished, Rolled] | None:
    """The event read as a roll forward from its own time, which keeps what was really flown.

    None if it simply replaces the schedule: no changed leg has left, or it gives a past of its own.
    """
    now, data = to_minute(event.time), event.data
    coming = tuple(row for row in data.flights if to_minute(row.departure) >= now)
    if not (coming and _changed_leg_has_left(state, now) and _repeats_the_past(state, event, now)):
        return None
    legs = {row.leg_id for row in coming}
    crews = tuple(row for row in data.crews if row.leg in legs)
    stretch = data.model_copy(update={"flights": coming, "crews": crews, "effective_from": from_minute(now)})
    event = without_past_links(event.model_copy(update={"data": stretch}))
    try:
        return event, roll(state, event)
    except RejectedError as error:
        begun = [
            c.check
            for c in state.checks.values()
            if c.as_of and c.held and lifecycle.is_under_way(c.held, now)
        ]
        if not begun:
            return None
        raise RejectedError(
            f"data.flights: check {begun[0]} is under way, and this schedule has its tail flying as if it "
            f"were not; send the legs as they were really flown. Nor can it be joined on from now: {error}"
        ) from None


def without_past_links(event: SchedulePublished) -> SchedulePublished:
    """Absences that moved a tail before a roll forward belong to the lines that it leaves alone."""
    start = event.data.effective_from
    assert start
    rows = tuple(row for row in event.data.checks if row.start >= start or not lifecycle.moves_tail(row))
    return event.model_copy(update={"data": event.data.model_copy(update={"checks": rows})})


def _changed_leg_has_left(state: State, now: int) -> bool:
    published = state.airline.published if state.airline else {}
    return any(
        leg.departure < now
        for tail in changed_tails(published, state.plan)
        for leg in {*published[tail]} ^ {*state.plan[tail]}
    )


def _repeats_the_past(state: State, event: SchedulePublished, now: int) -> bool:
    """Over the time that both cover, as either may have let its oldest days go."""
    assert state.airline
    old, new = duties(state.airline.schedule), duties(event.data.tables())
    first = max(min(old)[0], min(new)[0])
    return first < now and not any(first <= duty[0] < now for duty in old ^ new)
