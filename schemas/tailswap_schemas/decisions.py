"""The `data` of outcomes. Together they hold all that is needed to keep the plan, without the inputs."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from tailswap_schemas.fields import Instant, Moment, Record
from tailswap_schemas.inputs import ExpectedCheck
from tailswap_schemas.policy import Policy
from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.revision import Proposal, Rotation, Window
from tailswap_schemas.tables import CheckRow, Schedule

__all__ = [
    "AcceptedSchedule",
    "CheckState",
    "CheckStatus",
    "Checkpoint",
    "Commitment",
    "Decision",
    "Failure",
    "PolicyInForce",
    "Publication",
    "Refusal",
    "Revision",
    "Verdict",
]


def _known_settings(value: Any) -> Any:
    # A policy refuses unknown keys, yet a consumer must read the outcomes of a later release.
    if isinstance(value, dict):
        return {key: setting for key, setting in value.items() if key in Policy.model_fields}
    return value


PolicyInForce = Annotated[Policy, BeforeValidator(_known_settings)]
CheckStatus = Literal["committed", "proposed", "open", "failed", "cancelled"]


class CheckState(Record):
    """Where one check stands.

    committed: the plan meets it. proposed: the waiting proposal does. open: no plan is agreed, and the
    next maintenance event tries again. failed: no plan could meet it, and only an amendment tries again.
    """

    check: str
    status: CheckStatus
    request: ExpectedCheck = Field(description="The check as last announced.")
    cancelled: bool = Field(False, description="Whether a cancellation came after the request.")
    held: CheckRow | None = Field(None, description="The slot that the committed plan keeps for it.")
    window: Window | None = Field(None, description="Where revisions were made for it.")
    as_of: Instant | None = Field(None, description="Its last event's time; absent for a table's check.")
    reason: str | None = Field(None, description="Why it, or its last amendment, is not met.")


class Publication(Record):
    """A schedule taking effect. The committed plan becomes its flights, with `kept` applied."""

    schedule: Schedule = Field(description="The whole tables now in force, also after a roll forward.")
    policy: PolicyInForce
    kept: tuple[Rotation, ...] = Field((), description="What a roll forward keeps of earlier revisions.")
    effective_from: Moment | None = None
    dropped: tuple[str, ...] = Field((), description="Checks that are over, or left the checks table.")
    notes: tuple[str, ...] = ()


class Verdict(Record):
    revision: int
    accepted: bool
    by: str
    reasons: tuple[str, ...] = ()
    restrictions: tuple[Restriction, ...] = ()


class Decision(Record):
    check_states: tuple[CheckState, ...] = Field(
        (), description="The checks whose state changed; with a publication, all of them."
    )
    supersedes: int | None = Field(None, description="The proposal that no longer awaits a verdict.")
    verdict: Verdict | None = Field(None, description="The verdict that led to this outcome.")
    restrictions: tuple[Restriction, ...] = Field((), description="All that crew scheduling has forbidden.")


class Revision(Decision, Proposal):
    revision: int
    status: Literal["committed", "proposed"]
    present: Moment = Field(description="Nothing that departed before this time changes.")
    round: int = Field(1, description="One more than the rejections since the last maintenance event.")
    requested: tuple[ExpectedCheck, ...] = Field((), description="The checks that it was asked to place.")
    released: tuple[CheckRow, ...] = Field((), description="The slots given up by amendment or cancellation.")
    reopened: Window | None = Field(None, description="Where it could give back what those slots took.")
    note: str | None = None
    publication: Publication | None = Field(None, description="In force at once, and before the rotations.")


class Checkpoint(Record):
    """With the publication and the check states beside it, all that a reader needs of the log before it."""

    entries: int = Field(description="How many outcomes came before this one.")
    revision: int = Field(description="The last revision committed; 0 if none.")
    waiting: Revision | None = Field(None, description="The proposal that still awaits a verdict.")
    state: str = Field(description="The rest of the service's own state. Its form is not public.")


class AcceptedSchedule(Decision):
    publication: Publication
    checkpoint: Checkpoint | None = Field(
        None, description="Present if nothing changed, and this outcome only restates what is in force."
    )


class Commitment(Decision):
    """Repeats the proposal's rotations, so that a consumer need not keep proposals."""

    revision: int
    status: Literal["committed"] = "committed"
    present: Moment
    rotations: tuple[Rotation, ...] = ()
    checks: tuple[CheckRow, ...] = ()


class Failure(Decision):
    reason: str
    gave_up: bool = Field(False, description="A crash or the safety time limit ended the search.")


class Refusal(Record):
    reason: str
    repeats: str | None = Field(None, description="The stream id of the first event with this source and id.")
