"""The events that the service adds to `tailswap:{XX}:out`: one for each input, under its stream id."""

from functools import cache
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, TypeAdapter

from tailswap_schemas import chain
from tailswap_schemas.decisions import AcceptedSchedule, Commitment, Failure, PolicyInForce, Refusal, Revision
from tailswap_schemas.envelope import Envelope
from tailswap_schemas.fields import Instant, Moment

__all__ = [
    "OUTCOME_TYPES",
    "EventIgnored",
    "EventRejected",
    "Outcome",
    "PolicyAccepted",
    "RevisionCommitted",
    "RevisionFailed",
    "RevisionPublished",
    "ScheduleAccepted",
    "read_outcome",
]


class _Outcome(Envelope):
    time: Instant | None = Field(None, description="The input's time, if that could be read.")
    datacontenttype: Literal["application/json"] = "application/json"
    causationid: str | None = Field(None, description="The input's id, if that could be read.")
    causationsource: str | None = Field(None, description="The input's source, if that could be read.")
    airline: str
    streamid: str = Field(description="The stream id that the input and this outcome share.")
    productversion: str
    solverversion: str
    libraryversions: str | None = Field(None, description="Of the libraries that can change a plan.")
    rulesversion: int = Field(1, description="The rules that it was decided by; 1 in release 0.1.0.")
    workshare: str | None = Field(
        None, description="The share of the policy's `effort` that the search was allowed, if not 1."
    )
    presenttime: Moment | None = Field(None, description="The airline's present after this outcome.")
    doubtedtime: Moment | None = Field(
        None, description="A time far ahead of the present, which counts once a later event confirms it."
    )
    live: bool | None = Field(None, description="True while the airline's events keep to the real time.")
    inputhash: str = Field(description="The hash of the input's stream entry.")
    previoushash: str = Field(description="The `hash` of the outcome before; zeros for the first.")
    hash: str = Field("", description="The hash of this event's bytes, less this last member.")

    @property
    def work_share(self) -> float:
        """`workshare` as a number. The attribute is text because CloudEvents has no type for fractions."""
        return float(self.workshare or 1)

    def _body(self) -> bytes:
        return self.model_dump_json(exclude_none=True, exclude={"hash"}).encode()

    def sealed(self) -> Self:
        return self.model_copy(update={"hash": chain.body_hash(self._body())})

    def to_bytes(self) -> bytes:
        return chain.sealed(self._body(), self.hash)


class ScheduleAccepted(_Outcome):
    """The schedule is in force, and no revision was made for it."""

    type: Literal["schedule.accepted"] = "schedule.accepted"
    data: AcceptedSchedule


class PolicyAccepted(_Outcome):
    """The policy is in force."""

    type: Literal["policy.accepted"] = "policy.accepted"
    data: PolicyInForce


class RevisionPublished(_Outcome):
    """A revision of the committed plan: itself committed, or proposed to crew scheduling."""

    type: Literal["revision.published"] = "revision.published"
    data: Revision


class RevisionCommitted(_Outcome):
    """Crew scheduling accepted the proposal, which is now the plan."""

    type: Literal["revision.committed"] = "revision.committed"
    data: Commitment


class RevisionFailed(_Outcome):
    """No plan was found or agreed. The plan stays as it was."""

    type: Literal["revision.failed"] = "revision.failed"
    data: Failure


class EventIgnored(_Outcome):
    """The input was a repeat, or came too late to matter."""

    type: Literal["event.ignored"] = "event.ignored"
    data: Refusal


class EventRejected(_Outcome):
    """The input was unreadable or invalid."""

    type: Literal["event.rejected"] = "event.rejected"
    data: Refusal


Outcome = (
    ScheduleAccepted
    | PolicyAccepted
    | RevisionPublished
    | RevisionCommitted
    | RevisionFailed
    | EventIgnored
    | EventRejected
)
OUTCOME_TYPES: dict[str, type[Outcome]] = {
    model.model_fields["type"].default: model for model in get_args(Outcome)
}


@cache
def _reader() -> TypeAdapter[Outcome]:
    return TypeAdapter(Annotated[Outcome, Field(discriminator="type")])


def read_outcome(data: bytes | str) -> Outcome:
    """Raises pydantic's `ValidationError`, a `ValueError`, if the bytes are no outcome."""
    return _reader().validate_json(data)
