"""From each fleet's trips to the lines of named tails, as close to the current plan as can be found."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from tailswap_solver import work
from tailswap_solver.domain.working_plan import WorkingPlan
from tailswap_solver.network.scope import Aircraft, Scope
from tailswap_solver.plan import Check, Line, Trip
from tailswap_solver.tails.assignment import TailAssignment
from tailswap_solver.tails.ferry_ids import with_ferry_ids
from tailswap_solver.tails.local_search import LocalSearch
from tailswap_solver.tails.trips import FleetTrips
from tailswap_solver.work import WorkBudget


@dataclass
class Assigned:
    """The lines that differ from the base plan, the checks as placed, and those that went to another tail."""

    scope: Scope
    lines: dict[str, Line] = field(default_factory=dict)
    placed: dict[str, Check] = field(default_factory=dict)
    missed: dict[str, str] = field(default_factory=dict)

    @property
    def tail_of(self) -> dict[str, str]:
        """For every leg that the scope's tails fly."""
        base = self.scope.base.lines
        return {
            leg.id: each.tail
            for each in self.scope.aircraft
            for leg in self.lines.get(each.tail, base[each.tail])
        }

    def plan(self) -> WorkingPlan:
        scope = self.scope
        slots = {
            **scope.base.slots,
            **{c.id: self.placed[c.id] for c in scope.problem.checks if c.id in self.placed},
        }
        return WorkingPlan(
            with_ferry_ids(scope.problem, scope.base.lines, self.lines),
            {name: slot for name, slot in slots.items() if name not in self.missed},
            tuple(check for check in scope.base.to_release if check.tail not in scope.tails),
        )


def assign_tails(
    scope: Scope,
    fleets: Mapping[int, FleetTrips],
    hint: Mapping[str, str],
    budget: WorkBudget,
    patience: float = 1,
) -> Assigned:
    """`hint` gives each leg's tail in an earlier answer for like trips.
    `patience` scales the local search."""
    result = Assigned(scope)
    for number, fleet in fleets.items():
        aircraft = [each for each in scope.aircraft if each.fleet is scope.numbering.fleets[number]]
        budget.spend(work.STEPS_TO_READ_A_LEG * len(fleet.trips))
        if _is_untouched(scope, aircraft, fleet):
            continue
        for each, trips in zip(
            aircraft, _best_lines(scope, aircraft, fleet, hint, budget, patience), strict=True
        ):
            opening = fleet.openings.get(each.tail)
            trips = [opening, *trips] if opening else trips
            line = each.past + tuple(leg for trip in trips for leg in trip.legs)
            if line != scope.base.lines[each.tail]:
                is_as_before = line == scope.problem.plan[each.tail]
                result.lines[each.tail] = scope.problem.plan[each.tail] if is_as_before else line
            for check in (check for trip in trips for check in trip.checks):
                result.placed[check.id] = check
                if check.tail != each.tail:
                    result.missed[check.id] = each.tail
    return result


def _is_untouched(scope: Scope, aircraft: list[Aircraft], fleet: FleetTrips) -> bool:
    """Whether the fleet has no check to place or release, and flies just what the current plan gives it."""
    problem, tails = scope.problem, {each.tail for each in aircraft}
    if any(check.tail in tails for check in (*scope.to_place, *problem.released)):
        return False
    if any(scope.base.lines[tail] is not problem.plan[tail] for tail in tails):
        return False
    trips = [trip for trip, _ in fleet.trips] + list(fleet.openings.values())
    flown = [leg for trip in trips for leg in trip.legs]
    planned = [leg for each in aircraft for trip in each.trips for leg in trip.legs]
    return len(flown) == len(planned) and set(flown) == set(planned)


def _best_lines(
    scope: Scope,
    aircraft: list[Aircraft],
    fleet: FleetTrips,
    hint: Mapping[str, str],
    budget: WorkBudget,
    patience: float,
) -> list[list[Trip]]:
    assignment = TailAssignment(scope, aircraft, fleet)
    starts = [assignment.first, assignment.second] if scope.problem.gives_back else [assignment.first]
    starts += [assignment.tails_in(hint)] if hint else []
    first = min(map(assignment.first_answer, starts), key=assignment.total)
    lines: list[list[Trip]] = [[] for _ in aircraft]
    for trip, tail in zip(
        assignment.trips, LocalSearch(assignment, first).improve(budget, patience).tolist(), strict=False
    ):
        lines[tail].append(trip)
    return lines
