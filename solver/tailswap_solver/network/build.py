"""The time-space network: a layer for each fleet, and one for each tail on its way to a check.

A place is an airport in one layer, a check's hangar, a tail's starting point or a fleet's void.
An aircraft waits at a place along ground and overnight arcs, which `timeline` adds.
"""

from collections.abc import Mapping, Set
from copy import copy
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from tailswap_solver.network.arcs import END_OF_TIME, Arcs, Floats, Kind, Mask, keys
from tailswap_solver.network.boundary import Ends
from tailswap_solver.network.candidates import LOCAL, STEADY, Options
from tailswap_solver.network.check_arcs import Hangar, entries, exits, soonest_useful_landing
from tailswap_solver.network.scope import itinerary
from tailswap_solver.plan import Check, Trip


class Layer(NamedTuple):
    """A fleet's layer, or a tail's own from `start` until it lands for a check by `end`."""

    fleet: int
    start: int
    end: int
    tail: str | None = None


@dataclass(frozen=True)
class Identities:
    """Which tails the network tells apart from their fleet.

    A tail has layers of its own up to the last of its checks in `named`. Its other checks may be met by any
    aircraft of the fleet, a relaxation that the split into tails must make good.
    A tail in `routes` flies just those trips while in its own layers.
    """

    named: Set[str]
    routes: Mapping[str, Set[Trip]]


