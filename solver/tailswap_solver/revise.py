"""The solver's one entry point."""

from dataclasses import asdict, replace
from importlib import import_module

from tailswap_schemas.fields import from_minute, minute_text
from tailswap_schemas.revision import Option, Proposal, Search, Window, gap_between
from tailswap_solver.airline import Airline
from tailswap_solver.domain.costs import planned_profit
from tailswap_solver.domain.numbering import Timetable
from tailswap_solver.domain.plan_index import changed_tails
from tailswap_solver.plan import Span
from tailswap_solver.problem import NoPlanError, Problem
from tailswap_solver.rules.all_rules import rule_classes
from tailswap_solver.search.alternatives import runners_up
from tailswap_solver.search.best_plan import best_plan
from tailswap_solver.search.bounds import bound_without_a_search
from tailswap_solver.search.describe import ROUNDING, describe
from tailswap_solver.search.diagnose import explain
from tailswap_solver.search.job import OnStage, ignore_stage
from tailswap_solver.search.obstacles import plain_obstacles
from tailswap_solver.search.shortcuts import Shortcut, shortcut
from tailswap_solver.search.solve import Solution
from tailswap_solver.work import WorkBudget

__all__ = ["OnStage", "gap_between", "prepare", "revise"]

# Of the work, where runners-up are asked for too.
BEST_PLAN_SHARE = 0.6


def revise(problem: Problem, on_stage: OnStage | None = None) -> Proposal:
    """The cheapest valid revision that the work allowed finds.

    `on_stage` is called as each stage ends, so that a caller can time the stages or show progress.
    Raises `NoPlanError` with the reason, or its subclass `OutOfWorkError` if a plan may exist after all.
    """
    on_stage = on_stage or ignore_stage
    budget = (problem.budget or WorkBudget(problem.policy.effort)).part(1)
    if found := shortcut(problem):
        return _without_a_search(problem, found)
    on_stage("window")
    share = BEST_PLAN_SHARE if problem.policy.alternatives > 1 else 1
    solution = None if any(plain_obstacles(problem)) else best_plan(problem, budget.part(share), on_stage)
    if solution is None:
        raise NoPlanError(explain(problem, budget, on_stage))
    best, window = solution.best, solution.job.window
    on_stage("validate")
    covers = _what_the_bound_covers(solution)
    if solution.bound > best.cost + ROUNDING:
        # A neighbourhood can offer what the whole network did not, such as another start in a hangar's queue.
        solution = replace(solution, bound=bound_without_a_search(problem, window))
        covers = "all plans in this window; this plan is cheaper than any that the whole network offered"
    options = runners_up(
        solution, describe(problem, best.plan.lines, best.revised.placed, solution.bound), budget
    )
    search = Search(
        method=problem.policy.method,
        bound_covers=covers,
        margin_hours=solution.job.margin_hours,
        work=round(budget.spent, 4),
        out_of_work=solution.unfinished,
        **asdict(solution.statistics),
    )
    on_stage("describe")
    return _proposal(problem, window, options, search)


def prepare(airline: Airline) -> None:
    """Loads and indexes what every solve needs, so that the first check does not wait for them. Optional."""
    rule_classes()
    # numpy loads these at their first use, which takes as long as a small solve.
    for module in ("numpy.ma", "numpy.random"):
        import_module(module)
    airline.derived(Timetable)
    airline.geography.matrix(airline.geography.airports)


def _without_a_search(problem: Problem, found: Shortcut) -> Proposal:
    # The published schedule is the cheapest of all, unless savings count.
    is_least = not problem.policy.count_savings and not changed_tails(problem.airline.published, found.plan)
    option = describe(problem, found.plan, found.placed, None)
    covers = "all plans" if is_least else "all plans that keep what earlier revisions agreed"
    if problem.policy.count_savings:
        bound = min(bound_without_a_search(problem, found.window), option.cost.total)
        option = describe(problem, found.plan, found.placed, bound)
        covers = (
            "all plans in this window; no savings were sought, because the checks are met without a search"
        )
    search = Search(
        method=problem.policy.method, bound_covers=covers, margin_hours=problem.policy.margin_hours
    )
    return _proposal(problem, found.window, [option], search)


def _what_the_bound_covers(solution: Solution) -> str:
    problem, (start, end) = solution.job.problem, solution.focus
    covers = "all plans in this window with the policy's options"
    fleets = problem.airline.fleet_of
    others = {
        fleet.name for tail, fleet in fleets.items() if tail not in {*solution.tails, *problem.locked_tails}
    }
    if others:
        covers += (
            f" that leave the {', '.join(sorted(others))} as they are"
            if len(others) < 4
            else " that leave other swap groups as they are"
        )
    if solution.start:
        covers += f", and that keep the waiting proposal outside {minute_text(start)} to {minute_text(end)}"
    return covers


def _proposal(problem: Problem, window: Span, options: list[Option], search: Search) -> Proposal:
    cost = options[0].cost
    profit = round(sum(planned_profit(problem.airline, window).values()), 2)
    return Proposal(
        **dict(options[0]),
        window=Window(start=from_minute(window.start), end=from_minute(window.end)),
        search=search.model_copy(
            update={"gap": gap_between(cost.total, cost.lower_bound), "window_profit": profit}
        ),
        alternatives=tuple(options[1:]),
    )
