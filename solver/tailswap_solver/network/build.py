"""The time-space network of one scope.

A place is an airport in one layer, a check, a tail's starting point, or a fleet's way of escape. An aircraft
waits at a place along the paper's ground and overnight arcs, which `nodes` adds.
"""

from copy import copy
from itertools import takewhile

import numpy as np

from tailswap_solver.domain.arrays import END_OF_TIME, Floats, Ints, Mask, ints, keys
from tailswap_solver.domain.legs import Legs
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.network.boundary import Boundary
from tailswap_solver.network.candidates import KEEP_AGREED, KEEP_OTHERS, Candidates
from tailswap_solver.network.check_arcs import Visit, entries, exits, soonest_useful_landing
from tailswap_solver.network.flight_options import FlightOptions
from tailswap_solver.network.layers import OwnLayers, lay_out
from tailswap_solver.network.scope import itinerary
from tailswap_solver.network.side_constraints import summed
from tailswap_solver.plan import NEVER, Check, Trip
from tailswap_solver.rules.constraints import NO_TERMS, Terms, Use


class Network:
    """The cover rows are the open legs, then the fixed trips up to the horizon, then the checks.

    offered: the variants to offer, and any idle ferries to start with.
    steadiness: a small cost for each leg that changes tail, to break ties.
    """

    def __init__(
        self, candidates: Candidates, own: OwnLayers, offered: Arcs, steadiness: float = KEEP_OTHERS
    ) -> None:
        self.candidates, self.scope, self.own, self.side = candidates, candidates.scope, own, candidates.side
        self.width, self._steadiness = len(self.scope.numbering.airports), steadiness
        self.horizon = self._horizon(offered)
        fixed = self._fixed_arcs()
        layout = lay_out(self.scope, own, self.horizon)
        self.layers, self.shared_layer, self._joins_shared = (
            layout.layers,
            layout.shared_layer,
            layout.joins_shared,
        )

        rows = len(candidates.legs) + len(fixed)
        self.first_check = len(self.layers) * self.width
        self.first_source = self.first_check + len(layout.visits)
        self.visits = [Visit(*visit, self.first_check + n, rows + n) for n, visit in enumerate(layout.visits)]
        self.cancel_cost = np.concatenate(
            [candidates.cancel_cost, np.full(len(fixed) + len(self.visits), np.inf)]
        )

        boundary = Boundary(candidates, layout, self.first_source, self.horizon)
        flights = self._copies_by_layer(Arcs.join([candidates.kept, fixed, offered]))
        arcs = self._with_checks(Arcs.join([boundary.starts(), *flights]))
        self.supply_keys, self.supply, self.penalty = boundary.keys, boundary.supply, self._penalty(arcs)
        self.arcs = Arcs.join([arcs, boundary.handovers(), boundary.escapes(self.penalty)])

    def _penalty(self, arcs: Arcs) -> float:
        """Twice as dear as cancelling everything, ferrying every aircraft twice and paying every charge."""
        prices = np.concatenate([self.cancel_cost, self.side.excess_cost])
        charges = np.abs(prices[np.isfinite(prices)]).sum() + len(prices) * self.scope.policy.tail_change_cost
        ferrying = 2 * len(self.scope.aircraft) * self.candidates.ferries.dearest
        return 2 * float(np.ceil(charges + ferrying + arcs.cost.max() + 1e6))

    @property
    def tie_breaks(self) -> float:
        """The most that tie-breaking costs add to any plan."""
        legs = int(self.options.count[self.first_fixed :].sum()) + len(self.candidates.legs)
        agreed = self.candidates.changes_in_base + len(self.visits)
        return legs * (2 * KEEP_OTHERS + self._steadiness) + agreed * KEEP_AGREED

    @property
    def usual_tie_breaks(self) -> float:
        """What they add to a plan that moves 200 legs. Costs this close are taken as equal."""
        return min(self.tie_breaks, 0.05 + 200 * self._steadiness)

    def with_arcs(self, arcs: Arcs) -> "Network":
        narrowed = copy(self)
        narrowed.arcs = arcs
        return narrowed

    @property
    def unserved_cost(self) -> Floats:
        """Of each cover row."""
        cost: Floats = np.minimum(self.cancel_cost, self.penalty)
        return cost

    @property
    def implied_rows(self) -> list[int]:
        """Those of checks that end a tail's own layer, which its aircraft has no other way to leave."""
        return [visit.row for visit in self.visits if self.layers[visit.way_in].tail]

    @property
    def saving(self) -> Floats:
        """What serving each cover row saves. An implied row is served whatever it saves."""
        saving = self.unserved_cost
        saving[self.implied_rows] = 0
        return saving

    def net_cost(self, arcs: Arcs) -> Floats:
        return arcs.cost - arcs.sum_over_rows(self.saving)

    def cost_of(self, flown: Arcs) -> float:
        """Of the arcs flown and the rows unserved, without the side constraints."""
        unserved = np.bincount(flown.served()[1], minlength=len(self.cancel_cost)) == 0
        return float(flown.cost.sum() + self.unserved_cost[unserved].sum())

    def contested(self, arcs: Arcs) -> Mask:
        """The cover rows that flow balance alone would let two aircraft serve: the paper's side
        constraints."""
        arc, row = arcs.served()
        layer = arcs.source[arc] // self.width
        shared = (arcs.source[arc] < self.first_check) & np.array([not each.tail for each in self.layers])[
            arcs.layer[arc]
        ]
        # A tail's own layer carries one aircraft, which cannot take two arcs that leave in the same minute.
        mark = np.where(shared, -1 - arc, keys(layer, arcs.departure[arc]))
        some = np.zeros(len(self.cancel_cost), dtype=np.int64)
        some[row] = mark
        contested = np.zeros(len(self.cancel_cost), dtype=bool)
        contested[row[mark != some[row]]] = True
        contested[self.implied_rows] = False
        return contested

    def legs_of(self, arcs: Arcs) -> tuple[Ints, Legs]:
        """The legs that these arcs fly, and for each leg the index of its arc."""
        listed, new = np.flatnonzero(arcs.option >= 0), np.flatnonzero(arcs.kind == Kind.FERRY)
        owner, legs = self.options.legs_of(arcs.option[listed])
        route = arcs.fleet[new], arcs.origin[new], arcs.destination[new], arcs.departure[new]
        return np.concatenate([listed[owner], new]), Legs.join(
            [legs, Legs.ferries(self.scope.numbering, *route)]
        )

    def terms(self, arcs: Arcs) -> Terms:
        """What each arc adds to the side constraints."""
        if not len(self.side):
            return NO_TERMS
        (arc, legs), number = self.legs_of(arcs), self.scope.numbering.tail_number
        tail = ints([number[layer.tail] if layer.tail else -1 for layer in self.layers])[arcs.layer[arc]]
        last_check = ints([layer.last_check for layer in self.layers])[arcs.layer[arc]]
        found = [(arc, self.side.terms(Use(legs, arcs.option[arc] < self.first_fixed, tail, last_check)))]
        for visit in self.visits:
            if visit.check.id in self.scope.to_place_ids:
                entering = np.flatnonzero(arcs.check == visit.row)
                found.append((entering, self.side.check_terms(visit.check, arcs.check_start[entering])))
        return summed(Terms.join([terms._replace(item=index[terms.item]) for index, terms in found]))

    def trip_of(self, option: int) -> Trip:
        """For an arc of the kind TRIP."""
        return (
            self.candidates.trips[option]
            if option < self.first_fixed
            else self.fixed_trips[option - self.first_fixed]
        )

    def tail_in_base(self, arcs: Arcs) -> Ints:
        """The number of the tail that flies each arc in the base plan; -1 if none does."""
        return np.append(self.options.tail, -1)[arcs.option]

    def _horizon(self, offered: Arcs) -> int:
        """By when all that may change has landed. From there on, aircraft must be where the plan has them."""
        scope, ferries = self.scope, self.candidates.ferries
        moments = [scope.window.end + ferries.longest + int(ferries.turn[scope.fleets].max()), self.own.until]
        moments += [int(arcs.ready.max(initial=0)) for arcs in (offered, self.candidates.kept)]
        checks = [check for aircraft in scope.aircraft for check in aircraft.checks]
        horizon = max(
            moments
            + [check.deadline for check in checks if check.id in {*self.own.checks, *scope.to_place_ids}]
        )
        joined = [
            (trip.departure, trip.checks[-1].start)
            for aircraft in scope.aircraft
            for trip in itinerary(aircraft.trips if aircraft.checks else (), scope.settled_checks(aircraft))
            if trip.checks
        ]
        for departure, start in sorted(joined):
            if departure <= horizon:
                horizon = max(horizon, start)
        return horizon

    def _fixed_arcs(self) -> Arcs:
        """The trips up to the horizon that may change only their tail."""
        candidates, numbering = self.candidates, self.scope.numbering
        ahead = [
            (trip, numbering.tail_number[tail])
            for tail, trips in candidates.fixed.items()
            for trip in takewhile(lambda trip: trip.departure <= self.horizon, trips)
        ]
        self.fixed_trips, tail = [trip for trip, _ in ahead], ints([tail for _, tail in ahead])
        fixed = FlightOptions.of_trips(
            numbering, self.fixed_trips, numbering.published.fleet_of_tail[tail], tail
        )
        self.first_fixed, self.options = (
            len(candidates.options),
            FlightOptions.join([candidates.options, fixed]),
        )
        index, ready = np.arange(len(ahead)), [trip.ready for trip in self.fixed_trips]
        return fixed.arcs(
            Kind.TRIP, ready=ready, row=len(candidates.legs) + index, span=1, option=self.first_fixed + index
        )

    def _copies_by_layer(self, arcs: Arcs) -> list[Arcs]:
        """A copy of each arc for every layer that may use it."""
        routed, free = self._on_fixed_routes(arcs)
        copies = []
        for index, layer in enumerate(self.layers):
            if layer.fleet in self.scope.fleets:
                usable = routed[layer.tail] if layer.tail in routed and layer.end < END_OF_TIME else free
                usable = (
                    usable
                    & (arcs.fleet == layer.fleet)
                    & (arcs.departure >= layer.start)
                    & (arcs.landed <= layer.end)
                )
                copies.append(self._for_its_tails(self.in_layer(arcs[usable], index), index))
        return copies

    def _on_fixed_routes(self, arcs: Arcs) -> tuple[dict[str | None, Mask], Mask]:
        """The arcs of each tail's fixed route, and those that are left for everyone else."""
        routed: dict[str | None, Mask] = {}
        free, taken = np.ones(len(arcs), dtype=bool), np.zeros(len(self.cancel_cost), dtype=bool)
        for tail, route in self.own.routes.items():
            trips = np.flatnonzero(arcs.kind == Kind.TRIP)
            routed[tail] = np.zeros(len(arcs), dtype=bool)
            routed[tail][trips] = [self.trip_of(option) in route for option in arcs.option[trips].tolist()]
            taken[arcs[routed[tail]].served()[1]] = True
        if routed:
            self.cancel_cost[taken] = np.inf
            arc, row = arcs.served()
            free[arc[taken[row]]] = False
        return routed, free

    def _for_its_tails(self, arcs: Arcs, index: int) -> Arcs:
        """Drops the arcs that no tail of the layer may fly,
        and charges for the legs that surely change tail."""
        scope, numbering, layer = self.scope, self.scope.numbering, self.layers[index]
        price = scope.policy.tail_change_cost + self._steadiness
        if not (layer.tail or self.own.followed or scope.rules.on_tails or price > KEEP_OTHERS):
            return arcs
        shared = (
            tail for tail, its in self.shared_layer.items() if its == index and tail not in self.own.followed
        )
        tails = [layer.tail] if layer.tail else list(shared)
        present_from = np.full(len(numbering.tails) + 1, NEVER)
        present_from[[numbering.tail_number[t] for t in tails]] = (
            0 if layer.tail else [self._joins_shared[t] for t in tails]
        )
        arc, legs = self.legs_of(arcs)
        stays = present_from[numbering.current_tail[legs.leg]] <= legs.departure
        if scope.problem.gives_back:
            stays |= present_from[numbering.published.tail[legs.leg]] <= legs.departure
        moved = np.bincount(arc, ~stays & ~legs.is_ferry, len(arcs))

        forbidden = np.ones(len(arcs), dtype=bool)
        for tail in tails:
            forbidden = np.bincount(arc, scope.rules.forbid_tail(legs, tail), len(arcs)) > 0
            arc, legs = arc[forbidden[arc]], legs[forbidden[arc]]
            if not len(arc):
                break
        # A trip with a check in its stop belongs to that check's tail.
        with_checks = [
            self.first_fixed + n
            for n, trip in enumerate(self.fixed_trips)
            if trip.checks and trip.checks[0].tail not in tails
        ]
        return arcs.with_(cost=arcs.cost + price * moved)[~forbidden & ~np.isin(arcs.option, with_checks)]

    def in_layer(self, arcs: Arcs, layer: int) -> Arcs:
        first = layer * self.width
        return arcs.with_(layer=layer, source=first + arcs.origin, target=first + arcs.destination)

    def _with_checks(self, arcs: Arcs) -> Arcs:
        # A ferry out of one check may be the way into the next, so checks are taken in order.
        added: list[Arcs] = []
        out_of_checks, target_layer = Arcs.of(0), arcs.target // self.width
        for visit in self.visits:
            check, flyer = visit.check, self.layers[visit.way_in].flyer
            nearby = target_layer == visit.way_in
            if soonest_useful_landing(self.candidates, check, flyer) == check.deadline:
                nearby &= arcs.destination == self.scope.numbering.airport_number[check.airport]
            inbound = Arcs.join([arcs[nearby], out_of_checks[out_of_checks.layer == visit.way_in]])
            way_in = entries(self.candidates, visit, flyer, inbound)
            added.append(way_in.with_(cost=way_in.cost + KEEP_AGREED * ~self._as_planned(check, way_in)))
            way_out = exits(self.candidates, visit, self.layers[visit.way_out].flyer, way_in.ready)
            out_of_checks = Arcs.join([out_of_checks, way_out])
        return Arcs.join([arcs, *added, out_of_checks])

    def _as_planned(self, check: Check, way_in: Arcs) -> Mask:
        """The way in that the check's tail takes now.
        Another that is as cheap often suits only another tail."""
        own: Mask = self.tail_in_base(way_in) == self.scope.numbering.tail_number[check.tail]
        return (
            own if own.any() and check.id not in self.scope.to_place_ids else np.equal(way_in.kind, Kind.STAY)
        )
