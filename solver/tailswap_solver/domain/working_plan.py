"""A plan while the search works on it. It need not be valid yet."""

from collections.abc import Mapping
from dataclasses import dataclass

from tailswap_solver.plan import Check, Plan
from tailswap_solver.problem import Problem


@dataclass(frozen=True)
class WorkingPlan:
    """`slots` are the problem's checks that have been placed, by id.

    `to_release` are the released checks whose tails have not been planned again, so that their lines still
    allow for those checks.
    """

    lines: Plan
    slots: Mapping[str, Check]
    to_release: tuple[Check, ...] = ()

    @classmethod
    def unchanged(cls, problem: Problem) -> "WorkingPlan":
        return cls(problem.plan, {}, problem.released)

    def placed(self, problem: Problem) -> tuple[Check, ...]:
        """The slots, in the order of the problem's checks."""
        return tuple(self.slots[check.id] for check in problem.checks if check.id in self.slots)
