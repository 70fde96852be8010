"""The network's two ends: where each aircraft enters it, and where the plan needs aircraft afterwards."""

from bisect import bisect_right
from operator import attrgetter

import numpy as np

from tailswap_solver.domain.arrays import END_OF_TIME, ints, keys, matches
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.network.candidates import Candidates
from tailswap_solver.network.layers import Layout
from tailswap_solver.network.scope import Aircraft


class Boundary:
    """Aircraft i starts at place `first_source` + i.
    After those comes a place for each fleet's escape arcs."""

    def __init__(self, candidates: Candidates, layout: Layout, first_source: int, horizon: int) -> None:
        scope, numbering = candidates.scope, candidates.scope.numbering
        self._ferries, self._scope, self._layout = candidates.ferries, scope, layout
        self._width = len(numbering.airports)
        self._fleet = ints([numbering.fleet_number[aircraft.fleet.name] for aircraft in scope.aircraft])
        self._sources = first_source + np.arange(len(scope.aircraft))
        self._first_escape = first_source + len(scope.aircraft)
        self._absences = [
            check for check in (*scope.met_by_base, *scope.base.to_release) if check.end_airport
        ]
        last = [
            numbering.airport_number[self._last_airport(aircraft, horizon)] for aircraft in scope.aircraft
        ]
        self._sinks, needed = np.unique(self._fleet * self._width + last, return_counts=True)
        self.keys = np.concatenate(
            [keys(self._sources, scope.window.start - 1), keys(self._sinks, END_OF_TIME)]
        )
        self.supply = np.concatenate([np.ones_like(self._sources), -needed])

    def _last_airport(self, aircraft: Aircraft, horizon: int) -> str:
        """In the base plan, once all that departs by the horizon has landed."""
        flown = aircraft.trips[: bisect_right(aircraft.trips, horizon, key=attrgetter("departure"))]
        moves = [
            (aircraft.landed - 1, aircraft.airport),
            *((trip.departure, trip.destination) for trip in flown[-1:]),
        ]
        moves += [
            (check.start, check.release_airport)
            for check in self._absences
            if check.tail == aircraft.tail and check.start <= horizon
        ]
        return max(moves)[1]

    def starts(self) -> Arcs:
        """Each aircraft joins its first layer where it stands,
        or by a ferry from a check that is called off."""
        scope, ferries, layers = self._scope, self._ferries, ints(self._layout.first_layer)
        airport = ints([scope.numbering.airport_number[aircraft.airport] for aircraft in scope.aircraft])
        ready = ints([max(aircraft.ready, scope.window.start) for aircraft in scope.aircraft])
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
                layer=layers,
                source=self._sources,
                target=layers * self._width + airport,
            )
        ]
        released = {(check.tail, check.airport) for check in scope.problem.released}
        for index, (aircraft, layer) in enumerate(zip(scope.aircraft, self._layout.first_layer, strict=True)):
            if (aircraft.tail, aircraft.airport) in released and not ferries.unlimited:
                away = ferries.from_one_airport(
                    self._layout.layers[layer].flyer, airport[index], ready[[index]]
                )
                target = layer * self._width + away.destination
                found.append(away.with_(source=self._sources[index], target=target, layer=layer))
        return Arcs.join(found)

    def handovers(self) -> Arcs:
        """From each group's layer, and each followed tail's last,
        to each airport where its fleet must end."""
        layers, fleets = self._layout.layers, len(self._scope.numbering.fleets)
        last = ints([index for index in range(fleets, len(layers)) if layers[index].end == END_OF_TIME])
        which, sink = matches(ints([layers[index].fleet for index in last]), self._sinks // self._width)
        fleet, airport = np.divmod(self._sinks[sink], self._width)
        return Arcs.of(
            len(sink),
            kind=Kind.HANDOVER,
            fleet=fleet,
            origin=airport,
            destination=airport,
            departure=END_OF_TIME,
            ready=END_OF_TIME,
            layer=last[which],
            source=last[which] * self._width + airport,
            target=self._sinks[sink],
        )

    def escapes(self, penalty: float) -> Arcs:
        """A way from each starting point to each final airport that flies nothing and costs the penalty."""
        start, escape, fleet = self._scope.window.start, self._first_escape, self._sinks // self._width
        lost = Arcs.of(
            len(self._fleet),
            fleet=self._fleet,
            source=self._sources,
            target=escape + self._fleet,
            cost=penalty,
        )
        found = Arcs.of(len(fleet), fleet=fleet, source=escape + fleet, target=self._sinks)
        both = [lost.with_(departure=start - 1, ready=start), found.with_(departure=start, ready=END_OF_TIME)]
        return Arcs.join(both).with_(kind=Kind.ESCAPE)
