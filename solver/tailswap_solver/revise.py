"""The solver's one entry point."""

from dataclasses import asdict

from tailswap_schemas.fields import from_minute
from tailswap_schemas.revision import Option, Proposal, Search, Window
from tailswap_solver.domain.costs import planned_profit
from tailswap_solver.domain.describe import describe
from tailswap_solver.domain.window import window_of
from tailswap_solver.methods.result import Effort
from tailswap_solver.plan import Span
from tailswap_solver.problem import NoPlanError, Problem
from tailswap_solver.rules.validate import revision_faults
from tailswap_solver.search.alternatives import ranked
from tailswap_solver.search.diagnose import explain, hopeless
from tailswap_solver.search.layers import OnStage
from tailswap_solver.search.shortcuts import shortcut
from tailswap_solver.search.solve import search, unheeded

__all__ = ["gap_between", "revise"]


def revise(problem: Problem, on_stage: OnStage | None = None) -> Proposal:
    """The cheapest valid revision. `on_stage` is told as each stage ends, so that a caller can time them."""
    on_stage = on_stage or unheeded
    if found := shortcut(problem):
        return _proposal(problem, found.window, [describe(problem, found.plan, found.placed, None)], Effort())
    window = window_of(problem)
    on_stage("window")
    best = None if hopeless(problem) else search(problem, window, on_stage)
    if best is None:
        raise NoPlanError(explain(problem))
    if faults := revision_faults(problem, best.plan, window, best.placed):
        raise NoPlanError(f"the best plan found is not valid, so none is published: {'; '.join(faults[:5])}")
    on_stage("validate")
    proposal = _proposal(problem, window, ranked(problem, window, best), best.effort)
    on_stage("describe")
    return proposal


def gap_between(cost: float, bound: float) -> float:
    return round((cost - bound) / max(abs(cost), abs(bound), 1), 6)


def _proposal(problem: Problem, window: Span, options: list[Option], effort: Effort) -> Proposal:
    cost = options[0].cost
    gap = gap_between(cost.total, cost.lower_bound)
    profit = round(sum(planned_profit(problem.airline, window).values()), 2)
    return Proposal(
        **dict(options[0]),
        window=Window(start=from_minute(window.start), end=from_minute(window.end)),
        search=Search(method=problem.policy.method, gap=gap, window_profit=profit, **asdict(effort)),
        alternatives=tuple(options[1:]),
    )
