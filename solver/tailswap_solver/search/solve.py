"""One search for the best plan in one window: each independent part of the fleet in turn."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tailswap_schemas.fields import minute_text
from tailswap_schemas.limits import MAX_WINDOW_DAYS
from tailswap_solver.domain.working_plan import WorkingPlan
from tailswap_solver.methods.result import Statistics
from tailswap_solver.network.scope import Scope
from tailswap_solver.plan import Check, Span
from tailswap_solver.problem import OutOfWorkError, TooLargeError
from tailswap_solver.search.bounds import may_wait_in_a_stop
from tailswap_solver.search.exact_search import solve_scope
from tailswap_solver.search.job import Job, Judged
from tailswap_solver.search.paper_methods import solve_as_the_paper
from tailswap_solver.search.scopes import independent_parts
from tailswap_solver.search.shortcuts import slots_in
from tailswap_solver.search.tails_alone import by_tail_changes_alone
from tailswap_solver.search.tidy import tidied
from tailswap_solver.work import WorkBudget

# The least share of the work left that a part gets, however few its tails.
LEAST_SHARE = 0.3


@dataclass(frozen=True)
class Solution:
    """A valid plan. `bound` holds for all plans that change only `tails`, and only within `focus`.

    start: the draft that the search went on from, if any.
    unfinished: whether more work might have found a cheaper plan.
    """

    job: Job
    best: Judged
    bound: float
    tails: frozenset[str]
    focus: Span
    start: WorkingPlan | None
    statistics: Statistics
    unfinished: bool
    branches: int


def search(
    job: Job,
    budget: WorkBudget,
    start: WorkingPlan | None = None,
    focus: Span | None = None,
    known: Judged | None = None,
) -> Solution | None:
    """The best plan that the policy's method finds; None if it shows that there is none.

    start, focus: a plan to go on from, and the part of the window in which that may change.
    known: a valid plan to beat.
    """
    problem, window = job.problem, focus or job.window
    if job.window.end - job.window.start > MAX_WINDOW_DAYS * 24 * 60:
        raise TooLargeError(
            f"the window would run from {minute_text(job.window.start)} to {minute_text(job.window.end)}, "
            f"past the limit of {MAX_WINDOW_DAYS} days; plan checks that are months apart one at a time, "
            "and publish a new schedule for an absence of months"
        )
    plan = _with_decided_checks(job, start or WorkingPlan.unchanged(problem), window)
    if plan is None:
        return None
    base, to_place = (
        job.judge(plan, budget),
        [check for check in problem.checks if check.id not in plan.slots],
    )
    parts = independent_parts(
        job.rules, window, plan.lines, {check.tail for check in (*to_place, *plan.to_release)}
    )
    found = _solve_parts(job, budget, base, window, parts, to_place, known)
    if not found or job.any_plan:
        return found
    # A tail of another swap group may help after all, as by holding a flight for late passengers.
    helpers = {tail for rule in job.rules for tail in rule.tails_that_could_help(found.best.revised)}
    if (helpers := helpers - found.tails - problem.locked_tails) and not budget.is_spent:
        found = (
            _solve_parts(job, budget, base, window, [found.tails | helpers], to_place, found.best) or found
        )
    return replace(found, start=start, best=tidied(job, base, found.best, budget))


def _with_decided_checks(job: Job, plan: WorkingPlan, window: Span) -> WorkingPlan | None:
    """Places the checks that no search can help: those of locked tails, and those that legs before the window
    have left behind. None if the plan misses one of them."""
    problem = job.problem

    def is_decided(check: Check) -> bool:
        gone = (
            trip
            for trip in problem.airline.trips(check.tail, plan.lines[check.tail])
            if trip.departure < window.start
        )
        over = max(check.end, check.deadline + 1)
        return check.tail in problem.locked_tails or any(over <= trip.legs[-1].departure for trip in gone)

    slots = slots_in(
        problem, plan.lines, [c for c in problem.checks if c.id not in plan.slots and is_decided(c)]
    )
    return None if slots is None else replace(plan, slots={**plan.slots, **{slot.id: slot for slot in slots}})


def _solve_parts(
    job: Job,
    budget: WorkBudget,
    base: Judged,
    window: Span,
    parts: Sequence[Collection[str]],
    to_place: Sequence[Check],
    known: Judged | None,
) -> Solution | None:
    """Small parts go first, so that the work which they leave goes to the large ones."""

    def size(tails: Collection[str]) -> int:
        return len(tails) * max(sum(check.tail in tails for check in to_place), 1)

    policy, size_left = job.problem.policy, sum(map(size, parts))
    is_exact = policy.method == "exact" and not policy.two_stage
    plan, bound, statistics, unfinished, branches = base, base.cost, Statistics(), False, 0
    for tails in sorted(parts, key=size):
        scope = Scope(
            job.rules, window, plan.plan, tails, [check for check in to_place if check.tail in tails]
        )
        share, size_left = budget.part(max(size(tails) / size_left, LEAST_SHARE)), size_left - size(tails)
        if is_exact and (free := by_tail_changes_alone(job, scope, plan, share)):
            plan = free
            continue
        if is_exact:
            rounds = solve_scope(
                job, scope, plan, share, known and _with_part_of(job, plan, known, tails, share)
            )
        else:
            rounds = solve_as_the_paper(job, scope, plan, share)
        if rounds.best is None:
            if rounds.bound < np.inf and (is_exact or share.is_spent):
                raise OutOfWorkError(
                    f"the work that effort = {policy.effort:g} allows ran out before a plan was found; "
                    "one may still exist, so raise effort in the policy, or announce fewer checks at once"
                )
            return None
        bound += (rounds.plain_bound if may_wait_in_a_stop(scope) else rounds.bound) - plan.cost
        unfinished |= not rounds.closes_gap(rounds.best.cost) and (is_exact or share.is_spent)
        plan, statistics, branches = (
            rounds.best,
            statistics + rounds.statistics,
            branches + rounds.branches_explored,
        )
    if plan.faults:
        return None
    return Solution(
        job,
        plan,
        bound,
        frozenset(tail for tails in parts for tail in tails),
        window,
        None,
        statistics,
        unfinished,
        branches,
    )


def _with_part_of(
    job: Job, plan: Judged, known: Judged, tails: Collection[str], budget: WorkBudget
) -> Judged:
    """The plan, with these tails as the known plan has them."""
    lines = {**plan.plan.lines, **{tail: known.plan.lines[tail] for tail in tails}}
    slots = {
        **plan.plan.slots,
        **{name: slot for name, slot in known.plan.slots.items() if slot.tail in tails},
    }
    to_release = tuple(check for check in plan.plan.to_release if check.tail not in tails)
    return job.judge(WorkingPlan(lines, slots, to_release), budget)
