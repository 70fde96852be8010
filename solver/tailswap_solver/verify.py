"""Checking a published revision without solving again."""

from tailswap_schemas.fields import minute_text, to_minute
from tailswap_schemas.revision import Option, Proposal
from tailswap_solver.plan import Check, Span, apply_rotations
from tailswap_solver.problem import Problem
from tailswap_solver.rules.validate import revision_faults
from tailswap_solver.search.describe import describe
from tailswap_solver.search.shortcuts import shortcut
from tailswap_solver.search.window import window_of

__all__ = ["COST_TOLERANCE", "verify"]

COST_TOLERANCE = 0.05


def verify(problem: Problem, proposal: Proposal) -> list[str]:
    """What is wrong with the proposal's window, plans, changes or costs; nothing if it holds."""
    window = Span(to_minute(proposal.window.start), to_minute(proposal.window.end))
    policy, margin, faults = problem.policy, proposal.search.margin_hours, []
    if margin is not None and not policy.margin_hours <= margin <= max(
        policy.max_margin_hours, policy.margin_hours
    ):
        faults.append(f"a margin of {margin:g} hours is not one that the policy allows")
    allowed = found.window if (found := shortcut(problem)) else window_of(problem, margin)
    if window != allowed:
        faults.append(
            f"the window should run from {minute_text(allowed.start)} to {minute_text(allowed.end)}"
        )
    faults += _option_faults(problem, proposal, window)
    for rank, option in enumerate(proposal.alternatives, 2):
        faults += (f"plan {rank}: {fault}" for fault in _option_faults(problem, option, window))
    return faults


def _option_faults(problem: Problem, option: Option, window: Span) -> list[str]:
    if strangers := [rotation.tail for rotation in option.rotations if rotation.tail not in problem.plan]:
        return [f"{tail} is not a tail of the schedule" for tail in strangers]
    plan, placed = apply_rotations(problem.plan, option.rotations), [*map(Check.from_row, option.checks)]
    if faults := revision_faults(problem, plan, window, placed):
        return faults
    truth = describe(problem, plan, placed, None)
    stated = option.cost.model_dump()
    for part, amount in truth.cost.model_dump(exclude={"lower_bound"}).items():
        if abs(stated[part] - amount) > COST_TOLERANCE:
            faults.append(f"cost.{part} is stated as {stated[part]} and comes to {amount}")
    if option.cost.lower_bound > truth.cost.total + COST_TOLERANCE:
        faults.append(f"the lower bound {option.cost.lower_bound} is above the cost")
    if (option.changes, option.counts) != (truth.changes, truth.counts):
        faults.append("the changes listed are not those that the rotations make")
    for remark in ("broken_connections", "close_limits", "crew_breaches"):
        if getattr(option, remark) != getattr(truth, remark):
            faults.append(f"the {remark} listed are not those of the plan")
    return faults
