"""Solving one scope. The network names as few tails as it can, and is tightened until its flow splits."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tailswap_solver.domain.budget import Budget, OutOfWorkError
from tailswap_solver.domain.costs import revision_cost
from tailswap_solver.methods.exact.branch import ABSOLUTE_GAP, solve_exactly
from tailswap_solver.methods.exact.equal_cost import tied_flows
from tailswap_solver.methods.paper.lagrangian import solve_lagrangian
from tailswap_solver.methods.paper.ssp import solve_by_paths
from tailswap_solver.methods.paper.two_stage import fix_routes, hold_standing
from tailswap_solver.methods.result import Effort, Flow
from tailswap_solver.methods.warm_start import Optimum
from tailswap_solver.network.arcs import Arcs, Kind, Mask
from tailswap_solver.network.build import Identities, Network
from tailswap_solver.network.candidates import Options
from tailswap_solver.network.scope import Scope
from tailswap_solver.tails.assign import Split, split

OnStage = Callable[[str], None]


# The simplex's work on layers for standing checks, after which their tails are held to their lines.
# It comes to under a minute.
NAMING_WORK = 3e9


class Found(NamedTuple):
    """`bound` is on the cost over the plan revised."""

    tails: Split
    bound: float
    effort: Effort


def solve_scope(scope: Scope, tolerance: float, on_stage: OnStage) -> Found | None:
    """`tolerance` is the Lagrangian method's."""
    search = _Search(Options(scope), tolerance, on_stage)
    if scope.policy.two_stage or scope.policy.method == "ssp":
        return search.run(fix_routes(search.options))
    nameless = Identities(scope.fresh, {})
    try:
        return search.run(nameless, NAMING_WORK)
    except OutOfWorkError:
        search.options.budget, proved = Budget(), search.bound
        found = search.run(hold_standing(scope))
        return found._replace(bound=proved) if found else search.run(nameless)


@dataclass
class _Search:
    options: Options
    tolerance: float
    on_stage: OnStage
    bound: float = -np.inf
    iterations: int = 0

    def run(self, identities: Identities, naming_work: float = np.inf) -> Found | None:
        options, scope = self.options, self.options.scope
        offered = everything = Arcs.of(0) if scope.policy.method == "ssp" else options.variants
        floor = -np.inf if scope.policy.count_savings else 0.0
        nameable = {check.id for each in scope.aircraft for check in each.checks}
        earlier: Optimum | None = None
        while True:
            network = Network(
                options, identities, Arcs.join([offered, earlier.ferries]) if earlier else offered
            )
            self.on_stage("network")
            flow = _solve(network, floor, self.tolerance, earlier)
            self.on_stage("flow")
            if not flow.feasible:
                return None
            # Once options are dropped, the bound stays the one proved over them all.
            self.bound = flow.bound - options.current_cost if offered is everything else self.bound
            self.iterations += flow.effort.iterations
            tails = split(flow, earlier.tail_of if earlier else {})
            underpriced = _rejoined(flow, tails, offered)
            if not tails.missed and not underpriced.any():
                options.budget = Budget()
                tails = _steadiest(flow, tails)
                self.on_stage("tails")
                return Found(tails, self.bound, replace(flow.effort, iterations=self.iterations))
            self.on_stage("tails")

            floor = flow.bound
            earlier = replace(flow.optimum, tail_of=tails.tail_of) if flow.optimum else None
            options.budget.left = min(options.budget.left, naming_work)
            if not tails.missed:
                offered = offered[~underpriced]
            elif tails.missed <= nameable - identities.named:
                identities = Identities(identities.named | tails.missed, identities.routes)
            else:
                return self._holding(tails.missed)

    def _holding(self, checks: set[str]) -> Found | None:
        """No layer can lead to a check within a flight's stop, so its tail keeps its line until then."""
        scope = self.options.scope
        held = Scope(scope.problem, scope.window, scope.fleets, scope.held | checks)
        found = solve_scope(held, self.tolerance, self.on_stage) if held.held != scope.held else None
        return found._replace(bound=self.bound) if found else None


def _solve(network: Network, floor: float, tolerance: float, earlier: Optimum | None) -> Flow:
    policy = network.scope.policy
    if policy.method == "ssp":
        return solve_by_paths(network)
    if policy.method == "lagrangian":
        return solve_lagrangian(network, floor, tolerance)
    if policy.two_stage and not network.contested(network.arcs).any():
        # With nothing to relax, that is one pass of the network simplex.
        return solve_lagrangian(network, floor, np.inf)
    return solve_exactly(network, floor, earlier)


def _steadiest(flow: Flow, tails: Split) -> Split:
    """Of this split and those of some flows as cheap, the one that moves the fewest legs."""
    scope = flow.network.scope
    if scope.problem.gives_back or scope.policy.count_savings:
        return tails
    for tied in tied_flows(flow):
        other = split(tied, {})
        if not other.missed and other.moved < tails.moved and _costs_as_priced(tied, other):
            tails = other
    return tails


def _costs_as_priced(flow: Flow, tails: Split) -> bool:
    problem = flow.network.scope.problem
    cost = sum(revision_cost(problem.airline, problem.policy, problem.plan, {**problem.plan, **tails.lines}))
    return cost + flow.network.options.current_cost < flow.cost + 10 * ABSOLUTE_GAP


def _rejoined(flow: Flow, tails: Split, offered: Arcs) -> Mask:
    """The options that fly the rest of a flight on its own, where one tail turned out to fly the start too.

    Through passengers then board first after all, which on a full aircraft costs more than the parts do.
    """
    rejoined = np.zeros(len(offered), dtype=bool)
    if _costs_as_priced(flow, tails):
        return rejoined
    legs, next_leg = flow.network.options.legs, flow.network.scope.airline.next_leg
    parts = flow.flown[(flow.flown.kind == Kind.VARIANT) & (flow.flown.row > 0)]
    for row, fleet in zip(parts.row.tolist(), parts.fleet.tolist(), strict=True):
        before, leg = legs[row - 1].id, legs[row].id
        if next_leg.get(before) == leg and tails.tail_of.get(before) == tails.tail_of[leg]:
            rejoined |= (offered.row == row) & (offered.fleet == fleet) & (offered.kind == Kind.VARIANT)
    return rejoined
