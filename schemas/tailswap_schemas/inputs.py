"""The events that producers add to `tailswap:{XX}:in`."""

from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, StringConstraints, field_validator, model_validator

from tailswap_schemas.envelope import Envelope, Label
from tailswap_schemas.fields import Instant, Moment, Name, Record
from tailswap_schemas.limits import MAX_LEGS, MAX_RESTRICTIONS, MAX_ROWS, MAX_TAILS
from tailswap_schemas.policy import Policy
from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.tables import (
    AircraftRow,
    AirportRow,
    BlockTimeRow,
    CapacityRow,
    CheckRow,
    ConnectionRow,
    CrewRow,
    FleetRow,
    FlightRow,
    HangarRow,
    Schedule,
    TailBanRow,
)

__all__ = [
    "INPUT_TYPES",
    "Acceptance",
    "AlternativeChoice",
    "AlternativeChosen",
    "Cancellation",
    "CheckpointRequested",
    "CrewAccepted",
    "CrewRejected",
    "ExpectedCheck",
    "Input",
    "Lifting",
    "MaintenanceCancelled",
    "MaintenanceExpected",
    "PolicyUpdated",
    "PresentCorrected",
    "Reason",
    "Rejection",
    "RestrictionsLifted",
    "ScheduleData",
    "SchedulePublished",
    "Signed",
]

Reason = Annotated[str, StringConstraints(max_length=5000)]


def _rows(most: int) -> Any:
    """A table's field. Only its first bad row is reported, as a report of all could outgrow the table."""

    def counted(rows: Any) -> Any:
        if isinstance(rows, list | tuple) and len(rows) > most:
            raise ValueError(f"{len(rows):,} rows, over the limit of {most:,}")
        return rows

    rows = Field(fail_fast=True, json_schema_extra={"maxItems": most})
    rows.metadata.append(BeforeValidator(counted))
    return rows


class ScheduleData(Record):
    """The tables and the policy. With `effective_from`, every table but `flights` may be left out."""

    fleets: Annotated[tuple[FleetRow, ...], _rows(MAX_TAILS)] = ()
    aircraft: Annotated[tuple[AircraftRow, ...], _rows(MAX_TAILS)] = ()
    flights: Annotated[tuple[FlightRow, ...], _rows(MAX_LEGS)]
    block_times: Annotated[tuple[BlockTimeRow, ...], _rows(MAX_ROWS)] | None = None
    checks: Annotated[tuple[CheckRow, ...], _rows(MAX_ROWS)] = ()
    airports: Annotated[tuple[AirportRow, ...], _rows(MAX_ROWS)] = ()
    crews: Annotated[tuple[CrewRow, ...], _rows(MAX_ROWS)] = ()
    tail_bans: Annotated[tuple[TailBanRow, ...], _rows(MAX_ROWS)] = ()
    capacities: Annotated[tuple[CapacityRow, ...], _rows(MAX_ROWS)] = ()
    connections: Annotated[tuple[ConnectionRow, ...], _rows(MAX_ROWS)] = ()
    hangars: Annotated[tuple[HangarRow, ...], _rows(MAX_ROWS)] = ()
    policy: Policy | None = Field(None, description="The policy in force stays if this is absent.")
    effective_from: Moment | None = Field(
        None, description="Rolls the schedule forward: only flights from this time on are sent and replaced."
    )

    @model_validator(mode="after")
    def _whole_unless_rolled(self) -> Self:
        for table in ("fleets", "aircraft"):
            if not (self.effective_from or getattr(self, table)):
                raise ValueError(f"{table} is missing or empty")
        return self

    @classmethod
    def of(
        cls, schedule: Schedule, policy: Policy | None = None, effective_from: Moment | None = None
    ) -> Self:
        tables = {name: getattr(schedule, name) for name in Schedule.model_fields}
        return cls(**tables, policy=policy, effective_from=effective_from)

    def tables(self) -> Schedule:
        return Schedule.model_construct(**{name: getattr(self, name) for name in Schedule.model_fields})


