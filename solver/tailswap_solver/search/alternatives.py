"""Runners-up that really differ: each does without a costly change of a better plan, or moves other tails."""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice

from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.revision import Option
from tailswap_solver.problem import NoPlanError, Problem
from tailswap_solver.rules.all_rules import Rules
from tailswap_solver.search.describe import describe
from tailswap_solver.search.job import Job, Judged
from tailswap_solver.search.solve import Solution, search
from tailswap_solver.work import WorkBudget

# Each plan gives rise to searches without one of this many of its costly changes.
BRANCHES = 4
SEARCHES_PER_PLAN = 5
# Two plans with the same costly changes count as one if they share more than this of their tail changes.
MOST_IN_COMMON = 0.5


def runners_up(best: Solution, first: Option, budget: WorkBudget) -> list[Option]:
    """`first` and other plans, up to `policy.alternatives`: cheapest first, then by the fewest tail changes.

    Plans that only share out the same flights among other tails fill the places that the rest leave.
    """
    job, problem, order = best.job, best.job.problem, count()
    wanted, chosen = problem.policy.alternatives, list[Option]()
    waiting = [(False, *_rank(first), next(order), first, problem)]
    searches = SEARCHES_PER_PLAN * (wanted - 1)
    while waiting and len(chosen) < wanted:
        *_, option, parent = heapq.heappop(waiting)
        if not all(_differ(option, other) for other in chosen):
            continue
        chosen.append(option)
        for child in islice(_narrowings(parent, option), searches if len(chosen) < wanted else 0):
            found = _solved(
                replace(job, rules=Rules(child, job.rules.left_out)), best, budget.part(1 / min(searches, 3))
            )
            searches -= 1
            if found and not job.judge(found.plan, budget).faults:
                other = describe(problem, found.plan.lines, found.revised.placed, min(best.bound, found.cost))
                heapq.heappush(waiting, (bool(child.shunned), *_rank(other), next(order), other, child))
    return sorted(chosen, key=_rank)


def _solved(job: Job, best: Solution, budget: WorkBudget) -> Judged | None:
    try:
        found = None if budget.is_spent else search(job, budget, best.start, best.focus)
    except NoPlanError:
        return None
    return found.best if found else None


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
