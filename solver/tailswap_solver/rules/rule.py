"""What a rule is: a class with a few hooks, of which it overrides the ones that it needs.

Most hooks shape the search. `faults` judges a finished plan, and shares no logic with them, so that a mistake
in one is caught by the other.
"""

from collections.abc import Iterable, Iterator, Mapping, Set
from typing import Any, NamedTuple

import numpy as np

from tailswap_solver.domain.arrays import Ints, Mask
from tailswap_solver.domain.costs import Parts
from tailswap_solver.domain.legs import Legs
from tailswap_solver.domain.numbering import Numbering
from tailswap_solver.plan import NEVER, Check, Leg
from tailswap_solver.problem import Problem
from tailswap_solver.rules.constraints import Constraints, OpenPart
from tailswap_solver.rules.revised import Fault, Revised


class RunningTotal(NamedTuple):
    """The most that a check's tail may fly from `since` until that check. A leg counts `per_leg`, and
    `per_minute` for each block minute."""

    check: Check
    since: int
    per_leg: int
    per_minute: int
    most: int

    def used_by(self, legs: Iterable[Leg]) -> int:
        counted = (leg for leg in legs if self.since <= leg.departure < self.check.deadline)
        return sum(self.per_leg + self.per_minute * leg.minutes for leg in counted)


class Rule:
    name = ""
    """What messages call the rule, as in "there is a plan without the curfews"."""

    depends_on_time = False
    """True if the same leg may be allowed at one time and forbidden at another.
    To save work, override `next_change` too."""

    shapes_window = False
    """True if the ferries that define the window keep this rule."""

    ties_fleets = True
    """For a rule with `constraints`: True if one of them can involve several swap groups."""

    is_optional = False
    """True if a plan may break the rule when no plan that keeps it is found."""

    def __init__(self, problem: Problem, numbering: Numbering) -> None:
        self.problem, self.numbering = problem, numbering
        self.airline, self.policy = problem.airline, problem.policy

    def applies(self) -> bool:
        """False if the problem has no data for this rule. No other hook is then called."""
        return True

    # Which legs may be flown

    def forbids(self, legs: Legs) -> Mask:
        """True for each leg that may not be flown. Only added, delayed and swapped legs are asked about."""
        return legs.none()

    def next_change(self, legs: Legs, *, later: bool) -> Ints:
        """By how many minutes each leg must move, later or else earlier, before the answer may change."""
        return np.full(len(legs), 1 if self.depends_on_time else NEVER)

    def must_fly(self) -> Set[str]:
        """The published legs that may not be cancelled."""
        return frozenset()

    def keeps_stops(self, first_legs: Ints) -> Mask:
        """True for each flight, given by its first leg, that may not be flown in part or non-stop."""
        return np.zeros(len(first_legs), dtype=bool)

    # Which tail may fly them

    def special_tails(self) -> Set[str]:
        """The tails that are not interchangeable with the rest of their fleet under `forbids_tail`."""
        return frozenset()

    def forbids_tail(self, legs: Legs, tail: str) -> Mask:
        """True for each leg that this tail may not fly. Any leg may be asked about, changed or not."""
        return legs.none()

    def running_totals(self) -> Iterable[RunningTotal]:
        return ()

    # Limits and prices on several legs together

    def constraints(self, part: OpenPart) -> Constraints | None:
        return None

    def learn(self, revised: Revised) -> bool:
        """For a rule that lists its constraints only once a plan breaks them. True if it has new ones."""
        return False

    def tails_that_could_help(self, revised: Revised) -> Iterable[str]:
        """Tails that could lower this rule's charges. The search takes them in if it had left them out."""
        return ()

    # Judging a finished plan

    def faults(self, revised: Revised) -> Iterator[Fault]:
        yield from ()

    def charges(self, revised: Revised) -> Parts:
        return Parts()

    def remarks(self, revised: Revised) -> Mapping[str, Any]:
        """Fields of the published revision that this rule fills."""
        return {}

    def obstacles(self) -> Iterator[str]:
        """Reasons, seen without a search, why no plan can keep this rule."""
        yield from ()
