"""The part of the plan that one search may change: a set of fleets that can stand in for each other."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace
from operator import attrgetter

from tailswap_solver.airline import Fleet
from tailswap_solver.domain.costs import changed_tails
from tailswap_solver.domain.window import earliest_start
from tailswap_solver.plan import NEVER, Check, Line, Span, Trip
from tailswap_solver.problem import Problem


@dataclass(frozen=True)
class Aircraft:
    """A tail as the window opens: what is past, where that leaves it, and what lies ahead."""

    tail: str
    fleet: Fleet
    past: Line
    airport: str
    landed: int
    ready: int
    trips: tuple[Trip, ...]
    checks: tuple[Check, ...]


class Scope:
    def __init__(
        self, problem: Problem, window: Span, fleets: Sequence[Fleet], held: Set[str] = frozenset()
    ) -> None:
        """`held` are checks within a flight's stop whose tails keep their lines until then."""
        self.problem, self.window, self.fleets = problem, window, tuple(fleets)
        self.airline, self.policy, self.held = problem.airline, problem.policy, held
        self.fleet_index = {fleet.name: index for index, fleet in enumerate(fleets)}
        checks = (*problem.checks, *problem.standing, *problem.released)
        named = {airport for check in checks for airport in (check.airport, check.release_airport)}
        self.airports = tuple(sorted(named.union(self.airline.geography.airports)))
        self.airport_index = {airport: index for index, airport in enumerate(self.airports)}
        self.fresh = {check.id for check in problem.checks}
        due: dict[str, list[Check]] = {}
        for check in sorted(map(self._not_in_the_past, (*problem.checks, *problem.standing)), key=_in_order):
            due.setdefault(check.tail, []).append(check)
        self.aircraft = tuple(
            self._aircraft(tail, fleet, due.get(tail, []))
            for tail, fleet in self.airline.fleet_of.items()
            if fleet.name in self.fleet_index
        )

    def standing(self, aircraft: Aircraft) -> list[Check]:
        return [check for check in aircraft.checks if check.id not in self.fresh]

    def _not_in_the_past(self, check: Check) -> Check:
        if check.latest_start is None:
            return check
        start = earliest_start(check, self.problem.now)
        return replace(check.starting_at(start), latest_start=check.latest_start)

    def _aircraft(self, tail: str, fleet: Fleet, checks: list[Check]) -> Aircraft:
        line = self.problem.plan[tail]
        trips = self.airline.trips(tail, line)
        first = bisect_left(trips, self.window.start, key=attrgetter("departure"))
        for check in [check for check in checks if check.id not in self.fresh]:
            # A check that sits in a flight's stop goes with that flight, which then keeps its time and fleet.
            index = bisect_left(trips, check.start, key=attrgetter("departure")) - 1
            if index >= 0 and check.start < trips[index].legs[-1].departure:
                checks.remove(check)
                joined = trips[index]._replace(checks=(*trips[index].checks, check))
                trips = (*trips[:index], joined, *trips[index + 1 :])
                first = max(first, index + 1) if check.id in self.held else first
        if not first:
            return Aircraft(tail, fleet, (), self.airline.home[tail], -NEVER, -NEVER, trips, tuple(checks))
        last = trips[first - 1]
        past = line[: line.index(last.legs[-1]) + 1]
        ahead = tuple(check for check in checks if max(check.end, check.deadline + 1) > past[-1].departure)
        return Aircraft(
            tail, fleet, past, last.destination, past[-1].arrival, last.ready, trips[first:], ahead
        )


def _in_order(check: Check) -> tuple[int, int, str]:
    return check.deadline, check.end, check.id


def scopes(problem: Problem, window: Span) -> Iterator[Scope]:
    """The independent searches. Unless savings count, fleets that no check can touch are left alone."""
    airline, swaps = problem.airline, "swap" in problem.policy.strategies
    group = {fleet.name: fleet.group if swaps else fleet.name for fleet in airline.fleet_of.values()}
    # Swaps made under an earlier policy tie their fleets together, so that they can be undone.
    for tail in changed_tails(airline.published, problem.plan):
        owners = {airline.flight_of[name].fleet.name for leg in problem.plan[tail] for name in leg.serves}
        tied = {group[owner] for owner in owners}
        mine = group[airline.fleet_of[tail].name]
        group = {name: mine if label in tied else label for name, label in group.items()}
    touched = {group[airline.fleet_of[check.tail].name] for check in (*problem.checks, *problem.released)}
    for label in dict.fromkeys(group.values()):
        if problem.policy.count_savings or label in touched:
            yield Scope(
                problem, window, [airline.fleets[name] for name in sorted(group) if group[name] == label]
            )


def itinerary(trips: Sequence[Trip], checks: Sequence[Check]) -> list[Trip]:
    """Trips and settled checks in order. A check that begins within a turn joins the trip before."""
    if not checks:
        return list(trips)
    merged: list[Trip] = []
    for item in sorted((*trips, *map(hangar_trip, checks)), key=attrgetter("departure")):
        if merged and merged[-1].ready > item.departure:
            merged[-1] = merged[-1].then(item)
        else:
            merged.append(item)
    return merged


def hangar_trip(check: Check) -> Trip:
    return Trip(check.start, check.end, check.airport, check.release_airport, (), (check,))
