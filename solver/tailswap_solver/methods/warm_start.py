"""Where the simplex starts: from the current plan, or from the optimum of a network that named fewer tails.

Either way the duals are feasible from the first step, and only what the checks disturb needs repair.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from tailswap_solver.methods.duals import Duals
from tailswap_solver.network.arcs import Arcs, Ints, Kind, keys, place_of, time_of
from tailswap_solver.network.build import Network
from tailswap_solver.network.nodes import Timeline

LOWER, BASIC, UPPER = range(3)
LEVEL = 1e-6


@dataclass(frozen=True)
class Optimum:
    """A relaxation's solution, the idle ferries worth their cost, and who was then given each leg."""

    network: Network
    duals: Duals
    flown: Arcs
    ferries: Arcs
    tail_of: Mapping[str, str] = field(default_factory=dict)


def duals_to_start_from(network: Network, timeline: Timeline, earlier: Optimum | None) -> Duals:
    """Zero, or the earlier ones. A new layer copies its fleet's, so an aircraft is worth the same in it."""
    arcs, prize, legs = network.arcs, np.zeros(len(network.cancel_cost)), len(network.options.legs)
    if earlier is None:
        return Duals(timeline, np.zeros(len(timeline)), prize)
    moments = timeline.last_arrivals(arcs)
    was = _earlier_places(network, earlier.network)[place_of(moments)]
    prize[:legs] = earlier.duals.prize[:legs]
    duals = Duals(timeline, earlier.duals.worth_at(keys(was, time_of(moments))), prize)
    # Fixed legs, then checks, get the highest prize that leaves none of their arcs a gain.
    fixed, entries = arcs[(arcs.row >= legs) & (arcs.check < 0)], arcs[arcs.check >= 0]
    for serving, rows in ((fixed, fixed.row), (entries, entries.check)):
        reduced, prize[rows] = duals.reduced(serving), np.inf
        np.minimum.at(prize, rows, reduced)
    return duals


def _earlier_places(new: Network, old: Network) -> Ints:
    layers = np.array(
        [old.layers.index(layer) if layer in old.layers else layer.fleet for layer in new.layers]
    )
    known, airport = {hangar.check.id: hangar.place for hangar in old.hangars}, new.scope.airport_index
    hangars = [
        known.get(h.check.id, h.fleet * new.width + airport[h.check.release_airport]) for h in new.hangars
    ]
    rest = old.first_source + np.arange(len(new.scope.aircraft) + len(new.scope.fleets))
    airports = (layers[:, None] * new.width + np.arange(new.width)).ravel()
    return np.concatenate([airports, np.array(hangars, dtype=np.int64), rest])


def basis_of(network: Network, duals: Duals, earlier: Optimum | None) -> tuple[Ints, Ints]:
    """Each column's and row's status. Basic are the arcs flown, and ground arcs on which worth is level."""
    arcs, timeline, cover = network.arcs, duals.timeline, _covering_arcs(network, earlier)
    entering = (arcs.source >= network.first_source) & (arcs.kind == Kind.STAY) & (arcs.check < 0)
    basic = entering.copy()
    basic[cover[cover >= 0]] = True
    level = duals.worth[timeline.ground] - duals.worth[timeline.ground + 1] < LEVEL
    open_ended = np.ones(len(timeline), dtype=bool)
    open_ended[timeline.ground[level]] = open_ended[timeline.tail[entering]] = False
    columns = np.concatenate([np.zeros(2 * len(cover), dtype=bool), level, basic])
    return columns * BASIC, np.concatenate([cover < 0, open_ended]) * BASIC


def _covering_arcs(network: Network, earlier: Optimum | None) -> Ints:
    """The arc that serves each row at first, in its tail's own layer if there is one; -1 if none does."""
    arcs, legs = network.arcs, len(network.options.legs)
    number = {aircraft.tail: index for index, aircraft in enumerate(network.scope.aircraft)}
    if earlier:
        names = [leg.id for leg in network.options.legs]
        names += [trip.legs[0].id for trip in network.trips[len(network.options.trips) :]]
        flyer = np.array([number.get(earlier.tail_of.get(name, ""), -1) for name in names] + [-1])[arcs.row]
        flown = earlier.flown[(earlier.flown.span > 0) & (earlier.flown.row < legs)]
        chosen = np.isin(_marks(arcs), _marks(flown)) | (arcs.row >= legs)
    else:
        flyers = np.array([number.get(tail or "", -1) for tail in network.tails] + [-1])
        flyer = flyers[np.where(arcs.kind == Kind.TRIP, arcs.ref, -1)]
        chosen = flyer >= 0
    index = np.flatnonzero(chosen & (arcs.span > 0) & (arcs.check < 0))
    owners = np.array([number.get(layer.tail or "", -1) for layer in network.layers])
    owner = owners[arcs.source[index] // network.width]
    cover = np.full(len(network.cancel_cost), -1)
    for best_last in (index[owner < 0], index[(owner >= 0) & (owner == flyer[index])]):
        cover[arcs.row[best_last]] = best_last
    return cover


def _marks(arcs: Arcs) -> Ints:
    """One number for an option, whichever layer holds it."""
    return keys(((arcs.row * 16 + arcs.span) * 8 + arcs.kind) * 64 + arcs.fleet % 64, arcs.departure)
