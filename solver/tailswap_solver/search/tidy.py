"""Taking needless changes out of a finished plan."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from tailswap_solver.domain.plan_index import changed_tails
from tailswap_solver.plan import Line, Plan
from tailswap_solver.search.job import Job, Judged
from tailswap_solver.work import WorkBudget


def tidied(job: Job, base: Judged, plan: Judged, budget: WorkBudget) -> Judged:
    """`base` is the plan that the search started from."""

    def if_valid(lines: Mapping[str, Line]) -> Judged:
        other = job.judge(replace(plan.plan, lines={**plan.plan.lines, **lines}), budget)
        return plan if other.faults else other

    for tails in _unasked_changes(job, base, plan.plan.lines):
        plan = if_valid({tail: base.plan.lines[tail] for tail in tails})
    for tail, ferry in [(tail, leg) for leg, tail, _ in plan.revised.changed if leg.kind == "ferry"]:
        # A ferry that was agreed keeps its id and time, if it serves as well as a new one on its route.
        for old, was_on in plan.revised.before.values():
            alike = (old.kind, old.origin, old.destination) == ("ferry", ferry.origin, ferry.destination)
            same_fleet = job.problem.airline.fleet_of[was_on] is job.problem.airline.fleet_of[tail]
            if alike and same_fleet and old.id not in plan.revised.after:
                plan = if_valid({tail: tuple(old if leg == ferry else leg for leg in plan.plan.lines[tail])})
    return plan


def _unasked_changes(job: Job, base: Judged, lines: Plan) -> Iterator[set[str]]:
    """Groups of tails that undo earlier changes, and trade no legs with a tail that has a check to place.

    For example, a planner chose a dearer alternative last week. A check in another part of the fleet could
    now take credit for undoing that. Only a revision that gives a check back is meant to.
    """
    problem, before = job.problem, base.plan.lines
    published = problem.airline.published
    earlier = {
        name
        for tail in changed_tails(published, before)
        for name in _differing(published[tail], before[tail])
    }
    if not earlier or (base.plan.to_release and (problem.gives_back or problem.draft)):
        return
    checked = {check.tail for check in problem.checks if check.id not in base.plan.slots}
    groups: list[tuple[set[str], set[str]]] = []
    for tail in changed_tails(before, lines):
        tails, legs = {tail}, _differing(before[tail], lines[tail])
        for group in [group for group in groups if group[1] & legs]:
            groups.remove(group)
            tails, legs = tails | group[0], legs | group[1]
        groups.append((tails, legs))
    yield from (tails for tails, legs in groups if legs & earlier and not tails & checked)


def _differing(one: Line, other: Line) -> set[str]:
    return {name for leg in {*one} ^ {*other} for name in leg.serves or (leg.id,)}
