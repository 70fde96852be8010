"""Two views of the state: a summary for people, and the whole plan for a consumer that starts late."""

from pydantic import Field

from tailswap_schemas.decisions import CheckState, Revision
from tailswap_schemas.fields import Moment, Record, from_minute
from tailswap_schemas.follow import Lines
from tailswap_schemas.policy import Policy
from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.revision import Rotation
from tailswap_schemas.tables import CheckRow
from tailswap_service.core.restrictions import without_expired
from tailswap_service.core.state import State


class _Position(Record):
    airline: str
    stream_id: str = Field(description="The last outcome included: go on reading `out` after it.")
    hash: str
    revision: int = Field(description="The last revision committed; 0 if none.")
    waiting: Revision | None = Field(None, description="The proposal that awaits a verdict.")


class Status(_Position):
    entries: int
    present: Moment | None = None
    live: bool = Field(False, description="Whether the airline's events keep to the real time.")
    tails: int
    legs: int
    policy: Policy
    checks: tuple[CheckState, ...] = Field(description="All that are not cancelled, by start.")
    restrictions: tuple[Restriction, ...] = Field((), description="All that are in force, locks included.")

    @property
    def open_checks(self) -> tuple[CheckState, ...]:
        return tuple(filter(is_unmet, self.checks))


class CurrentPlan(_Position):
    rotations: tuple[Rotation, ...] = Field(description="Every tail's whole line.")
    checks: tuple[CheckRow, ...]

    @property
    def lines(self) -> Lines:
        return {rotation.tail: rotation.legs for rotation in self.rotations}


def is_unmet(check: CheckState) -> bool:
    """Whether the committed plan fails to meet the check as it was last announced."""
    return check.status not in ("committed", "cancelled") or bool(check.reason)


def _position(state: State) -> _Position:
    return _Position(
        airline=state.code,
        stream_id=state.stream_id,
        hash=state.head,
        revision=state.committed,
        waiting=state.waiting,
    )


def status(state: State) -> Status:
    live = (check for check in state.checks.values() if check.status != "cancelled")
    return Status(
        **dict(_position(state)),
        entries=state.entries,
        present=None if state.clock is None else from_minute(state.clock),
        live=state.live,
        restrictions=without_expired(state).restrictions,
        tails=len(state.plan),
        legs=sum(map(len, state.plan.values())),
        policy=state.policy,
        checks=tuple(sorted(live, key=lambda check: (check.request.start, check.check))),
    )


def current_plan(state: State) -> CurrentPlan:
    return CurrentPlan(
        **dict(_position(state)),
        rotations=tuple(
            Rotation(tail=tail, legs=tuple(leg.to_row() for leg in line)) for tail, line in state.plan.items()
        ),
        checks=tuple(check.held for check in state.checks.values() if check.held),
    )
