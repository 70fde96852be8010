"""Going on from a proposal that awaits its verdict,
so that a new check does not reopen all the earlier ones."""

from dataclasses import dataclass, replace

from tailswap_solver.domain.working_plan import WorkingPlan
from tailswap_solver.plan import Check, Span, apply_rotations
from tailswap_solver.rules.all_rules import Rules
from tailswap_solver.search.job import Job, Judged
from tailswap_solver.search.window import window_around, window_of
from tailswap_solver.work import WorkBudget


@dataclass(frozen=True)
class Draft:
    """`margin_hours` is the margin that the draft's own changes need."""

    judged: Judged
    margin_hours: float

    @property
    def plan(self) -> WorkingPlan:
        return self.judged.plan

    def focus(self, margin_hours: float, window: Span) -> Span:
        """The part of the window around the checks that are new since the draft, or have changed."""
        problem = self.judged.revised.problem
        new = [check for check in problem.checks if check.id not in self.plan.slots]
        spans = window_around(Rules(replace(problem, plan=self.plan.lines)), new, margin_hours)
        given_up = Rules(replace(problem, released=self.plan.to_release))
        spans += window_around(given_up, self.plan.to_release, max(margin_hours, self.margin_hours))
        start, end = Span.around([*spans, problem.reopen] if problem.reopen else spans)
        return Span(min(max(start, window.start), window.end), max(min(end, window.end), window.start))


def usable_draft(rules: Rules, budget: WorkBudget) -> Draft | None:
    """The problem's draft, if it is still valid for the checks that it was made for
    and has something to give."""
    problem, policy = rules.problem, rules.problem.policy
    if problem.draft is None or any(
        rotation.tail not in problem.plan for rotation in problem.draft.rotations
    ):
        return None
    asked, slots, stale = {check.id: check for check in problem.checks}, {}, []
    for slot in map(Check.from_row, problem.draft.checks):
        check = asked.get(slot.id)
        if check and check.start <= slot.start <= check.deadline and check.starting_at(slot.start) == slot:
            slots[slot.id] = slot
        else:
            stale.append(slot)
    to_release = (*stale, *problem.released)
    has_news = len(slots) < len(asked) or to_release
    # Whether the draft's lines allow for an absence that moves its tail is not known once that is released.
    if not slots or not has_news or any(check.release_airport != check.airport for check in to_release):
        return None
    plan = WorkingPlan(apply_rotations(problem.plan, problem.draft.rotations), slots, to_release)
    optional = [rule for rule in rules if rule.is_optional]
    for hours in dict.fromkeys((policy.margin_hours, policy.max_margin_hours)):
        judged = Job(rules, window_of(problem, hours), hours).judge(plan, budget)
        excused = {fault for rule in optional for fault in rule.faults(judged.revised)}
        if all(fault in excused or fault.check in asked.keys() - slots for fault in judged.faults):
            return Draft(judged, hours)
    return None
