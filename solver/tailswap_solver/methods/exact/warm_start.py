"""Where the dual simplex starts: from the base plan, or from the optimum of a network with fewer layers.

Either way the duals are feasible from the first iteration, and only what the checks disturb needs repair.
"""

from typing import NamedTuple

import numpy as np

from tailswap_solver.domain.arrays import Ints, ints, keys, place_of, time_of
from tailswap_solver.methods.duals import Duals
from tailswap_solver.methods.result import Optimum
from tailswap_solver.network.arcs import Kind
from tailswap_solver.network.build import Network
from tailswap_solver.network.nodes import Timeline

LOWER, BASIC, UPPER = range(3)
EQUAL = 1e-6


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
    """Zero, or the earlier ones. A tail's new layer copies the node duals of its fleet's layer."""
    arcs, legs = network.arcs, len(network.candidates.legs)
    cover, side = np.zeros(len(network.cancel_cost)), np.zeros(len(network.side))
    if earlier is None:
        return Duals(network, timeline, np.zeros(len(timeline)), cover, side)
    moments = timeline.last_arrivals(arcs)
    was = _earlier_places(network, earlier.duals.network)[place_of(moments)]
    cover[:legs] = earlier.duals.cover[:legs]
    side[: len(earlier.duals.side)] = earlier.duals.side
    duals = Duals(network, timeline, earlier.duals.at(keys(was, time_of(moments))), cover, side)
    # Fixed legs, then checks, get the highest dual that leaves none of their arcs a negative reduced cost.
    fixed, entries = arcs[(arcs.row >= legs) & (arcs.check < 0)], arcs[arcs.check >= 0]
    for serving, rows in ((fixed, fixed.row), (entries, entries.check)):
        reduced, cover[rows] = duals.reduced(serving), np.inf
        np.minimum.at(cover, rows, reduced)
    return duals


def _earlier_places(new: Network, old: Network) -> Ints:
    number = {layer: index for index, layer in enumerate(old.layers)}
    layers = ints([number.get(layer, layer.fleet) for layer in new.layers])
    known, airport = {visit.check.id: visit.place for visit in old.visits}, new.scope.numbering.airport_number
    checks = [
        known.get(check.id, new.layers[way_in].fleet * new.width + airport[check.release_airport])
        for check, way_in, *_ in new.visits
    ]
    rest = old.first_source + np.arange(len(new.scope.aircraft) + len(new.scope.numbering.fleets))
    airports = (layers[:, None] * new.width + np.arange(new.width)).ravel()
    return np.concatenate([airports, ints(checks), rest])


def first_basis(network: Network, duals: Duals, earlier: Optimum | None) -> Basis:
    """The arcs flown are basic, and so are the ground arcs whose two nodes have equal duals."""
    arcs, timeline, cover = network.arcs, duals.timeline, _covering_arcs(network, earlier)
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


def _covering_arcs(network: Network, earlier: Optimum | None) -> Ints:
    """The arc that serves each cover row at first, in its tail's own layer if there is one; -1 if none
    does."""
    arcs, legs, number = network.arcs, len(network.candidates.legs), network.scope.numbering.tail_number
    if earlier:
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
    owner = ints([number.get(layer.tail or "", -1) for layer in network.layers])[arcs.layer[index]]
    cover = np.full(len(network.cancel_cost), -1)
    for best_last in (index[owner < 0], index[(owner >= 0) & (owner == flyer[index])]):
        cover[arcs.row[best_last]] = best_last
    return cover
