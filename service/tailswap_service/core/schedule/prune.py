"""Dropping the distant past, so that a schedule that rolls on for years stays the same size."""

from collections.abc import Mapping

from tailswap_schemas.fields import to_minute
from tailswap_schemas.tables import CheckRow
from tailswap_service.core.checks.lifecycle import is_under_way, moves_tail
from tailswap_service.core.schedule.join_lines import (
    Onward,
    SpliceError,
    cut_at,
    hand_over,
    of_tail,
    onward,
    stand,
)
from tailswap_service.core.schedule.merge_tables import renamed, without_missed_checks
from tailswap_solver.airline import Airline
from tailswap_solver.plan import NEVER, Check, Leg, Plan
from tailswap_solver.rules.validate import plan_faults

DAY = 24 * 60
# Crew limits look back a week, and a late overrun a few days.
DAYS_KEPT = 14

Links = Mapping[str, CheckRow]


def forget_past(airline: Airline, plan: Plan, links: Links, now: int) -> tuple[Airline, Plan, Links, int]:
    """Cuts at the latest quiet moment, where plan and schedule have each fleet in the same places."""
    first = min((leg.departure for leg in airline.legs.values()), default=NEVER)
    latest = now - DAYS_KEPT * DAY
    for horizon in range(latest, max(first, latest - DAYS_KEPT * DAY), -DAY // 4):
        try:
            return (*_after(airline, plan, links, horizon), horizon)
        except SpliceError:
            continue
    return airline, plan, links, -NEVER


def _after(airline: Airline, plan: Plan, links: Links, horizon: int) -> tuple[Airline, Plan, Links]:
    def times(leg: Leg) -> list[int]:
        return [airline.flight_of[leg.serves[0]].legs[0].departure if leg.serves else leg.departure]

    old = airline.schedule
    table = list(filter(moves_tail, old.checks))
    if any(is_under_way(row, horizon) for row in (*table, *links.values())):
        raise SpliceError("an absence spans the horizon")
    flown, plan = cut_at(plan, horizon, times)
    past, rest = cut_at(airline.published, horizon, times)
    stands, lines = {}, {}
    for tail, home in airline.home.items():
        stands[tail] = stand(home, flown[tail], of_tail(links.values(), tail, end=horizon))._replace(
            ready=-NEVER
        )
        parked = stand(home, past[tail], of_tail(table, tail, end=horizon)).airport
        lines[tail] = onward(tail, rest[tail], of_tail(table, tail, start=horizon)) or Onward(
            parked, NEVER, tail
        )
    # Plan and schedule share their starting airports, so each published line passes to a tail that is there.
    takers = hand_over(stands, lines, {tail: fleet.name for tail, fleet in airline.fleet_of.items()})
    legs = {leg.id for line in rest.values() for leg in line}
    tables = {
        "aircraft": tuple(
            row.model_copy(update={"airport": stands[row.tail].airport}) for row in old.aircraft
        ),
        "flights": renamed((row for row in old.flights if row.leg_id in legs), takers),
        "checks": tuple(row for row in old.checks if to_minute(row.end) > horizon),
        "crews": tuple(row for row in old.crews if row.leg in legs),
    }
    schedule, found = without_missed_checks(old.model_copy(update=tables))
    links = {name: row for name, row in links.items() if to_minute(row.end) > horizon}
    if found or plan_faults(shorter := Airline(schedule), plan, map(Check.from_row, links.values())):
        raise SpliceError("the rest does not stand by itself")
    return shorter, plan, links
