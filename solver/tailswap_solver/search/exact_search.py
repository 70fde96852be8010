"""The exact method's search of one scope.

Most scopes are done after one round, and a small one goes on with rounds until it is solved. A large one
first gets a valid plan, by repairing the round's plan or the base plan in neighbourhoods. While the work
lasts it takes more rounds to close the gap, and at last it improves its best plan in neighbourhoods.
"""

from dataclasses import replace

import numpy as np

from tailswap_solver.methods.exact.branch import DIVE_BRANCHES, MOST_BRANCHES, RELATIVE_GAP
from tailswap_solver.methods.exact.lp import Proof
from tailswap_solver.network.candidates import KEEP_OTHERS
from tailswap_solver.network.scope import Scope
from tailswap_solver.search.job import Job, Judged
from tailswap_solver.search.neighbourhoods import MOST_WORK, TINY, Neighbourhoods
from tailswap_solver.search.rounds import STEADINESS, Rounds
from tailswap_solver.work import WorkBudget

# Sizes of a network, in arcs. A huge one begins with neighbourhoods,
# which often find a plan that costs nothing.
SMALL, MIDDLING, HUGE = 6000, 25_000, 100_000
# With several checks in a large network, the search ends at a gap of this share of the cost.
GOOD_ENOUGH = 0.01
MANY_CHECKS = 3

# Shares of the work that is left.
FIRST_ROUND, FIRST_ROUND_OF_ONE_CHECK, LATER_ROUND = 0.55, 0.9, 0.7
REPAIR, FIRST_PLAN, LAST_RESORT, BEFORE_A_WIDER_WINDOW = 0.2, 0.5, 0.6, 0.3
# Rounds end when this share of all the work has gone by without narrowing the gap.
WITHOUT_GAIN = 0.2
# A round is begun only if the work left would pay for this many steps for each of its arcs. Later rounds
# seldom close the gap that tail_change_cost leaves, so those must be cheaper still.
STEPS_AT_FIRST, STEPS_LATER, STEPS_WITH_TAIL_CHANGE_COST = 1000, 3000, 40_000


def solve_scope(
    job: Job, scope: Scope, base: Judged, budget: WorkBudget, known: Judged | None = None
) -> Rounds:
    """`known` is a plan to beat."""
    rounds = Rounds(job, scope, base, budget)
    rounds.offer(known)
    if len(scope.to_place) > 1 and rounds.next_size() > SMALL:
        # A layer for each of several checks makes the first solve many times slower, and is seldom needed.
        staying = {check.id for check in scope.to_place if check.release_airport == check.airport}
        rounds.own = replace(rounds.own, checks=rounds.own.checks - staying)
    neighbourhoods = Neighbourhoods(rounds)
    if not rounds.best and rounds.next_size() > (SMALL if job.any_plan else HUGE):
        rounds.offer(neighbourhoods.repair(base, budget.part(REPAIR), TINY if job.any_plan else 1))
    left = _take_rounds(rounds, neighbourhoods, budget)
    if not rounds.best and rounds.bound < np.inf:
        # No plan here means no plan at all, so this may take work that was meant for other scopes.
        borrowed = (budget.whole or budget).part(LAST_RESORT)
        rounds.offer(neighbourhoods.repair(base, borrowed if borrowed.left > budget.left else budget, TINY))
    if rounds.best and not _is_done(rounds):
        rounds.offer(neighbourhoods.improve(rounds.best, left.part(0.9)))
    if not job.any_plan:
        rounds.move_fewer_legs(WorkBudget(MOST_WORK * max(scope.policy.effort, 1), whole=budget))
    return rounds


