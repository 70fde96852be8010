"""A what-if without Redis: the outcome that the service would give on the untouched schedule."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import orjson

from tailswap_schemas.chain import GENESIS
from tailswap_schemas.decisions import Refusal
from tailswap_schemas.envelope import Envelope
from tailswap_schemas.inputs import MaintenanceExpected, ScheduleData, SchedulePublished
from tailswap_schemas.outcomes import Outcome
from tailswap_schemas.policy import Policy
from tailswap_schemas.tables import Schedule
from tailswap_service.core.checks import announce, lifecycle
from tailswap_service.core.checks.planner import problem_of
from tailswap_service.core.decide import decide
from tailswap_service.core.evolve import evolve, with_checks
from tailswap_service.core.inputs.parse import Entry, read_entry
from tailswap_service.core.present import present
from tailswap_service.core.refusals import IgnoredError, RejectedError
from tailswap_service.core.state import State
from tailswap_service.errors import UserError
from tailswap_service.files.bulk import collector_paused
from tailswap_service.files.event import read_events
from tailswap_service.files.policy import read_policy
from tailswap_service.files.schedule import read_schedule
from tailswap_service.text import printable
from tailswap_solver.problem import Problem

__all__ = ["plan", "problem"]

AIRLINE = "WHATIF"

Event = bytes | Mapping[str, Any] | Envelope
Events = Event | Sequence[Event] | Path | str

_UNDATED = datetime(1971, 1, 1, tzinfo=UTC)


def plan(
    schedule: Schedule | Path | str, event: Events, policy: Policy | Path | str | None = None
) -> Outcome:
    """The outcome of a `maintenance.expected` event. Several events are planned for jointly.

    schedule: the tables, or the path of their folder or workbook.
    event: a dict, JSON bytes or a model; a list of those; or the path of an event file.
    policy: a policy, or the path of one; the defaults if absent.

    A check that is invalid or cannot be met gives `event.rejected` or `revision.failed`, with
    `data.reason`. Files that cannot be read, and tables that contradict each other, raise UserError.
    """
    state, entries = _prepare(schedule, event, policy)
    for entry in entries[:-1]:
        try:
            state = _announce(state, entry)
        except UserError:
            return decide(state, entry)
    return decide(state, entries[-1])


def problem(
    schedule: Schedule | Path | str, event: Events, policy: Policy | Path | str | None = None
) -> Problem:
    """What `plan` asks of the solver. An event that would be rejected raises UserError."""
    state, entries = _prepare(schedule, event, policy)
    for entry in entries:
        state = _announce(state, entry)
    now = present(state, entries[-1].time or _UNDATED)
    waiting = (lifecycle.demand(check, now) for check in state.checks.values() if check.status == "proposed")
    demands = [demand for demand in waiting if demand]
    requested = [demand.requested for demand in demands if demand.requested]
    released = [demand.released for demand in demands if demand.released]
    return problem_of(state, now, requested, released, None, ())


def _prepare(
    schedule: Schedule | Path | str, event: Events, policy: Policy | Path | str | None
) -> tuple[State, list[Entry]]:
    """The state once the schedule is published, and the events in the order of their times."""
    tables = schedule if isinstance(schedule, Schedule) else read_schedule(schedule)
    settings = policy if isinstance(policy, Policy) else read_policy(policy)
    given = read_events(event, schedule=tables) if isinstance(event, Path | str) else event
    events = [given] if isinstance(given, bytes | Mapping | Envelope) else given
    entries = [read_entry(f"2-{n}", {b"data": _as_bytes(each)}) for n, each in enumerate(events)]
    entries.sort(key=lambda entry: entry.time or _UNDATED)
    if not entries:
        raise UserError("there is no event to plan for")
    if len(entries) > 1 and any(e.event and not isinstance(e.event, MaintenanceExpected) for e in entries):
        raise UserError("only maintenance.expected events can be planned for together")
    return _published(tables, settings, entries[0].time or _UNDATED), entries


def _as_bytes(event: Event) -> bytes:
    if isinstance(event, Envelope):
        return event.to_bytes()
    return event if isinstance(event, bytes) else orjson.dumps(dict(event))


@collector_paused()
def _published(schedule: Schedule, policy: Policy, time: datetime) -> State:
    # The rows are valid already, so they skip the way through JSON that a stream entry takes.
    data = ScheduleData.model_construct(None, **dict(schedule), policy=policy)
    event = SchedulePublished(id="schedule", source="tailswap/plan", time=time, data=data)
    state, entry = State.empty(AIRLINE), Entry("1-0", GENESIS, event, time=time)
    outcome = decide(state, entry)
    if isinstance(outcome.data, Refusal):
        raise UserError(printable(outcome.data.reason))
    return evolve(state, entry, outcome)


def _announce(state: State, entry: Entry) -> State:
    """With the check waiting for a plan, so that the next revision covers it too."""
    if not isinstance(entry.event, MaintenanceExpected):
        raise UserError(printable(entry.problem or f"type: expected maintenance.expected, not {entry.type}"))
    try:
        return with_checks(state, [announce.announced(state, entry.event)])
    except (RejectedError, IgnoredError) as error:
        raise UserError(printable(str(error))) from None
