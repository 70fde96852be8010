"""Times one repeating week of round trips, with no aircraft to spare. Times are minutes since 1970."""

from datetime import datetime, time
from functools import cache
from itertools import count, pairwise
from random import Random
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from tailswap_schemas.crew.limits import BUILT_IN
from tailswap_schemas.fields import from_minute, to_minute
from tailswap_schemas.zones import airport_zones
from tailswap_service.crew.limits import read_limits
from tailswap_service.demo.routes import CURFEWS, FLEETS, SERVICES, TAILS, Service
from tailswap_solver.airports import estimated_minutes

MONDAY = to_minute(datetime.fromisoformat("2027-03-01T00:00+08:00"))
DAY = 24 * 60
WEEK = 7 * DAY
LIMITS = tuple(map(read_limits, BUILT_IN))


class Hop(NamedTuple):
    """A leg that has no tail yet. `continues` marks the second leg of a one-stop flight."""

    number: int
    origin: str
    destination: str
    departure: int
    arrival: int
    continues: bool


class Trip(NamedTuple):
    """A round trip from the hub, flown by one aircraft."""

    fleet: str
    hops: tuple[Hop, ...]

    @property
    def start(self) -> int:
        return self.hops[0].departure

    @property
    def ready(self) -> int:
        return self.hops[-1].arrival + FLEETS[self.fleet].turn_minutes

    def later(self, minutes: int) -> "Trip":
        hops = (h._replace(departure=h.departure + minutes, arrival=h.arrival + minutes) for h in self.hops)
        return Trip(self.fleet, tuple(hops))


@cache
def block_minutes(origin: str, destination: str) -> int:
    minutes = estimated_minutes(origin, destination)
    assert minutes, f"no coordinates for {origin} or {destination}"
    return minutes


@cache
def zone(airport: str) -> ZoneInfo:
    return ZoneInfo(airport_zones()[airport])


def local(airport: str, minute: int) -> datetime:
    return from_minute(minute).astimezone(zone(airport))


def within_duty_limits(first: Hop, last: Hop, legs: int) -> bool:
    """Whether one crew may fly from the first hop to the last, under every built-in table."""
    for limits in LIMITS:
        report = first.departure - limits.report_before_departure
        if last.arrival - report > limits.duty_limit(_of_day(local(first.origin, report).time()), legs):
            return False
    return True


def weekly_trips(chance: Random) -> list[Trip]:
    """Puts each service on the days when its fleet is least busy, and later if no aircraft is free."""
    away = {fleet: np.zeros(WEEK, dtype=int) for fleet in FLEETS}
    trips = []
    for index, service in enumerate(SERVICES):
        number = 101 + 10 * index
        leaves = MONDAY + _of_day(service.leaves) + chance.randrange(-15, 20, 5)
        slack = chance.randrange(0, 20, 5)
        load = away[service.fleet]
        days = [_trip(service, number, leaves + day * DAY, slack) for day in chance.sample(range(7), 7)]
        for _ in range(service.per_week):
            wanted = min(days, key=lambda trip: (load[_minutes(trip)].max(), load[_minutes(trip)].mean()))
            days.remove(wanted)
            tries = (_trip(service, number, start, slack) for start in count(wanted.start, 5))
            trip = next(t for t in tries if load[_minutes(t)].max() < TAILS[t.fleet] and _is_legal(t))
            load[_minutes(trip)] += 1
            trips.append(trip)
    return trips


def _of_day(clock: time) -> int:
    return clock.hour * 60 + clock.minute


def _minutes(trip: Trip) -> np.ndarray:
    return (np.arange(trip.start, trip.ready) - MONDAY) % WEEK


def _trip(service: Service, number: int, start: int, slack: int) -> Trip:
    hops: list[Hop] = []
    for offset, route in enumerate(service.flights):
        airports = route.split("-")
        if offset and service.returns:
            start += (_of_day(service.returns) + slack - _of_day(local(airports[0], start).time())) % DAY
        for stop, (origin, destination) in enumerate(pairwise(airports)):
            arrival = start + block_minutes(origin, destination)
            hops.append(Hop(number + offset, origin, destination, start, arrival, continues=stop > 0))
            start = arrival + FLEETS[service.fleet].turn_minutes + slack
    return Trip(service.fleet, tuple(hops))


def _is_legal(trip: Trip) -> bool:
    return all(
        within_duty_limits(hop, hop, 1)
        and _is_open(hop.origin, hop.departure)
        and _is_open(hop.destination, hop.arrival)
        for hop in trip.hops
    )


def _is_open(airport: str, minute: int) -> bool:
    if airport not in CURFEWS:
        return True
    closes, opens = map(_of_day, CURFEWS[airport])
    return (_of_day(local(airport, minute).time()) - closes) % DAY >= (opens - closes) % DAY
