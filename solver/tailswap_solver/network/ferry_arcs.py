"""The paper's position arcs: which ferries an aircraft may fly, when, and at what cost."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tailswap_schemas.policy import Policy
from tailswap_solver.domain.arrays import Floats, Ints
from tailswap_solver.domain.costs import ferry_cost
from tailswap_solver.domain.legs import Legs
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.network.scope import Scope
from tailswap_solver.network.side_constraints import SideConstraints
from tailswap_solver.plan import NEVER, Span
from tailswap_solver.rules.ferry_times import ForTail, LegFilter, lawful_departures

# A ferry into or out of a check is offered at up to this many times, where constraints may rule out the best.
MOST_OTHER_TIMES = 48


class Flyer(NamedTuple):
    """Who would fly a ferry: any aircraft of a fleet, or one tail."""

    fleet: int
    tail: str | None = None


class Ferries:
    def __init__(self, scope: Scope, side: SideConstraints) -> None:
        self._scope, self._numbering, self._constraints = scope, scope.numbering, side.parts
        self._grid = 60 * (scope.policy.ferry_grid_hours or 0)
        self._hourly = np.array([fleet.hourly for fleet in scope.numbering.fleets])
        self.turn = np.array([fleet.turn for fleet in scope.numbering.fleets])
        self.idle, self.unlimited = "ferry" in scope.policy.strategies, self.are_unlimited(scope.policy)
        routes = {fleet: scope.rules.ferry_routes(fleet) for fleet in scope.fleets}
        self.minutes = {fleet: each.minutes for fleet, each in routes.items()}
        self.idle_cost = {fleet: each.idle_cost for fleet, each in routes.items()}
        self.longest = max(each.longest for each in routes.values())
        self.dearest = float(ferry_cost(scope.policy, self._hourly[scope.fleets].max(), self.longest))

    @staticmethod
    def are_unlimited(policy: Policy) -> bool:
        """Whether the policy lets an idle ferry fly any route at any minute."""
        return "ferry" in policy.strategies and policy.ferry_pairs is None and not policy.ferry_grid_hours

    def departures(
        self,
        flyer: Flyer,
        origin: Ints,
        destination: Ints,
        wanted: Ints,
        *,
        later: bool = True,
        idle: bool = False,
    ) -> Ints:
        """The nearest lawful times, later or else earlier than wanted; -1 where the window has none."""
        rules, window = self._scope.rules, self._scope.window
        filters: list[LegFilter] = [
            *(rule for rule in rules.on_legs if rule.depends_on_time),
            *self._constraints,
        ]
        filters += [ForTail(rule, flyer.tail) for rule in rules.on_tails if flyer.tail]
        ferries = Legs.ferries(self._numbering, flyer.fleet, origin, destination, wanted)
        ferries = replace(ferries, arrival=wanted + self.minutes[flyer.fleet][origin, destination], idle=idle)
        return lawful_departures(ferries, filters, window, later=later, grid=self._grid * idle)

    def arcs(
        self,
        flyer: Flyer,
        origin: Ints,
        destination: Ints,
        wanted: Ints,
        *,
        later: bool = True,
        idle: bool = False,
    ) -> tuple[Arcs, Ints]:
        """The ferries that have a lawful time, and the index of each among those asked for."""
        departure = self.departures(flyer, origin, destination, wanted, later=later, idle=idle)
        index = np.flatnonzero(departure >= 0)
        origin, destination, departure = origin[index], destination[index], departure[index]
        minutes = self.minutes[flyer.fleet][origin, destination]
        cost: Floats = ferry_cost(self._scope.policy, self._hourly[flyer.fleet], minutes)
        arcs = Arcs.of(
            len(index),
            kind=Kind.FERRY,
            fleet=flyer.fleet,
            origin=origin,
            destination=destination,
            departure=departure,
            landed=departure + minutes,
            ready=departure + minutes + self.turn[flyer.fleet],
            cost=cost,
        )
        return arcs, index

    def moved(self, flyer: Flyer, arcs: Arcs, *, later: bool = True, idle: bool = False) -> tuple[Arcs, Ints]:
        """The same ferries at the next time at which they may count in other constraints,
        such as the next hour."""
        ferries = Legs.ferries(self._numbering, flyer.fleet, arcs.origin, arcs.destination, arcs.departure)
        step = np.full(len(arcs), NEVER)
        for constraints in self._constraints:
            step = np.minimum(step, constraints.next_change(ferries, later=later))
        index = np.flatnonzero(step < NEVER)
        wanted = (arcs.departure + (step if later else -step))[index]
        moved, kept = self.arcs(
            flyer, arcs.origin[index], arcs.destination[index], wanted, later=later, idle=idle
        )
        return moved, index[kept]

    def with_other_times(self, flyer: Flyer, arcs: Arcs, landing: Span, *, later: bool) -> Iterator[Arcs]:
        """The ferries, and then again at each other time that constraints tell apart,
        while they land in the span."""
        yield arcs
        for _ in range(MOST_OTHER_TIMES if self._constraints else 0):
            arcs = arcs[(landing.start <= arcs.landed) & (arcs.landed <= landing.end)]
            if not len(arcs):
                return
            arcs, _ = self.moved(flyer, arcs, later=later)
            yield arcs

    def from_one_airport(self, flyer: Flyer, airport: int, times: Ints) -> Arcs:
        """To every other airport, as soon as may be after each of the times."""
        width = len(self._numbering.airports)
        wanted, destination = np.repeat(times, width), np.tile(np.arange(width), len(times))
        soonest, _ = self.arcs(flyer, np.full_like(wanted, airport), destination, wanted)
        if self.unlimited:
            return soonest
        return Arcs.join(list(self.with_other_times(flyer, soonest, Span(0, NEVER), later=True)))
