"""Prices: what an aircraft is worth at each place and time, and what serving each row earns."""

from dataclasses import dataclass

import numpy as np

from tailswap_solver.network.arcs import Arcs, Floats, Ints
from tailswap_solver.network.nodes import Timeline


@dataclass(frozen=True)
class Duals:
    timeline: Timeline
    worth: Floats
    prize: Floats

    @property
    def by_row(self) -> Floats:
        """As the linear program has them."""
        return np.concatenate([self.prize, -self.worth])

    @property
    def tolerance(self) -> float:
        """Gains below this are rounding."""
        return 1e-3 + 1e-12 * float(np.abs(self.worth).max())

    def worth_at(self, key: Ints) -> Floats:
        return self.worth[self.timeline.nearest(key)]

    def net_cost(self, arcs: Arcs) -> Floats:
        """Each arc's cost less the prizes of its rows."""
        return arcs.cost - arcs.sum_over_rows(self.prize)

    def reduced(self, arcs: Arcs) -> Floats:
        """For any arcs, on the timeline or not."""
        return self.net_cost(arcs) + self.worth_at(arcs.leaving) - self.worth_at(arcs.reaching)
