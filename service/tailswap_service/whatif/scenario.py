"""Events to try, and the state to try them on. The service's own `decide` gives the outcome."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any, Self

import orjson

from tailswap_schemas.chain import GENESIS
from tailswap_schemas.decisions import Failure, Refusal, Revision
from tailswap_schemas.envelope import Envelope
from tailswap_schemas.fields import to_minute
from tailswap_schemas.follow import id_order
from tailswap_schemas.inputs import MaintenanceExpected, ScheduleData, SchedulePublished
from tailswap_schemas.outcomes import Outcome
from tailswap_schemas.policy import Policy
from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.tables import Schedule
from tailswap_service.core.checks import announce, lifecycle
from tailswap_service.core.checks.planner import problem_of
from tailswap_service.core.decide import decide
from tailswap_service.core.evolve import evolve, with_checks
from tailswap_service.core.inputs.parse import Entry, read_entry
from tailswap_service.core.inputs.repeats import Seen
from tailswap_service.core.present import CLOCK_SKEW, for_what_if, present
from tailswap_service.core.refusals import IgnoredError, RejectedError
from tailswap_service.core.restrictions import imposed, without_expired
from tailswap_service.core.state import State
from tailswap_service.errors import UserError
from tailswap_service.files.bulk import collector_paused
from tailswap_service.text import printable
from tailswap_solver.problem import Problem
from tailswap_solver.work import WorkBudget

AIRLINE = "WHATIF"
"""The airline's code in a what-if on a schedule."""

Event = bytes | Mapping[str, Any] | Envelope

_UNDATED = datetime(1971, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Scenario:
    """`entries` are the events in the order of their times. One revision plans for all of them."""

    state: State
    entries: tuple[Entry, ...]

    @classmethod
    def on_schedule(cls, schedule: Schedule, policy: Policy, events: Event | Iterable[Event]) -> Self:
        """The events, on a schedule that has just been published."""
        entries = _entries(events, milliseconds=2)
        return cls(_published(schedule, policy, entries[0].time or _UNDATED), entries)

    @classmethod
    def on_state(cls, state: State, events: Event | Iterable[Event], now: datetime) -> Self:
        """The events, as if they were sent to a running airline now.

        They are planned for even if their ids were used before, where the service would see a repeat.
        """
        milliseconds = max(round(1000 * now.timestamp()), id_order(state.stream_id)[0] + 1)
        entries = _entries(events, milliseconds)
        # An old event file must not get a plan that changes legs which have really left since.
        if state.live and to_minute(entries[-1].time or now) < to_minute(now) - CLOCK_SKEW:
            state = replace(state, clock=present(state, now))
        return cls(replace(state, seen=Seen()), entries)

    @property
    def schedule(self) -> Schedule:
        assert self.state.airline
        return self.state.airline.schedule

    @property
    def plan_name(self) -> str:
        """The plan that the what-if revises, for a heading."""
        if self.state.code == AIRLINE:
            return "the schedule"
        revised = f" at revision {self.state.committed}" if self.state.committed else ""
        return f"the live plan of {self.state.code}{revised}"

    def under(self, policy: Policy) -> Self:
        return replace(self, state=replace(self.state, policy=policy))

    def restricted(self, restrictions: Iterable[Restriction]) -> Self:
        """With these restrictions beside those in force."""
        state = self.state
        for restriction in restrictions:
            try:
                state = imposed(state, (restriction,))
            except RejectedError as error:
                cause = str(error).partition(": ")[2]
                raise UserError(printable(f'the restriction "{restriction}": {cause}')) from None
        return replace(self, state=state)

    def outcome(
        self, on_stage: Callable[[str], None] | None = None, budget: WorkBudget | None = None
    ) -> Outcome:
        """The outcome of the last event, or of the first one that is refused."""
        state = self._at_event_time()
        for entry in self.entries[:-1]:
            try:
                state = _announce(state, entry)
            except UserError:
                return decide(state, entry)
        return decide(state, self.entries[-1], on_stage, budget=budget)

    def shortfall(self, outcome: Outcome) -> str | None:
        """Why the outcome leaves one of these events without its effect; None if it does not.

        A check that was already open on the live plan, and stays so, is no fault of the what-if.
        """
        data = outcome.data
        if isinstance(data, Failure | Refusal):
            return data.reason
        if not isinstance(data, Revision):
            return None
        asked = {
            each.event.data.check for each in self.entries if isinstance(each.event, MaintenanceExpected)
        }
        unmet = (check for check in data.check_states if check.status in ("open", "failed"))
        reasons = [f"check {check.check}: {check.reason}" for check in unmet if check.check in asked]
        return "not covered: " + "; ".join(reasons) if reasons else None

    def problem(self) -> Problem:
        """What `outcome` asks of the solver. An event that would be refused raises UserError."""
        state = without_expired(self._at_event_time())
        for entry in self.entries:
            state = _announce(state, entry)
        now = present(state, self.entries[-1].time or _UNDATED)
        unsettled = (check for check in state.checks.values() if check.status in ("proposed", "open"))
        demands = [demand for check in unsettled if (demand := lifecycle.demand(check, now))]
        requested = [demand.requested for demand in demands if demand.requested]
        released = [demand.released for demand in demands if demand.released]
        return problem_of(state, now, requested, released, None, state.restrictions)

    def _at_event_time(self) -> State:
        return for_what_if(self.state, self.entries[-1].time or _UNDATED)


def _entries(given: Event | Iterable[Event], milliseconds: int) -> tuple[Entry, ...]:
    events = [given] if isinstance(given, bytes | Mapping | Envelope) else given
    entries = [read_entry(f"{milliseconds}-{n}", {b"data": _as_bytes(each)}) for n, each in enumerate(events)]
    if not entries:
        raise UserError("there is no event to plan for")
    if len(entries) > 1 and any(e.event and not isinstance(e.event, MaintenanceExpected) for e in entries):
        raise UserError("only maintenance.expected events can be planned for together")
    return tuple(sorted(entries, key=lambda entry: entry.time or _UNDATED))


def _as_bytes(event: Event) -> bytes:
    if isinstance(event, Envelope):
        return event.to_bytes()
    return event if isinstance(event, bytes) else orjson.dumps(dict(event))


@collector_paused()
def _published(schedule: Schedule, policy: Policy, time: datetime) -> State:
    # The rows are valid already, so they are not written to JSON and read back as a stream entry is.
    data = ScheduleData.model_construct(None, **dict(schedule), policy=policy)
    event = SchedulePublished(id="schedule", source="tailswap/plan", time=time, data=data)
    state, entry = State.empty(AIRLINE), Entry("1-0", GENESIS, event, time=time)
    outcome = decide(state, entry)
    if isinstance(outcome.data, Refusal):
        raise UserError(printable(outcome.data.reason))
    return evolve(state, entry, outcome)


def expected_in(entry: Entry) -> MaintenanceExpected:
    if not isinstance(entry.event, MaintenanceExpected):
        raise UserError(printable(entry.problem or f"type: expected maintenance.expected, not {entry.type}"))
    return entry.event


def _announce(state: State, entry: Entry) -> State:
    """The state with the entry's check waiting for a plan, so that the next revision covers it too."""
    try:
        return with_checks(state, [announce.announced(state, expected_in(entry))])
    except (RejectedError, IgnoredError) as error:
        raise UserError(printable(str(error))) from None
