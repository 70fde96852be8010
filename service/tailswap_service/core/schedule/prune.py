"""Drops the distant past, so that a schedule that rolls on for years stays the same size."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from tailswap_schemas.catalog import TABLES
from tailswap_schemas.fields import from_minute, to_minute
from tailswap_schemas.tables import CheckRow
from tailswap_service.core import limits
from tailswap_service.core.checks.lifecycle import is_under_way
from tailswap_service.core.schedule.join_lines import (
    SpliceError,
    cut_at,
    hand_over,
    links_in,
    published_onward,
    stands_after,
)
from tailswap_service.core.schedule.kept_plan import Bans
from tailswap_service.core.schedule.merge_tables import renamed, without_missed_checks
from tailswap_solver.airline import Airline
from tailswap_solver.plan import NEVER, Check, Leg, Plan
from tailswap_solver.rules.validate import plan_faults

# Crew limits look back a week, and an overrun may be reported a few days late.
DAYS_KEPT = 14
_STEP_MINUTES = 6 * 60


class Pruned(NamedTuple):
    """`gone` holds the legs that were dropped, which are those before `horizon`."""

    airline: Airline
    plan: Plan
    links: Mapping[str, CheckRow]
    gone: Plan
    horizon: int


def prune(airline: Airline, plan: Plan, links: Mapping[str, CheckRow], latest: int) -> Pruned:
    """Cuts no later than `latest`, at a time when plan and schedule have each fleet at the same airports."""
    first = airline.flights[0].departure if airline.flights else NEVER
    for horizon in range(latest, max(first, latest - DAYS_KEPT * 24 * 60), -_STEP_MINUTES):
        try:
            return _after(airline, plan, links, horizon)
        except SpliceError:
            continue
    return Pruned(airline, plan, links, {}, -NEVER)


def _after(airline: Airline, plan: Plan, links: Mapping[str, CheckRow], horizon: int) -> Pruned:
    def times(leg: Leg) -> list[int]:
        return [airline.flight_of[leg.serves[0]].legs[0].departure if leg.serves else leg.departure]

    old = airline.schedule
    if any(is_under_way(row, horizon) for row in (*links_in(old.checks), *links.values())):
        raise SpliceError("an absence spans the horizon")
    gone, plan = cut_at(plan, horizon, times)
    past, rest = cut_at(airline.published, horizon, times)
    # Plan and schedule share their starting airports, so each published line passes to a tail that is there.
    # That must not be a banned tail, since a leg on its published tail is taken as legal.
    stands, bans = stands_after(airline, gone, links.values(), horizon), Bans(airline, horizon, {})
    lines = {
        tail: line._replace(departs=NEVER, banned=bans.tails(rest[tail]))
        for tail, line in published_onward(airline, past, rest, horizon).items()
    }
    takers = hand_over(stands, lines, old)

    legs, moment = {leg.id for line in rest.values() for leg in line}, from_minute(horizon)
    tables: dict[str, Any] = {
        name: tuple(
            row for row in table.rows(old) if table.legs_of(row) <= legs and not table.is_over(row, moment)
        )
        for name, table in TABLES.items()
        if table.legs or table.end
    }
    tables["flights"] = renamed(tables["flights"], takers)
    tables["checks"] = tuple(
        limits.less(row, limits.newly_pruned(row, gone, horizon)) for row in tables["checks"]
    )
    tables["aircraft"] = tuple(
        row.model_copy(update={"airport": stands[row.tail].airport}) for row in old.aircraft
    )
    schedule, found = without_missed_checks(old.model_copy(update=tables))
    links = {
        name: limits.less(row, limits.newly_pruned(row, gone, horizon))
        for name, row in links.items()
        if to_minute(row.end) > horizon
    }
    if found or plan_faults(shorter := Airline(schedule), plan, map(Check.from_row, links.values())):
        raise SpliceError("the schedule or the plan is not valid without the legs before the horizon")
    return Pruned(shorter, plan, links, gone, horizon)
