"""From a flow to named tails' lines that stay close to the plan."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from tailswap_solver.methods.result import Flow
from tailswap_solver.network.scope import Aircraft, Scope
from tailswap_solver.plan import Check, Line, Trip
from tailswap_solver.problem import Problem
from tailswap_solver.tails.assignment import Roster, Wishes
from tailswap_solver.tails.local_search import Exchange
from tailswap_solver.tails.trips import Routes, read_routes


@dataclass
class Split:
    """The lines of the fleets that change, the checks as placed, and those that went to the wrong tail."""

    scope: Scope
    lines: dict[str, Line] = field(default_factory=dict)
    placed: dict[str, Check] = field(default_factory=dict)
    missed: set[str] = field(default_factory=set)

    @cached_property
    def tail_of(self) -> dict[str, str]:
        """For every leg that the scope's tails fly."""
        plan = {**self.scope.problem.plan, **self.lines}
        return {leg.id: each.tail for each in self.scope.aircraft for leg in plan[each.tail]}

    @property
    def moved(self) -> int:
        """How many legs change tail."""
        was = {leg.id: tail for tail in self.lines for leg in self.scope.problem.plan[tail]}
        return sum(was.get(leg.id, tail) != tail for tail, line in self.lines.items() for leg in line)


def split(flow: Flow, hint: Mapping[str, str]) -> Split:
    """`hint` gives each leg's tail in an earlier try at a like flow, if there was one."""
    scope, result = flow.network.scope, Split(flow.network.scope)
    for fleet, routes in zip(scope.fleets, read_routes(flow), strict=True):
        aircraft = [each for each in scope.aircraft if each.fleet is fleet]
        if _untouched(scope, aircraft, routes):
            continue
        for each, trips in zip(aircraft, _share_out(scope, aircraft, routes, hint), strict=True):
            opening = routes.openings.get(each.tail)
            trips = [opening, *trips] if opening else trips
            line = each.past + tuple(leg for trip in trips for leg in trip.legs)
            if line != scope.problem.plan[each.tail]:
                result.lines[each.tail] = line
            for check in (check for trip in trips for check in trip.checks):
                result.placed[check.id] = check
                if check.tail != each.tail:
                    result.missed.add(check.id)
    return result


def _untouched(scope: Scope, aircraft: list[Aircraft], routes: Routes) -> bool:
    """Whether the fleet has no check to place or release, and flies just what it did."""
    problem = scope.problem
    if any(
        scope.airline.fleet_of[check.tail] is aircraft[0].fleet
        for check in (*problem.checks, *problem.released)
    ):
        return False
    trips = [trip for trip, _ in routes.trips] + list(routes.openings.values())
    flown = [leg for trip in trips for leg in trip.legs]
    planned = [leg for each in aircraft for trip in each.trips for leg in trip.legs]
    return len(flown) == len(planned) and set(flown) == set(planned)


def _wishes(problem: Problem, aircraft: list[Aircraft]) -> Wishes:
    """Keep legs where they are; or, when giving back, return them to where they were published."""
    published = problem.airline.published
    current = {leg.id: each.tail for each in aircraft for trip in each.trips for leg in trip.legs}
    if all(problem.plan[each.tail] is published[each.tail] for each in aircraft):
        return Wishes(current, {}, 1, problem.shunned)
    original = {leg.id: each.tail for each in aircraft for leg in published[each.tail]}
    if problem.gives_back:
        return Wishes(current | original, current, 0.6, problem.shunned)
    return Wishes(original | current, original, 0.99, problem.shunned)


def _share_out(
    scope: Scope, aircraft: list[Aircraft], routes: Routes, hint: Mapping[str, str]
) -> list[list[Trip]]:
    roster = Roster(aircraft, routes, _wishes(scope.problem, aircraft), scope.window.start)
    starts = [roster.first, roster.second] if scope.problem.gives_back else [roster.first]
    starts += [roster.tails_in(hint)] if hint else []
    flyer = Exchange(roster, min(map(roster.deal, starts), key=roster.total)).improve()
    lines: list[list[Trip]] = [[] for _ in aircraft]
    for trip, tail in zip(roster.trips, flyer.tolist(), strict=False):
        lines[tail].append(trip)
    return lines
