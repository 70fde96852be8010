"""What one solve may change: some tails of a working plan, over a window. All else stays as it is."""

from bisect import bisect_left
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter

from tailswap_solver.airline import Fleet
from tailswap_solver.domain.plan_index import PlanIndex
from tailswap_solver.domain.working_plan import WorkingPlan
from tailswap_solver.plan import NEVER, Check, Line, Span, Trip
from tailswap_solver.rules.all_rules import Rules


@dataclass(frozen=True)
class Aircraft:
    """A tail as the window opens: the legs that are past, where they leave it, and what lies ahead."""

    tail: str
    fleet: Fleet
    past: Line
    airport: str
    landed: int
    ready: int
    trips: tuple[Trip, ...]
    checks: tuple[Check, ...]


class Scope:
    """`to_place` are the checks that the solve must bring their tails to. Those that `base` meets already are
    `settled`, and must stay met. A check that is in neither is left for a later solve."""

    def __init__(
        self, rules: Rules, window: Span, base: WorkingPlan, tails: Collection[str], to_place: Sequence[Check]
    ) -> None:
        self.rules, self.window, self.base, self.numbering = rules, window, base, rules.numbering
        self.problem = problem = rules.problem
        self.airline, self.policy = problem.airline, problem.policy
        self.index = PlanIndex(self.airline, base.lines)
        self.to_place = tuple(map(self._not_in_the_past, to_place))
        self.to_place_ids = {check.id for check in to_place}
        self.met_by_base = (*problem.standing, *base.slots.values())
        self.settled = tuple(check for check in self.met_by_base if check.id not in self.to_place_ids)
        due: dict[str, list[Check]] = {}
        for check in sorted((*self.to_place, *self.settled), key=in_order):
            due.setdefault(check.tail, []).append(check)
        self.tails = set(tails)
        self.aircraft = tuple(
            self._aircraft(tail, fleet, due.get(tail, []))
            for tail, fleet in self.airline.fleet_of.items()
            if tail in self.tails
        )
        self.fleets = sorted({self.numbering.fleet_number[each.fleet.name] for each in self.aircraft})

    def settled_checks(self, aircraft: Aircraft) -> list[Check]:
        return [check for check in aircraft.checks if check.id not in self.to_place_ids]

    def _not_in_the_past(self, check: Check) -> Check:
        if check.latest_start is None:
            return check
        return replace(
            check.starting_at(check.earliest_start(self.problem.now)), latest_start=check.latest_start
        )

    def _aircraft(self, tail: str, fleet: Fleet, checks: list[Check]) -> Aircraft:
        line = self.base.lines[tail]
        trips = self.airline.trips(tail, line)
        first = bisect_left(trips, self.window.start, key=_departure)
        for check in [check for check in checks if check.id not in self.to_place_ids]:
            # A check that sits in a flight's stop goes with that flight, which then keeps its time and fleet.
            index = bisect_left(trips, check.start, key=_departure) - 1
            if index >= 0 and check.start < trips[index].legs[-1].departure:
                checks.remove(check)
                joined = trips[index]._replace(checks=(*trips[index].checks, check))
                trips = (*trips[:index], joined, *trips[index + 1 :])
        if not first:
            return Aircraft(tail, fleet, (), self.airline.home[tail], -NEVER, -NEVER, trips, tuple(checks))
        last = trips[first - 1]
        past = line[: line.index(last.legs[-1]) + 1]
        ahead = tuple(check for check in checks if max(check.end, check.deadline + 1) > past[-1].departure)
        return Aircraft(
            tail, fleet, past, last.destination, past[-1].arrival, last.ready, trips[first:], ahead
        )


_departure: Callable[[Trip], int] = attrgetter("departure")


def in_order(check: Check) -> tuple[int, int, str]:
    """The order in which one tail's checks are taken."""
    return check.deadline, check.end, check.id


def itinerary(trips: Sequence[Trip], checks: Sequence[Check]) -> list[Trip]:
    """Trips and settled checks in order. A check that begins within a turn joins the trip before it."""
    if not checks:
        return list(trips)
    merged: list[Trip] = []
    for item in sorted((*trips, *map(check_trip, checks)), key=_departure):
        if merged and merged[-1].ready > item.departure:
            merged[-1] = merged[-1].then(item)
        else:
            merged.append(item)
    return merged


def check_trip(check: Check) -> Trip:
    return Trip(check.start, check.end, check.airport, check.release_airport, (), (check,))
