"""What the solver is asked, and how it says no."""

from dataclasses import dataclass, field

from tailswap_schemas.policy import Policy
from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.revision import Option
from tailswap_solver.airline import Airline
from tailswap_solver.plan import Check, Plan, Span
from tailswap_solver.work import WorkBudget

__all__ = ["NoPlanError", "OutOfWorkError", "Problem", "TooLargeError", "UnsupportedRuleError"]


@dataclass(frozen=True)
class Problem:
    """Revise `plan`, changing nothing that departed before `now`.

    checks: the ones to place, new or amended. Their windows, joined, make the revision's.
    standing: every other check that must stay met, at its settled time. Past ones that ended at
        another airport belong here too, as they explain a gap in a line.
    released: checks that `plan` was made for and that no longer hold in that form (cancelled or
        amended), at their settled times.
    reopen: the span in which to give back what the released checks took: their revisions' windows.
    shunned: (leg, tail) pairs to avoid where that costs no money, so as to find other rotations.
    draft: an earlier revision of the same `plan`, such as the proposal that awaits a verdict. The solver
        keeps it for the checks that it already meets, and plans the other checks on top of it.
    budget: the work left for the event. Problems that share one draw on it together; without one, a
        problem gets the work that its policy's `effort` buys.
    """

    airline: Airline
    plan: Plan
    policy: Policy
    now: int
    checks: tuple[Check, ...] = ()
    standing: tuple[Check, ...] = ()
    released: tuple[Check, ...] = ()
    reopen: Span | None = None
    restrictions: tuple[Restriction, ...] = ()
    shunned: frozenset[tuple[str, str]] = frozenset()
    draft: Option | None = None
    budget: WorkBudget | None = field(default=None, compare=False)

    @property
    def gives_back(self) -> bool:
        """Whether hangar time is freed. A check that is only made longer frees none."""
        return not all(any(new.covers(old) for new in self.checks) for old in self.released)

    def restricted(self, kind: str) -> set[str]:
        """The legs under one kind of restriction."""
        return {rule.leg for rule in self.restrictions if rule.kind == kind and rule.leg}

    def gets_there_as_scheduled(self, check: Check) -> bool:
        """Whether the check's tail starts at its airport, or some published leg or absence leads there."""
        absences = (other for other in (*self.standing, *self.checks) if other.tail == check.tail)
        return check.airport in (
            self.airline.home[check.tail],
            *(other.end_airport for other in absences),
        ) or any(leg.destination == check.airport for leg in self.airline.legs.values())

    @property
    def locked_tails(self) -> set[str]:
        return {rule.tail for rule in self.restrictions if rule.kind == "lock_tail" and rule.tail}

    @property
    def closed_pairs(self) -> set[tuple[str | None, str | None]]:
        return {(rule.origin, rule.destination) for rule in self.restrictions if rule.kind == "no_ferry"}


class NoPlanError(Exception):
    """No valid plan was found. The message says why, and what would work."""


class OutOfWorkError(NoPlanError):
    """The budget ran out before any plan was found. A plan may still exist."""


class UnsupportedRuleError(NoPlanError):
    """The policy's method cannot keep a rule that this problem needs. The message names the rule."""


class TooLargeError(NoPlanError):
    """The problem is past a stated limit."""