class Network:
    def __init__(self, options: Options, identities: Identities, offered: Arcs) -> None:
        self.options, self.scope, self.identities = options, options.scope, identities
        self.width = len(self.scope.airports)
        self.layers = [
            Layer(index, self.scope.window.start, END_OF_TIME) for index in range(len(self.scope.fleets))
        ]
        self.horizon = self._horizon(offered)
        self.trips, self.tails = list(options.trips), list(options.tails)
        fixed = self._fixed_arcs()
        visits, first_layers = self._lay_out()

        rows = len(options.legs) + len(fixed)
        self.first_hangar = len(self.layers) * self.width
        self.first_source = self.first_hangar + len(visits)
        self.hangars = [
            Hangar(check, self.layers[way_in].fleet, way_in, way_out, self.first_hangar + index, rows + index)
            for index, (check, way_in, way_out) in enumerate(visits)
        ]
        self.cancel_cost = np.concatenate([options.cancel_cost, np.full(len(fixed) + len(visits), np.inf)])

        ends = Ends(options, self.first_source, self.horizon)
        flights = self._spread(Arcs.join([options.kept, fixed, offered]))
        arcs = self._with_checks(Arcs.join([ends.starts(np.array(first_layers)), *flights]))
        self.supply_keys, self.supply, self.penalty = ends.keys, ends.supply, self._penalty(arcs)
        self.arcs = Arcs.join([arcs, ends.escapes(self.penalty)])

    def _penalty(self, arcs: Arcs) -> float:
        """Twice as dear as cancelling everything and ferrying every aircraft twice."""
        cancelling = np.abs(self.cancel_cost[np.isfinite(self.cancel_cost)]).sum()
        ferrying = 2 * len(self.scope.aircraft) * self.options.ferries.dearest
        return 2 * float(np.ceil(cancelling + ferrying + arcs.cost.max() + 1e6))

    def with_arcs(self, arcs: Arcs) -> "Network":
        narrowed = copy(self)
        narrowed.arcs = arcs
        return narrowed

    @property
    def slack_cost(self) -> Floats:
        """The cost of leaving each row unserved."""
        cost: Floats = np.minimum(self.cancel_cost, self.penalty)
        return cost

    @property
    def implied_rows(self) -> list[int]:
        """Those of checks that end a tail's own layer, which its aircraft has no other way to leave."""
        return [hangar.row for hangar in self.hangars if self.layers[hangar.way_in].tail]

    @property
    def spared(self) -> Floats:
        """What serving each row saves. An implied row is served whatever it saves."""
        spared = self.slack_cost
        spared[self.implied_rows] = 0
        return spared

    def net_cost(self, arcs: Arcs) -> Floats:
        return arcs.cost - arcs.sum_over_rows(self.spared)

    def cost_of(self, flown: Arcs) -> float:
        unserved = np.bincount(flown.served()[1], minlength=len(self.cancel_cost)) == 0
        return float(flown.cost.sum() + self.slack_cost[unserved].sum())

    def contested(self, arcs: Arcs) -> Mask:
        """The rows that are side constraints: those that flow balance alone lets two aircraft serve."""
        arc, row = arcs.served()
        layer = arcs.source[arc] // self.width
        shared = (arcs.source[arc] < self.first_hangar) & (layer < len(self.scope.fleets))
        # A tail's own layer carries one aircraft, which cannot take two arcs that leave in the same minute.
        mark = np.where(shared, -1 - arc, keys(layer, arcs.departure[arc]))
        some = np.zeros(len(self.cancel_cost), dtype=np.int64)
        some[row] = mark
        contested = np.zeros(len(self.cancel_cost), dtype=bool)
        contested[row[mark != some[row]]] = True
        contested[self.implied_rows] = False
        return contested

    def _horizon(self, offered: Arcs) -> int:
        """By when all that may change has landed. From there on, aircraft must be where the plan has them."""
        scope, ferries = self.scope, self.options.ferries
        moments = [scope.window.end + ferries.longest + int(ferries.turn.max())]
        moments += [int(arcs.ready.max(initial=0)) for arcs in (offered, self.options.kept)]
        checks = [check for aircraft in scope.aircraft for check in aircraft.checks]
        horizon = max(moments + [check.deadline for check in checks if check.id in self.identities.named])
        joined = [
            (trip.departure, trip.checks[-1].start)
            for aircraft in scope.aircraft
            for trip in itinerary(aircraft.trips if aircraft.checks else (), scope.standing(aircraft))
            if trip.checks
        ]
        for departure, start in sorted(joined):
            if departure <= horizon:
                horizon = max(horizon, start)
        return horizon

    def _fixed_arcs(self) -> Arcs:
        ahead = [
            (trip, aircraft)
            for aircraft in self.scope.aircraft
            for trip in takewhile(
                lambda trip: trip.departure <= self.horizon, self.options.fixed[aircraft.tail]
            )
        ]
        trips, index = [trip for trip, _ in ahead], np.arange(len(ahead))
        rows, refs = len(self.options.legs) + index, len(self.trips) + index
        self.trips += trips
        self.tails += [aircraft.tail for _, aircraft in ahead]
        return self.options.arcs_of(
            trips, [aircraft.fleet for _, aircraft in ahead], row=rows, span=1, ref=refs
        )

    def _lay_out(self) -> tuple[list[tuple[Check, int, int]], list[int]]:
        """Adds the tails' own layers. Gives each check's layers in and out, and each aircraft's first."""
        visits, first_layers, start = [], [], self.scope.window.start
        for aircraft in self.scope.aircraft:
            fleet = self.scope.fleet_index[aircraft.fleet.name]
            checks = [check for check in aircraft.checks if check.deadline <= self.horizon]
            # Only its own tail can be in a check that has begun.
            known = [check.id in self.identities.named or check.start <= start for check in checks]
            path, free = [fleet] * (len(checks) + 1), max(start, aircraft.ready)
            for index, check in enumerate(checks):
                if any(known[index:]):
                    path[index] = len(self.layers)
                    self.layers.append(Layer(fleet, free, check.deadline, aircraft.tail))
                    free = max(free, check.end)
            visits += [(check, path[index], path[index + 1]) for index, check in enumerate(checks)]
            first_layers.append(path[0])
        return sorted(visits, key=lambda visit: (visit[0].deadline, visit[0].end, visit[0].id)), first_layers

    def _spread(self, arcs: Arcs) -> list[Arcs]:
        """A copy of each arc for every layer that may use it."""
        routed: dict[str, Mask] = {}
        taken = np.zeros(len(self.cancel_cost), dtype=bool)
        for tail, route in self.identities.routes.items():
            refs = [ref for ref, trip in enumerate(self.trips) if trip in route]
            routed[tail] = (arcs.kind == Kind.TRIP) & np.isin(arcs.ref, refs)
            taken[arcs[routed[tail]].served()[1]] = True
        free = np.ones(len(arcs), dtype=bool)
        if routed:
            self.cancel_cost[taken] = np.inf
            arc, row = arcs.served()
            free[arc[taken[row]]] = False
        copies, flown_by = [], np.array([tail or "" for tail in (*self.tails, None)])
        for index, layer in enumerate(self.layers):
            usable = routed.get(layer.tail or "", free) & (arcs.fleet == layer.fleet)
            mine = arcs[usable & (arcs.departure >= layer.start) & (arcs.landed <= layer.end)]
            if layer.tail:
                # Else the tail would as soon take others' legs, and leave them short of their own checks.
                foreign = flown_by[np.where(mine.kind == Kind.TRIP, mine.ref, -1)] != layer.tail
                mine = mine.with_(cost=mine.cost + LOCAL * foreign)
            copies.append(self.in_layer(mine, index))
        return copies

    def in_layer(self, arcs: Arcs, layer: int) -> Arcs:
        return arcs.with_(
            source=layer * self.width + arcs.origin, target=layer * self.width + arcs.destination
        )

    def _with_checks(self, arcs: Arcs) -> Arcs:
        # A ferry out of one check may be the way into the next, so checks are taken in order.
        added: list[Arcs] = []
        for hangar in self.hangars:
            first = hangar.way_in * self.width
            inbound = [part[(first <= part.target) & (part.target < first + self.width)] for part in added]
            nearby = (first <= arcs.target) & (arcs.target < first + self.width)
            if soonest_useful_landing(self.options, hangar) == hangar.check.deadline:
                nearby &= arcs.destination == self.scope.airport_index[hangar.check.airport]
            way_in = entries(self.options, hangar, Arcs.join([arcs[nearby], *inbound]))
            way_in = way_in.with_(cost=way_in.cost + STEADY * ~self._as_planned(hangar.check, way_in))
            added = [Arcs.join([*added, way_in, exits(self.options, hangar, way_in.ready)])]
        return Arcs.join([arcs, *added])

    def _as_planned(self, check: Check, way_in: Arcs) -> Mask:
        """The way in that the check's tail takes now. Any other as cheap is apt to suit only another tail."""
        ways = zip(way_in.kind.tolist(), way_in.ref.tolist(), strict=True)
        own = np.array(
            [kind == Kind.TRIP and self.tails[ref] == check.tail for kind, ref in ways], dtype=bool
        )
        return own if own.any() and check.id not in self.scope.fresh else np.equal(way_in.kind, Kind.STAY)
