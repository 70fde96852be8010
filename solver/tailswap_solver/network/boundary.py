"""The network's two ends: where each aircraft enters it, and where the plan needs aircraft afterwards."""

from bisect import bisect_right
from operator import attrgetter

import numpy as np

from tailswap_solver.network.arcs import END_OF_TIME, Arcs, Ints, Kind, keys
from tailswap_solver.network.candidates import Options
from tailswap_solver.network.scope import Aircraft


class Ends:
    """Aircraft i starts at place `first_source` + i, and each fleet's void follows those."""

    def __init__(self, options: Options, first_source: int, horizon: int) -> None:
        scope = options.scope
        self._options, self._scope, self._width = options, scope, len(scope.airports)
        self._fleet = np.array([scope.fleet_index[aircraft.fleet.name] for aircraft in scope.aircraft])
        self._sources = first_source + np.arange(len(scope.aircraft))
        self._first_void = first_source + len(scope.aircraft)
        last = [scope.airport_index[self._last_airport(aircraft, horizon)] for aircraft in scope.aircraft]
        self._sinks, needed = np.unique(self._fleet * self._width + last, return_counts=True)
        self.keys = np.concatenate(
            [keys(self._sources, scope.window.start - 1), keys(self._sinks, END_OF_TIME)]
        )
        self.supply = np.concatenate([np.ones_like(self._sources), -needed])

    def _last_airport(self, aircraft: Aircraft, horizon: int) -> str:
        """In the current plan, once all that departs by the horizon has landed."""
        scope = self._scope
        flown = aircraft.trips[: bisect_right(aircraft.trips, horizon, key=attrgetter("departure"))]
        moves = [
            (aircraft.landed - 1, aircraft.airport),
            *((trip.departure, trip.destination) for trip in flown[-1:]),
        ]
        moves += [
            (check.start, check.end_airport)
            for check in (*scope.standing(aircraft), *scope.problem.released)
            if check.tail == aircraft.tail and check.end_airport and check.start <= horizon
        ]
        return max(moves)[1]

    def starts(self, layers: Ints) -> Arcs:
        """Each aircraft joins its first layer where it stands, or by a ferry from a check called off."""
        scope, ferries = self._scope, self._options.ferries
        airport = np.array([scope.airport_index[aircraft.airport] for aircraft in scope.aircraft])
        ready = np.array([max(aircraft.ready, scope.window.start) for aircraft in scope.aircraft])
        found = [
            Arcs.of(
                len(airport),
                kind=Kind.STAY,
                fleet=self._fleet,
                origin=airport,
                destination=airport,
                departure=scope.window.start - 1,
                landed=[aircraft.landed for aircraft in scope.aircraft],
                ready=ready,
                source=self._sources,
                target=layers * self._width + airport,
            )
        ]
        released = {(check.tail, check.airport) for check in scope.problem.released}
        for index, aircraft in enumerate(scope.aircraft):
            if (aircraft.tail, aircraft.airport) in released and not ferries.unrestricted:
                away = ferries.from_one_airport(self._fleet[index], airport[index], ready[[index]])
                found.append(
                    away.with_(
                        source=self._sources[index], target=layers[index] * self._width + away.destination
                    )
                )
        return Arcs.join(found)

    def escapes(self, penalty: float) -> Arcs:
        """From each starting point into the fleet's void, and from there to each final airport."""
        start, void, fleet = self._scope.window.start, self._first_void, self._sinks // self._width
        lost = Arcs.of(
            len(self._fleet), fleet=self._fleet, source=self._sources, target=void + self._fleet, cost=penalty
        )
        found = Arcs.of(len(fleet), fleet=fleet, source=void + fleet, target=self._sinks)
        both = [lost.with_(departure=start - 1, ready=start), found.with_(departure=start, ready=END_OF_TIME)]
        return Arcs.join(both).with_(kind=Kind.ESCAPE)
