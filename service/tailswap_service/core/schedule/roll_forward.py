"""Rolling the schedule forward: the next stretch is joined on, and revisions before it are kept."""

from collections.abc import Mapping
from typing import NamedTuple

from tailswap_schemas.fields import minute_text, to_minute
from tailswap_schemas.inputs import SchedulePublished
from tailswap_schemas.tables import CheckRow, Schedule
from tailswap_service.core.checks import lifecycle
from tailswap_service.core.present import present_within
from tailswap_service.core.refusals import RejectedError
from tailswap_service.core.schedule.join_lines import (
    Onward,
    SpliceError,
    cut_at,
    hand_over,
    of_tail,
    onward,
    stand,
)
from tailswap_service.core.schedule.merge_tables import extended
from tailswap_service.core.schedule.prune import forget_past
from tailswap_service.core.state import State
from tailswap_solver.airline import Airline
from tailswap_solver.plan import NEVER, Check, Plan
from tailswap_solver.rules.validate import plan_faults


class Rolled(NamedTuple):
    """links: the absences ending at another airport that the plan is built around.

    horizon: what was over by then is forgotten.
    """

    airline: Airline
    plan: Plan
    links: Mapping[str, CheckRow]
    now: int
    horizon: int
    notes: tuple[str, ...]


def roll(state: State, event: SchedulePublished) -> Rolled:
    if state.airline is None:
        raise RejectedError("data.effective_from: no schedule is in force, so there is none to roll forward")
    schedule = extended(state.airline, event.data)
    departures = [to_minute(row.departure) for row in schedule.flights] or [to_minute(event.time)]
    now = present_within(state, event.time, max(departures)) or min(departures)
    airline = Airline(schedule)
    named = {row.leg_id: row.tail for row in event.data.flights}
    faults = []
    for moment in _moments(state, schedule, event, now):
        try:
            plan, links, takers = _joined(state, airline, moment, named)
        except SpliceError as error:
            faults.append(str(error))
            continue
        notes = tuple(
            f"{tail} flies on from {leg} in place of {named[leg]}, which is elsewhere or not free"
            for tail, leg in takers.items()
            if named.get(leg, tail) != tail
        )
        airline, plan, links, horizon = forget_past(airline, plan, links, now)
        return Rolled(airline, plan, links, now, horizon, notes)
    raise RejectedError(
        f"data.effective_from: the new flights do not join the committed plan: {faults[0]}. "
        "Begin the changes after the revision under way, or publish a whole schedule"
    )


def _moments(state: State, schedule: Schedule, event: SchedulePublished, now: int) -> list[int]:
    """Where the committed plan might give way to the new flights. The later, the more of it is kept."""
    assert state.airline and event.data.effective_from
    first, name = min(duties(state.airline.schedule) ^ duties(schedule), default=(NEVER, ""))[:2]
    lines = (*state.plan.values(), *state.airline.published.values())
    flown = max((leg.departure for line in lines for leg in line if leg.departure < now), default=-NEVER)
    if first <= flown:
        raise RejectedError(
            f"data.flights: would change {name} at {minute_text(first)}, and it is now {minute_text(now)}"
        )
    revised = (to_minute(check.window.start) for check in state.checks.values() if check.window)
    moments = {first, to_minute(event.data.effective_from), now, *revised}
    return sorted((moment for moment in moments if flown < moment <= first), reverse=True)


def duties(schedule: Schedule) -> set[tuple[int, str, tuple[str, ...], int]]:
    legs = {
        (
            to_minute(row.departure),
            row.leg_id,
            (row.flight, row.tail, row.origin, row.destination, row.through_from or ""),
            to_minute(row.arrival),
        )
        for row in schedule.flights
    }
    links = filter(lifecycle.moves_tail, schedule.checks)
    return legs | {
        (to_minute(row.start), row.check, (row.tail, row.airport, row.end_airport or ""), to_minute(row.end))
        for row in links
    }


def _joined(
    state: State, airline: Airline, moment: int, named: Mapping[str, str]
) -> tuple[Plan, Mapping[str, CheckRow], dict[str, str]]:
    """The committed plan up to the moment, then the published one; and each tail's first leg after it."""
    assert state.airline
    old = state.airline.legs
    heads, _ = cut_at(
        state.plan, moment, lambda leg: [old[n].departure for n in leg.serves] or [leg.departure]
    )
    heads = {tail: heads.get(tail, ()) for tail in airline.published}
    past, rest = cut_at(airline.published, moment, lambda leg: [leg.departure])
    table = list(filter(lifecycle.moves_tail, airline.schedule.checks))
    held = [c.held for c in state.checks.values() if c.held and lifecycle.moves_tail(c.held)]
    aboard = {airline.next_leg.get(line[-1].id): tail for tail, line in heads.items() if line}

    stands, lines = {}, {}
    for tail, head in heads.items():
        turn = airline.turn_after(head[-1], airline.fleet_of[tail]) if head else 0
        stands[tail] = stand(airline.home[tail], head, of_tail(held, tail, end=moment), turn)
        # A line with no more legs still needs an aircraft where it ends, to keep the balance.
        parked = stand(airline.home[tail], past[tail], of_tail(table, tail, end=moment)).airport
        line = onward(tail, rest[tail], of_tail(table, tail, start=moment)) or Onward(parked, NEVER, tail)
        if rest[tail] and not line.bound:
            first = rest[tail][0].id
            line = line._replace(wished=aboard.get(first) or named.get(first, tail), bound=first in aboard)
        lines[tail] = line
    takers = hand_over(stands, lines, {tail: fleet.name for tail, fleet in airline.fleet_of.items()})
    taken = {tail: rest[name] for name, tail in takers.items()}
    plan = {tail: head + taken[tail] for tail, head in heads.items()}
    links = {row.check: row for row in table if to_minute(row.start) >= moment}
    links |= {row.check: row for row in held if to_minute(row.start) < moment}
    if faults := plan_faults(airline, plan, map(Check.from_row, links.values())):
        raise SpliceError(faults[0])
    return plan, links, {tail: line[0].id for tail, line in taken.items() if line}
