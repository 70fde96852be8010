"""Joins rotations that do not connect."""

from datetime import timedelta
from typing import NamedTuple

from tailswap_schemas.consistency import Gap
from tailswap_schemas.tables import CheckRow, FlightRow, Schedule, derived_leg_id
from tailswap_solver.airports import Geography

FLIGHT = "BRIDGE"


class Bridged(NamedTuple):
    schedule: Schedule
    remedies: list[str]


def bridge(schedule: Schedule, gaps: list[Gap]) -> Bridged:
    """The schedule with the new rows at the end of its tables, and a sentence on each gap.

    An empty positioning leg is added where one fits. Where none does, the tail is held out of use over
    the gap, since an impossibly quick leg would be offered to other tails and would skew block times.
    """
    geography = Geography(schedule)
    turns = {row.fleet: timedelta(minutes=row.turn_minutes) for row in schedule.fleets}
    aircraft = {row.tail: row for row in schedule.aircraft}
    flights, checks, remedies = list(schedule.flights), list(schedule.checks), []
    for tail, origin, destination, since, until in gaps:
        if since is None:
            aircraft[tail] = aircraft[tail].model_copy(update={"airport": destination})
            remedies.append(f"bridged: {tail} starts at {destination}, not {origin}")
            continue
        name = derived_leg_id(f"{FLIGHT}-{tail}", origin, since)
        turn = turns.get(aircraft[tail].fleet, timedelta())
        block = timedelta(minutes=geography.minutes(origin, destination))
        if until - since >= block + 2 * turn:
            times = {"departure": since + turn, "arrival": since + turn + block}
            route = {
                "leg": name,
                "flight": FLIGHT,
                "origin": origin,
                "destination": destination,
                "tail": tail,
            }
            flights.append(FlightRow.model_validate(route | times))
            remedies.append(f"bridged: {tail} flies an empty leg from {origin} to {destination}")
        elif until > since:
            checks.append(
                CheckRow(
                    check=name, tail=tail, airport=origin, start=since, end=until, end_airport=destination
                )
            )
            remedies.append(
                f"bridged: no leg from {origin} to {destination} fits, so {tail} is held meanwhile"
            )
        else:
            remedies.append(f"not bridged: {tail} has no time at all between {origin} and {destination}")
    rows = {"aircraft": tuple(aircraft.values()), "flights": tuple(flights), "checks": tuple(checks)}
    return Bridged(schedule.model_copy(update=rows), remedies)
