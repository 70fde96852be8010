"""First proposals under `respect_crews`, against the loop of rejections without it."""

from dataclasses import replace
from datetime import timedelta
from math import inf
from random import Random
from typing import NamedTuple

from tailswap_schemas.crew.duties import flying
from tailswap_schemas.crew.limits import DEFAULT_RULES, built_in_limits
from tailswap_schemas.crew.screen import Screen
from tailswap_schemas.fields import to_minute
from tailswap_schemas.follow import apply_rotations, published_lines
from tailswap_schemas.policy import Policy
from tailswap_schemas.tables import CheckRow, Schedule
from tailswap_solver.airline import Airline
from tailswap_solver.plan import Check
from tailswap_solver.problem import NoPlanError, Problem
from tailswap_solver.revise import revise

MOST_ROUNDS = 50


class Ending(NamedTuple):
    """`cost` is infinite if the crews accepted no proposal."""

    rounds: int
    cost: float


def random_checks(schedule: Schedule, count: int, seed: int) -> list[CheckRow]:
    """At the hub, of 8 to 48 hours, from the schedule's second to its fourth day."""
    random, first = Random(seed), min(row.departure for row in schedule.flights).replace(minute=0)
    origins = [row.origin for row in schedule.flights]
    hub, checks = max(sorted(set(origins)), key=origins.count), []
    for number in range(count):
        start = first + timedelta(hours=random.randrange(24, 96))
        end = start + timedelta(hours=random.choice([8, 12, 24, 48]))
        checks.append(
            CheckRow(
                check=f"c{number}",
                tail=random.choice(schedule.aircraft).tail,
                airport=hub,
                start=start,
                end=end,
            )
        )
    return checks


def until_accepted(
    schedule: Schedule, check: CheckRow, respect_crews: bool, rounds: int = MOST_ROUNDS
) -> Ending:
    """Each rejection adds the crew check's restrictions, as in the service."""
    airline, screen = Airline(schedule), Screen(schedule, built_in_limits(DEFAULT_RULES))
    policy, now = Policy(respect_crews=respect_crews), to_minute(check.start) - 3 * 24 * 60
    problem = Problem(airline, airline.published, policy, now, (Check.from_row(check),), airline.checks)
    for number in range(1, rounds + 1):
        try:
            proposal = revise(problem)
        except NoPlanError:
            return Ending(number - 1, inf)
        revised = flying(schedule, apply_rotations(published_lines(schedule), proposal.rotations))
        findings = screen.review(screen.published, revised)
        if not findings.reasons:
            return Ending(number, proposal.cost.total)
        problem = replace(problem, restrictions=(*problem.restrictions, *findings.restrictions))
    return Ending(rounds, inf)


def both_ways(schedule: Schedule, check: CheckRow) -> tuple[Ending, Ending]:
    return until_accepted(schedule, check, True, rounds=1), until_accepted(schedule, check, False)
