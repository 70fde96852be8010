"""The searches of one event: on top of a draft if there is one, in a wider window if that may pay, and at
last without the optional rules."""

from contextlib import suppress

from tailswap_solver.problem import NoPlanError, OutOfWorkError, Problem, TooLargeError
from tailswap_solver.rules.all_rules import Rules, optional_rules
from tailswap_solver.search.draft import Draft, usable_draft
from tailswap_solver.search.job import Job, Judged, OnStage
from tailswap_solver.search.solve import Solution, search
from tailswap_solver.search.window import window_of
from tailswap_solver.work import WorkBudget

# Shares of the work: for a search that has another to fall back on, and the least that a wider window needs.
BEFORE_A_FALLBACK, WORTH_A_WIDER_WINDOW = 0.7, 0.1


def best_plan(problem: Problem, budget: WorkBudget, on_stage: OnStage) -> Solution | None:
    """None if there is no plan. Raises `OutOfWorkError` if the work ran out before that was known."""
    rules = Rules(problem)
    draft = usable_draft(rules, budget)
    tries = [(rules, draft), (rules, None)] if draft else [(rules, None)]
    if any(rule.is_optional for rule in rules):
        tries = [tries[0], *((Rules(problem, without=optional_rules()), start) for _, start in tries)]
    for rules, draft in tries[:-1]:
        try:
            if found := _in_a_growing_window(rules, draft, budget.part(BEFORE_A_FALLBACK), on_stage):
                return found
        except OutOfWorkError:
            continue
    return _in_a_growing_window(*tries[-1], budget, on_stage)


def _in_a_growing_window(
    rules: Rules, draft: Draft | None, budget: WorkBudget, on_stage: OnStage
) -> Solution | None:
    policy = rules.problem.policy

    def within(hours: float, known: Judged | None = None) -> Solution | None:
        margin = max(hours, draft.margin_hours) if draft else hours
        job = Job(
            rules,
            window_of(rules.problem, margin),
            margin,
            on_stage,
            may_grow=hours < policy.max_margin_hours,
        )
        start, focus = (draft.plan, draft.focus(hours, job.window)) if draft else (None, None)
        return search(job, budget, start, focus, known)

    narrow, earlier = within(policy.margin_hours), draft.judged.ferries_or_cancels if draft else set()
    if policy.max_margin_hours <= policy.margin_hours:
        return narrow
    if narrow is None:
        try:
            return within(policy.max_margin_hours)
        except TooLargeError:
            return None
    if narrow.best.ferries_or_cancels - earlier and budget.left > WORTH_A_WIDER_WINDOW * budget.allowed:
        with suppress(NoPlanError):
            wide = within(policy.max_margin_hours, narrow.best)
            if wide and wide.best.cost < narrow.best.cost - 0.01:
                return wide
    return narrow
