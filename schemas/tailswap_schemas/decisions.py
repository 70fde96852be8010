"""The `data` of outcomes. Together they hold all that is needed to keep the plan, without the inputs."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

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
    "Choice",
    "Commitment",
    "Correction",
    "Decision",
    "Failure",
    "Lift",
    "PolicyInForce",
    "PrunedFlying",
    "Publication",
    "Refusal",
    "Revision",
    "Verdict",
]


def _known_settings(value: Any) -> Any:
    # A policy refuses unknown keys, but a consumer must be able to read the outcomes of a later release.
    if isinstance(value, dict):
        return {key: setting for key, setting in value.items() if key in Policy.model_fields}
    return value


PolicyInForce = Annotated[Policy, BeforeValidator(_known_settings)]
CheckStatus = Literal["committed", "proposed", "open", "failed", "cancelled"]


class PrunedFlying(Record):
    """What a check's tail flew from `counted_from` to `until`, on legs that the plan no longer holds."""

    counted_from: Moment
    until: Moment
    minutes: int
    cycles: int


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
    pruned: PrunedFlying | None = Field(None, description="Already subtracted from the request's limits.")


class Publication(Record):
    """A schedule taking effect. The committed plan becomes its flights, with `kept` applied."""

    schedule: Schedule = Field(description="The whole tables now in force, also after a roll forward.")
    policy: PolicyInForce
    kept: tuple[Rotation, ...] = Field((), description="What a roll forward keeps of earlier revisions.")
    effective_from: Moment | None = None
    dropped: tuple[str, ...] = Field((), description="Checks that are over, or left the checks table.")
    notes: tuple[str, ...] = ()
    policy_as_of: Instant | None = Field(None, description="The time of the event that set the policy.")
    pruned_before: Moment | None = Field(None, description="Earlier legs were pruned from the schedule.")


class _Restricted(Record):
    """Locks have a field of their own, because release 0.1.0's reader refuses them in `restrictions`."""

    restrictions: tuple[Restriction, ...] = Field((), description="Every kind of restriction but the locks.")
    locks: tuple[Restriction, ...] = Field((), description="The `lock_leg` and `lock_tail` restrictions.")

    def under(self, restrictions: Sequence[Restriction]) -> Self:
        """A copy that holds these restrictions, each in its proper field."""
        locks = tuple(rule for rule in restrictions if rule.is_lock)
        others = tuple(rule for rule in restrictions if not rule.is_lock)
        return self.model_copy(update={"restrictions": others, "locks": locks})


class Verdict(_Restricted):
    """Crew scheduling's answer to a proposal, with the restrictions that it added."""

    revision: int
    accepted: bool
    by: str
    reasons: tuple[str, ...] = ()

    @property
    def given(self) -> tuple[Restriction, ...]:
        """The restrictions that it added, locks included."""
        return (*self.restrictions, *self.locks)


class _Signed(Record):
    by: str
    reasons: tuple[str, ...] = ()


class Choice(_Signed):
    """The revision and the alternative that a person chose."""

    revision: int
    alternative: int


class Lift(_Signed):
    """The restrictions that a person lifted, locks included."""

    restrictions: tuple[Restriction, ...]


class Correction(_Signed):
    """An operator's correction of the present."""

    was: Moment | None = Field(None, description="The present before the correction.")


class Decision(_Restricted):
    """Its `restrictions` and `locks` are those in force after it."""

    check_states: tuple[CheckState, ...] = Field(
        (), description="The checks whose state changed; with a publication, all of them."
    )
    supersedes: int | None = Field(None, description="The proposal that no longer awaits a verdict.")
    verdict: Verdict | None = Field(None, description="The verdict that led to this outcome.")

    @property
    def in_force(self) -> tuple[Restriction, ...]:
        """All the restrictions in force, locks included."""
        return (*self.restrictions, *self.locks)


class Revision(Decision, Proposal):
    revision: int
    status: Literal["committed", "proposed"]
    present: Moment = Field(description="Nothing that departed before this time changes.")
    round: int = Field(1, description="One more than the rejections since the last maintenance event.")
    requested: tuple[ExpectedCheck, ...] = Field((), description="The checks that it was asked to place.")
    released: tuple[CheckRow, ...] = Field((), description="The slots given up by amendment or cancellation.")
    reopened: Window | None = Field(None, description="Where it could undo the changes made for those slots.")
    note: str | None = Field(None, description="What a reader should know that the changes do not show.")
    undoes: tuple[str, ...] = Field(
        (), description="The legs on which it alters an earlier revision's change."
    )
    choice: Choice | None = Field(None, description="Present if a person chose this plan.")
    lift: Lift | None = Field(None, description="Present if it answers `restrictions.lifted`.")
    correction: Correction | None = Field(None, description="Present if it answers `present.corrected`.")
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
    gave_up: bool = Field(
        False, description="The search ended early, so a plan may exist. The same event may be sent again."
    )
    out_of_work: bool = Field(
        False,
        description="It gave up because the policy's `effort` was spent, not by a crash or a time limit.",
    )


class Refusal(Record):
    reason: str
    repeats: str | None = Field(None, description="The stream id of the first event with this source and id.")
    remembered: str | None = Field(
        None,
        description="A check whose cancellation is remembered, so that older events about it are ignored.",
    )
