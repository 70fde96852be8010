"""The validator: all that is wrong with a plan, under every rule that it may not break."""

from collections.abc import Sequence

from tailswap_solver.plan import Check, Plan, Span
from tailswap_solver.problem import Problem
from tailswap_solver.rules.all_rules import Rules, optional_rules
from tailswap_solver.rules.revised import Revised
from tailswap_solver.rules.structure import line_faults, plan_faults

__all__ = ["line_faults", "plan_faults", "revision_faults"]


def revision_faults(problem: Problem, plan: Plan, window: Span, placed: Sequence[Check]) -> list[str]:
    """For `plan` as an answer to the problem, with its checks placed as given."""
    faults = Rules(problem, without=optional_rules()).faults(Revised(problem, plan, window, placed))
    return [fault.text for fault in faults]
