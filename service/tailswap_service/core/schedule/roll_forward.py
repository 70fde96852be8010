"""Rolls the schedule forward: joins the next flights on, and keeps the revisions made before them."""

from collections.abc import Mapping
from typing import NamedTuple

from tailswap_schemas.fields import minute_text, to_minute
from tailswap_schemas.inputs import ScheduleData
from tailswap_schemas.tables import CheckRow, Schedule
from tailswap_service.core import limits
from tailswap_service.core.checks import lifecycle
from tailswap_service.core.refusals import RejectedError
from tailswap_service.core.schedule import kept_plan
from tailswap_service.core.schedule.join_lines import (
    SpliceError,
    cut_at,
    hand_over,
    links_in,
    published_onward,
    stands_after,
)
from tailswap_service.core.schedule.merge_tables import extended
from tailswap_service.core.schedule.prune import DAYS_KEPT, prune
from tailswap_service.core.state import State
from tailswap_solver.airline import Airline
from tailswap_solver.plan import NEVER, Check, Plan
from tailswap_solver.rules.validate import plan_faults


class NewPlan(NamedTuple):
    """A schedule about to take effect, and the committed plan under it.

    sent: the event's tables, as they were understood.
    links: the absences that end at another airport, and that the plan is built around.
    gone: the legs, flown before `horizon`, that the plan no longer holds.
    """

    sent: ScheduleData
    airline: Airline
    plan: Plan
    links: Mapping[str, CheckRow]
    gone: Plan
    horizon: int
    notes: tuple[str, ...] = ()


def roll(state: State, sent: ScheduleData, now: int, whole: ScheduleData | None = None) -> NewPlan:
    """`whole` is the schedule that `sent` was cut from, if the event sent a whole one."""
    if state.airline is None:
        raise RejectedError("data.effective_from: no schedule is in force, so there is none to roll forward")
    sent = sent.model_copy(update={"checks": _checks_to_merge(state, sent)})
    airline = Airline(extended(state.airline, sent, complete=whole is not None))
    named = {row.leg_id: row.tail for row in sent.flights}
    faults = []
    for moment in _moments(state, airline.schedule, sent, now):
        try:
            plan, links, first_legs = _joined(state, airline, moment, now, named)
        except SpliceError as error:
            faults.append(str(error))
            continue
        notes = tuple(
            f"{tail} flies on from {leg} in place of {named[leg]}, which is elsewhere or not free"
            for tail, leg in first_legs.items()
            if named.get(leg, tail) != tail
        )
        # A doubted time prunes nothing, and neither is a leg pruned that the event lists.
        listed = (to_minute(row.departure) for row in (whole or sent).flights)
        latest = min([(state.clock or 0) - DAYS_KEPT * 24 * 60, *listed])
        return NewPlan(sent, *prune(airline, plan, links, latest), notes)
    raise RejectedError(
        f"data.effective_from: the new flights do not join the committed plan: {faults[0]}. "
        "Begin the changes after the revision under way, or publish a whole schedule"
    )


def _checks_to_merge(state: State, sent: ScheduleData) -> tuple[CheckRow, ...]:
    """Leaves out absences that moved a tail before the roll, since the lines in force already show them."""
    assert sent.effective_from
    return tuple(
        limits.less(row, limits.pruned_flying(row, state.checks.get(row.check)))
        for row in sent.checks
        if row.start >= sent.effective_from or not lifecycle.moves_tail(row)
    )


def _moments(state: State, schedule: Schedule, sent: ScheduleData, now: int) -> list[int]:
    """The times at which the committed plan might give way to the new flights, the latest first.

    The later the time, the more of the earlier revisions is kept.
    """
    assert state.airline and sent.effective_from
    first, name = min(duties(state.airline.schedule) ^ duties(schedule), default=(NEVER, ""))[:2]
    lines = (*state.plan.values(), *state.airline.published.values())
    flown = max((leg.departure for line in lines for leg in line if leg.departure < now), default=-NEVER)
    if first <= flown:
        raise RejectedError(
            f"data.flights: would change {name} at {minute_text(first)}, and it is now {minute_text(now)}"
        )
    revised = (to_minute(check.window.start) for check in state.checks.values() if check.window)
    moments = {first, to_minute(sent.effective_from), now, *revised}
    return sorted((moment for moment in moments if flown < moment <= first), reverse=True)


def duties(schedule: Schedule) -> set[tuple[int, str, tuple[str, ...], int]]:
    """All that moves an aircraft, each as (start, id, particulars, end), for comparing two schedules."""
    legs = {
        (
            to_minute(row.departure),
            row.leg_id,
            (row.flight, row.tail, row.origin, row.destination, row.through_from or ""),
            to_minute(row.arrival),
        )
        for row in schedule.flights
    }
    return legs | {
        (to_minute(row.start), row.check, (row.tail, row.airport, row.end_airport or ""), to_minute(row.end))
        for row in links_in(schedule.checks)
    }


def _joined(
    state: State, airline: Airline, moment: int, now: int, named: Mapping[str, str]
) -> tuple[Plan, Mapping[str, CheckRow], dict[str, str]]:
    """The committed plan up to the moment, and the published one after it.

    Also gives that plan's links, and each tail's first leg after the moment.
    """
    assert state.airline
    old = state.airline.legs
    heads, _ = cut_at(
        state.plan, moment, lambda leg: [old[n].departure for n in leg.serves] or [leg.departure]
    )
    heads = {tail: heads.get(tail, ()) for tail in airline.published}
    past, rest = cut_at(airline.published, moment)
    held = links_in(check.held for check in state.checks.values() if check.held)
    # A tail at the stop of a one-stop flight must fly its second leg.
    aboard = {airline.next_leg.get(line[-1].id): tail for tail, line in heads.items() if line}

    lines, bans = published_onward(airline, past, rest, moment), kept_plan.Bans(airline, now, named)
    for tail, line in lines.items():
        if rest[tail] and not line.bound:
            first, banned = rest[tail][0].id, bans.tails(rest[tail])
            wished = aboard.get(first) or named.get(first, tail)
            lines[tail] = line._replace(wished=wished, bound=first in aboard, banned=banned)
    takers = hand_over(stands_after(airline, heads, held, moment, turned=True), lines, airline.schedule)
    taken = {tail: rest[name] for name, tail in takers.items()}
    plan = {tail: head + taken[tail] for tail, head in heads.items()}
    links = {row.check: row for row in links_in(airline.schedule.checks) if to_minute(row.start) >= moment}
    links |= {row.check: row for row in held if to_minute(row.start) < moment}
    faults = plan_faults(airline, plan, map(Check.from_row, links.values()))
    if fault := faults[0] if faults else next(kept_plan.faults(airline, plan, now, bans), None):
        raise SpliceError(fault)
    return plan, links, {tail: line[0].id for tail, line in taken.items() if line}
