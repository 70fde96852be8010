"""Where the dual simplex starts: from the base plan, or from the optimum of a related network.

That network may have had fewer layers, or more tails and a longer window.

Either way the duals are feasible from the first iteration, and only what has changed needs repair.
"""

from typing import NamedTuple

import numpy as np

from tailswap_solver.domain.arrays import Ints, ints, keys, matches, place_of, time_of
from tailswap_solver.methods.duals import Duals
from tailswap_solver.methods.result import Optimum
from tailswap_solver.network.arcs import Kind
from tailswap_solver.network.build import Network
from tailswap_solver.network.nodes import Timeline

LOWER, BASIC, UPPER = range(3)
EQUAL, NEARLY_ZERO = 1e-6, 0.02


class Basis(NamedTuple):
    """The status of each column and row, in the blocks that `Matrix` describes."""

    unserved: Ints
    ground: Ints
    arcs: Ints
    slack: Ints
    excess: Ints
    cover_rows: Ints
    node_rows: Ints
    side_rows: Ints

    def on_split_nodes(self, old: Timeline, new: Timeline, new_arcs: int) -> "Basis":
        """The ground arc inside a node that has been split joins the basis."""
        moved = np.searchsorted(new.cuts, old.cuts)
        entering, nodes = np.full(len(new), BASIC), np.full(len(new), LOWER)
        entering[moved[old.ground + 1]], nodes[moved] = self.ground, self.node_rows
        last_of_a_new_place = ~np.isin(new.place, old.place)
        last_of_a_new_place[new.ground] = False
        nodes[last_of_a_new_place] = BASIC
        return self._replace(
            ground=entering[new.ground + 1], arcs=np.pad(self.arcs, (0, new_arcs)), node_rows=nodes
        )


def first_duals(network: Network, timeline: Timeline, earlier: Optimum | None) -> Duals:
    """Zero, or the earlier ones. A tail's new layer copies the node duals of the layer that it shared."""
    arcs, legs = network.arcs, len(network.candidates.legs)
    cover, side = np.zeros(len(network.cancel_cost)), np.zeros(len(network.side))
    if earlier is None:
        return Duals(network, timeline, np.zeros(len(timeline)), cover, side)
    old, moments = earlier.duals, timeline.last_arrivals(arcs)
    new_rows, old_rows = matches(network.candidates.leg_numbers, old.network.candidates.leg_numbers)
    cover[new_rows] = old.cover[old_rows]
    priced = np.flatnonzero(old.side)
    new_rows, old_rows = matches(network.side.label, old.network.side.label[priced])
    side[new_rows] = old.side[priced[old_rows]]
    node = old.at(keys(_earlier_places(network, old.network)[place_of(moments)], time_of(moments)))
    # An aircraft's starting point has the dual of where it stands, and a way of escape that of the best sink.
    starting = np.flatnonzero((arcs.source >= network.first_source) & (arcs.kind == Kind.STAY))
    node[timeline.place >= network.first_source] = node[timeline.place < network.first_source].max()
    node[timeline.tail[starting]] = node[timeline.head[starting]]
    duals = Duals(network, timeline, node, cover, side)
    # Fixed legs, then checks, get the highest dual that leaves none of their arcs a negative reduced cost.
    fixed, entries = arcs[(arcs.row >= legs) & (arcs.check < 0)], arcs[arcs.check >= 0]
    for serving, rows in ((fixed, fixed.row), (entries, entries.check)):
        reduced, cover[rows] = duals.reduced(serving), np.inf
        np.minimum.at(cover, rows, reduced)
    return duals


def _earlier_places(new: Network, old: Network) -> Ints:
    number = {(layer.tail, layer.end): index for index, layer in enumerate(old.layers) if layer.tail}
    member = {index: tail for tail, index in new.shared_layer.items()}
    was_shared = (
        old.shared_layer.get(layer.tail or member.get(n, ""), layer.fleet)
        for n, layer in enumerate(new.layers)
    )
    layers = ints(
        [
            number.get((layer.tail or "", layer.end), was)
            for layer, was in zip(new.layers, was_shared, strict=True)
        ]
    )
    known, airport = {visit.check.id: visit.place for visit in old.visits}, new.scope.numbering.airport_number
    checks = [
        known.get(check.id, layers[way_out] * new.width + airport[check.release_airport])
        for check, _, way_out, *_ in new.visits
    ]
    airports = (layers[:, None] * new.width + np.arange(new.width)).ravel()
    rest = np.zeros(len(new.scope.aircraft) + len(new.scope.numbering.fleets), dtype=np.int64)
    return np.concatenate([airports, ints(checks), rest])


def first_basis(network: Network, duals: Duals, earlier: Optimum | None) -> Basis:
    """The arcs flown are basic, and so are the ground arcs whose two nodes have equal duals."""
    arcs, timeline, cover = network.arcs, duals.timeline, _covering_arcs(network, duals, earlier)
    entering = (arcs.source >= network.first_source) & (arcs.kind == Kind.STAY) & (arcs.check < 0)
    basic = entering.copy()
    basic[cover[cover >= 0]] = True
    level = duals.node[timeline.ground] - duals.node[timeline.ground + 1] < EQUAL
    open_ended = np.ones(len(timeline), dtype=bool)
    open_ended[timeline.ground[level]] = open_ended[timeline.tail[entering]] = False
    none, unserved = ints([]), np.full(2 * len(cover), LOWER)
    return Basis(
        unserved, level * BASIC, basic * BASIC, none, none, (cover < 0) * BASIC, open_ended * BASIC, none
    )


def _covering_arcs(network: Network, duals: Duals, earlier: Optimum | None) -> Ints:
    """The arc that serves each cover row at first, in its tail's own layer if there is one;
    -1 if none does."""
    arcs, legs, number = network.arcs, len(network.candidates.legs), network.scope.numbering.tail_number
    if earlier and earlier.duals.network.candidates is network.candidates:
        names = [
            *(leg.id for leg in network.candidates.legs),
            *(trip.legs[0].id for trip in network.fixed_trips),
        ]
        flyer = ints([*(number.get(earlier.tail_of.get(name, ""), -1) for name in names), -1])[arcs.row]
        flown = earlier.flown[(earlier.flown.span > 0) & (earlier.flown.row < legs)]
        chosen = np.isin(arcs.option, flown.option) | (arcs.row >= legs)
    else:
        flyer = network.tail_in_base(arcs)
        chosen = flyer >= 0
    index = np.flatnonzero(chosen & (arcs.span > 0) & (arcs.check < 0))
    if earlier:
        # A basic arc with a reduced cost would move the duals.
        index = index[np.abs(duals.reduced(arcs[index])) < NEARLY_ZERO]
    owner = ints([number.get(layer.tail or "", -1) for layer in network.layers])[arcs.layer[index]]
    cover = np.full(len(network.cancel_cost), -1)
    shared = ints([*(network.shared_layer.get(tail, -1) for tail in number), -1])[flyer[index]]
    for best_last in (
        index[(owner < 0) & (shared < 0)],
        index[arcs.layer[index] == shared],
        index[(owner >= 0) & (owner == flyer[index])],
    ):
        cover[arcs.row[best_last]] = best_last
    return cover
