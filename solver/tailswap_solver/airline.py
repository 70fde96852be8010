"""A published schedule, indexed for solving. It never changes once built."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar, cast

from tailswap_schemas.fields import to_minute
from tailswap_schemas.tables import FleetRow, FlightRow, Schedule
from tailswap_solver.airports import Geography
from tailswap_solver.plan import NEVER, Check, Leg, Line, Plan, Span, Trip

__all__ = ["Airline", "Fleet", "Flight", "Party", "board"]

T = TypeVar("T")
_departure = attrgetter("departure")


@dataclass(frozen=True)
class Fleet:
    name: str
    seats: int
    turn: int
    hourly: float
    range: int
    group: str | None
    barred: frozenset[str]

    @classmethod
    def from_row(cls, row: FleetRow) -> "Fleet":
        reach, barred = row.range_minutes or NEVER, frozenset(row.barred_airports)
        return cls(row.fleet, row.seats, row.turn_minutes, row.cost_per_hour, reach, row.swap_group, barred)


class Party(NamedTuple):
    """Passengers who board a flight's leg `first` and leave after its leg `last`."""

    first: int
    last: int
    size: int


@dataclass(frozen=True, slots=True, eq=False)
class Flight:
    """A published flight of one leg or several.

    Its parties are in boarding order, longest ride first, and leave out whom it could not seat.
    """

    legs: tuple[Leg, ...]
    tail: str
    fleet: Fleet
    fares: tuple[float, ...]
    parties: tuple[Party, ...]
    profit: float

    @property
    def departure(self) -> int:
        return self.legs[0].departure


class Airline:
    """Built from tables in which `tailswap_schemas.consistency` finds no problem."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self.fleets = {
            row.fleet: Fleet.from_row(row) for row in sorted(schedule.fleets, key=attrgetter("fleet"))
        }
        aircraft = sorted(schedule.aircraft, key=lambda row: row.tail)
        self.fleet_of = {row.tail: self.fleets[row.fleet] for row in aircraft}
        self.checks = tuple(map(Check.from_row, schedule.checks))

        rows: dict[str, list[tuple[Leg, FlightRow]]] = defaultdict(list)
        for row in sorted(schedule.flights, key=lambda row: row.departure):
            times = to_minute(row.departure), to_minute(row.arrival)
            leg = Leg(row.leg_id, "planned", row.flight, row.origin, row.destination, *times)
            rows[row.tail].append((leg, row))
        self.published: Plan = {tail: tuple(leg for leg, _ in rows[tail]) for tail in self.fleet_of}
        self.legs = {leg.id: leg for line in self.published.values() for leg in line}
        self.home = {row.tail: row.airport or self.published[row.tail][0].origin for row in aircraft}
        self.ground = {
            leg.id: following.departure - leg.arrival
            for line in self.published.values()
            for leg, following in pairwise(line)
        }
        flights = [flight for tail, fleet in self.fleet_of.items() for flight in _flights(rows[tail], fleet)]
        self.flights = sorted(flights, key=_departure)
        self.flight_of: Mapping[str, Flight] = {leg.id: flight for flight in flights for leg in flight.legs}
        self.next_leg = {a.id: b.id for flight in flights for a, b in pairwise(flight.legs)}
        self.geography = Geography(schedule)
        self._derived: dict[Callable[[Airline], Any], Any] = {}
        self._published_trips = {tail: self._group(tail, line) for tail, line in self.published.items()}

    def flights_in(self, span: Span) -> list[Flight]:
        """Those published to first depart in the span, both ends included."""
        first = bisect_left(self.flights, span.start, key=_departure)
        return self.flights[first : bisect_right(self.flights, span.end, key=_departure)]

    def derived(self, build: Callable[["Airline"], T]) -> T:
        """`build(self)`, worked out once. It is for indexes of the tables that only some problems need."""
        if build not in self._derived:
            self._derived[build] = build(self)
        return cast(T, self._derived[build])

    def trips(self, tail: str, line: Line) -> tuple[Trip, ...]:
        """The line, with the legs of a flight that it flies back to back taken as one."""
        return self._published_trips[tail] if line is self.published[tail] else self._group(tail, line)

    def trip(self, legs: Line, fleet: Fleet) -> Trip:
        first, last = legs[0], legs[-1]
        ready = last.arrival + self.turn_after(last, fleet)
        return Trip(first.departure, ready, first.origin, last.destination, legs)

    def _group(self, tail: str, line: Line) -> tuple[Trip, ...]:
        trips, first = [], 0
        for index, leg in enumerate(line, 1):
            if index == len(line) or self.next_leg.get(leg.id) != line[index].id:
                trips.append(self.trip(line[first:index], self.fleet_of[tail]))
                first = index
        return tuple(trips)

    def turn_after(self, leg: Leg, fleet: Fleet) -> int:
        """The fleet's turn, or the shorter ground time that the schedule itself gives it after this leg."""
        if leg.kind == "planned" and self.flight_of[leg.id].fleet is fleet:
            return min(fleet.turn, self.ground.get(leg.id, NEVER))
        return fleet.turn


def board(parties: Iterable[Party], seats: int, least: Callable[[int, int], int] = min) -> tuple[Party, ...]:
    """The parties, each cut to the seats that those before it leave. For arrays, pass `numpy.minimum`."""
    taken: dict[int, int] = defaultdict(int)
    seated = []
    for first, last, size in parties:
        ride = range(first, last + 1)
        for leg in ride:
            size = least(size, seats - taken[leg])
        for leg in ride:
            taken[leg] = taken[leg] + size
        seated.append(Party(first, last, size))
    return tuple(seated)


def _flights(line: list[tuple[Leg, FlightRow]], fleet: Fleet) -> list[Flight]:
    """A tail's legs, grouped. Legs that the schedule does not fly back to back are separate flights."""
    groups: list[list[tuple[Leg, FlightRow]]] = []
    for leg, row in line:
        if groups and row.through_from == groups[-1][-1][0].id:
            groups[-1].append((leg, row))
        else:
            groups.append([(leg, row)])
    flights = []
    for group in groups:
        legs, rows = zip(*group, strict=True)
        fares, parties = tuple(row.fare for row in rows), board(_parties(rows), fleet.seats)
        revenue = sum(size * sum(fares[first : last + 1]) for first, last, size in parties)
        profit = revenue - fleet.hourly * sum(leg.minutes for leg in legs) / 60
        flights.append(Flight(legs, rows[0].tail, fleet, fares, parties, profit))
    return flights


def _parties(rows: tuple[FlightRow, ...]) -> tuple[Party, ...]:
    """Who rides how far. The tables count those who stay aboard at a stop; the last to board do."""
    parties: list[Party] = []
    aboard: dict[int, int] = {}
    for index, row in enumerate(rows):
        aboard[index] = row.passengers - sum(aboard.values())
        staying = rows[index + 1].through_passengers if index + 1 < len(rows) else 0
        for first in sorted(aboard, reverse=True):
            kept = min(aboard[first], staying)
            parties.append(Party(first, index, aboard[first] - kept))
            aboard[first], staying = kept, staying - kept
    return tuple(sorted(parties, key=lambda party: (party.first - party.last, party.first)))
