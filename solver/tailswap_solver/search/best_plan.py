"""The searches of one event: on top of a draft if there is one, in a wider window if that may pay, and at
last without the optional rules."""

from tailswap_solver.problem import OutOfWorkError, Problem, TooLargeError
from tailswap_solver.rules.all_rules import Rules, optional_rules
from tailswap_solver.search.draft import Draft, usable_draft
from tailswap_solver.search.job import Job, Judged, OnStage
from tailswap_solver.search.solve import Solution, search
from tailswap_solver.search.window import window_of
from tailswap_solver.work import WorkBudget

# The share of the work left for a search that another may follow.
BEFORE_A_WIDER_WINDOW, BEFORE_A_FALLBACK = 0.45, 0.7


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

    def within(hours: float, share: WorkBudget, known: Judged | None = None) -> Solution | None:
        margin = max(hours, draft.margin_hours) if draft else hours
        job = Job(rules, window_of(rules.problem, margin), margin, on_stage)
        start, focus = (draft.plan, draft.focus(hours, job.window)) if draft else (None, None)
        return search(job, share, start, focus, known)

    if policy.max_margin_hours <= policy.margin_hours:
        return within(policy.margin_hours, budget)
    try:
        narrow = within(policy.margin_hours, budget.part(BEFORE_A_WIDER_WINDOW))
    except OutOfWorkError:
        # A wider window is only more work.
        return within(policy.margin_hours, budget)
    if narrow and not _ferries_or_cancels(narrow.best, draft):
        return narrow
    try:
        wide = within(policy.max_margin_hours, budget, narrow.best if narrow else None)
    except TooLargeError:
        return narrow
    except OutOfWorkError:
        if narrow is None:
            raise
        return narrow
    return wide if wide and (narrow is None or wide.best.cost < narrow.best.cost - 0.01) else narrow


def _ferries_or_cancels(plan: Judged, draft: Draft | None) -> bool:
    """Beyond what the draft does."""

    def drastic(judged: Judged) -> set[str]:
        return {
            *judged.revised.cancelled,
            *(leg.id for leg, _, _ in judged.revised.changed if leg.kind == "ferry"),
        }

    return bool(drastic(plan) - (drastic(draft.judged) if draft else set()))
