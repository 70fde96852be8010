"""The network as a linear program in arrays, and handing one to HiGHS."""

from dataclasses import dataclass

import highspy
import numpy as np

from tailswap_solver.network.arcs import Arcs, Floats, Ints, Kind
from tailswap_solver.network.build import Network
from tailswap_solver.network.nodes import Timeline

_BY_COLUMN, _MINIMISE = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)


@dataclass(frozen=True)
class Program:
    """Rows are the legs and checks, then the nodes. Columns are each such row's slack, an artificial one for
    each that stands in when a branch forbids cancelling, the ground arcs, then the arcs.

    Every row is an equation. The matrix is by column: where each starts, and its rows and values.
    """

    cost: Floats
    upper: Floats
    side: Floats
    start: Ints
    index: Ints
    value: Floats
    first_arc: int

    @classmethod
    def of(cls, network: Network, arcs: Arcs, timeline: Timeline) -> "Program":
        rows, ground = len(network.cancel_cost), timeline.ground
        first_arc, (arc, served) = 2 * rows + len(ground), arcs.served()
        width = np.concatenate(
            [np.ones(2 * rows, np.int64), np.full(len(ground), 2), 2 + arcs.span + (arcs.check >= 0)]
        )
        start = np.concatenate([[0], np.cumsum(width)])
        index, value, moves = np.empty(start[-1], dtype=np.int64), np.ones(start[-1]), start[2 * rows : -1]
        index[: 2 * rows] = np.tile(np.arange(rows), 2)
        index[moves] = rows + np.concatenate([ground, timeline.tail])
        index[moves + 1], value[moves + 1] = rows + np.concatenate([ground + 1, timeline.head]), -1
        index[start[first_arc] + 2 * (arc + 1) + np.arange(len(arc))] = served
        # A bounded arc can take a negative cost without a first phase. A second ferry gets a second arc.
        single = (arcs.cost < 0) | ((arcs.kind < Kind.STAY) & (arcs.span == 0))
        return cls(
            cost=np.concatenate(
                [network.slack_cost, np.full(rows, network.penalty), np.zeros(len(ground)), arcs.cost]
            ),
            upper=np.concatenate([np.full(first_arc, np.inf), np.where(single, 1.0, np.inf)]),
            side=np.concatenate([np.ones(rows), timeline.supply]),
            start=start,
            index=index,
            value=value,
            first_arc=first_arc,
        )

    def charged(self, duals: Floats) -> Floats:
        """What each column is worth at these duals. Taking that off its cost changes no solution's rank."""
        return np.add.reduceat(self.value * duals[self.index], self.start[:-1])

    def load(self, highs: highspy.Highs, cost: Floats, upper: Floats) -> None:
        count, start, index = len(cost), self.start.astype(np.int32), self.index.astype(np.int32)
        sizes, bounds = (count, len(self.side), len(index)), (np.zeros(count), upper, self.side, self.side)
        kinds = np.zeros(count, dtype=np.int32)
        highs.passModel(*sizes, _BY_COLUMN, _MINIMISE, 0.0, cost, *bounds, start, index, self.value, kinds)
