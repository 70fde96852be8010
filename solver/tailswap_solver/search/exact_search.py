"""The exact method's search of one scope: rounds on the whole network, and neighbourhoods where those are
slow."""

from dataclasses import replace

from tailswap_solver.network.scope import Scope
from tailswap_solver.search.job import Job, Judged
from tailswap_solver.search.neighbourhoods import Neighbourhoods
from tailswap_solver.search.rounds import Rounds
from tailswap_solver.work import WorkBudget

SMALL_NETWORK = 9000
ITER = 6000


def solve_scope(
    job: Job, scope: Scope, base: Judged, budget: WorkBudget, known: Judged | None = None
) -> Rounds:
    rounds = Rounds(job, scope, base, budget)
    rounds.best = known if known and not rounds.faults_of(known) else None
    if len(scope.to_place) > 1 and rounds.next_size() > SMALL_NETWORK:
        rounds.own = replace(
            rounds.own,
            checks=rounds.own.checks - {c.id for c in scope.to_place if c.release_airport == c.airport},
        )

    neighbourhoods = None
    while True:
        rounds.branches = 300 if rounds.next_size() <= SMALL_NETWORK else 12
        rounds.solve_next(budget.part(0.55))
        if _is_done(rounds):
            break
        if rounds.has_next and rounds.next_size() <= SMALL_NETWORK and budget.spent < 0.3 * budget.allowed:
            continue
        neighbourhoods = neighbourhoods or Neighbourhoods(rounds)
        plan = rounds.latest and neighbourhoods.repair(rounds.latest, rounds.stand_ins, budget.part(0.5))
        if not plan and not rounds.best:
            plan = neighbourhoods.repair(base, {}, budget.part(0.8))
        if plan and plan.is_better_than(rounds.best):
            rounds.best = plan
        if rounds.best and not _is_done(rounds):
            rounds.best = neighbourhoods.improve(rounds.best, budget)
        if _is_done(rounds) or not rounds.has_next or budget.is_spent:
            break
        if rounds.best and (
            rounds.best.cost - rounds.bound < 0.01 * rounds.best.cost
            or rounds.next_size() * ITER * (3 if rounds.own.followed else 1) > budget.steps_left * 0.55
        ):
            break
    if not job.any_plan:
        rounds.try_equal_cost_flows(budget)
    return rounds


def _is_done(rounds: Rounds) -> bool:
    if rounds.best is None:
        return rounds.bound == float("inf")
    return rounds.job.any_plan or rounds.closes_gap(rounds.best.cost)
