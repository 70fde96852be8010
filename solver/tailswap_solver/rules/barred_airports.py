"""A fleet is not sent to or from an airport that it is barred from."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from tailswap_solver.domain.arrays import Mask
from tailswap_solver.domain.legs import Legs
from tailswap_solver.rules.revised import Fault, Revised
from tailswap_solver.rules.rule import Rule


class BarredAirports(Rule):
    name = "barred airports"
    shapes_window = True

    def applies(self) -> bool:
        return any(fleet.barred for fleet in self.numbering.fleets)

    @cached_property
    def _barred(self) -> Mask:
        """By fleet and airport."""
        airports = self.numbering.airports
        return np.array([[name in fleet.barred for name in airports] for fleet in self.numbering.fleets])

    def forbids(self, legs: Legs) -> Mask:
        barred: Mask = self._barred[legs.fleet, legs.origin] | self._barred[legs.fleet, legs.destination]
        return barred

    def faults(self, revised: Revised) -> Iterator[Fault]:
        for leg, _, fleet in revised.changed:
            for airport in (leg.origin, leg.destination):
                if airport in fleet.barred:
                    yield Fault(f"{leg.id}: {fleet.name} is barred from {airport}")

    def obstacles(self) -> Iterator[str]:
        for check in self.problem.checks:
            fleet = self.airline.fleet_of[check.tail]
            if check.airport in fleet.barred and not self.problem.gets_there_as_scheduled(check):
                yield f"{fleet.name} is barred from {check.airport}; choose another airport"
