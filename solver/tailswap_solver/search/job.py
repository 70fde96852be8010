"""What every step of one search shares, and how the search judges a plan."""

from collections.abc import Callable
from dataclasses import dataclass

from tailswap_solver import work
from tailswap_solver.domain.working_plan import WorkingPlan
from tailswap_solver.plan import Span
from tailswap_solver.problem import Problem
from tailswap_solver.rules.all_rules import Rules
from tailswap_solver.rules.revised import Fault, Revised
from tailswap_solver.work import WorkBudget

OnStage = Callable[[str], None]


def ignore_stage(stage: str) -> None:
    """For a caller that neither times the stages nor shows progress."""


@dataclass(frozen=True)
class Judged:
    """A working plan with the validator's faults, its true cost,
    and how many legs it moves to other tails."""

    plan: WorkingPlan
    revised: Revised
    faults: list[Fault]
    cost: float
    moved: int

    @property
    def ferries_or_cancels(self) -> set[str]:
        """The ids of the ferries that it adds and of the legs that it cancels."""
        return {
            *self.revised.cancelled,
            *(leg.id for leg, _, _ in self.revised.changed if leg.kind == "ferry"),
        }

    def is_better_than(self, other: "Judged | None") -> bool:
        """Cheaper, or as cheap and steadier."""
        return other is None or (round(self.cost, 2), self.moved) < (round(other.cost, 2), other.moved)


@dataclass(frozen=True)
class Job:
    """`window` is the revision's, and has a margin of `margin_hours`. With `any_plan`, the search ends at the
    first valid plan. With `may_grow`, a search in a wider window may follow."""

    rules: Rules
    window: Span
    margin_hours: float
    on_stage: OnStage = ignore_stage
    any_plan: bool = False
    may_grow: bool = False

    @property
    def problem(self) -> Problem:
        return self.rules.problem

    def judge(self, plan: WorkingPlan, budget: WorkBudget) -> Judged:
        revised = Revised(self.problem, plan.lines, self.window, plan.placed(self.problem))
        budget.spend(work.STEPS_TO_JUDGE_A_LEG * len(revised.after))
        cost, moved = sum(self.rules.cost(revised)), self.rules.moved_legs(revised)
        moved += sum((name, tail) in self.problem.shunned for name, (_, tail) in revised.after.items()) * 2
        return Judged(plan, revised, self.rules.faults(revised), float(cost), moved)
