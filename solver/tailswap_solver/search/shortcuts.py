"""Answers that need no search: the plan already meets the checks, or the published schedule does."""

from collections.abc import Sequence
from typing import NamedTuple

from tailswap_solver.domain.plan_index import changed_tails
from tailswap_solver.plan import Check, Plan, Span
from tailswap_solver.problem import Problem
from tailswap_solver.rules.all_rules import Rules
from tailswap_solver.rules.revised import Revised
from tailswap_solver.rules.structure import line_faults
from tailswap_solver.search.window import window_of


class Shortcut(NamedTuple):
    plan: Plan
    window: Span
    placed: tuple[Check, ...]


def shortcut(problem: Problem) -> Shortcut | None:
    plan = problem.airline.published if problem.gives_back else problem.plan
    placed = slots_in(problem, plan, problem.checks)
    if placed is None:
        return None
    window = _window_to_restore(problem) if problem.gives_back else window_of(problem)
    found = Shortcut(plan, window, placed)
    return None if Rules(problem).faults(Revised(problem, *found)) else found


def slots_in(problem: Problem, plan: Plan, checks: Sequence[Check]) -> tuple[Check, ...] | None:
    """The checks, each at the earliest time at which the plan meets it; None if it misses one."""
    placed: list[Check] = []
    for check in checks:
        line, earliest = plan[check.tail], check.earliest_start(problem.now)
        starts = [earliest, *(leg.arrival for leg in line if earliest < leg.arrival <= check.deadline)]
        for slot in map(check.starting_at, starts):
            if not any(line_faults(problem.airline, check.tail, line, (*problem.standing, *placed, slot))):
                placed.append(slot)
                break
        else:
            return None
    return tuple(placed)


def _window_to_restore(problem: Problem) -> Span:
    """Wide enough to hold every difference between the current plan and the published schedule."""
    published, window = problem.airline.published, window_of(problem)
    spans = [
        Span(trip.departure, trip.departure)
        for tail in changed_tails(published, problem.plan)
        for trip in {*problem.airline.trips(tail, problem.plan[tail])}
        ^ {*problem.airline.trips(tail, published[tail])}
    ]
    start = max(Span.around([window, *spans]).start, problem.now)
    old, new = ({leg for line in plan.values() for leg in line} for plan in (problem.plan, published))
    refleeted = {
        leg
        for tail, line in problem.plan.items()
        for leg in line
        if leg.kind == "planned"
        and problem.airline.flight_of[leg.id].fleet is not problem.airline.fleet_of[tail]
    }
    return Span(start, max([window.end, *(leg.departure for leg in (old ^ new) | refleeted)]))
