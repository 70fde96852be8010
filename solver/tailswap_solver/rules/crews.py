"""Under `respect_crews`, a plan keeps the crews' ratings, connections, positions, duty and rest.

Ratings rule out single legs. The other rules depend on several legs, in too many ways to list. So each breach
that is found becomes a constraint that forbids its cause, such as "leg a is delayed by 30 minutes or more
while leg b leaves on time". Breaches are sought first in each single delay and cancellation, and then in
every plan that the search finds.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from tailswap_schemas.crew.breaches import Breach
from tailswap_schemas.crew.duties import Flown, Flying, Roster, Stint, nonstops, stints
from tailswap_schemas.crew.limits import DEFAULT_RULES, built_in_limits
from tailswap_schemas.crew.screen import Screen
from tailswap_solver.domain.arrays import Mask, ints
from tailswap_solver.domain.legs import Legs
from tailswap_solver.plan import Plan
from tailswap_solver.rules.constraints import Constraints, OpenPart
from tailswap_solver.rules.delay_rows import NONSTOP, Conditions, DelayRows
from tailswap_solver.rules.revised import Fault, Revised
from tailswap_solver.rules.rule import Rule

Cause = tuple[tuple[int, int, int, int], ...]
"""Conditions that must not all hold: a leg's number, its least and most state, and +1 for "is flown in such
a state" or -1 for "is not"."""

LAST_DELAY = NONSTOP - 1


class Crews(Rule):
    name = "the crews' rules"
    is_optional = True

    def applies(self) -> bool:
        return self.policy.respect_crews and bool(self.airline.schedule.crews)

    @cached_property
    def _screen(self) -> Screen:
        return Screen(self.airline.schedule, self.policy.crew_limits or built_in_limits(DEFAULT_RULES))

    @cached_property
    def _current(self) -> Flying:
        return self._flying(self.problem.plan)

    @cached_property
    def _causes(self) -> dict[Cause, None]:
        return {}

    @cached_property
    def _tried_alone(self) -> set[str]:
        return set()

    def _flying(self, plan: Plan) -> Flying:
        return {
            leg.id: Flown(leg.id, *leg[3:7], self.airline.fleet_of[tail].name, leg.kind, leg.replaces)
            for tail, line in plan.items()
            for leg in line
        }

    @cached_property
    def _unrated(self) -> Mask:
        """By leg type (planned or non-stop), leg and fleet. A fleet that flies the leg already is allowed."""
        number, fleets = self.numbering.leg_number, self.numbering.fleet_number
        unrated = np.zeros((3, len(number) + 1, len(fleets)), dtype=bool)
        for roster in self._screen.rosters:
            lacking = [fleets[fleet] for fleet in fleets if fleet not in roster.ratings]
            for leg, following in zip(roster.legs, (*roster.legs[1:], None), strict=True):
                keeps_nonstop = bool(following and self.airline.next_leg.get(leg.leg) == following.leg)
                unrated[: 1 + keeps_nonstop, number[leg.leg], lacking] = True
        for plan in (self._screen.published, self._current):
            for leg in plan.values():
                if leg.kind == "planned":
                    unrated[0, number[leg.leg], fleets[leg.fleet]] = False
        return unrated

    def forbids(self, legs: Legs) -> Mask:
        unrated: Mask = self._unrated[legs.type, legs.leg, legs.fleet]
        return unrated

    def constraints(self, part: OpenPart) -> Constraints:
        self._try_single_changes(part)
        rows = [(row, *condition) for row, cause in enumerate(self._causes) for condition in cause]
        limits = [sum(sign > 0 for *_, sign in cause) - 1 for cause in self._causes]
        return DelayRows(part, Conditions(*ints(rows).reshape(-1, 5).T), ints(limits))

    def _try_single_changes(self, part: OpenPart) -> None:
        published, direct = self.numbering.published.legs, nonstops(self._current)
        untried = {published[number].id for number in np.flatnonzero(part.is_open)} - self._tried_alone
        self._tried_alone.update(untried)
        for roster in self._screen.rosters:
            if untried.isdisjoint(leg.leg for leg in roster.legs):
                continue
            flown = stints(roster, self._current, direct)
            known = self._screen.breaches_known(roster, flown)
            for index, stint in enumerate(flown):
                if stint.flown.leg in untried:
                    leg = roster.legs[stint.first]
                    later = (
                        leg._replace(departure=leg.departure + late, arrival=leg.arrival + late)
                        for late in part.delays[1:]
                    )
                    for change in ([], *([stint._replace(flown=each)] for each in later)):
                        changed = [*flown[:index], *change, *flown[index + 1 :]]
                        self._forbid(roster, changed, self._screen.new_breaches(roster, changed, known))

    def learn(self, revised: Revised) -> bool:
        count, plan = len(self._causes), self._flying(revised.plan)
        direct = nonstops(plan)
        for roster, breaches in self._screen.breaches(self._current, plan):
            self._forbid(roster, stints(roster, plan, direct), breaches)
        return len(self._causes) > count

    def _forbid(self, roster: Roster, flown: list[Stint], breaches: Iterable[Breach]) -> None:
        for breach in breaches:
            if breach.rule != "rating":
                self._causes[tuple(dict.fromkeys(self._cause(roster, flown, breach)))] = None

    def _cause(
        self, roster: Roster, flown: list[Stint], breach: Breach
    ) -> Iterator[tuple[int, int, int, int]]:
        number = [self.numbering.leg_number[leg.leg] for leg in roster.legs]
        stint_at = {index: stint for stint in flown for index in range(stint.first, stint.last + 1)}
        for index in breach.depends_on:
            stint = stint_at.get(index)
            if stint is None:
                yield number[index], 0, LAST_DELAY, -1
                for first in (index - 1, index):
                    pair = [leg.leg for leg in roster.legs[max(first, 0) : first + 2]]
                    if len(pair) == 2 and self.airline.next_leg.get(pair[0]) == pair[1]:
                        yield number[first], NONSTOP, NONSTOP + LAST_DELAY, -1
                continue
            delay, base = (
                stint.flown.departure - roster.legs[stint.first].departure,
                NONSTOP * (stint.last > stint.first),
            )
            least = delay if stint in breach.too_late else 0
            most = delay if stint in breach.too_early else LAST_DELAY
            yield number[stint.first], base + least, base + most, 1

    def faults(self, revised: Revised) -> Iterator[Fault]:
        return map(Fault, self._screen.review(self._current, self._flying(revised.plan)).reasons)

    def remarks(self, revised: Revised) -> Mapping[str, Any]:
        return {"crew_breaches": tuple(fault.text for fault in self.faults(revised))}
