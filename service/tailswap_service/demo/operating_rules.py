"""Made-up operating rules for the generated airline. Its published plan keeps every one of them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from random import Random
from typing import NamedTuple

from tailswap_schemas.fields import to_minute
from tailswap_schemas.tables import (
    CapacityRow,
    CheckRow,
    ConnectionRow,
    FlightRow,
    HangarRow,
    Schedule,
    TailBanRow,
)
from tailswap_service.demo.routes import HUB
from tailswap_service.demo.timetable import DAY, MONDAY, WEEK, local


class Defect(NamedTuple):
    """A deferred defect that keeps `tails` aircraft of a fleet from some airports. Monday is day 0."""

    fleet: str
    tails: int
    airports: tuple[str, ...]
    first_day: int
    days: int


DEFECTS = (
    Defect("B787", 4, ("ANC", "HNL", "SYD"), 1, 5),  # not cleared for long flights over water
    Defect("B787", 3, ("CGK", "DPS", "MNL"), 2, 2),  # no auxiliary power unit, so no hot stations
    Defect("B777", 1, ("ANC",), 2, 3),  # no wing anti-ice
    Defect("B737", 1, ("FUK",), 2, 2),  # a thrust reverser is locked, so no short runway
)
# The local hours, from and until, in which the airline has no more slots than its busiest hour uses.
CONGESTED_HOURS = {
    HUB: ((6, 9), (9, 12), (12, 18), (18, 23)),
    "HKG": ((8, 22),),
    "NRT": ((6, 23),),
    "BKK": ((6, 22),),
}
FEWEST_SLOTS = 2
WIDE_BODIES = ("B787", "B777")
HANGARS = ((HUB, 2, WIDE_BODIES), (HUB, 2, ("B737",)), ("HKG", 1, WIDE_BODIES), ("KHH", 1, ("B737",)))
A_CHECK = timedelta(hours=7)
TOW_TO_THE_HANGAR = timedelta(minutes=30)
SHORTEST_CONNECTION, LONGEST_CONNECTION = 60, 150

Lines = dict[str, list[FlightRow]]


def with_operating_rules(schedule: Schedule, seed: int, scale: int, weeks: int) -> Schedule:
    """Adds tail bans, standing checks with limits, capacities, connections and hangars."""
    lines: Lines = defaultdict(list)
    for row in schedule.flights:
        lines[row.tail].append(row)
    fleet_of = {row.tail: row.fleet for row in schedule.aircraft}
    chance = Random(f"{seed} rules")
    tables = {
        "tail_bans": _bans(lines, fleet_of, scale, weeks, chance),
        "checks": _standing_checks(lines, scale, weeks, chance),
        "capacities": _capacities(schedule.flights, weeks),
        "connections": _connections(schedule.flights, chance),
        "hangars": (HangarRow(airport=at, bays=bays * scale, fleets=takes) for at, bays, takes in HANGARS),
    }
    return schedule.model_copy(update={name: tuple(rows) for name, rows in tables.items()})


def _midnight(day: int) -> datetime:
    return local(HUB, MONDAY + day * DAY)


def _bans(
    lines: Lines, fleet_of: dict[str, str], scale: int, weeks: int, chance: Random
) -> Iterator[TailBanRow]:
    """Each defect goes to tails that are not planned to visit its airports in its period."""
    for week in range(weeks):
        for defect in DEFECTS:
            start = _midnight(7 * week + defect.first_day)
            end = start + timedelta(days=defect.days)
            staying_away = [
                tail
                for tail, line in lines.items()
                if fleet_of[tail] == defect.fleet
                and not any(
                    start <= leg.departure < end and leg.destination in defect.airports for leg in line
                )
            ]
            for tail in sorted(chance.sample(staying_away, min(defect.tails * scale, len(staying_away)))):
                for airport in defect.airports:
                    yield TailBanRow(tail=tail, destination=airport, start=start, end=end)


def _standing_checks(lines: Lines, scale: int, weeks: int, chance: Random) -> Iterator[CheckRow]:
    """A-checks at the hub from Thursday on, up to one a day, with a few hours of flying to spare.

    They use at most half of the hub's bays, which leaves room for a check that is announced later.
    """
    placed: list[CheckRow] = []
    for day in (day for day in range(7 * weeks) if day % 7 >= 3):
        monday = _midnight(day - day % 7)
        stays = [
            (leg.tail, local(HUB, to_minute(leg.arrival + TOW_TO_THE_HANGAR)))
            for line in lines.values()
            for leg, following in pairwise(line)
            if leg.destination == HUB
            and _midnight(day) <= leg.arrival < _midnight(day + 1)
            and following.departure - leg.arrival >= A_CHECK + 2 * TOW_TO_THE_HANGAR
        ]
        chance.shuffle(stays)
        today = 0
        for tail, start in stays:
            at_once = sum(abs(other.start - start) < A_CHECK for other in placed)
            had_one = any(other.tail == tail and other.start >= monday for other in placed)
            if today == scale or at_once >= scale or had_one:
                continue
            flown = [leg for leg in lines[tail] if monday <= leg.departure < start]
            minutes = sum(to_minute(leg.arrival) - to_minute(leg.departure) for leg in flown)
            check = CheckRow(
                check=f"A-{tail}-{start:%m%d}",
                tail=tail,
                airport=HUB,
                start=start,
                end=start + A_CHECK,
                minutes_left=minutes + chance.randrange(60, 360, 5),
                cycles_left=len(flown) + chance.choice((2, 3, 4)),
                counted_from=monday,
            )
            placed.append(check)
            today += 1
            yield check


def _capacities(flights: Sequence[FlightRow], weeks: int) -> Iterator[CapacityRow]:
    for airport, bands in CONGESTED_HOURS.items():
        leaving = [row.departure for row in flights if row.origin == airport]
        landing = [row.arrival for row in flights if row.destination == airport]
        for first, last in bands:
            departures, arrivals = (_busiest_hour(times, first, last) for times in (leaving, landing))
            for minute in range(MONDAY + DAY // 2, MONDAY + weeks * WEEK + DAY, DAY):
                start = local(airport, minute).replace(hour=first)
                end = start.replace(hour=last)
                yield CapacityRow(
                    airport=airport, start=start, end=end, departures=departures, arrivals=arrivals
                )


def _busiest_hour(local_times: list[datetime], first: int, last: int) -> int:
    counts = Counter((time.date(), time.hour) for time in local_times if first <= time.hour < last)
    return max([FEWEST_SLOTS, *counts.values()])


def _connections(flights: Sequence[FlightRow], chance: Random) -> Iterator[ConnectionRow]:
    """Up to three onward flights for each arrival at the hub, for at most a third of any leg's load."""
    room = {row.leg_id: (row.passengers or 0) // 3 for row in flights}
    leaving: dict[int, list[FlightRow]] = defaultdict(list)
    for row in flights:
        if row.origin == HUB:
            leaving[to_minute(row.departure) // DAY].append(row)
    for inbound in (row for row in flights if row.destination == HUB):
        landed = to_minute(inbound.arrival)
        onward = [
            row
            for row in (*leaving[landed // DAY], *leaving[landed // DAY + 1])
            if SHORTEST_CONNECTION <= to_minute(row.departure) - landed <= LONGEST_CONNECTION
            and row.destination != inbound.origin
        ]
        for outbound in chance.sample(onward, min(3, len(onward))):
            legs = inbound.leg_id, outbound.leg_id
            if passengers := min(chance.randint(3, 18), *(room[leg] for leg in legs)):
                room.update({leg: room[leg] - passengers for leg in legs})
                yield ConnectionRow(
                    inbound=legs[0], outbound=legs[1], passengers=passengers, minutes=SHORTEST_CONNECTION
                )
