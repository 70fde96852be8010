"""The paper's table: one problem under every model, timed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from time import perf_counter

from tailswap_schemas.policy import Method, Policy
from tailswap_schemas.revision import Proposal
from tailswap_solver.domain.costs import planned_profit
from tailswap_solver.methods.paper.models import models
from tailswap_solver.problem import NoPlanError, Problem
from tailswap_solver.revise import gap_between, revise
from tailswap_solver.search.window import window_of


@dataclass(frozen=True)
class Row:
    """`profit` is the window's planned profit less the cost. Without a plan, `failure` says why."""

    model: str
    method: Method | None = None
    cost: float | None = None
    profit: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    seconds: float = 0
    iterations: int = 0
    nodes: int = 0
    arcs: int = 0
    side_constraints: int = 0
    cancelled: int = 0
    swapped: int = 0
    delayed: int = 0
    modified: int = 0
    ferries: int = 0
    tail_changes: int = 0
    failure: str | None = None


def compare(problem: Problem, methods: Sequence[Method]) -> Iterator[Row]:
    """`Normal`, the plan as if there were no check; then a row for each model, as it is solved.

    The models are compared in one window, so the margin does not grow.
    """
    profit = round(sum(planned_profit(problem.airline, window_of(problem)).values()), 2)
    yield Row("Normal", cost=0.0, profit=profit)
    solved: list[tuple[Policy, Proposal]] = []
    for name, policy in models(problem.policy, methods):
        began = perf_counter()
        try:
            proposal = revise(replace(problem, policy=policy))
        except NoPlanError as error:
            yield Row(name, policy.method, seconds=round(perf_counter() - began, 3), failure=str(error))
            continue
        solved.append((policy, proposal))
        best = _best_known(policy, solved)
        bound = proposal.cost.lower_bound
        yield Row(
            name,
            cost=best.cost.total,
            profit=round(profit - best.cost.total, 2),
            lower_bound=bound,
            gap=gap_between(best.cost.total, bound),
            seconds=round(perf_counter() - began, 3),
            **proposal.search.model_dump(
                include={"method", "iterations", "nodes", "arcs", "side_constraints"}
            ),
            **best.counts.model_dump(exclude={"reinstated", "nonstops", "withdrawn", "missed_connections"}),
        )


def _best_known(policy: Policy, solved: list[tuple[Policy, Proposal]]) -> Proposal:
    """The exact method may stop just short of the optimum, and a simpler model's plan is valid here too."""
    if policy.method != "exact":
        return solved[-1][1]
    valid = (
        proposal
        for other, proposal in reversed(solved)
        if other.method == "exact" and set(other.strategies) <= set(policy.strategies)
    )
    return min(valid, key=lambda proposal: proposal.cost.total)
