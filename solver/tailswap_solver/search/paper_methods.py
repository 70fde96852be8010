"""Solving one scope by the paper's methods: Lagrangian relaxation, two stages, or shortest paths.

They keep every rule on single legs and on tails. They have no side constraints but the paper's own, so a plan
that needs those is refused by the rule's name.
"""

from dataclasses import replace

import numpy as np

from tailswap_solver.domain.costs import planned_profit
from tailswap_solver.methods.exact.branch import ABSOLUTE_GAP, Aim, solve_exactly
from tailswap_solver.methods.paper.lagrangian import GAP, solve_lagrangian
from tailswap_solver.methods.paper.ssp import solve_by_paths
from tailswap_solver.methods.paper.two_stage import fix_routes
from tailswap_solver.methods.result import Flow, Optimum
from tailswap_solver.network.arcs import Arcs
from tailswap_solver.network.build import Network
from tailswap_solver.network.scope import Scope
from tailswap_solver.problem import UnsupportedRuleError
from tailswap_solver.rules.rule import Rule
from tailswap_solver.search.job import Job, Judged
from tailswap_solver.search.rounds import Rounds
from tailswap_solver.work import WorkBudget


def solve_as_the_paper(job: Job, scope: Scope, base: Judged, budget: WorkBudget) -> Rounds:
    policy, tolerance = scope.policy, _lagrangian_tolerance(scope)
    if policy.tail_change_cost and policy.method != "exact":
        raise _refusal(policy.method, "tail_change_cost")

    def method(network: Network, aim: Aim, share: WorkBudget, earlier: Optimum | None) -> Flow:
        if policy.method == "ssp":
            return solve_by_paths(network, share)
        if policy.method == "lagrangian":
            return solve_lagrangian(network, aim.floor, tolerance, share)
        if not len(network.side) and not network.contested(network.arcs).any():
            # With nothing to relax, that is one pass of the network simplex.
            return solve_lagrangian(network, aim.floor, np.inf, share)
        return solve_exactly(network, aim, share, earlier)

    rounds = Rounds(job, scope, base, budget, method)
    if policy.method != "ssp" and policy.two_stage:
        # Fixed routes prove nothing about other plans, so the bound comes from a round without them.
        free = Rounds(job, scope, base, budget, lambda *given: replace(solve_exactly(*given), cost=np.inf))
        free.branches = 0
        free.solve_next(budget, 0.5)
        rounds.bound = free.bound
    if policy.method == "ssp" or policy.two_stage:
        rounds.own = fix_routes(rounds.candidates, budget)
    if policy.method == "ssp":
        rounds.offered = Arcs.of(0)
    while rounds.has_next and not budget.is_spent:
        rounds.solve_next(budget, 0.95)
    if policy.method != "exact" and (plan := rounds.best or rounds.latest):
        for rule in job.rules.using(Rule.constraints):
            is_broken = {*rule.faults(plan.revised)} & {*rounds.faults_of(plan)}
            if is_broken or sum(rule.charges(plan.revised)) > sum(rule.charges(base.revised)):
                raise _refusal(policy.method, rule.name)
    return rounds


def _refusal(method: str, rule: str) -> UnsupportedRuleError:
    return UnsupportedRuleError(f'method = "{method}" cannot plan for {rule}; use method = "exact"')


def _lagrangian_tolerance(scope: Scope) -> float:
    """The paper's gap on the window's profit. The scope gets a share of it,
    by its fleets' part in that profit."""
    if scope.policy.method != "lagrangian":
        return 0
    profit, groups = planned_profit(scope.airline, scope.window), dict[str | None, float]()
    for fleet in scope.airline.fleets.values():
        group = fleet.group if "swap" in scope.policy.strategies else fleet.name
        groups[group] = groups.get(group, 0) + profit[fleet.name]
    scale = min(1, abs(sum(profit.values())) / max(sum(map(abs, groups.values())), 1))
    share = abs(sum(profit[scope.numbering.fleets[fleet].name] for fleet in scope.fleets))
    return max(GAP * scale * share, ABSOLUTE_GAP)
