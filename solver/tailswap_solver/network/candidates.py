"""What may be flown in the window: a cover row for each open leg, and an arc for each way to fly it."""

import numpy as np

from tailswap_schemas.limits import MAX_OPTIONS
from tailswap_solver.airline import Fleet, Flight
from tailswap_solver.domain.arrays import Floats, Mask, ints
from tailswap_solver.domain.costs import moved_legs, trip_cost
from tailswap_solver.domain.legs import Legs
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.network.ferry_arcs import Ferries
from tailswap_solver.network.flight_arcs import FlightBatch, delays_on_offer
from tailswap_solver.network.flight_options import FlightOptions
from tailswap_solver.network.scope import Aircraft, Scope
from tailswap_solver.network.side_constraints import SideConstraints
from tailswap_solver.plan import NEVER, Trip
from tailswap_solver.problem import TooLargeError
from tailswap_solver.rules.allowed_changes import serves_check
from tailswap_solver.rules.constraints import OpenPart, Use

# Tiny costs that break ties: first for what earlier revisions decided, and then for changing the checked
# tails' own legs and not those of others. `Network.tie_breaks` takes them off the bound again.
KEEP_AGREED, KEEP_OTHERS = 2e-5, 2e-6


class Candidates:
    """`kept` are the arcs of the base plan's trips and of the published ones, and `variants` all the rest.

    trips: the kept arcs' trips, by option.
    fixed: by tail, the trips ahead that keep their time and fleet.
    legs: the published leg of each cover row. One that must fly has an infinite `cancel_cost`.
    base_cost: what the base plan costs here, beyond the published schedule.
    """

    def __init__(self, scope: Scope) -> None:
        self.scope, self.delays = scope, delays_on_offer(scope.policy)
        self.fixed: dict[str, list[Trip]] = {}
        current = self._open_trips()
        flights = self._open_flights(current)
        self.legs = [leg for flight in flights for leg in flight.legs]
        self.row_of = {leg.id: row for row, leg in enumerate(self.legs)}
        self.leg_numbers = ints([scope.numbering.leg_number[leg.id] for leg in self.legs])
        self._refuse_if_too_large()

        by_length: dict[int, list[Flight]] = {}
        for flight in flights:
            by_length.setdefault(len(flight.legs), []).append(flight)
        batches = [
            FlightBatch(scope, each, [self.row_of[f.legs[0].id] for f in each]) for each in by_length.values()
        ]
        self.cancel_cost: Floats = np.zeros(len(self.legs))
        for batch in batches:
            self.cancel_cost[batch.row[:, None] + np.arange(batch.length)] = batch.cancellation_costs()

        self._keep(current, flights)
        self._part = self._open_part(self.options.legs[np.repeat(self.options.tail >= 0, self.options.count)])
        self.update_constraints()
        self.base_cost += self._charges_in_base()
        self.ferries = Ferries(scope, self.side)
        displaced = self._legs_during_checks()
        self.cancel_cost += np.where(displaced, -KEEP_OTHERS, KEEP_OTHERS)
        self.cancel_cost[self._rows_that_must_fly()] = np.inf

        made = [pair for batch in batches for pair in batch.variants(self.side.parts)]
        variants = Arcs.join([arcs for arcs, _ in made])
        cost = variants.cost + KEEP_OTHERS * variants.span * (2 - displaced[variants.row])
        self.variants = variants.with_(cost=cost, option=len(self.options) + np.arange(len(variants)))
        self.options: FlightOptions = FlightOptions.join([self.options, *(options for _, options in made)])

    def update_constraints(self) -> None:
        """Call this again when a rule has learnt new constraints."""
        self.side = SideConstraints(self.scope.rules, self._part)

    def _open_trips(self) -> list[tuple[Aircraft, Trip]]:
        """The trips that may change. The others that lie ahead go to `fixed`."""
        scope, flight_of = self.scope, self.scope.airline.flight_of
        inside = [
            (aircraft, trip)
            for aircraft in scope.aircraft
            for trip in aircraft.trips
            if trip.departure <= scope.window.end and not trip.checks
        ]
        # A flight that the plan has split is open only if all of its flown parts are.
        changed = set(scope.index.changed_tails)
        parts = [trip for aircraft, trip in inside if aircraft.tail in changed and trip.legs[0].serves]
        served = {name for trip in parts for leg in trip.legs for name in leg.serves}
        closed = {
            trip
            for trip in parts
            for leg in flight_of[trip.legs[0].serves[0]].legs
            if leg.id not in served and scope.index.serving(leg.id)
        }
        for aircraft in scope.aircraft:
            self.fixed[aircraft.tail] = [
                trip
                for trip in aircraft.trips
                if trip.departure > scope.window.end or trip.checks or (closed and trip in closed)
            ]
        return [pair for pair in inside if pair[1] not in closed] if closed else inside

    def _open_flights(self, current: list[tuple[Aircraft, Trip]]) -> list[Flight]:
        """Those of the open trips, and the cancelled ones that the scope's fleets could bring back."""
        scope, airline = self.scope, self.scope.airline
        flown = dict.fromkeys(airline.flight_of[name] for _, trip in current for name in trip.legs[0].serves)
        fleets = {each.fleet for each in scope.aircraft}
        groups = {fleet.group for fleet in fleets} if "swap" in scope.policy.strategies else set()
        cancelled = dict.fromkeys(
            flight
            for tail in scope.index.changed_tails
            if airline.fleet_of[tail] in fleets or airline.fleet_of[tail].group in groups
            for leg in airline.published[tail]
            if scope.window.start <= (flight := airline.flight_of[leg.id]).departure <= scope.window.end
            and flight not in flown
            and not any(scope.index.serving(each.id) for each in flight.legs)
        )
        return [*flown, *cancelled]

    def _refuse_if_too_large(self) -> None:
        count = len(self.legs) * len(self.scope.fleets) * len(self.delays)
        if count > MAX_OPTIONS:
            raise TooLargeError(
                f"the window holds {count:,} ways to fly its legs, past the limit of {MAX_OPTIONS:,}; "
                "lower margin_hours or offer fewer delay_minutes"
            )

    def _keep(self, current: list[tuple[Aircraft, Trip]], flights: list[Flight]) -> None:
        """Offers what the base plan flies, and each flight as published where the base plan differs."""
        scope, airline, numbering = self.scope, self.scope.airline, self.scope.numbering
        offered: list[tuple[Trip, Fleet, int, float]] = []
        as_published, cancelled = set(), np.ones(len(self.legs), dtype=bool)
        # When a check is given back, ties go the other way: to the published schedule.
        tie_break = KEEP_AGREED if scope.problem.gives_back else -KEEP_AGREED
        self.base_cost, self.changes_in_base, self._check_ferries = 0.0, 0, []
        for aircraft, trip in current:
            flight, cost = airline.flight_of.get(trip.legs[0].id), 0.0
            if flight and flight.fleet is aircraft.fleet and flight.legs == trip.legs:
                as_published.add(flight)
            else:
                cost = sum(trip_cost(airline, scope.policy, trip.legs, aircraft.fleet))
                self.base_cost, self.changes_in_base = self.base_cost + cost, self.changes_in_base + 1
                cancelled[[self.row_of[name] for leg in trip.legs for name in leg.serves]] = False
                if trip.legs[0].kind == "ferry" and self._is_only_for_a_check(aircraft, trip):
                    self._check_ferries.append(len(offered))
                cost += tie_break
            offered.append((trip, aircraft.fleet, numbering.tail_number[aircraft.tail], cost))
        for flight in flights:
            if flight not in as_published:
                rows = self.row_of[flight.legs[0].id] + np.arange(len(flight.legs))
                rows = rows[cancelled[rows]]
                self.base_cost += float(self.cancel_cost[rows].sum())
                self.changes_in_base += len(rows)
                self.cancel_cost[rows] += tie_break
                if flight.departure >= scope.window.start:
                    offered.append((airline.trip(flight.legs, flight.fleet), flight.fleet, -1, 0.0))
        trips, fleets, tails, costs = zip(*offered, strict=True) if offered else ((), (), (), ())
        self.trips: list[Trip] = list(trips)
        fleet = ints([numbering.fleet_number[each.name] for each in fleets])
        self.options = FlightOptions.of_trips(numbering, trips, fleet, ints(tails))
        arcs = self.options.arcs(
            Kind.TRIP,
            ready=[trip.ready for trip in trips],
            cost=costs,
            row=[self.row_of[served[0]] if (served := trip.legs[0].serves) else 0 for trip in trips],
            span=[
                len(trip.legs) if trip.legs[0].kind == "planned" else len(trip.legs[0].replaces)
                for trip in trips
            ],
            option=np.arange(len(trips)),
        )
        self.kept = arcs[np.delete(arcs.option, self._check_ferries)]

    def _is_only_for_a_check(self, aircraft: Aircraft, ferry: Trip) -> bool:
        """Where idle ferries are limited, a ferry into or out of a check is offered with that check alone."""
        scope = self.scope
        if Ferries.are_unlimited(scope.policy):
            return False
        reach = max(scope.window.end, ferry.ready) + 24 * 60
        checks = [check for check in aircraft.checks if check.deadline <= reach]
        checks += [
            *scope.base.to_release,
            *(scope.base.slots[c.id] for c in checks if c.id in scope.base.slots),
        ]
        return serves_check(ferry.legs[0], scope.base.lines[aircraft.tail], aircraft.tail, checks)

    def _open_part(self, flown: Legs) -> OpenPart:
        scope, numbering = self.scope, self.scope.numbering
        is_open = np.zeros(len(numbering.leg_number) + 1, dtype=bool)
        is_open[self.leg_numbers] = True
        delays = sorted({*self.delays, *flown.delay.tolist()})
        past = {aircraft.tail: aircraft.past for aircraft in scope.aircraft}
        return OpenPart(
            scope.index, scope.window, flown, is_open, delays, past, scope.to_place, scope.settled
        )

    def _charges_in_base(self) -> float:
        """For the rules' priced constraints, and for the legs that the base plan has moved to other tails."""
        scope, flown, charges = self.scope, self._part.flown, 0.0
        if np.isfinite(self.side.excess_cost).any():
            anyone = np.full(len(flown), -1)
            terms = self.side.terms(Use(flown, ~flown.none(), anyone, anyone * NEVER))
            priced = np.isfinite(self.side.excess_cost[terms.row])
            left_side = np.bincount(terms.row[priced], terms.amount[priced], len(self.side)).astype(
                np.float64
            )
            charges = self.side.charge(
                np.where(np.isfinite(self.side.excess_cost), left_side, -np.inf), np.inf
            )
        if price := scope.policy.tail_change_cost:
            ahead = ((leg, each.tail) for each in scope.aircraft for trip in each.trips for leg in trip.legs)
            charges += price * moved_legs(scope.problem, scope.numbering.current, ahead)
        return charges

    def _rows_that_must_fly(self) -> list[int]:
        """A leg that the current plan has cancelled already does not have to come back."""
        current = self.scope.numbering.current
        return [
            self.row_of[leg] for leg in self.scope.rules.must_fly if leg in self.row_of and current.get(leg)
        ]

    def _legs_during_checks(self) -> Mask:
        """The cover rows whose tail cannot fly them, whatever else is done."""
        displaced = np.zeros(len(self.legs), dtype=bool)
        for check in self.scope.to_place:
            line = self.scope.problem.plan[check.tail]
            during = (leg.id for leg in line if leg.arrival > check.deadline and leg.departure < check.end)
            displaced[[self.row_of[name] for name in during if name in self.row_of]] = True
        return displaced
