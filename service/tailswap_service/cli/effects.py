"""Judges whether the events that a command sent had their effect, which decides its exit status."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from tailswap_schemas import inputs
from tailswap_schemas.decisions import CheckState, Commitment, Decision, Failure, Refusal
from tailswap_schemas.outcomes import EventIgnored, Outcome


@dataclass
class Effects:
    """failed: an event was refused or found no plan.

    has_repeats: an event had been answered before, so its outcome does not say where its check stands now.
    """

    failed: bool = False
    has_repeats: bool = False
    _names: set[str] = field(default_factory=set)
    _states: dict[str, CheckState] = field(default_factory=dict)

    def add(self, event: inputs.Input | None, outcome: Outcome) -> None:
        data = outcome.data
        if isinstance(outcome, EventIgnored) and outcome.data.repeats:
            self.has_repeats = True
        elif isinstance(data, Refusal | Failure):
            # The outcome has told the person why, so its check is not named a second time.
            self.failed = True
            return
        elif isinstance(event, inputs.CrewAccepted) and not isinstance(data, Commitment):
            self.failed = True
        states = data.check_states if isinstance(data, Decision) else ()
        self._names |= _checks_of(event, states)
        self.update(states)

    def update(self, states: Iterable[CheckState]) -> None:
        """A later event of the same command may leave an earlier one's check without a plan."""
        self._states |= {check.check: check for check in states}

    def unplanned(self) -> list[CheckState]:
        """The events' checks that neither the committed plan nor a proposal meets as last announced."""
        return [check for name, check in self._states.items() if name in self._names and check.reason]


def _checks_of(event: inputs.Input | None, states: Iterable[CheckState]) -> set[str]:
    match event:
        case inputs.MaintenanceExpected() | inputs.MaintenanceCancelled():
            return {event.data.check}
        case inputs.SchedulePublished():
            return {row.check for row in event.data.checks}
        case inputs.CrewRejected():
            return {check.check for check in states if check.status in ("open", "failed")}
    return set()
