"""Locks: a leg stays on its tail, or a tail is left alone. Both refer to the plan that is being revised.

A locked tail needs no hook, because no search includes it (see `Problem.locked_tails`).
"""

from collections.abc import Iterator, Set
from functools import cached_property

from tailswap_solver.domain.arrays import Mask, ints
from tailswap_solver.domain.legs import Legs, LegType
from tailswap_solver.rules.revised import Fault, Revised
from tailswap_solver.rules.rule import Rule


class Locks(Rule):
    name = "the locks"

    def applies(self) -> bool:
        return any(each.kind.startswith("lock_") for each in self.problem.restrictions)

    @cached_property
    def _tail_of(self) -> dict[str, str]:
        """The locked legs that the plan flies. A lock on a cancelled leg has no tail to hold it to."""
        found = (self.numbering.current.get(leg) for leg in sorted(self.problem.restricted("lock_leg")))
        return {leg.id: tail for leg, tail in filter(None, found) if leg.kind == "planned"}

    def must_fly(self) -> Set[str]:
        return self._tail_of.keys()

    def forbids(self, legs: Legs) -> Mask:
        locked = ints([self.numbering.leg_number[leg] for leg in self._tail_of])
        replaced: Mask = (legs.type == LegType.NONSTOP) & legs.serve(locked)
        return replaced

    def special_tails(self) -> Set[str]:
        return set(self._tail_of.values())

    def forbids_tail(self, legs: Legs, tail: str) -> Mask:
        return legs.serve(
            ints([self.numbering.leg_number[leg] for leg, on in self._tail_of.items() if on != tail])
        )

    def faults(self, revised: Revised) -> Iterator[Fault]:
        for name in sorted(self.problem.restricted("lock_leg") & revised.before.keys()):
            tail = revised.before[name][1]
            if name not in revised.after or revised.after[name][1] != tail:
                yield Fault(f"{name}: is locked to {tail}", tail)
        for tail in sorted(self.problem.locked_tails.intersection(revised.tails)):
            if revised.plan[tail] != self.problem.plan[tail]:
                yield Fault(f"{tail}: is locked, and its legs are changed")
