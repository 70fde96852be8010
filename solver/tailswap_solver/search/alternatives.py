"""Runners-up that really differ: each does without a costly change of a better plan, or moves other tails."""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.revision import Option
from tailswap_solver.domain.describe import describe
from tailswap_solver.plan import Span
from tailswap_solver.problem import Problem
from tailswap_solver.rules.validate import revision_faults
from tailswap_solver.search.solve import Solution, search

BRANCHES = 4
SEARCHES_PER_PLAN = 5
# Two plans with the same costly changes count as one if they share more than this of their tail changes.
MOST_IN_COMMON = 0.5


def ranked(problem: Problem, window: Span, best: Solution) -> list[Option]:
    """Up to `policy.alternatives` plans: cheapest first, then by the fewest tail changes.

    Plans that only share out the same flights among other tails fill the places that the rest leave.
    """
    wanted, order = problem.policy.alternatives, count()
    chosen: list[Option] = []
    waiting: list[tuple[bool, float, int, int, Option, Problem]] = []

    def offer(narrowed: Problem, solution: Solution) -> None:
        option = describe(problem, solution.plan, solution.placed, best.bound)
        heapq.heappush(waiting, (bool(narrowed.shunned), *_rank(option), next(order), option, narrowed))

    offer(problem, best)
    searches = iter(range(SEARCHES_PER_PLAN * (wanted - 1)))
    while waiting and len(chosen) < wanted:
        *_, option, parent = heapq.heappop(waiting)
        if not all(_differ(option, other) for other in chosen):
            continue
        chosen.append(option)
        if len(chosen) < wanted:
            for child, _ in zip(_narrowings(parent, option), searches, strict=False):
                found = search(child, window)
                if found and not revision_faults(problem, found.plan, window, found.placed):
                    offer(child, found)
    return sorted(chosen, key=_rank)


def _rank(option: Option) -> tuple[float, int]:
    return option.cost.total, option.counts.tail_changes


def _narrowings(problem: Problem, option: Option) -> Iterator[Problem]:
    rules = list(dict.fromkeys(_undoing(option)))
    for rule in rules[:: -(-len(rules) // BRANCHES) or 1]:
        yield replace(problem, restrictions=(*problem.restrictions, rule))
    if moves := _moves(option):
        yield replace(problem, shunned=problem.shunned | moves)


def _undoing(option: Option) -> Iterator[Restriction]:
    for change in option.changes:
        if change.kind == "ferry" and change.after:
            yield Restriction(kind="no_ferry", origin=change.origin, destination=change.destination)
        elif change.kind == "cancellation":
            yield Restriction(kind="no_cancel", leg=change.leg)
        elif change.kind == "delay":
            yield Restriction(kind="no_delay", leg=change.leg)
        elif change.kind == "fleet_swap":
            yield Restriction(kind="no_refleet", leg=change.leg)


def _moves(option: Option) -> frozenset[tuple[str, str]]:
    return frozenset((c.leg, c.after.tail) for c in option.changes if c.kind == "tail_change" and c.after)


def _differ(one: Option, other: Option) -> bool:
    if set(_undoing(one)) != set(_undoing(other)):
        return True
    mine, theirs = _moves(one), _moves(other)
    return len(mine & theirs) <= MOST_IN_COMMON * min(len(mine), len(theirs)) and mine != theirs
