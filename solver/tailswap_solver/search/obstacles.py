"""Reasons why there is no plan that can be seen without a search."""

from collections.abc import Iterator
from itertools import combinations, product

from tailswap_schemas.fields import minute_text
from tailswap_solver.domain.arrays import ints
from tailswap_solver.domain.legs import Legs
from tailswap_solver.plan import NEVER, Check
from tailswap_solver.problem import Problem
from tailswap_solver.rules.all_rules import Rules
from tailswap_solver.rules.ferry_times import forbidden
from tailswap_solver.search.window import ferry_departure


def plain_obstacles(problem: Problem) -> Iterator[str]:
    rules = Rules(problem)
    yield from _clashes(rules)
    for rule in rules:
        yield from rule.obstacles()
    for check in problem.checks:
        if not _has_a_ferry_in(rules, check) and not problem.gets_there_as_scheduled(check):
            fleet = problem.airline.fleet_of[check.tail].name
            yield f"no leg lands at {check.airport}, and no block time brings a {fleet} there in its range"


def _clashes(rules: Rules) -> Iterator[str]:
    """Two checks of one tail may overlap only where it stays in one place."""
    problem = rules.problem
    for new, other in (*combinations(problem.checks, 2), *product(problem.checks, problem.standing)):
        overlap = new.tail == other.tail and new.deadline < other.end and other.deadline < new.end
        if overlap and len({new.airport, new.release_airport, other.airport, other.release_airport}) > 1:
            free = soonest_landing(rules, new, other.release_airport, other.end)
            span = f"from {minute_text(other.start)} to {minute_text(other.end)}"
            advice = f"; after that it can start {new.id} at {minute_text(free)}" if free < NEVER else ""
            yield f"{new.tail} is in check {other.id} at {other.airport} {span}{advice}"


def soonest_landing(rules: Rules, check: Check, origin: str, ready: int) -> int:
    """At the check's airport, for its tail when that is free at `origin`; NEVER if no ferry leads there."""
    if origin == check.airport:
        return ready
    departure = ferry_departure(rules, check.tail, origin, check.airport, ready, later=True)
    return (
        NEVER
        if departure is None
        else departure + rules.problem.airline.geography.minutes(origin, check.airport)
    )


def _has_a_ferry_in(rules: Rules, check: Check) -> bool:
    numbering = rules.numbering
    origin = ints(range(len(numbering.airports)))
    fleet = numbering.fleet_number[rules.problem.airline.fleet_of[check.tail].name]
    ferries = Legs.ferries(
        numbering, fleet, origin, 0 * origin + numbering.airport_number[check.airport], check.start
    )
    timeless = [rule for rule in rules if rule.shapes_window and not rule.depends_on_time]
    return bool(((ferries.minutes < NEVER) & ~forbidden(ferries, timeless)).any())
