"""The network as a linear program in arrays, and handing one to HiGHS."""

from dataclasses import dataclass

import highspy
import numpy as np

from tailswap_solver.domain.arrays import Floats, Ints, Mask
from tailswap_solver.methods.duals import Duals
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.network.build import Network
from tailswap_solver.network.nodes import Timeline
from tailswap_solver.rules.constraints import Terms

_BY_COLUMN, _MINIMISE = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)


@dataclass(frozen=True)
class Matrix:
    """Every row is an equation. The rows are the cover rows, the nodes, and the side constraints in use.

    The columns are, in order: leaving each cover row unserved; the same at the penalty, which stands in when
    a branch forbids that; the ground arcs; the arcs; each side constraint's slack; each group's excess.
    The entries are by column: `start` says where each column begins in `index` (the row) and `value`.
    """

    cost: Floats
    upper: Floats
    right_side: Floats
    start: Ints
    index: Ints
    value: Floats
    first_arc: int
    side_rows: Ints

    @classmethod
    def of(
        cls, network: Network, arcs: Arcs, timeline: Timeline, terms: Terms, side_rows: Ints, bounded: Mask
    ) -> "Matrix":
        """`terms` are those of the arcs in all side constraints, and `side_rows` the constraints in use.
        `bounded` arcs get an upper bound of 1."""
        covers, ground, side = len(network.cancel_cost), timeline.ground, network.side
        first_arc, first_side = 2 * covers + len(ground), covers + len(timeline)
        first_slack, slacks = first_arc + len(arcs), np.arange(len(side_rows))
        position = np.full(len(side), -1)
        position[side_rows] = slacks
        used = np.flatnonzero(position[terms.row] >= 0)
        leaders, group = _groups(side.excess_group[side_rows])
        (arc, served), moves = arcs.served(), np.arange(2 * covers, first_slack)
        entries: list[tuple[Ints, Ints, Floats | float]] = [
            (np.arange(2 * covers), np.tile(np.arange(covers), 2), 1.0),
            (moves, covers + np.concatenate([ground, timeline.tail]), 1.0),
            (moves, covers + np.concatenate([ground + 1, timeline.head]), -1.0),
            (first_arc + arc, served, 1.0),
            (first_arc + terms.item[used], first_side + position[terms.row[used]], terms.amount[used]),
            (first_slack + slacks, first_side + slacks, 1.0),
            (first_slack + len(slacks) + group, first_side + slacks, -1.0),
        ]
        column = np.concatenate([columns for columns, _, _ in entries])
        row = np.concatenate([rows for _, rows, _ in entries])
        value = np.concatenate([np.zeros(len(rows)) + values for _, rows, values in entries])
        order = np.argsort(column, kind="stable")
        excess_cost = np.minimum(side.excess_cost[side_rows[leaders]], network.penalty)
        unserved = [network.unserved_cost, np.full(covers, network.penalty)]
        cost = np.concatenate(
            [*unserved, np.zeros(len(ground)), arcs.cost, np.zeros(len(slacks)), excess_cost]
        )
        # A bounded arc may have a negative reduced cost without a first phase.
        # A second ferry gets a second arc.
        upper = np.full(len(cost), np.inf)
        upper[first_arc:first_slack][bounded | ((arcs.kind < Kind.STAY) & (arcs.span == 0))] = 1
        right_side = np.concatenate([np.ones(covers), timeline.supply, side.limit[side_rows]])
        start = np.concatenate([[0], np.cumsum(np.bincount(column, minlength=len(cost)))])
        return cls(cost, upper, right_side, start, row[order], value[order], first_arc, side_rows)

    def row_duals(self, duals: Duals) -> Floats:
        """With the signs that the linear program gives them."""
        return np.concatenate([duals.cover, -duals.node, -duals.side[self.side_rows]])

    def reduced_costs(self, duals: Duals) -> Floats:
        """As every row is an equation, these rank the solutions just as the costs do."""
        charged: Floats = np.add.reduceat(self.value * self.row_duals(duals)[self.index], self.start[:-1])
        return self.cost - charged

    def load(self, highs: highspy.Highs, cost: Floats, lower: Floats, upper: Floats) -> None:
        count, start, index = len(cost), self.start.astype(np.int32), self.index.astype(np.int32)
        sizes, bounds = (
            (count, len(self.right_side), len(index)),
            (lower, upper, self.right_side, self.right_side),
        )
        kinds = np.zeros(count, dtype=np.int32)
        highs.passModel(*sizes, _BY_COLUMN, _MINIMISE, 0.0, cost, *bounds, start, index, self.value, kinds)


def _groups(labels: Ints) -> tuple[Ints, Ints]:
    """Each group's first member, and each member's group. Groups keep their numbers as members are added."""
    _, first, which = np.unique(labels, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return first[order], np.argsort(order)[which]
