"""What-ifs: the outcome that the service would give for an event, with nothing stored.

This module is the public face. `scenario` tries events on a state, which comes from a schedule or from
a running service. `starts` prices each start of one check, in the processes of `workers`.
"""

from collections.abc import Iterable
from pathlib import Path

from tailswap_schemas.outcomes import Outcome
from tailswap_schemas.policy import Policy
from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.tables import Schedule
from tailswap_service.files.event import read_events
from tailswap_service.files.policy import read_policy
from tailswap_service.files.schedule import read_schedule
from tailswap_service.whatif.scenario import AIRLINE, Event, Scenario
from tailswap_solver.problem import Problem

__all__ = ["AIRLINE", "Event", "Events", "plan", "problem"]

Events = Event | Iterable[Event] | Path | str


def plan(
    schedule: Schedule | Path | str,
    event: Events,
    policy: Policy | Path | str | None = None,
    restrictions: Iterable[Restriction] = (),
) -> Outcome:
    """The outcome of a `maintenance.expected` event. Several events are planned for jointly.

    schedule: the tables, or the path of their folder or workbook.
    event: a dict, JSON bytes or a model; a list of those; or the path of an event file.
    policy: a policy, or the path of one; the defaults if absent.
    restrictions: what the plan may not do, such as `Restriction(kind="lock_tail", tail="B-18301")`.

    A check that is invalid or cannot be met gives `event.rejected` or `revision.failed`, with
    `data.reason`. UserError is raised for files that cannot be read, for tables that contradict each
    other, and for a restriction that names something unknown.
    """
    return _scenario(schedule, event, policy, restrictions).outcome()


def problem(
    schedule: Schedule | Path | str,
    event: Events,
    policy: Policy | Path | str | None = None,
    restrictions: Iterable[Restriction] = (),
) -> Problem:
    """What `plan` asks of the solver. An event that would be rejected raises UserError."""
    return _scenario(schedule, event, policy, restrictions).problem()


def _scenario(
    schedule: Schedule | Path | str,
    event: Events,
    policy: Policy | Path | str | None,
    restrictions: Iterable[Restriction],
) -> Scenario:
    tables = schedule if isinstance(schedule, Schedule) else read_schedule(schedule)
    settings = policy if isinstance(policy, Policy) else read_policy(policy)
    events = read_events(event, schedule=tables) if isinstance(event, Path | str) else event
    return Scenario.on_schedule(tables, settings, events).restricted(restrictions)
