"""All that the service knows of one airline."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from tailswap_schemas.chain import GENESIS
from tailswap_schemas.decisions import CheckState, Revision
from tailswap_schemas.fields import Record
from tailswap_schemas.policy import Policy
from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.revision import Rotation
from tailswap_service.core.inputs.repeats import Seen
from tailswap_solver.airline import Airline
from tailswap_solver.plan import Check, Plan


class Offer(Record):
    """The last revision's plans, while a person may still choose another of them.

    revision: the number that a choice must name.
    solved: the revision as the solver made it, except that the plan now in use comes first.
    undo: the rotations that lead from the committed plan back to the plan that the solver revised.
    """

    revision: int
    solved: Revision
    undo: tuple[Rotation, ...] = ()


@dataclass(frozen=True)
class State:
    """The result of folding the log. It is never changed in place, and the next state shares most of it.

    plan: the committed plan.
    checks: where each check stands. held: the slots that the plan keeps for them, in the solver's form.
    waiting: the proposal that awaits a verdict.
    restrictions: all those in force, locks included.
    refused: fingerprints of the plans that crew scheduling has rejected since the last maintenance event.
    revision: the last revision number given out. committed: the last one committed.
    clock: the present, in minutes. `present` explains it, and also `live` and `doubted`.
    policy_as_of, schedule_as_of: the times of the events that put the policy and the schedule in force.
    cancelled_as_of: the times of cancellations that found their check unknown or already cancelled.
    pruned_before: legs that departed before this time have been pruned from the plan.
    stream_id, head, entries: the last outcome's id and hash, and the number of outcomes so far.
    """

    code: str
    airline: Airline | None = None
    plan: Plan = field(default_factory=dict)
    policy: Policy = field(default_factory=Policy)
    checks: Mapping[str, CheckState] = field(default_factory=dict)
    held: Mapping[str, Check] = field(default_factory=dict)
    waiting: Revision | None = None
    offer: Offer | None = None
    restrictions: tuple[Restriction, ...] = ()
    refused: tuple[str, ...] = ()
    revision: int = 0
    committed: int = 0
    clock: int | None = None
    live: bool = False
    doubted: int | None = None
    policy_as_of: datetime | None = None
    schedule_as_of: datetime | None = None
    cancelled_as_of: Mapping[str, datetime] = field(default_factory=dict)
    pruned_before: datetime | None = None
    seen: Seen = field(default_factory=Seen)
    stream_id: str = "0-0"
    head: str = GENESIS
    entries: int = 0

    @classmethod
    def empty(cls, code: str) -> "State":
        return cls(code)
