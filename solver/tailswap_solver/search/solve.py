"""One search for the best plan: each scope's flow, split into tails."""

from dataclasses import dataclass

from tailswap_schemas.fields import minute_text
from tailswap_schemas.limits import MAX_WINDOW_DAYS
from tailswap_solver.domain.costs import planned_profit
from tailswap_solver.methods.exact.branch import ABSOLUTE_GAP
from tailswap_solver.methods.paper.lagrangian import GAP
from tailswap_solver.methods.result import Effort
from tailswap_solver.network.scope import Scope, scopes
from tailswap_solver.plan import Check, Line, Plan, Span
from tailswap_solver.problem import Problem, TooLargeError
from tailswap_solver.search.layers import OnStage, solve_scope
from tailswap_solver.search.shortcuts import slots_in
from tailswap_solver.tails.ferry_ids import name_ferries


def unheeded(stage: str) -> None:
    """For a caller that times nothing."""


@dataclass(frozen=True)
class Solution:
    """`bound` is on the cost over the plan revised."""

    plan: Plan
    placed: tuple[Check, ...]
    bound: float
    effort: Effort


def search(problem: Problem, window: Span, on_stage: OnStage = unheeded) -> Solution | None:
    """The best plan that the policy's method finds; None if it finds none."""
    if window.end - window.start > MAX_WINDOW_DAYS * 24 * 60:
        raise TooLargeError(
            f"the window would run from {minute_text(window.start)} to {minute_text(window.end)}, "
            f"past the limit of {MAX_WINDOW_DAYS} days; plan checks that are months apart one at a time, "
            "and publish a new schedule for an absence of months"
        )
    lines: dict[str, Line] = {}
    slots: dict[str, Check] = {}
    bound, effort = 0.0, Effort()
    parts = list(scopes(problem, window))
    for scope, tolerance in zip(parts, _tolerances(problem, window, parts), strict=True):
        found = solve_scope(scope, tolerance, on_stage)
        if found is None:
            return None
        lines |= found.tails.lines
        slots |= found.tails.placed
        bound, effort = bound + found.bound, effort + found.effort
    # Checks that legs already flown have left behind are met or missed for good.
    past = slots_in(problem, problem.plan, [check for check in problem.checks if check.id not in slots])
    if past is None:
        return None
    slots |= {check.id: check for check in past}
    placed = tuple(slots[check.id] for check in problem.checks)
    return Solution(name_ferries(problem, lines, (*problem.standing, *placed)), placed, bound, effort)


def _tolerances(problem: Problem, window: Span, parts: list[Scope]) -> list[float]:
    """The Lagrangian method's gap on the window's profit, shared among the scopes by their part in it."""
    if problem.policy.method != "lagrangian":
        return [0.0] * len(parts)
    profit = planned_profit(problem.airline, window)
    shares = [abs(sum(profit[fleet.name] for fleet in scope.fleets)) for scope in parts]
    scale = min(1, abs(sum(profit.values())) / max(sum(shares), 1))
    return [max(GAP * scale * share, ABSOLUTE_GAP) for share in shares]
