"""The dual values of a relaxation, and the reduced costs that they give to any arc."""

from dataclasses import dataclass

import numpy as np

from tailswap_solver.domain.arrays import Floats, Ints, place_of
from tailswap_solver.network.arcs import Arcs
from tailswap_solver.network.build import Network
from tailswap_solver.network.nodes import Timeline


@dataclass(frozen=True)
class Duals:
    """node: the value of having an aircraft at each node. cover: what serving each cover row earns.
    side: the price of a unit of each side constraint, which is never negative.
    elsewhere: duals for the places that the timeline lacks.
    """

    network: Network
    timeline: Timeline
    node: Floats
    cover: Floats
    side: Floats
    elsewhere: "Duals | None" = None

    @property
    def tolerance(self) -> float:
        """Gains below this are rounding."""
        return 1e-3 + 1e-12 * float(np.abs(self.node).max())

    def scaled(self, factor: float) -> "Duals":
        return Duals(
            self.network,
            self.timeline,
            factor * self.node,
            factor * self.cover,
            factor * self.side,
            self.elsewhere and self.elsewhere.scaled(factor),
        )

    def at(self, key: Ints) -> Floats:
        """The node dual at any place and time."""
        node = self.timeline.nearest(key)
        value = self.node[node]
        if self.elsewhere and (lacking := self.timeline.place[node] != place_of(key)).any():
            value[lacking] = self.elsewhere.at(key[lacking])
        return value

    def side_price(self, arcs: Arcs) -> Floats:
        if not self.side.any():
            return np.zeros(len(arcs))
        terms = self.network.terms(arcs)
        return np.bincount(terms.item, terms.amount * self.side[terms.row], len(arcs)).astype(np.float64)

    def net_cost(self, arcs: Arcs) -> Floats:
        """Each arc's reduced cost, before the node duals."""
        return arcs.cost - arcs.sum_over_rows(self.cover) + self.side_price(arcs)

    def reduced(self, arcs: Arcs) -> Floats:
        """For any arcs, in the program or not."""
        return self.net_cost(arcs) + self.at(arcs.leaving) - self.at(arcs.reaching)
