"""Puts a new schedule in force, and plans again for the checks that it no longer meets."""

from dataclasses import replace

from tailswap_schemas.consistency import problems
from tailswap_schemas.decisions import AcceptedSchedule, Publication, Revision
from tailswap_schemas.fields import from_minute
from tailswap_schemas.inputs import ScheduleData, SchedulePublished
from tailswap_service.core import limits
from tailswap_service.core.checks.planner import Planning, Solve
from tailswap_service.core.evolve import under, with_checks
from tailswap_service.core.inputs.messages import listed
from tailswap_service.core.order import outranks
from tailswap_service.core.present import Timing
from tailswap_service.core.refusals import RejectedError
from tailswap_service.core.restrictions import without_expired
from tailswap_service.core.rotations import differences
from tailswap_service.core.schedule import carry_over
from tailswap_service.core.schedule.join_lines import links_in
from tailswap_service.core.schedule.resend import as_roll
from tailswap_service.core.schedule.roll_forward import NewPlan, roll
from tailswap_service.core.state import State
from tailswap_solver.airline import Airline
from tailswap_solver.plan import NEVER


def publish(event: SchedulePublished, timing: Timing, solve: Solve) -> AcceptedSchedule | Revision:
    state, now = timing.state, timing.now
    new = _new_plan(state, event.data, now)
    publication = _publication(state, event, timing, new)
    fresh = without_expired(under(state, publication, new.airline))
    fresh = with_checks(fresh, carry_over.checks(state, fresh, new, now, whole=not event.data.effective_from))

    planning = Planning(replace(fresh, refused=()), now, solve)
    revision = planning.revision()
    final = with_checks(fresh, revision.check_states if revision else planning.left_out()).checks
    dropped = [name for name, c in state.checks.items() if name not in final and c.status != "cancelled"]
    notes = (*publication.notes, *(f"check {name} stays open: {why}" for name, why in planning.unmet.items()))
    publication = publication.model_copy(update={"dropped": tuple(dropped), "notes": notes})
    decision = revision or AcceptedSchedule(publication=publication).under(fresh.restrictions)
    supersedes = state.waiting.revision if state.waiting else None
    return decision.model_copy(
        update={"publication": publication, "check_states": tuple(final.values()), "supersedes": supersedes}
    )


def _new_plan(state: State, sent: ScheduleData, now: int) -> NewPlan:
    if sent.effective_from:
        return roll(state, sent, now)
    schedule = sent.tables()
    if found := problems(schedule):
        raise RejectedError(listed([f"data.{problem}" for problem in found]))
    if rolled := as_roll(state, sent, now):
        return rolled
    airline = Airline(schedule)
    begins = min(now, airline.flights[0].departure if airline.flights else NEVER)
    gone = {tail: tuple(leg for leg in line if leg.departure < begins) for tail, line in state.plan.items()}
    links = {row.check: row for row in links_in(schedule.checks)}
    return NewPlan(sent, airline, airline.published, links, gone, begins)


def _publication(state: State, event: SchedulePublished, timing: Timing, new: NewPlan) -> Publication:
    policy, policy_as_of, notes = state.policy, state.policy_as_of, list(new.notes)
    if event.data.policy and outranks(policy_as_of, event.time, timing):
        notes.append("the policy in force stays, because it is newer than the one sent with this schedule")
    elif event.data.policy:
        policy, policy_as_of = event.data.policy, event.time
    rolled_from, pruned_before = new.sent.effective_from, None
    if rolled_from:
        pruned_before = state.pruned_before if new.horizon == -NEVER else from_minute(new.horizon)
        to_come = (row for row in new.sent.checks if row.start > from_minute(timing.now))
        notes += filter(None, (limits.uncountable(row, state.pruned_before) for row in to_come))
    return Publication(
        schedule=new.airline.schedule,
        policy=policy,
        policy_as_of=policy_as_of,
        kept=differences(new.airline.published, new.plan),
        effective_from=rolled_from,
        pruned_before=pruned_before,
        notes=tuple(notes),
    )