class ExpectedCheck(CheckRow):
    """A check to plan for. With `latest_start`, it may start as late as that, at the same length."""

    latest_start: Moment | None = None

    @model_validator(mode="after")
    def _slot_is_not_empty(self) -> Self:
        if self.latest_start and self.latest_start < self.start:
            raise ValueError(
                f"latest_start ({self.latest_start.isoformat()}) is before start ({self.start.isoformat()})"
            )
        return self


class Cancellation(Record):
    check: Name


def _not_a_flag(value: Any) -> Any:
    # pydantic would read true as 1.
    if isinstance(value, bool):
        raise ValueError("expected a whole number")
    return value


_Number = Annotated[int, Field(ge=0, le=2**53), BeforeValidator(_not_a_flag)]
_Rank = Annotated[int, Field(ge=1, le=2**53), BeforeValidator(_not_a_flag)]
_Restrictions = Annotated[tuple[Restriction, ...], Field(max_length=MAX_RESTRICTIONS, fail_fast=True)]


class Signed(Record):
    """Who made a decision, and why."""

    by: Label | None = Field(None, description="Who decided; the event's source if absent.")
    reasons: tuple[Reason, ...] = Field((), max_length=MAX_RESTRICTIONS, fail_fast=True)

    @field_validator("reasons", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return (value,) if isinstance(value, str) else value


class Acceptance(Signed):
    revision: _Number


class Rejection(Acceptance):
    restrictions: _Restrictions = Field((), description="What later plans may not do, locks included.")


class AlternativeChoice(Signed):
    revision: _Number
    alternative: _Rank = Field(description="1 is the first runner-up.")


class Lifting(Signed):
    restrictions: _Restrictions = ()
    all: bool = Field(False, description="Lift every restriction in force.")

    @model_validator(mode="after")
    def _names_what_to_lift(self) -> Self:
        if self.all == bool(self.restrictions):
            raise ValueError("give either restrictions, or all: true")
        return self


class _Input(Envelope):
    time: Instant = Field(description="The present, for the decision that this event asks for.")


class SchedulePublished(_Input):
    """A new schedule, or the next stretch of the one in force."""

    type: Literal["schedule.published"] = "schedule.published"
    data: ScheduleData


class PolicyUpdated(_Input):
    """Replaces the whole policy for later revisions."""

    type: Literal["policy.updated"] = "policy.updated"
    data: Policy


class MaintenanceExpected(_Input):
    """A new check, or an amendment of a known one."""

    type: Literal["maintenance.expected"] = "maintenance.expected"
    data: ExpectedCheck


class MaintenanceCancelled(_Input):
    """Cancels a check, and undoes the changes that were made for it. A check that is under way ends now."""

    type: Literal["maintenance.cancelled"] = "maintenance.cancelled"
    data: Cancellation


class CrewAccepted(_Input):
    """Commits the waiting proposal."""

    type: Literal["crew.accepted"] = "crew.accepted"
    data: Acceptance


class CrewRejected(_Input):
    """Asks for the next best plan under more restrictions."""

    type: Literal["crew.rejected"] = "crew.rejected"
    data: Rejection


class AlternativeChosen(_Input):
    """Puts one of a revision's alternatives in its place, as a new revision."""

    type: Literal["alternative.chosen"] = "alternative.chosen"
    data: AlternativeChoice


class RestrictionsLifted(_Input):
    """Ends restrictions that are in force, and plans again for the checks that are not settled."""

    type: Literal["restrictions.lifted"] = "restrictions.lifted"
    data: Lifting


class PresentCorrected(_Input):
    """Sets the airline's present to this event's `time`, even if that is earlier."""

    type: Literal["present.corrected"] = "present.corrected"
    data: Signed = Signed()


class CheckpointRequested(_Input):
    """Asks for the whole state in one outcome, as `tailswap archive` does. Its time is not used."""

    type: Literal["log.checkpoint"] = "log.checkpoint"
    data: Record = Record()


Input = (
    SchedulePublished
    | PolicyUpdated
    | MaintenanceExpected
    | MaintenanceCancelled
    | CrewAccepted
    | CrewRejected
    | AlternativeChosen
    | RestrictionsLifted
    | PresentCorrected
    | CheckpointRequested
)
INPUT_TYPES: dict[str, type[Input]] = {model.model_fields["type"].default: model for model in get_args(Input)}
