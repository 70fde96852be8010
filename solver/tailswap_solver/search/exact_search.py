"""The exact method's search of one scope.

Most scopes are done after one round, and a small one goes on with rounds until it is solved. A large one first
gets a valid plan by repairing the round's plan in neighbourhoods. While the work lasts, it then takes more
rounds to close the gap, and at last improves its best plan in neighbourhoods.
"""

from dataclasses import replace

import numpy as np

from tailswap_solver.methods.exact.branch import DIVE_BRANCHES, MOST_BRANCHES
from tailswap_solver.network.candidates import KEEP_OTHERS
from tailswap_solver.network.scope import Scope
from tailswap_solver.search.job import Job, Judged
from tailswap_solver.search.neighbourhoods import TINY, Neighbourhoods
from tailswap_solver.search.rounds import STEADINESS, Rounds
from tailswap_solver.work import WorkBudget

SMALL_NETWORK, MIDDLING_NETWORK, HUGE_NETWORK = 6000, 25_000, 100_000
"""In arcs. A huge one begins with neighbourhoods, which often find a plan that costs nothing."""

GOOD_ENOUGH = 0.01
"""A gap, as a share of the cost, that a large scope does not work to close."""

MANY_CHECKS = 3

# Shares of the work that is left.
FIRST_ROUND, LATER_ROUND, REPAIR, BEFORE_A_WIDER_WINDOW = 0.55, 0.7, 0.2, 0.3
# A later round is begun only if the work left would pay for this many steps for each of its arcs. Following
# tails seldom closes the gap that tail_change_cost leaves, so that must be cheaper still.
STEPS_FOR_A_FIRST_ROUND, STEPS_FOR_AN_ARC, WITH_TAIL_CHANGE_COST = 1000, 3000, 40_000


def solve_scope(
    job: Job, scope: Scope, base: Judged, budget: WorkBudget, known: Judged | None = None
) -> Rounds:
    """`known` is a plan to beat."""
    rounds = Rounds(job, scope, base, budget)
    rounds.offer(known)
    if len(scope.to_place) > 1 and rounds.next_size() > SMALL_NETWORK:
        # A layer for each of several checks makes the first solve many times slower, and is seldom needed.
        staying = {check.id for check in scope.to_place if check.release_airport == check.airport}
        rounds.own = replace(rounds.own, checks=rounds.own.checks - staying)
    neighbourhoods, share, everything = Neighbourhoods(rounds), FIRST_ROUND, budget
    if rounds.next_size() > (SMALL_NETWORK if job.any_plan else HUGE_NETWORK):
        rounds.offer(neighbourhoods.repair(base, budget.part(REPAIR), TINY if job.any_plan else 1))
    while not _is_done(rounds) and _can_go_on(rounds, budget):
        is_small = rounds.next_size() <= SMALL_NETWORK
        rounds.branches = MOST_BRANCHES if is_small else round(DIVE_BRANCHES * max(scope.policy.effort, 1))
        rounds.steadiness = KEEP_OTHERS if is_small or not rounds.earlier else STEADINESS
        latest, before = rounds.latest, (rounds.best.cost if rounds.best else np.inf, rounds.bound)
        rounds.solve_next(budget, share)
        if (
            job.may_grow
            and not latest
            and rounds.latest
            and rounds.latest.ferries_or_cancels - base.ferries_or_cancels
        ):
            # A wider window is likely to gain more than closing this gap, unless it is far too slow.
            budget = budget.part(BEFORE_A_WIDER_WINDOW if budget.spent < budget.left / 2 else 1)
        share = LATER_ROUND
        if _misses_many(rounds) and rounds.next_size() <= MIDDLING_NETWORK:
            # The other checks would be missed one after another, at a round each.
            rounds.own = replace(rounds.own, checks=rounds.own.checks | scope.to_place_ids)
        if _is_done(rounds) or _is_quicker_than_repair(rounds, budget):
            continue
        if rounds.latest and rounds.latest is not latest and rounds.faults_of(rounds.latest):
            rounds.offer(neighbourhoods.repair(rounds.latest, budget.part(REPAIR)))
        if not rounds.best:
            rounds.offer(neighbourhoods.repair(base, budget.part(0.5), TINY))
        if (
            rounds.best
            and not is_small
            and _gain(before, (rounds.best.cost, rounds.bound)) < GOOD_ENOUGH / 10
        ):
            break
    if not rounds.best and rounds.bound < np.inf:
        rounds.offer(neighbourhoods.repair(base, everything, TINY))
    if rounds.best and not _is_done(rounds):
        rounds.offer(neighbourhoods.improve(rounds.best, budget))
    if not job.any_plan:
        rounds.try_equal_cost_flows(budget)
    return rounds


def _is_done(rounds: Rounds) -> bool:
    if rounds.best is None:
        return bool(rounds.bound == np.inf)
    cost = rounds.best.cost
    is_large = rounds.flow and len(rounds.flow.network.arcs) > SMALL_NETWORK
    is_near = is_large and cost - rounds.bound <= GOOD_ENOUGH * abs(cost) / max(rounds.scope.policy.effort, 1)
    return rounds.job.any_plan or rounds.closes_gap(cost) or bool(is_near)


def _is_quicker_than_repair(rounds: Rounds, budget: WorkBudget) -> bool:
    """Whether the next round is small, or of middling size with too many tails to mend one by one."""
    if not rounds.has_next or budget.left < budget.spent:
        return False
    return rounds.next_size() <= (MIDDLING_NETWORK if _misses_many(rounds) else SMALL_NETWORK)


def _misses_many(rounds: Rounds) -> bool:
    return len(rounds.scope.to_place_ids & rounds.stand_ins.keys()) >= MANY_CHECKS


def _gain(before: tuple[float, float], after: tuple[float, float]) -> float:
    """By what share of the cost the gap between a cost and a bound has narrowed."""
    return ((before[0] - before[1]) - (after[0] - after[1])) / max(abs(after[0]), 1)


def _can_go_on(rounds: Rounds, budget: WorkBudget) -> bool:
    if not rounds.has_next or budget.is_spent:
        return False
    if rounds.next_size() <= SMALL_NETWORK or not (rounds.best or rounds.flow):
        return True
    if not (rounds.best and rounds.flow):
        return rounds.next_size() * STEPS_FOR_A_FIRST_ROUND <= budget.steps_left
    steps = (
        WITH_TAIL_CHANGE_COST
        if rounds.own.followed and rounds.scope.policy.tail_change_cost
        else STEPS_FOR_AN_ARC
    )
    return rounds.next_size() * steps <= budget.steps_left