def _take_rounds(rounds: Rounds, neighbourhoods: Neighbourhoods, everything: WorkBudget) -> WorkBudget:
    """Returns the budget for the rest of the search."""
    budget, base, spent_at_last_gain = everything, rounds.base, 0.0
    while not _is_done(rounds) and _can_go_on(rounds, budget if rounds.best else everything):
        latest, gap, spent, size = rounds.latest, _gap(rounds), everything.spent, rounds.next_size()
        _solve_next(rounds, budget if rounds.best else everything)
        if (
            rounds.job.may_grow
            and not latest
            and rounds.latest
            and rounds.latest.ferries_or_cancels - base.ferries_or_cancels
        ):
            # A wider window is likely to gain more than closing this gap, unless it is far too slow.
            budget = budget.part(BEFORE_A_WIDER_WINDOW if budget.spent < budget.left / 4 else 1)
        misses_many = len(rounds.scope.to_place_ids & rounds.stand_ins.keys()) >= MANY_CHECKS
        if names_all := misses_many and rounds.next_size() <= MIDDLING:
            # The other checks would be missed one after another, at a round each.
            rounds.own = replace(rounds.own, checks=rounds.own.checks | rounds.scope.to_place_ids)
        was_quick = everything.spent - spent < MOST_WORK and rounds.next_size() < 1.4 * size
        is_quick = names_all or was_quick or rounds.next_size() <= 2 * SMALL
        if _is_done(rounds) or (
            rounds.has_next and is_quick and everything.spent < everything.left / (1 if names_all else 2)
        ):
            continue
        if (
            rounds.latest
            and rounds.latest is not latest
            and not misses_many
            and rounds.faults_of(rounds.latest)
        ):
            rounds.offer(neighbourhoods.repair(rounds.latest, everything.part(REPAIR)))
        if not rounds.best:
            rounds.offer(neighbourhoods.repair(base, everything.part(FIRST_PLAN), TINY))
        if not _gap(rounds) > gap - GOOD_ENOUGH / 10:
            spent_at_last_gain = everything.spent
        elif everything.spent - spent_at_last_gain > WITHOUT_GAIN * everything.allowed:
            break
    return budget


def _solve_next(rounds: Rounds, budget: WorkBudget) -> None:
    is_small, effort = rounds.next_size() <= SMALL, rounds.scope.policy.effort
    has_own_layers = any((rounds.own.checks, rounds.own.followed, rounds.own.groups))
    rounds.branches = MOST_BRANCHES if is_small else round(DIVE_BRANCHES * max(effort, 1))
    rounds.steadiness = STEADINESS if rounds.earlier and has_own_layers and not is_small else KEEP_OTHERS
    if _is_single(rounds) or budget.spent < 2 * MOST_WORK:
        # Steadiness comes off the bound, and may take only a part of the gap that the search aims for.
        aim = (RELATIVE_GAP if _is_single(rounds) else GOOD_ENOUGH) * abs(rounds.bound - rounds.base.cost)
        affordable = aim / 4 / max(len(rounds.candidates.legs), 1)
        rounds.steadiness = min(rounds.steadiness, max(affordable, KEEP_OTHERS))
    if not (is_small or _is_single(rounds)):
        rounds.proof = Proof.NEAR if rounds.flow else Proof.LATER
    first_share = FIRST_ROUND_OF_ONE_CHECK if _is_single(rounds) else FIRST_ROUND
    rounds.solve_next(budget, LATER_ROUND if rounds.flow else first_share)


def _is_single(rounds: Rounds) -> bool:
    return len(rounds.scope.to_place) <= 1


def _gap(rounds: Rounds) -> float:
    return (rounds.best.cost - rounds.bound) / max(abs(rounds.best.cost), 1) if rounds.best else np.inf


def _is_done(rounds: Rounds) -> bool:
    if rounds.best is None:
        return bool(rounds.bound == np.inf)
    is_near = False
    if rounds.flow and len(rounds.flow.network.arcs) > SMALL and not _is_single(rounds):
        # No more work would close the part of the gap that steadiness has taken off the bound.
        gap = _gap(rounds) - rounds.flow.network.tie_breaks / max(abs(rounds.best.cost), 1)
        is_near = gap <= GOOD_ENOUGH / max(rounds.scope.policy.effort, 1)
    return rounds.job.any_plan or rounds.closes_gap(rounds.best.cost) or is_near


def _can_go_on(rounds: Rounds, budget: WorkBudget) -> bool:
    if not rounds.has_next or budget.is_spent:
        return False
    if rounds.next_size() <= SMALL or not (rounds.best or rounds.flow):
        return True
    steps = (
        STEPS_WITH_TAIL_CHANGE_COST
        if rounds.own.followed and rounds.scope.policy.tail_change_cost
        else STEPS_LATER
    )
    return (
        rounds.next_size() * (steps if rounds.best and rounds.flow else STEPS_AT_FIRST) <= budget.steps_left
    )
