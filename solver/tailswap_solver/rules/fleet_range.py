"""No fleet is given a leg that is longer than its range. Its own published legs are taken as legal."""

from collections.abc import Iterator

from tailswap_solver.domain.arrays import Mask, ints
from tailswap_solver.domain.legs import Legs
from tailswap_solver.plan import NEVER
from tailswap_solver.rules.revised import Fault, Revised
from tailswap_solver.rules.rule import Rule


class FleetRange(Rule):
    name = "the fleets' ranges"
    shapes_window = True

    def applies(self) -> bool:
        return any(fleet.range < NEVER for fleet in self.numbering.fleets)

    def forbids(self, legs: Legs) -> Mask:
        reach = ints([fleet.range for fleet in self.numbering.fleets])
        too_long: Mask = (legs.minutes > reach[legs.fleet]) & (legs.is_swapped | ~legs.is_planned)
        return too_long

    def faults(self, revised: Revised) -> Iterator[Fault]:
        for leg, _, fleet in revised.changed:
            its_own = leg.kind == "planned" and self.airline.flight_of[leg.id].fleet is fleet
            if leg.minutes > fleet.range and not its_own:
                yield Fault(f"{leg.id}: beyond the range of {fleet.name}")
