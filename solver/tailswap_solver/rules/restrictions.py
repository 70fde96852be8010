"""What crew scheduling has ruled out: delaying, swapping or cancelling a leg, or a ferry on a route."""

from collections.abc import Iterator, Set

import numpy as np

from tailswap_solver.domain.arrays import Ints, Mask, ints, keys
from tailswap_solver.domain.legs import Legs, LegType
from tailswap_solver.rules.revised import Fault, Revised
from tailswap_solver.rules.rule import Rule


class CrewRestrictions(Rule):
    name = "crew scheduling's restrictions"

    def applies(self) -> bool:
        return any(each.kind.startswith("no_") for each in self.problem.restrictions)

    def _legs_under(self, kind: str) -> Ints:
        number = self.numbering.leg_number
        return ints([number[leg] for leg in self.problem.restricted(kind) if leg in number])

    def forbids(self, legs: Legs) -> Mask:
        number = self.numbering.airport_number
        routes = [
            (number.get(start or "", -1), number.get(end or "", -1))
            for start, end in self.problem.closed_pairs
        ]
        forbidden: Mask = legs.is_ferry & np.isin(
            keys(legs.origin, legs.destination), [keys(*r) for r in routes if -1 not in r]
        )
        forbidden |= (legs.delay > 0) & np.isin(legs.leg, self._legs_under("no_delay"))
        forbidden |= legs.is_swapped & legs.serve(self._legs_under("no_refleet"))
        forbidden |= (legs.type == LegType.NONSTOP) & legs.serve(self._legs_under("no_cancel"))
        return forbidden

    def must_fly(self) -> Set[str]:
        return self.problem.restricted("no_cancel")

    def faults(self, revised: Revised) -> Iterator[Fault]:
        problem, closed = self.problem, self.problem.closed_pairs
        on_time, own_fleet = problem.restricted("no_delay"), problem.restricted("no_refleet")
        for leg, _, fleet in revised.changed:
            if leg.kind == "ferry":
                if (leg.origin, leg.destination) in closed:
                    yield Fault(f"{leg.id}: a ferry that crew scheduling ruled out")
                continue
            first = self.airline.legs[leg.serves[0]]
            if first.id in on_time and leg.departure != first.departure:
                yield Fault(f"{leg.id}: may not be delayed")
            if own_fleet & {*leg.serves} and fleet is not self.airline.flight_of[first.id].fleet:
                yield Fault(f"{leg.id}: may not be flown by {fleet.name}")
        for name in sorted(problem.restricted("no_cancel").intersection(revised.cancelled)):
            yield Fault(f"{name}: may not be cancelled")
