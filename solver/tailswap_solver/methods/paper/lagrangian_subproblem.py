"""The Lagrangian problem: each fleet flies what pays at the given prizes, whatever the others do."""

import numpy as np

from tailswap_solver.methods.duals import Duals
from tailswap_solver.methods.ferry_pricing import ferries_worth_adding
from tailswap_solver.methods.paper.min_cost_flow import Simplex
from tailswap_solver.network.arcs import Arcs, Floats, Ints, Mask
from tailswap_solver.network.build import Network


class Relaxed:
    """Arcs are only appended, so an index stays good. `top_prize` is a row's prize at a multiplier of 0."""

    def __init__(self, network: Network, arcs: Arcs) -> None:
        self.network, self.contested = network, network.contested(arcs)
        self.top_prize = network.spared
        self._take(arcs)

    def _take(self, arcs: Arcs) -> None:
        self.arcs, self.simplex, (self.arc, self.row) = arcs, Simplex(self.network, arcs), arcs.served()

    def solve(self, prize: Floats, usable: Mask | None = None) -> tuple[Ints, float]:
        cost = self.arcs.cost - np.bincount(self.arc, prize[self.row], len(self.arcs))
        flow = self.simplex.solve(cost, usable)
        return flow, self.simplex.value + float(prize.sum())

    def served(self, flow: Ints) -> Floats:
        return np.bincount(self.row, flow[self.arc], len(self.contested)).astype(np.float64)

    def subgradient(self, flow: Ints, prize: Floats) -> Floats:
        gradient = (1 - self.served(flow)) * self.contested
        gradient[(prize >= self.top_prize) & (gradient > 0)] = 0
        return gradient

    def solve_with_every_ferry(self, prize: Floats) -> tuple[Ints, float]:
        """Only this value is a bound. Of the ferries that proving it takes, those flown are kept."""
        known = len(self.arcs)
        while True:
            flow, value = self.solve(prize)
            duals = Duals(self.simplex.timeline, self.simplex.worth(), prize)
            found = ferries_worth_adding(self.network, self.arcs, duals)
            if not len(found):
                break
            self._take(Arcs.join([self.arcs, found]))
        if len(self.arcs) > known:
            keep = (np.arange(len(flow)) < known) | (flow > 0)
            self._take(self.arcs[keep])
            flow = flow[keep]
        return flow, value
