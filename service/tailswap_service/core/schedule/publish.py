"""A new schedule, and the checks that are carried into it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from tailswap_schemas.consistency import problems
from tailswap_schemas.decisions import AcceptedSchedule, CheckState, Publication, Revision
from tailswap_schemas.fields import to_minute
from tailswap_schemas.inputs import SchedulePublished
from tailswap_schemas.tables import CheckRow, Schedule
from tailswap_service.core.checks import lifecycle
from tailswap_service.core.checks.lifecycle import changed
from tailswap_service.core.checks.planner import Planning, Solve, problem_of
from tailswap_service.core.evolve import under, with_checks
from tailswap_service.core.inputs.messages import listed
from tailswap_service.core.refusals import RejectedError
from tailswap_service.core.schedule.resend import as_roll, without_past_links
from tailswap_service.core.schedule.roll_forward import roll
from tailswap_service.core.snapshot import differences
from tailswap_service.core.state import State
from tailswap_solver.airline import Airline
from tailswap_solver.plan import Check
from tailswap_solver.search.shortcuts import slots_in


def publish(state: State, event: SchedulePublished, solve: Solve) -> AcceptedSchedule | Revision:
    policy, rolled = event.data.policy or state.policy, None
    if event.data.effective_from:
        event = without_past_links(event)
        rolled = roll(state, event)
    else:
        schedule = _consistent(event.data.tables())
        event, rolled = as_roll(state, event) or (event, None)
    if rolled:
        start = event.data.effective_from
        airline, links, now = rolled.airline, rolled.links, rolled.now
        kept = differences(airline.published, rolled.plan)
        publication = Publication(
            schedule=airline.schedule, policy=policy, kept=kept, effective_from=start, notes=rolled.notes
        )
        carried = [check for check in state.checks.values() if _last_minute(check) > rolled.horizon]
    else:
        now = to_minute(event.time)
        airline, links = (
            Airline(schedule),
            {row.check: row for row in schedule.checks if lifecycle.moves_tail(row)},
        )
        publication = Publication(schedule=schedule, policy=policy)
        carried = [_afresh(c) for c in state.checks.values() if c.as_of and _last_minute(c) > now]

    fresh = under(state, publication, airline)
    fresh = with_checks(fresh, _settled(fresh, _merged(event.data.checks, carried), links, now))
    planning = Planning(replace(fresh, refused=()), now, solve)
    revision = planning.revision()
    final = with_checks(fresh, revision.check_states if revision else planning.left_out()).checks
    dropped = [name for name, c in state.checks.items() if name not in final and c.status != "cancelled"]
    notes = (*publication.notes, *(f"check {name} stays open: {why}" for name, why in planning.unmet.items()))
    publication = publication.model_copy(update={"dropped": tuple(dropped), "notes": notes})
    states, supersedes = tuple(final.values()), state.waiting.revision if state.waiting else None
    if revision is None:
        return AcceptedSchedule(publication=publication, check_states=states, supersedes=supersedes)
    return revision.model_copy(
        update={"publication": publication, "check_states": states, "supersedes": supersedes}
    )


def _consistent(schedule: Schedule) -> Schedule:
    if found := problems(schedule):
        raise RejectedError(listed([f"data.{problem}" for problem in found]))
    return schedule


def _last_minute(check: CheckState) -> int:
    return max(lifecycle.latest_end(check.request), to_minute(check.held.end) if check.held else 0)


def _afresh(check: CheckState) -> CheckState:
    """A whole new schedule has nothing to give back. A settled slot is still worth trying first."""
    settled = check.status == "committed"
    return changed(check, window=None, held=check.held if settled else None)


def _merged(table: Iterable[CheckRow], carried: Iterable[CheckState]) -> list[CheckState]:
    """Maintenance's own word on a check outranks a table, which may be an old file sent again."""
    merged = {
        row.check: CheckState(
            check=row.check, status="committed", request=lifecycle.as_request(row), held=row
        )
        for row in table
    }
    for check in carried:
        row = merged.get(check.check)
        if not row or (check.status != "failed" and (check.as_of or check.request == row.request)):
            merged[check.check] = check
    return list(merged.values())


def _settled(
    state: State, carried: list[CheckState], links: Mapping[str, CheckRow], now: int
) -> Iterable[CheckState]:
    """Each check against the new plan: `committed` if that meets it, else `proposed`, to be planned for."""
    assert state.airline
    standing = tuple(map(Check.from_row, links.values()))
    problem = replace(problem_of(state, now, (), (), None, ()), standing=standing)

    def met(check: Check) -> CheckRow | None:
        if check.tail not in state.plan or check.release_airport != check.airport:
            return None
        slots = slots_in(problem, state.plan, [check])
        return slots[0].to_row() if slots else None

    for check in carried:
        held = links.get(check.check) or (check.held and met(Check.from_row(check.held)) and check.held)
        if check.status in ("committed", "cancelled") and held and held == check.held:
            yield check
        elif check.cancelled:
            yield changed(check, held=held, status="proposed" if held else "cancelled")
        elif check.status == "failed" and not held:
            yield check
        elif held or _last_minute(check) > now:
            held = held or met(lifecycle.as_check(check.request))
            fits = held and lifecycle.satisfies(held, check.request)
            reason = None if check.status == "open" else check.reason
            yield changed(check, held=held, status="committed" if fits else "proposed", reason=reason)
