"""The one list of rules, and the rules that apply to one problem, asked together."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache, cached_property
from pkgutil import resolve_name

import numpy as np

from tailswap_solver.domain.arrays import Ints, Mask
from tailswap_solver.domain.costs import Parts, moved_legs, revision_cost
from tailswap_solver.domain.legs import Legs
from tailswap_solver.domain.numbering import Numbering
from tailswap_solver.problem import Problem
from tailswap_solver.rules.ferry_times import FerryRoutes
from tailswap_solver.rules.revised import Fault, Revised
from tailswap_solver.rules.rule import Rule
from tailswap_solver.rules.structure import structure_faults, unknown_leg_faults

# Each entry is a file in this folder, and the class in it.
RULES = [
    "allowed_changes.AllowedChanges",
    "fleet_range.FleetRange",
    "barred_airports.BarredAirports",
    "curfews.Curfews",
    "restrictions.CrewRestrictions",
    "locks.Locks",
    "tail_bans.TailBans",
    "check_limits.CheckLimits",
    "airport_capacity.AirportCapacity",
    "connections.Connections",
    "hangars.Hangars",
    "crews.Crews",
]


@cache
def rule_classes() -> list[type[Rule]]:
    return [resolve_name(f"{__package__}.{name}") for name in RULES]


class Rules:
    def __init__(self, problem: Problem, without: Collection[type[Rule]] = ()) -> None:
        self.problem, self.numbering, self.left_out = problem, Numbering(problem), tuple(without)
        made = (rule(problem, self.numbering) for rule in rule_classes() if rule not in without)
        self.active = [rule for rule in made if rule.applies()]
        self._ferry_routes: dict[int, FerryRoutes] = {}

    def __iter__(self) -> Iterator[Rule]:
        return iter(self.active)

    def using(self, hook: Callable[..., object]) -> list[Rule]:
        """The rules that override a hook, such as `Rule.constraints`."""
        return [rule for rule in self if getattr(type(rule), hook.__name__) is not hook]

    @cached_property
    def on_legs(self) -> Sequence[Rule]:
        return self.using(Rule.forbids)

    @cached_property
    def on_tails(self) -> Sequence[Rule]:
        return self.using(Rule.forbids_tail)

    @cached_property
    def must_fly(self) -> set[str]:
        return {leg for rule in self for leg in rule.must_fly()}

    @cached_property
    def special_tails(self) -> set[str]:
        return {tail for rule in self for tail in rule.special_tails()}

    def forbid_tail(self, legs: Legs, tail: str) -> Mask:
        forbidden = legs.none()
        for rule in self.on_tails if len(legs) else ():
            forbidden |= rule.forbids_tail(legs, tail)
        return forbidden

    def may_change_stops(self, first_legs: Ints) -> Mask:
        kept: Mask = np.any([rule.keeps_stops(first_legs) for rule in self], axis=0)
        return ~kept

    def ferry_routes(self, fleet: int) -> FerryRoutes:
        if fleet not in self._ferry_routes:
            timeless = [rule for rule in self.on_legs if not rule.depends_on_time]
            self._ferry_routes[fleet] = FerryRoutes.of(self.numbering, fleet, timeless)
        return self._ferry_routes[fleet]

    def faults(self, revised: Revised) -> list[Fault]:
        if faults := unknown_leg_faults(revised):
            return faults
        return [*structure_faults(revised), *(fault for rule in self for fault in rule.faults(revised))]

    def moved_legs(self, revised: Revised) -> int:
        moved = (flown for name, flown in revised.after.items() if revised.before.get(name) != flown)
        return moved_legs(self.problem, self.numbering.current, moved)

    def cost(self, revised: Revised) -> Parts:
        problem, price = self.problem, self.problem.policy.tail_change_cost
        flying = revision_cost(problem.airline, problem.policy, problem.plan, revised.plan)
        tails = Parts(tail_changes=price and price * self.moved_legs(revised))
        return Parts.total_of([flying, tails, *(rule.charges(revised) for rule in self)])


def optional_rules() -> list[type[Rule]]:
    return [rule for rule in rule_classes() if rule.is_optional]
