"""Position arcs: which ferries each fleet may fly, when, and at what cost."""

import numpy as np

from tailswap_solver.network.arcs import Arcs, Floats, Ints, Kind
from tailswap_solver.network.curfews import Curfews
from tailswap_solver.network.scope import Scope
from tailswap_solver.plan import NEVER


class Ferries:
    """`minutes` and `idle_cost` are indexed by fleet, origin and destination."""

    def __init__(self, scope: Scope, curfews: Curfews) -> None:
        self._window, self._curfews, self._policy = scope.window, curfews, scope.policy
        self._grid = 60 * (scope.policy.ferry_grid_hours or 0)
        self.turn = np.array([fleet.turn for fleet in scope.fleets])
        self._hourly = np.array([fleet.hourly for fleet in scope.fleets])
        index, block = scope.airport_index, scope.airline.geography.matrix(scope.airports)
        self.minutes = np.stack([np.where(block <= fleet.range, block, NEVER) for fleet in scope.fleets])
        for minutes, fleet in zip(self.minutes, scope.fleets, strict=True):
            barred = [index[airport] for airport in fleet.barred if airport in index]
            minutes[barred, :] = minutes[:, barred] = NEVER
        for origin, destination in scope.problem.closed_pairs:
            if origin in index and destination in index:
                self.minutes[:, index[origin], index[destination]] = NEVER

        pairs, self.idle = scope.policy.ferry_pairs, "ferry" in scope.policy.strategies
        listed = np.full(block.shape, self.idle and pairs is None)
        for origin, destination in pairs or ():
            if origin in index and destination in index:
                listed[index[origin], index[destination]] = self.idle
        costs = self._cost(np.arange(len(scope.fleets))[:, None, None], self.minutes)
        self.idle_cost: Floats = np.where(listed & (self.minutes < NEVER), costs, np.inf)
        self.unrestricted = self.idle and pairs is None and not self._grid
        self.longest = int(self.minutes.max(where=self.minutes < NEVER, initial=0))
        self.dearest = float(costs.max(where=self.minutes < NEVER, initial=0))

    def _cost(self, fleet: Ints, minutes: Ints) -> Floats:
        hourly: Floats = self._hourly[fleet]
        return self._policy.ferry_cost + hourly * minutes / 60

    def departures(
        self,
        fleet: int,
        origin: Ints,
        destination: Ints,
        wanted: Ints,
        *,
        later: bool = True,
        idle: bool = False,
    ) -> Ints:
        """The nearest lawful times, later or else earlier than wanted; -1 where the window has none."""
        minutes, (start, end) = self.minutes[fleet, origin, destination], self._window
        departure = np.maximum(wanted, start) if later else np.minimum(wanted, end)
        while True:
            if idle and self._grid:
                departure = departure + (start - departure) % self._grid
            possible = (minutes < NEVER) & (start <= departure) & (departure <= end)
            step = self._curfews.steps(origin, departure, destination, minutes, later=later) * possible
            if not step.any():
                return np.where(possible, departure, -1)
            departure = departure + step

    def from_one_airport(self, fleet: int, airport: int, times: Ints) -> Arcs:
        """To every other, as soon as may be after each of the times."""
        width = self.minutes.shape[1]
        wanted, destination = np.repeat(times, width), np.tile(np.arange(width), len(times))
        origin = np.full_like(wanted, airport)
        return self.arcs(fleet, origin, destination, self.departures(fleet, origin, destination, wanted))

    def arcs(self, fleet: int, origin: Ints, destination: Ints, departure: Ints) -> Arcs:
        """Those with a departure."""
        minutes = self.minutes[fleet, origin, destination]
        return Arcs.of(
            len(minutes),
            kind=Kind.FERRY,
            fleet=fleet,
            origin=origin,
            destination=destination,
            departure=departure,
            landed=departure + minutes,
            ready=departure + minutes + self.turn[fleet],
            cost=self._cost(np.asarray(fleet), minutes),
        )[departure >= 0]
