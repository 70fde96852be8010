"""Generates an airline of the size of the one in the paper's case study. A seed always gives the same one."""

from collections.abc import Iterator
from datetime import timedelta
from itertools import permutations
from random import Random

from tailswap_schemas.fields import from_minute
from tailswap_schemas.tables import (
    AircraftRow,
    AirportRow,
    BlockTimeRow,
    CheckRow,
    CrewRow,
    FlightRow,
    Schedule,
)
from tailswap_service.demo.operating_rules import with_operating_rules
from tailswap_service.demo.rosters import rosters
from tailswap_service.demo.routes import AIRPORTS, CARRIER, CURFEWS, FLEETS, HUB, TAIL_LETTER, TAILS
from tailswap_service.demo.timetable import (
    DAY,
    MONDAY,
    WEEK,
    Hop,
    Trip,
    block_minutes,
    local,
    weekly_trips,
    zone,
)

DEFAULT_SEED = 3
ANNOUNCED = from_minute(MONDAY + 9 * 60)
"""When the demo's check becomes known: Monday morning in Taipei."""


def generate_airline(
    seed: int = DEFAULT_SEED, scale: int = 1, weeks: int = 1, *, operating_rules: bool = False
) -> Schedule:
    """26 tails and 273 flights a week, times `scale`. More weeks or scale only add flights and crews.

    `operating_rules` adds tail bans, standing checks, capacities, connections and hangars. It changes no
    flight and no crew.
    """
    if scale < 1 or weeks < 1:
        raise ValueError("scale and weeks must be at least 1")
    aircraft: list[AircraftRow] = []
    flights: list[FlightRow] = []
    crews: list[CrewRow] = []
    for copy in range(scale):
        pattern = sorted(weekly_trips(Random(f"{seed} {copy}")), key=lambda trip: trip.start)
        tails = {fleet: _tails(fleet, copy) for fleet in FLEETS}
        aircraft += [AircraftRow(tail=tail, fleet=f, airport=HUB) for f in tails for tail in tails[f]]
        ready = {fleet: dict.fromkeys(tails[fleet], 0) for fleet in FLEETS}
        crewed = rosters(pattern)
        for week in range(weeks):
            loads = Random(f"{seed} {copy} {week}")
            for trip in (trip.later(week * WEEK) for trip in pattern):
                free = ready[trip.fleet]
                tail = min(free, key=free.__getitem__)
                free[tail] = trip.ready
                flights += _flight_rows(trip, tail, copy, loads)
            for number, roster in enumerate(crewed, start=1000 * copy + 1):
                crew = f"CR{number:03}" + (f"-W{week + 1}" if week else "")
                legs = (_leg_id(hop, copy, week * WEEK) for hop in roster.hops)
                crews += [CrewRow(crew=crew, fleets=roster.ratings, leg=leg) for leg in legs]
    schedule = Schedule(
        fleets=tuple(FLEETS.values()),
        aircraft=tuple(aircraft),
        flights=tuple(sorted(flights, key=lambda row: row.departure)),
        block_times=tuple(
            BlockTimeRow(origin=origin, destination=destination, minutes=block_minutes(origin, destination))
            for origin, destination in permutations(AIRPORTS, 2)
        ),
        airports=tuple(map(_airport_row, AIRPORTS)),
        crews=tuple(crews),
    )
    return with_operating_rules(schedule, seed, scale, weeks) if operating_rules else schedule


def demo_check(schedule: Schedule) -> CheckRow:
    """As in the paper: 24 hours at Taipei from noon on Wednesday, for one of the largest aircraft."""
    return next(possible_checks(schedule))


def possible_checks(schedule: Schedule) -> Iterator[CheckRow]:
    """For each day from Wednesday and each fleet, a 24-hour check of the tail with the most legs in it."""
    for day in (2, 3, 4, 5):
        start = local(HUB, MONDAY + day * DAY + 12 * 60)
        end = start + timedelta(hours=24)
        for fleet in sorted(FLEETS, key=lambda name: -FLEETS[name].seats):
            lost = dict.fromkeys(_tails(fleet, 0), 0)
            for row in schedule.flights:
                if row.tail in lost and row.departure < end and row.arrival > start:
                    lost[row.tail] += 1
            tail = max(lost, key=lost.__getitem__)
            yield CheckRow(check=f"B-CHECK-{start:%m%d}", tail=tail, airport=HUB, start=start, end=end)


def _tails(fleet: str, copy: int) -> list[str]:
    first = copy * TAILS[fleet] + 1
    return [f"{CARRIER}-{TAIL_LETTER[fleet]}{number:02}" for number in range(first, first + TAILS[fleet])]


def _flight(hop: Hop, copy: int) -> str:
    return f"{CARRIER}{1000 * copy + hop.number}"


def _leg_id(hop: Hop, copy: int, later: int = 0) -> str:
    return f"{_flight(hop, copy)}-{hop.origin}-{local(HUB, hop.departure + later):%y%m%d}"


def _flight_rows(trip: Trip, tail: str, copy: int, chance: Random) -> list[FlightRow]:
    rows: list[FlightRow] = []
    for hop in trip.hops:
        passengers = round(FLEETS[trip.fleet].seats * chance.triangular(0.45, 0.98, 0.8))
        aboard = min(passengers, rows[-1].passengers) if hop.continues else 0
        rows.append(
            FlightRow(
                leg=_leg_id(hop, copy),
                flight=_flight(hop, copy),
                origin=hop.origin,
                destination=hop.destination,
                departure=local(hop.origin, hop.departure),
                arrival=local(hop.destination, hop.arrival),
                tail=tail,
                passengers=passengers,
                fare=round((45 + 0.8 * (hop.arrival - hop.departure)) * chance.uniform(0.85, 1.15)),
                through_from=rows[-1].leg if hop.continues else None,
                through_passengers=round(aboard * chance.uniform(0.5, 0.9)),
            )
        )
    return rows


def _airport_row(airport: str) -> AirportRow:
    closes, opens = CURFEWS.get(airport, (None, None))
    return AirportRow(airport=airport, timezone=zone(airport).key, curfew_start=closes, curfew_end=opens)
