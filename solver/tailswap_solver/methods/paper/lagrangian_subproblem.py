"""The Lagrangian subproblem: each fleet flies what pays at the given duals, whatever the others do."""

import numpy as np

from tailswap_solver.domain.arrays import Floats, Ints, Mask
from tailswap_solver.methods.duals import Duals
from tailswap_solver.methods.ferry_pricing import ferries_worth_adding
from tailswap_solver.methods.paper.min_cost_flow import MinCostFlow
from tailswap_solver.network.arcs import Arcs
from tailswap_solver.network.build import Network
from tailswap_solver.work import WorkBudget


class Subproblem:
    """Arcs are only appended, so an index stays good. `top_dual` is a row's dual at a multiplier of 0."""

    def __init__(self, network: Network, arcs: Arcs, budget: WorkBudget) -> None:
        self.network, self.contested, self.budget = network, network.contested(arcs), budget
        self.top_dual = network.saving
        self._take(arcs)

    def _take(self, arcs: Arcs) -> None:
        self.arcs, self.simplex, (self.arc, self.row) = (
            arcs,
            MinCostFlow(self.network, arcs, self.budget),
            arcs.served(),
        )

    def solve(self, dual: Floats, usable: Mask | None = None) -> tuple[Ints, float]:
        cost = self.arcs.cost - np.bincount(self.arc, dual[self.row], len(self.arcs))
        flow = self.simplex.solve(cost, usable)
        return flow, self.simplex.value + float(dual.sum())

    def served(self, flow: Ints) -> Floats:
        return np.bincount(self.row, flow[self.arc], len(self.contested)).astype(np.float64)

    def subgradient(self, flow: Ints, dual: Floats) -> Floats:
        gradient = (1 - self.served(flow)) * self.contested
        gradient[(dual >= self.top_dual) & (gradient > 0)] = 0
        return gradient

    def solve_with_every_ferry(self, dual: Floats) -> tuple[Ints, float]:
        """Only this value is a bound, because it allows for every idle ferry. The ferries flown are kept."""
        known = len(self.arcs)
        while True:
            flow, value = self.solve(dual)
            duals = Duals(
                self.network,
                self.simplex.timeline,
                self.simplex.node_duals(),
                dual,
                np.zeros(len(self.network.side)),
            )
            found = ferries_worth_adding(self.network, self.arcs, duals, self.budget)
            if not len(found) or self.budget.is_spent:
                break
            self._take(Arcs.join([self.arcs, found]))
        if len(self.arcs) > known:
            keep = (np.arange(len(flow)) < known) | (flow > 0)
            self._take(self.arcs[keep])
            flow = flow[keep]
        return flow, -np.inf if len(found) else value
