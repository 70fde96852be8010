"""Decides the log's inputs again under another policy, and compares the costs."""

from dataclasses import replace

from tailswap_schemas import inputs
from tailswap_schemas.decisions import Commitment, Revision
from tailswap_schemas.fields import Record
from tailswap_schemas.outcomes import Outcome
from tailswap_schemas.policy import Policy
from tailswap_schemas.revision import Counts
from tailswap_service.audit.replay import Step
from tailswap_service.core.decide import decide
from tailswap_service.core.evolve import evolve
from tailswap_service.core.inputs.parse import Entry
from tailswap_service.core.state import State

_ABOUT_RECORDED_PLANS = (
    inputs.CrewAccepted,
    inputs.CrewRejected,
    inputs.AlternativeChosen,
    inputs.RestrictionsLifted,
)


class Result(Record):
    """`cost` and `counts` are of what the outcome committed, if it did."""

    type: str
    cost: float | None = None
    counts: Counts | None = None
    reason: str | None = None


class Comparison(Record):
    """`what_if` is absent for a verdict, a choice or a lift."""

    stream_id: str
    input: str
    recorded: Result
    what_if: Result | None = None


class WhatIf:
    """Revisions commit at once. Verdicts, choices and lifts are left out, as they were about other plans."""

    def __init__(self, policy: Policy) -> None:
        self._policy = policy.model_copy(update={"approval": "auto"})
        self._state: State | None = None
        self.rows: list[Comparison] = []

    def see(self, step: Step) -> None:
        state, entry, what_if = self._state or replace(step.before, policy=self._policy), step.entry, None
        if not isinstance(entry.event, _ABOUT_RECORDED_PLANS):
            entry = self._under_policy(entry)
            outcome = decide(state, entry)
            self._state, what_if = evolve(state, entry, outcome), _result(state, outcome)
        recorded = _result(step.before, step.outcome)
        if any(result and result.type.startswith("revision.") for result in (recorded, what_if)):
            name = f"{entry.type} {entry.id}"
            self.rows.append(
                Comparison(stream_id=entry.stream_id, input=name, recorded=recorded, what_if=what_if)
            )

    def _under_policy(self, entry: Entry) -> Entry:
        event = entry.event
        if isinstance(event, inputs.PolicyUpdated):
            return replace(entry, event=event.model_copy(update={"data": self._policy}))
        if isinstance(event, inputs.SchedulePublished):
            data = event.data.model_copy(update={"policy": self._policy})
            return replace(entry, event=event.model_copy(update={"data": data}))
        return entry


def _result(before: State, outcome: Outcome) -> Result:
    data = before.waiting if isinstance(outcome.data, Commitment) else outcome.data
    if isinstance(data, Revision) and (data.status == "committed" or data is before.waiting):
        return Result(type=outcome.type, cost=data.cost.total, counts=data.counts)
    return Result(type=outcome.type, reason=getattr(data, "reason", None))
