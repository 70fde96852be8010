"""What may be flown in the window: a row for each leg, and an arc for each way to fly it."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from tailswap_schemas.limits import MAX_OPTIONS
from tailswap_solver.airline import Fleet, Flight
from tailswap_solver.domain.budget import Budget
from tailswap_solver.domain.costs import cancellation_cost, trip_cost
from tailswap_solver.network.arcs import Arcs, Kind, Mask
from tailswap_solver.network.curfews import Curfews
from tailswap_solver.network.ferry_arcs import Ferries
from tailswap_solver.network.flight_arcs import Variants, delays_on_offer, unpack_delays
from tailswap_solver.network.scope import Aircraft, Scope
from tailswap_solver.plan import Leg, Trip
from tailswap_solver.problem import TooLargeError
from tailswap_solver.rules.validate import serves_check

# These tip the choice between plans of equal cost, and come to less than a cent in all:
# to what earlier revisions decided, and then to changing the checked tails' legs and not others'.
STEADY, LOCAL = 2e-5, 2e-6


class Options:
    """`kept` holds the current plan's trips and the published ones; `variants` all the rest.

    `trips[ref]` is a kept arc's trip, and `tails[ref]` the tail that flies it now, if any does.
    `fixed` are the trips ahead that keep their time and fleet. A leg that must fly costs infinity to cancel.
    """

    def __init__(self, scope: Scope) -> None:
        self.scope, self.curfews = scope, Curfews(scope)
        self.ferries, self.delays = Ferries(scope, self.curfews), delays_on_offer(scope)
        self.budget = Budget()
        self.fixed: dict[str, list[Trip]] = {}
        current = self._sort_trips()
        flights = self._open_flights(current)
        self.legs: list[Leg] = [leg for flight in flights for leg in flight.legs]
        self.row_of = {leg.id: row for row, leg in enumerate(self.legs)}
        self._refuse_if_too_large()

        by_length: dict[int, list[Flight]] = {}
        for flight in flights:
            by_length.setdefault(len(flight.legs), []).append(flight)
        self._batches = [
            Variants(scope, self.curfews, batch, [self.row_of[flight.legs[0].id] for flight in batch])
            for batch in by_length.values()
        ]
        self.cancel_cost = np.zeros(len(self.legs))
        for batch in self._batches:
            self.cancel_cost[batch.row[:, None] + np.arange(batch.length)] = batch.cancellation_costs()

        self.trips: list[Trip] = []
        self.tails: list[str | None] = []
        self._steady = STEADY if scope.problem.gives_back else -STEADY
        self.kept = self._kept(current, flights)
        self._displaced = self._legs_in_checks()
        self.cancel_cost += np.where(self._displaced, -LOCAL, LOCAL)

    def _legs_in_checks(self) -> Mask:
        """The rows whose tail cannot fly them, whatever else is done."""
        displaced = np.zeros(len(self.legs), dtype=bool)
        for check in self.scope.problem.checks:
            line = self.scope.problem.plan[check.tail]
            during = (leg.id for leg in line if leg.arrival > check.deadline and leg.departure < check.end)
            displaced[[self.row_of[name] for name in during if name in self.row_of]] = True
        return displaced

    def _sort_trips(self) -> list[tuple[Aircraft, Trip]]:
        """The trips in the window; the others go to `fixed`."""
        scope, end = self.scope, self.scope.window.end
        airline, current = scope.airline, []
        # What is left of a split flight is fixed once a part of it has gone, or lies past the window.
        self._closed = {
            airline.flight_of[served]
            for aircraft in scope.aircraft
            if (line := scope.problem.plan[aircraft.tail]) is not airline.published[aircraft.tail]
            for trip in airline.trips(aircraft.tail, line)
            if trip.departure > end or (aircraft.past and trip.departure <= aircraft.past[-1].departure)
            for served in trip.legs[0].serves
        }
        for aircraft in scope.aircraft:
            fixed = self.fixed[aircraft.tail] = []
            for index, trip in enumerate(aircraft.trips):
                if trip.departure > end:
                    fixed += aircraft.trips[index:]
                    break
                if trip.checks or (
                    self._closed
                    and any(airline.flight_of[leg] in self._closed for leg in trip.legs[0].serves)
                ):
                    fixed.append(trip)
                else:
                    current.append((aircraft, trip))
        return current

    def _open_flights(self, current: list[tuple[Aircraft, Trip]]) -> list[Flight]:
        scope, flight_of = self.scope, self.scope.airline.flight_of
        flown = dict.fromkeys(flight_of[served] for _, trip in current for served in trip.legs[0].serves)
        cancelled = [
            flight
            for flight in scope.airline.flights_in(scope.window)
            if flight.fleet.name in scope.fleet_index and flight not in flown
        ]
        if cancelled:
            elsewhere = {
                name
                for each in scope.aircraft
                for leg in scope.problem.plan[each.tail]
                for name in leg.serves
            }
            cancelled = [
                flight for flight in cancelled if elsewhere.isdisjoint(leg.id for leg in flight.legs)
            ]
        return [*flown, *cancelled]

    def _refuse_if_too_large(self) -> None:
        count = len(self.legs) * len(self.scope.fleets) * len(self.delays)
        if count > MAX_OPTIONS:
            raise TooLargeError(
                f"the window holds {count:,} ways to fly its legs, past the limit of {MAX_OPTIONS:,}; "
                "lower margin_hours or offer fewer delay_minutes"
            )

    def _kept(self, current: list[tuple[Aircraft, Trip]], flights: list[Flight]) -> Arcs:
        scope, airline = self.scope, self.scope.airline
        offered: list[tuple[Trip, Fleet, str | None, float]] = []
        as_published, unflown = set(), np.ones(len(self.legs), dtype=bool)
        self.current_cost = 0.0
        for aircraft, trip in current:
            leg, cost = trip.legs[0], 0.0
            flight = airline.flight_of[leg.id] if leg.kind == "planned" else None
            if flight and flight.fleet is aircraft.fleet and flight.legs == trip.legs:
                as_published.add(flight)
            else:
                cost = sum(trip_cost(airline, scope.policy, trip.legs, aircraft.fleet))
                self.current_cost += cost
                unflown[[self.row_of[served] for each in trip.legs for served in each.serves]] = False
                if leg.kind == "ferry" and not self._may_keep(aircraft, trip):
                    continue
                cost += self._steady
            offered.append((trip, aircraft.fleet, aircraft.tail, cost))
        for flight in flights:
            if flight not in as_published:
                first = self.row_of[flight.legs[0].id]
                for index in np.flatnonzero(unflown[first : first + len(flight.legs)]).tolist():
                    self.current_cost += sum(cancellation_cost(scope.policy, flight, index))
                    self.cancel_cost[first + index] += self._steady
                if flight.departure >= scope.window.start:
                    offered.append((airline.trip(flight.legs, flight.fleet), flight.fleet, None, 0.0))
        trips, fleets, tails, costs = zip(*offered, strict=True) if offered else ((), (), (), ())
        self.trips, self.tails = list(trips), list(tails)
        rows = [self.row_of[served[0]] if (served := trip.legs[0].serves) else 0 for trip in trips]
        spans = [
            len(trip.legs) if trip.legs[0].kind == "planned" else len(trip.legs[0].replaces) for trip in trips
        ]
        return self.arcs_of(trips, fleets, cost=costs, row=rows, span=spans, ref=np.arange(len(trips)))

    def _may_keep(self, aircraft: Aircraft, ferry: Trip) -> bool:
        """Without idle ferries, one that serves a check is offered by that check alone, or not at all."""
        if self.ferries.unrestricted:
            return True
        problem, reach = self.scope.problem, self.scope.window.end + self.ferries.longest
        checks = (*(check for check in aircraft.checks if check.deadline <= reach), *problem.released)
        return not serves_check(ferry.legs[0], problem.plan[aircraft.tail], aircraft.tail, checks)

    def arcs_of(self, trips: Sequence[Trip], fleets: Sequence[Fleet], **columns: object) -> Arcs:
        airports, fleet_index = self.scope.airport_index, self.scope.fleet_index
        return Arcs.of(
            len(trips),
            kind=Kind.TRIP,
            fleet=[fleet_index[fleet.name] for fleet in fleets],
            origin=[airports[trip.origin] for trip in trips],
            destination=[airports[trip.destination] for trip in trips],
            departure=[trip.departure for trip in trips],
            landed=[trip.legs[-1].arrival for trip in trips],
            ready=[trip.ready for trip in trips],
            **columns,
        )

    @cached_property
    def variants(self) -> Arcs:
        arcs = Arcs.join([arcs for batch in self._batches for arcs in batch.arcs()])
        return arcs.with_(cost=arcs.cost + LOCAL * arcs.span * (2 - self._displaced[arcs.row]))

    def flown_as(self, kind: int, ref: int, row: int, span: int, landed: int) -> tuple[Leg, ...]:
        """The legs of a variant or a non-stop."""
        legs, delays = self.legs[row : row + span], unpack_delays(ref, span, self.delays)
        if kind == Kind.VARIANT:
            return tuple(leg.later_by(late) for leg, late in zip(legs, delays, strict=True))
        first, second = legs
        route, times = (first.origin, second.destination), (first.departure + delays[0], landed)
        return (Leg(f"{first.id}-nonstop", "nonstop", first.flight, *route, *times, (first.id, second.id)),)
