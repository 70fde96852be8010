"""What every method returns: the arcs flown, and a lower bound."""

from collections.abc import Mapping
from dataclasses import astuple, dataclass, field

import numpy as np

from tailswap_solver.domain.arrays import Ints
from tailswap_solver.methods.duals import Duals
from tailswap_solver.network.arcs import Arcs
from tailswap_solver.network.build import Network
from tailswap_solver.network.nodes import Timeline


@dataclass(frozen=True)
class Statistics:
    iterations: int = 0
    nodes: int = 0
    arcs: int = 0
    side_constraints: int = 0

    @classmethod
    def of(cls, network: Network, arcs: Arcs, timeline: Timeline, iterations: int) -> "Statistics":
        contested = int(network.contested(arcs).sum())
        return cls(iterations, len(timeline), len(arcs) + len(timeline.ground), contested)

    def __add__(self, other: "Statistics") -> "Statistics":
        return Statistics(
            *(mine + theirs for mine, theirs in zip(astuple(self), astuple(other), strict=True))
        )


@dataclass(frozen=True)
class Optimum:
    """A solved relaxation, from which a later one can start.

    ferries: the idle ferries that pay for themselves. tail_of: the tail that each leg was then given.
    """

    duals: Duals
    flown: Arcs
    ferries: Arcs
    tail_of: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Flow:
    """`flown` has an arc for each aircraft on it. Cost and bound are beyond the published schedule.

    An infinite cost means that no flow was found. Only an infinite bound means that there is none.
    """

    network: Network
    flown: Arcs
    cost: float
    bound: float
    statistics: Statistics = Statistics()
    optimum: Optimum | None = None
    branches: int = 0

    @classmethod
    def of(cls, network: Network, arcs: Arcs, flow: Ints, bound: float, statistics: Statistics) -> "Flow":
        flown = arcs.repeated(flow)
        cost, bound = (
            each if each < network.penalty / 2 else np.inf for each in (network.cost_of(flown), bound)
        )
        return cls(network, flown, cost, bound, statistics)

    @property
    def found(self) -> bool:
        return self.cost < np.inf
