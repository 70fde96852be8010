"""Every other way to fly the window's flights: later, by another fleet, in part, or non-stop."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from tailswap_schemas.policy import Policy
from tailswap_solver.airline import Flight, Party
from tailswap_solver.domain.arrays import Floats, Ints, Mask, ints
from tailswap_solver.domain.costs import Booked, Operated, cancellation_cost, flying_cost, operating_cost
from tailswap_solver.domain.legs import Legs, LegType
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.network.flight_options import FlightOptions
from tailswap_solver.network.scope import Scope
from tailswap_solver.plan import NEVER
from tailswap_solver.rules.ferry_times import LegFilter, forbidden

# A later leg of a flight may wait longer than it must, while that gives at most this many timings.
MOST_TIMINGS = 64


def delays_on_offer(policy: Policy) -> list[int]:
    return sorted({0, *(policy.delay_minutes if "delay" in policy.strategies else ())})


class FlightBatch:
    """Flights with the same number of legs. Arrays are indexed by flight, and then by leg or party."""

    def __init__(self, scope: Scope, flights: Sequence[Flight], rows: Sequence[int]) -> None:
        self.scope, self.policy, self.numbering = scope, scope.policy, scope.numbering
        self.row, self.length, self.delays = (
            ints(rows),
            len(flights[0].legs),
            ints(delays_on_offer(scope.policy)),
        )
        self.seats, self.turn, self.hourly = (
            np.array([getattr(fleet, name) for fleet in self.numbering.fleets])
            for name in ("seats", "turn", "hourly")
        )
        first = ints([self.numbering.leg_number[flight.legs[0].id] for flight in flights])
        self.leg = first[:, None] + np.arange(self.length)
        published, ground = self.numbering.published, scope.airline.ground
        self.own, self.minutes = published.fleet[first], (published.arrival - published.departure)[self.leg]
        self.ground = self._table([ground.get(leg.id, NEVER) for flight in flights for leg in flight.legs])
        self.rides = [party[:2] for party in flights[0].parties]
        self.sizes = self._table([party.size for flight in flights for party in flight.parties])
        self.fares: Floats = np.array([flight.fares for flight in flights], dtype=np.float64)

    def _table(self, values: list[int]) -> Ints:
        return ints(values).reshape(len(self.row), -1)

    def _booked(self, flight: Ints) -> Booked:
        parties = [Party(*ride, size) for ride, size in zip(self.rides, self.sizes[flight].T, strict=True)]
        operating = operating_cost(self.hourly[self.own[flight]], self.minutes[flight].T)
        return Booked(parties, list(self.fares[flight].T), list(operating))

    def cancellation_costs(self) -> Floats:
        booked = self._booked(np.arange(len(self.row)))
        return np.stack(
            [sum(cancellation_cost(self.policy, booked, leg)) for leg in range(self.length)], axis=1
        )

    def variants(self, constraints: Sequence[LegFilter]) -> Iterator[tuple[Arcs, FlightOptions]]:
        rules = self.scope.rules
        filters = [*rules.on_legs, *constraints]
        # Waiting longer than the turn needs is of use only where a rule makes some times better than others.
        may_wait = bool(constraints) or any(rule.depends_on_time for rule in rules.on_tails)
        yield self._stretch(range(self.length), filters, may_wait)
        if "modify" in self.policy.strategies:
            for first in range(self.length):
                for stop in range(first + 1, self.length + 1):
                    if stop - first < self.length:
                        yield self._stretch(range(first, stop), filters, may_wait)
                if first + 1 < self.length:
                    yield self._nonstop(range(first, first + 2), filters)

    def _choices(self, first: int) -> tuple[Ints, Ints, Ints]:
        """Each flight with each fleet of its swap group and each delay of this leg,
        for the rules to judge."""
        fleets, swaps = self.numbering.fleets, "swap" in self.policy.strategies
        present = ints(self.scope.fleets)
        alike = np.array(
            [
                [own is fleets[n] or (swaps and own.group == fleets[n].group) for n in present]
                for own in fleets
            ]
        )
        in_time = (
            self.numbering.published.departure[self.leg[:, first], None] + self.delays
            >= self.scope.window.start
        )
        flight, fleet, delay = np.nonzero(alike[self.own][:, :, None] & in_time[:, None, :])
        return flight, present[fleet], self.delays[delay]

    def _allowed(self, legs: Legs, filters: Sequence[LegFilter]) -> Mask:
        """A leg as published is legal, but the policy may still refuse to let its flight be split."""
        changed = np.flatnonzero(legs.is_swapped | (legs.delay > 0) | ~legs.is_planned)
        allowed = ~legs.none()
        allowed[changed] = ~forbidden(legs[changed], filters)
        return allowed

    def _stretch(
        self, span: range, filters: Sequence[LegFilter], may_wait: bool
    ) -> tuple[Arcs, FlightOptions]:
        """These legs flown back to back. Each after the first has the least delay that it can,
        or may wait."""
        flight, fleet, delay = self._choices(span[0])
        published, count, delays = self.numbering.published, len(self.delays), [delay]
        keep = self._allowed(Legs.planned(self.numbering, self.leg[flight, span[0]], fleet, delay), filters)
        if len(span) < self.length:
            keep &= self.scope.rules.may_change_stops(self.leg[flight, 0])
        flight, fleet, delays = flight[keep], fleet[keep], [delay[keep]]
        for position, leg in enumerate(span[1:], 2):
            turn = np.minimum(self.turn[fleet], self.ground[flight, leg - 1])
            ready = published.arrival[self.leg[flight, leg - 1]] + delays[-1] + turn
            each = (
                np.repeat(self.leg[flight, leg], count),
                np.repeat(fleet, count),
                np.tile(self.delays, len(flight)),
            )
            legs = Legs.planned(self.numbering, *each)
            fits = (self._allowed(legs, filters) & (legs.departure >= np.repeat(ready, count))).reshape(
                -1, count
            )
            if not (may_wait and count**position <= MOST_TIMINGS):
                fits &= np.cumsum(fits, axis=1) == 1
            kept, choice = np.nonzero(fits)
            flight, fleet, delays = (
                flight[kept],
                fleet[kept],
                [*(each[kept] for each in delays), self.delays[choice]],
            )
        late = np.stack(delays, axis=1)
        if len(span) == self.length:
            new = (fleet != self.own[flight]) | late.any(axis=1)
            flight, fleet, late = flight[new], fleet[new], late[new]
        legs = Legs.planned(
            self.numbering, self.leg[flight][:, span].ravel(), np.repeat(fleet, len(span)), late.ravel()
        )
        operated = [
            Operated(range(leg, leg + 1), self.minutes[flight, leg], late[:, n]) for n, leg in enumerate(span)
        ]
        planned_ground = np.where(fleet == self.own[flight], self.ground[flight, span[-1]], NEVER)
        return self._arcs(Kind.VARIANT, flight, legs, operated, np.minimum(self.turn[fleet], planned_ground))

    def _nonstop(self, span: range, filters: Sequence[LegFilter]) -> tuple[Arcs, FlightOptions]:
        flight, fleet, delay = self._choices(span[0])
        legs = Legs.planned(self.numbering, self.leg[flight, span[0]], fleet, delay)
        destination = self.numbering.published.destination[legs.leg + 1]
        arrival = legs.departure + self.numbering.block_minutes[legs.origin, destination]
        legs = replace(legs, type=legs.type + LegType.NONSTOP, destination=destination, arrival=arrival)
        possible = (legs.minutes < NEVER) & (legs.departure <= self.scope.window.end)
        index = np.flatnonzero(possible & self.scope.rules.may_change_stops(self.leg[flight, 0]))
        index = index[self._allowed(legs[index], filters)]
        legs, operated = legs[index], [Operated(span, legs.minutes[index], delay[index])]
        return self._arcs(Kind.NONSTOP, flight[index], legs, operated, self.turn[legs.fleet])

    def _arcs(
        self, kind: Kind, flight: Ints, legs: Legs, operated: list[Operated], turn: Ints
    ) -> tuple[Arcs, FlightOptions]:
        options = FlightOptions(legs, np.full(len(flight), len(operated)), np.full(len(flight), -1))
        first, last = operated[0].serves[0], operated[-1].serves[-1]
        arcs = options.arcs(kind, row=self.row[flight] + first, span=last - first + 1)
        fleet = self.seats[arcs.fleet], self.hourly[arcs.fleet], arcs.fleet != self.own[flight]
        cost = sum(flying_cost(self.policy, self._booked(flight), operated, *fleet))
        return arcs.with_(ready=arcs.landed + turn, cost=cost + np.zeros(len(arcs))), options
