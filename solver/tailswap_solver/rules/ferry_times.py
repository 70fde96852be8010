"""When the rules let a ferry leave. The window, the network and the diagnosis all ask here."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from tailswap_solver.domain.arrays import Floats, Ints, Mask
from tailswap_solver.domain.costs import ferry_cost
from tailswap_solver.domain.legs import Legs
from tailswap_solver.domain.numbering import Numbering
from tailswap_solver.plan import NEVER, Span
from tailswap_solver.rules.rule import Rule


class LegFilter(Protocol):
    """The two hooks that a `Rule` and its `Constraints` have in common."""

    def forbids(self, legs: Legs) -> Mask: ...

    def next_change(self, legs: Legs, *, later: bool) -> Ints: ...


class ForTail(NamedTuple):
    """A rule as it applies to one tail."""

    rule: Rule
    tail: str

    def forbids(self, legs: Legs) -> Mask:
        return self.rule.forbids_tail(legs, self.tail)

    def next_change(self, legs: Legs, *, later: bool) -> Ints:
        return self.rule.next_change(legs, later=later)


def forbidden(legs: Legs, filters: Sequence[LegFilter]) -> Mask:
    found = legs.none()
    for each in filters if len(legs) else ():
        found |= each.forbids(legs)
    return found


class FerryRoutes(NamedTuple):
    """Where one fleet may ferry, under the rules that do not depend on time. Arrays are by origin and
    destination, and hold NEVER or infinity where it may not."""

    minutes: Ints
    idle_cost: Floats
    longest: int

    @classmethod
    def of(cls, numbering: Numbering, fleet: int, rules: Sequence[Rule]) -> "FerryRoutes":
        origin, destination = np.nonzero(numbering.block_minutes < NEVER)
        ferries = Legs.ferries(numbering, fleet, origin, destination, numbering.problem.now)
        ferries = ferries[~forbidden(ferries, rules)]
        idle = ferries[~forbidden(replace(ferries, idle=True), rules)]
        minutes, cost = (
            np.full_like(numbering.block_minutes, NEVER),
            np.full(numbering.block_minutes.shape, np.inf),
        )
        minutes[ferries.origin, ferries.destination] = ferries.minutes
        cost[idle.origin, idle.destination] = ferry_cost(
            numbering.problem.policy, numbering.fleets[fleet].hourly, idle.minutes
        )
        return cls(minutes, cost, int(ferries.minutes.max(initial=0)))


def lawful_departures(
    ferries: Legs, filters: Sequence[LegFilter], span: Span, *, later: bool, grid: int = 0
) -> Ints:
    """For each ferry the nearest allowed departure in the span, later or else earlier; -1 if it has none.

    With a `grid`, ferries leave only every so many minutes from the span's start.
    """
    found, index = np.full(len(ferries), -1), np.arange(len(ferries))
    step = np.clip(ferries.departure, *((span.start, NEVER) if later else (0, span.end))) - ferries.departure
    keep = ferries.minutes < NEVER
    while True:
        departure = ferries.departure + step
        if grid:
            departure += (span.start - departure) % grid
        keep &= (span.start <= departure) & (departure <= span.end)
        if not keep.any():
            return found
        ferries, index = ferries.later_by(departure - ferries.departure)[keep], index[keep]
        step = np.zeros_like(index)
        for each in filters:
            if (blocked := each.forbids(ferries)).any():
                step[blocked] = np.maximum(step[blocked], each.next_change(ferries[blocked], later=later))
        keep, step = step > 0, step if later else -step
        found[index[~keep]] = ferries.departure[~keep]
