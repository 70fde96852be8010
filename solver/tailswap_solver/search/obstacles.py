"""Reasons why there is no plan that can be seen without a search."""

from collections.abc import Iterator
from itertools import chain, combinations, product

import numpy as np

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
    """Two checks of one tail may overlap where it stays in one place. Otherwise it needs the time to get from
    the first to the second, in one order or the other."""
    problem = rules.problem
    for new, other in (*combinations(problem.checks, 2), *product(problem.checks, problem.standing)):
        airports = {new.airport, new.release_airport, other.airport, other.release_airport}
        if new.tail != other.tail or len(airports) == 1:
            continue
        if _can_follow(rules, new, other) or _can_follow(rules, other, new):
            continue
        text = f"{new.tail} is in check {other.id} at {other.airport}"
        text += f" from {minute_text(other.start)} to {minute_text(other.end)}"
        if new.end <= other.deadline:
            text += f", and cannot get there in time from {new.release_airport}"
        elif other.end <= new.deadline:
            text += f", and cannot get from there to {new.airport} in time"
        free = soonest_landing(rules, new, other.release_airport, other.end)
        yield text + (f"; after that it can start {new.id} at {minute_text(free)}" if free < NEVER else "")


def _can_follow(rules: Rules, first: Check, second: Check) -> bool:
    """False only if no route at all is quick enough. Turns and rules are left to the search."""
    problem, minutes = rules.problem, second.deadline - first.end
    if minutes < 0 or problem.airline.geography.minutes(first.release_airport, second.airport) <= minutes:
        return minutes >= 0
    others = (check for check in (*problem.checks, *problem.standing) if check not in (first, second))
    if any(check.tail == first.tail and check.release_airport != check.airport for check in others):
        return True
    quickest = _quickest_journey(rules, first.release_airport, second.airport)
    # An airport that nothing leads to has a reason of its own.
    return quickest <= minutes or quickest >= NEVER


def _quickest_journey(rules: Rules, origin: str, destination: str) -> int:
    """In minutes in the air, by any ferries and scheduled legs."""
    numbering, problem = rules.numbering, rules.problem
    number, minutes = numbering.airport_number, numbering.block_minutes.copy()
    for leg in chain(problem.airline.legs.values(), *problem.plan.values()):
        route = number[leg.origin], number[leg.destination]
        minutes[route] = min(minutes[route], leg.minutes)
    reached = np.full(len(number), NEVER)
    reached[number[origin]] = 0
    while ((sooner := (reached[:, None] + minutes).min(axis=0)) < reached).any():
        reached = np.minimum(reached, sooner)
    return int(reached[number[destination]])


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
