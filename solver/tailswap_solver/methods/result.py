"""What every method returns: the arcs flown, and how sure it is."""

from dataclasses import astuple, dataclass

from tailswap_solver.methods.warm_start import Optimum
from tailswap_solver.network.arcs import Arcs, Ints
from tailswap_solver.network.build import Network
from tailswap_solver.network.nodes import Timeline


@dataclass(frozen=True)
class Effort:
    iterations: int = 0
    nodes: int = 0
    arcs: int = 0
    side_constraints: int = 0

    @classmethod
    def on(cls, network: Network, arcs: Arcs, timeline: Timeline, iterations: int) -> "Effort":
        return cls(
            iterations, len(timeline), len(arcs) + len(timeline.ground), int(network.contested(arcs).sum())
        )

    def __add__(self, other: "Effort") -> "Effort":
        return Effort(*(mine + theirs for mine, theirs in zip(astuple(self), astuple(other), strict=True)))


@dataclass(frozen=True)
class Flow:
    """`flown` has an arc for each aircraft on it. Cost and bound are beyond the published schedule."""

    network: Network
    flown: Arcs
    cost: float
    bound: float
    effort: Effort
    optimum: Optimum | None = None

    @classmethod
    def of(cls, network: Network, arcs: Arcs, flow: Ints, bound: float, effort: Effort) -> "Flow":
        flown = arcs.repeated(flow)
        return cls(network, flown, network.cost_of(flown), bound, effort)

    @property
    def feasible(self) -> bool:
        return self.cost < self.network.penalty / 2
