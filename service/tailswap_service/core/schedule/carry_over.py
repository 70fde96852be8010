"""Which checks go on into a new schedule, and whether its plan meets each of them."""

from collections.abc import Iterator
from dataclasses import replace

from tailswap_schemas.decisions import CheckState
from tailswap_schemas.fields import to_minute
from tailswap_schemas.inputs import ExpectedCheck
from tailswap_schemas.tables import CheckRow
from tailswap_service.core import limits
from tailswap_service.core.checks import lifecycle
from tailswap_service.core.checks.lifecycle import changed
from tailswap_service.core.checks.planner import problem_of
from tailswap_service.core.schedule.roll_forward import NewPlan
from tailswap_service.core.state import State
from tailswap_solver.plan import Check, Span
from tailswap_solver.problem import Problem
from tailswap_solver.rules.validate import revision_faults
from tailswap_solver.search.shortcuts import slots_in


def checks(old: State, fresh: State, new: NewPlan, now: int, whole: bool) -> Iterator[CheckState]:
    """Every check under the new schedule: `committed` if its plan meets it, else `proposed`.

    fresh: the state with the new schedule in force. whole: whether the event sent a whole schedule.
    """
    merged = _merged(old, new, _carried(old, new, now, whole))
    merged = [limits.after_pruning(check, new.gone, new.horizon) for check in merged]
    # The schedule's own checks come first, so that they keep their hangar bays.
    merged.sort(key=lambda check: check.as_of is not None)
    standing = {name: Check.from_row(row) for name, row in new.links.items()}
    fresh = replace(fresh, held=standing)
    with_links = problem_of(fresh, now, (), (), None, ())
    for check in merged:
        if settled := _settled(fresh, with_links, check, new):
            if settled.held:
                standing[check.check] = Check.from_row(settled.held)
            yield settled


def _carried(old: State, new: NewPlan, now: int, whole: bool) -> list[CheckState]:
    if new.sent.effective_from:
        # A whole schedule lists all its standing checks that are still to come.
        return [
            check
            for check in old.checks.values()
            if _last_minute(check) > new.horizon
            and not (whole and check.as_of is None and to_minute(check.request.start) >= now)
        ]
    # No earlier revision is left to undo, but a settled slot is still worth trying first.
    return [
        changed(check, window=None, held=check.held if check.status == "committed" else None)
        for check in old.checks.values()
        if check.as_of and _last_minute(check) > now
    ]


def _last_minute(check: CheckState) -> int:
    return max(lifecycle.latest_end(check.request), to_minute(check.held.end) if check.held else 0)


def _merged(old: State, new: NewPlan, carried: list[CheckState]) -> list[CheckState]:
    """An event about a check outranks its row in the table, since the table may be an old file sent again."""
    merged = {}
    for row in new.sent.checks:
        known = old.checks.get(row.check)
        pruned = known.pruned if known and known.pruned and known.pruned.until == row.counted_from else None
        request = lifecycle.as_request(row)
        merged[row.check] = CheckState(
            check=row.check, status="committed", request=request, held=row, pruned=pruned
        )
    for check in carried:
        listed = merged.get(check.check)
        if not listed or (check.status != "failed" and (check.as_of or check.request == listed.request)):
            merged[check.check] = check
    return list(merged.values())


def _settled(state: State, with_links: Problem, check: CheckState, new: NewPlan) -> CheckState | None:
    """The check against the new plan. None if the plan misses it and it is over.

    state: holds the slots settled so far. with_links: the plan with only the absences that move a tail.
    """
    held, now = new.links.get(check.check), with_links.now
    if held is None and check.held and _slot(with_links, lifecycle.as_request(check.held)):
        held = check.held
    if check.cancelled:
        unchanged = check.status == "cancelled" and held and held == check.held
        return check if unchanged else changed(check, held=held, status="proposed" if held else "cancelled")
    if check.status == "committed" and held and held == check.held and _is_allowed(state, check, held, now):
        return check
    if check.status == "failed" and not held:
        return check
    if not held and _last_minute(check) <= now:
        return None
    held = held or _slot(with_links, check.request)
    fits = held and lifecycle.satisfies(held, check.request) and _is_allowed(state, check, held, now)
    reason = None if check.status == "open" else check.reason
    return changed(check, held=held, status="committed" if fits else "proposed", reason=reason)


def _slot(problem: Problem, request: ExpectedCheck) -> CheckRow | None:
    """The earliest time at which the plan has the tail on the ground at the check's airport."""
    if request.tail not in problem.plan or lifecycle.moves_tail(request):
        return None
    slots = slots_in(problem, problem.plan, [lifecycle.as_check(limits.without_limits(request))])
    return lifecycle.as_check(request).starting_at(slots[0].start).to_row() if slots else None


def _is_allowed(state: State, check: CheckState, slot: CheckRow, now: int) -> bool:
    """Whether a slot that is still to come keeps its limits and has a hangar bay.

    The schedule's own checks are taken as legal, as long as kept revisions make their limits no worse.
    """
    assert state.airline
    if to_minute(slot.start) <= now:
        return True
    line = state.plan[slot.tail]
    if check.as_of is None:
        return not limits.is_exceeded(slot, line, tolerated=state.airline.published[slot.tail])
    if limits.is_exceeded(slot, line):
        return False
    if not state.airline.schedule.hangars or lifecycle.moves_tail(slot):
        return True
    problem = problem_of(state, now, [lifecycle.as_request(slot)], (), None, ())
    return not revision_faults(problem, state.plan, Span(now, now), problem.checks)
