"""The policy's strategies and lists: which delays, swaps, changes to stops and idle ferries are allowed."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from tailswap_solver.airline import Fleet
from tailswap_solver.domain.arrays import Ints, Mask
from tailswap_solver.domain.legs import Legs
from tailswap_solver.plan import NEVER, Check, Leg, Line
from tailswap_solver.rules.revised import Fault, Revised
from tailswap_solver.rules.rule import Rule


class AllowedChanges(Rule):
    name = "the policy's limits on changes"

    def forbids(self, legs: Legs) -> Mask:
        if legs.idle:
            return ~self._open_to_idle_ferries[legs.origin, legs.destination]
        own = self.numbering.published.fleet[legs.leg]
        forbidden: Mask = legs.is_swapped & ~self._stands_in[own, legs.fleet]
        if self.policy.delayable_flights is not None:
            forbidden |= (legs.delay > 0) & ~self._delayable[legs.leg]
        return forbidden

    def keeps_stops(self, first_legs: Ints) -> Mask:
        if self.policy.modifiable_flights is None:
            return super().keeps_stops(first_legs)
        return ~self._modifiable[first_legs]

    @cached_property
    def _stands_in(self) -> Mask:
        """By a leg's own fleet and the fleet that would fly it."""
        fleets, listed = self.numbering.fleets, self.policy.stand_ins
        allowed = [
            [
                own.group == other.group and (listed is None or other.name in listed.get(own.name, ()))
                for other in fleets
            ]
            for own in fleets
        ]
        return np.array(allowed) if "swap" in self.policy.strategies else np.eye(len(fleets), dtype=bool)

    @cached_property
    def _delayable(self) -> Mask:
        names = set(self.policy.delayable_flights or ())
        return np.array(
            [*(leg.id in names or leg.flight in names for leg in self.airline.legs.values()), False]
        )

    @cached_property
    def _modifiable(self) -> Mask:
        names, flight_of = set(self.policy.modifiable_flights or ()), self.airline.flight_of
        flights = {
            flight_of[leg.id] for leg in self.airline.legs.values() if leg.id in names or leg.flight in names
        }
        return np.array([*(flight_of[leg] in flights for leg in self.airline.legs), False])

    @cached_property
    def _open_to_idle_ferries(self) -> Mask:
        number, pairs = self.numbering.airport_number, self.policy.ferry_pairs
        listed = np.full((len(number), len(number)), pairs is None)
        for origin, destination in pairs or ():
            if origin in number and destination in number:
                listed[number[origin], number[destination]] = True
        return listed if "ferry" in self.policy.strategies else np.zeros_like(listed)

    def faults(self, revised: Revised) -> Iterator[Fault]:
        for leg, tail, fleet in revised.changed:
            if leg.kind != "ferry":
                yield from (Fault(f"{leg.id}: {text}") for text in self._service_faults(leg, fleet))
            elif not self._is_always_allowed(leg, tail, revised):
                yield from (Fault(f"{leg.id}: {text}", tail) for text in self._idle_ferry_faults(leg))
        yield from self._stop_faults(revised)

    def _service_faults(self, leg: Leg, fleet: Fleet) -> Iterator[str]:
        policy, first = self.policy, self.airline.legs[leg.serves[0]]
        own = self.airline.flight_of[first.id].fleet
        if late := leg.departure - first.departure:
            if "delay" not in policy.strategies or late not in policy.delay_minutes:
                yield f"{late:+} minutes is not a delay on offer"
            elif policy.delayable_flights is not None and not {first.id, first.flight} & {
                *policy.delayable_flights
            }:
                yield "may not be delayed"
        listed = policy.stand_ins is None or fleet.name in policy.stand_ins.get(own.name, ())
        if fleet is not own and not ("swap" in policy.strategies and fleet.group == own.group and listed):
            yield f"may not be flown by {fleet.name}"

    def _is_always_allowed(self, ferry: Leg, tail: str, revised: Revised) -> bool:
        """A ferry may always lead into or out of a check, or away from a check that is called off."""
        called_off = any(
            (check.tail, check.airport) == (tail, ferry.origin) for check in self.problem.released
        )
        return called_off or serves_check(ferry, revised.plan[tail], tail, revised.checks)

    def _idle_ferry_faults(self, ferry: Leg) -> Iterator[str]:
        pairs = self.policy.ferry_pairs
        if "ferry" not in self.policy.strategies:
            yield "a ferry neither into nor out of a check, without the ferry strategy"
        elif pairs is not None and (ferry.origin, ferry.destination) not in pairs:
            yield "not one of the policy's ferry pairs"

    def _stop_faults(self, revised: Revised) -> Iterator[Fault]:
        airline, may_modify = self.airline, "modify" in self.policy.strategies
        listed = self.policy.modifiable_flights
        if may_modify and listed is None:
            return
        old, new = (
            {
                tuple(leg.id for leg in trip.legs): trip
                for tail in revised.tails
                for trip in airline.trips(tail, plan[tail])
            }
            for plan in (self.problem.plan, revised.plan)
        )
        for ids in sorted(new.keys() - old.keys()):
            if served := new[ids].legs[0].serves:
                legs = airline.flight_of[served[0]].legs
                named = {name for leg in legs for name in (leg.id, leg.flight)} & {*(listed or ())}
                if ids != tuple(leg.id for leg in legs) and not (may_modify and named):
                    yield Fault(f"{ids[0]}: the flight's stops may not be changed")


def serves_check(ferry: Leg, line: Line, tail: str, checks: Sequence[Check]) -> bool:
    """Whether the ferry is the tail's last leg before one of its checks, or the first after one."""
    index = line.index(ferry)
    landed = line[index - 1].arrival if index else -NEVER
    leaves = line[index + 1].departure if index + 1 < len(line) else NEVER
    return any(
        (ferry.arrival <= check.start and check.end <= leaves)
        or (landed <= check.start and check.end <= ferry.departure)
        for check in checks
        if check.tail == tail
    )
