"""Every other way to fly the window's flights: later, by another fleet, in part, or non-stop."""

from collections.abc import Iterator, Sequence

import numpy as np

from tailswap_schemas.policy import Policy
from tailswap_solver.airline import Fleet, Flight
from tailswap_solver.network.arcs import Arcs, Floats, Ints, Kind, Mask
from tailswap_solver.network.curfews import Curfews
from tailswap_solver.network.scope import Scope
from tailswap_solver.plan import NEVER

DELAY_BITS = 5


def delays_on_offer(scope: Scope) -> list[int]:
    return sorted({0, *(scope.policy.delay_minutes if "delay" in scope.policy.strategies else ())})


def unpack_delays(ref: int, span: int, delays: Sequence[int]) -> list[int]:
    return [delays[ref >> DELAY_BITS * leg & (1 << DELAY_BITS) - 1] for leg in range(span)]


def _stands_in(policy: Policy, own: Fleet, other: Fleet) -> bool:
    listed = policy.stand_ins is None or other.name in policy.stand_ins.get(own.name, ())
    return "swap" in policy.strategies and own.group == other.group and listed


class Variants:
    """For flights with the same number of legs. Arrays are indexed by flight, then leg or party."""

    def __init__(
        self, scope: Scope, curfews: Curfews, flights: Sequence[Flight], rows: Sequence[int]
    ) -> None:
        self.scope, self.policy, self.curfews = scope, scope.policy, curfews
        self.delays, self.length = np.array(delays_on_offer(scope)), len(flights[0].legs)
        self.seats, self.turn, self.hourly, self.range = (
            np.array([getattr(fleet, name) for fleet in scope.fleets])
            for name in ("seats", "turn", "hourly", "range")
        )
        self.barred = np.array([[name in fleet.barred for name in scope.airports] for fleet in scope.fleets])
        self.row, self.own = np.array(rows), np.array([scope.fleet_index[f.fleet.name] for f in flights])
        self.stands_in = np.array(
            [[_stands_in(self.policy, a, b) for b in scope.fleets] for a in scope.fleets]
        )
        self.rides = [party[:2] for party in flights[0].parties]
        self.sizes = self._table([party.size for flight in flights for party in flight.parties])
        self.fares: Floats = np.array([flight.fares for flight in flights], dtype=np.float64)

        self.legs = legs = [leg for flight in flights for leg in flight.legs]
        index, ground = scope.airport_index, scope.airline.ground
        self.origin = self._table([index[leg.origin] for leg in legs])
        self.destination = self._table([index[leg.destination] for leg in legs])
        self.departure = self._table([leg.departure for leg in legs])
        self.minutes = self._table([leg.arrival for leg in legs]) - self.departure
        self.ground = self._table([ground.get(leg.id, NEVER) for leg in legs])
        self.delayable = self._listed(self.policy.delayable_flights) & self._free_of("no_delay")
        self.refleetable, self.cancellable = self._free_of("no_refleet"), self._free_of("no_cancel")
        self.modifiable: Mask = self._listed(self.policy.modifiable_flights).max(axis=1)

    def _table(self, values: list[int]) -> Ints:
        return np.array(values, dtype=np.int64).reshape(len(self.row), -1)

    def _listed(self, names: Sequence[str] | None) -> Mask:
        if names is None:
            return np.ones(self.origin.shape, dtype=bool)
        listed = set(names)
        return self._table([leg.id in listed or leg.flight in listed for leg in self.legs]).astype(bool)

    def _free_of(self, restriction: str) -> Mask:
        held = self.scope.problem.restricted(restriction)
        if not held:
            return np.ones(self.origin.shape, dtype=bool)
        return self._table([leg.id not in held for leg in self.legs]).astype(bool)

    def cancellation_costs(self) -> Floats:
        cost = np.stack(
            [self.policy.cancel_cost + self._loss_of_leg(leg) for leg in range(self.length)], axis=1
        )
        if self.policy.count_savings:
            cost = cost - self.hourly[self.own, None] * self.minutes / 60
        return np.where(self.cancellable, cost, np.inf)

    def _loss_of_leg(self, leg: int) -> Floats:
        """Its fares, and its share of stranding everyone aboard."""
        loss = np.zeros(len(self.row))
        for party, (first, last) in enumerate(self.rides):
            if first <= leg <= last:
                share = self.policy.stranded_passenger_cost / (last - first + 1)
                loss += self.sizes[:, party] * (self.fares[:, leg] + share)
        return loss

    def arcs(self) -> Iterator[Arcs]:
        yield self._stretch(range(self.length))
        if "modify" in self.policy.strategies:
            for first in range(self.length):
                for stop in range(first + 1, self.length + 1):
                    if stop - first < self.length:
                        yield self._stretch(range(first, stop))
                if first + 1 < self.length:
                    yield self._nonstop(range(first, first + 2))

    def _choices(self, legs: range, *, whole: bool) -> tuple[Ints, Ints, Ints]:
        """Each (flight, fleet, delay of the first leg) that the policy offers."""
        own = self.own[:, None] == np.arange(len(self.scope.fleets))
        fleets = own | (self.stands_in[self.own] & self.refleetable[:, legs].min(axis=1)[:, None])
        delays = (self.delays == 0) | self.delayable[:, legs[0], None]
        delays &= self.departure[:, legs[0], None] + self.delays >= self.scope.window.start
        offered = fleets[:, :, None] & delays[:, None, :]
        if whole:
            offered[:, :, 0] &= ~own
        else:
            offered &= self.modifiable[:, None, None]
        flight, fleet, delay = np.nonzero(offered)
        return flight, fleet, delay

    def _lawful(self, fleet: Ints, origin: Ints, departure: Ints, destination: Ints, minutes: Ints) -> Mask:
        welcome: Mask = ~(self.barred[fleet, origin] | self.barred[fleet, destination])
        return welcome & self.curfews.allow(origin, departure, destination, minutes)

    def _may_fly(self, flight: Ints, fleet: Ints, leg: int, late: Ints) -> Mask:
        own, minutes = fleet == self.own[flight], self.minutes[flight, leg]
        ends = self.origin[flight, leg], self.departure[flight, leg] + late, self.destination[flight, leg]
        changed = self._lawful(fleet, *ends, minutes) & (own | (minutes <= self.range[fleet]))
        allowed: Mask = (own & (late == 0)) | (changed & ((late == 0) | self.delayable[flight, leg]))
        return allowed

    def _board(self, flight: Ints, fleet: Ints, legs: range, *, nonstop: bool) -> tuple[Floats, Ints]:
        """The cost of those left behind, and the number aboard each leg."""
        loss = np.sum([self._loss_of_leg(leg) for leg in legs], axis=0)[flight]
        aboard = np.zeros((len(flight), self.length), dtype=np.int64)
        for party, (first, last) in enumerate(self.rides):
            if first in legs and last in legs and not (nonstop and first == last):
                ride = slice(first, last + 1)
                seated = np.minimum(
                    self.sizes[flight, party], self.seats[fleet] - aboard[:, ride].max(axis=1)
                )
                aboard[:, ride] += seated[:, None]
                loss -= seated * (self.fares[flight, ride].sum(axis=1) + self.policy.stranded_passenger_cost)
        return np.maximum(loss, 0), aboard

    def _flying_cost(
        self, flight: Ints, fleet: Ints, minutes: Ints, planned_minutes: Ints, late: Ints, aboard: Ints
    ) -> Floats:
        policy, own = self.policy, self.own[flight]
        extra = (self.hourly[fleet] * minutes - self.hourly[own] * planned_minutes) / 60
        cost: Floats = extra if policy.count_savings else np.maximum(extra, 0)
        cost += (late > 0) * policy.delay_cost + late * aboard * policy.delay_cost_per_passenger_minute
        cost += (fleet != own) * policy.swap_cost
        return cost

    def _stretch(self, legs: range) -> Arcs:
        """Legs flown back to back, each after the first with the least delay that it can have."""
        flight, fleet, choice = self._choices(legs, whole=len(legs) == self.length)
        cost, aboard = self._board(flight, fleet, legs, nonstop=False)
        departure = self.departure[flight, legs[0]] + self.delays[choice]
        possible = self._may_fly(flight, fleet, legs[0], self.delays[choice])
        ref, landed = np.zeros_like(flight), departure
        for leg in legs:
            if leg > legs[0]:
                ready = landed + np.minimum(self.turn[fleet], self.ground[flight, leg - 1])
                fits = [
                    (self.departure[flight, leg] + late >= ready)
                    & self._may_fly(flight, fleet, leg, np.full(len(flight), late))
                    for late in self.delays
                ]
                choice, possible = np.argmax(fits, axis=0), possible & np.any(fits, axis=0)
            late, minutes = self.delays[choice], self.minutes[flight, leg]
            cost += self._flying_cost(flight, fleet, minutes, minutes, late, aboard[:, leg])
            ref, landed = (
                ref + (choice << DELAY_BITS * (leg - legs[0])),
                self.departure[flight, leg] + late + minutes,
            )
        planned_ground = np.where(fleet == self.own[flight], self.ground[flight, legs[-1]], NEVER)
        ready = landed + np.minimum(self.turn[fleet], planned_ground)
        return self._arcs(Kind.VARIANT, flight, fleet, legs, (departure, landed, ready), cost, ref)[possible]

    def _nonstop(self, legs: range) -> Arcs:
        flight, fleet, choice = self._choices(legs, whole=False)
        origin, destination = self.origin[flight, legs[0]], self.destination[flight, legs[-1]]
        minutes = self.scope.airline.geography.matrix(self.scope.airports)[origin, destination]
        departure = self.departure[flight, legs[0]] + self.delays[choice]
        possible = (minutes < NEVER) & (minutes <= self.range[fleet]) & (departure <= self.scope.window.end)
        possible &= self._lawful(fleet, origin, departure, destination, minutes)
        possible &= self.cancellable[:, legs].min(axis=1)[flight]
        cost, aboard = self._board(flight, fleet, legs, nonstop=True)
        planned = self.minutes[:, legs].sum(axis=1)[flight]
        cost += self._flying_cost(flight, fleet, minutes, planned, self.delays[choice], aboard[:, legs[0]])
        cost += 2 * self.policy.cancel_cost
        times = departure, departure + minutes, departure + minutes + self.turn[fleet]
        return self._arcs(Kind.NONSTOP, flight, fleet, legs, times, cost, choice)[possible]

    def _arcs(
        self,
        kind: Kind,
        flight: Ints,
        fleet: Ints,
        legs: range,
        times: tuple[Ints, ...],
        cost: Floats,
        ref: Ints,
    ) -> Arcs:
        return Arcs.of(
            len(flight),
            kind=kind,
            fleet=fleet,
            origin=self.origin[flight, legs[0]],
            destination=self.destination[flight, legs[-1]],
            **dict(zip(("departure", "landed", "ready"), times, strict=True)),
            cost=cost,
            row=self.row[flight] + legs[0],
            span=len(legs),
            ref=ref,
        )
