"""All that the service knows of one airline."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from tailswap_schemas.chain import GENESIS
from tailswap_schemas.decisions import CheckState, Revision
from tailswap_schemas.policy import Policy
from tailswap_schemas.restrictions import Restriction
from tailswap_service.core.inputs.repeats import Seen
from tailswap_solver.airline import Airline
from tailswap_solver.plan import Check, Plan


@dataclass(frozen=True)
class State:
    """A fold over the log. It is never changed in place, and the next state shares most of it.

    plan: the committed plan. held: the slots that it keeps, as in `checks`, ready for the solver.
    revision: the last number given out. committed: the last one committed.
    clock: the present of the last revision, in minutes; a late event does not turn it back.
    refused: fingerprints of the plans that crew scheduling rejected since the last maintenance event.
    stream_id, head, entries: the last outcome's id and hash, and how many there have been.
    """

    code: str
    airline: Airline | None = None
    plan: Plan = field(default_factory=dict)
    policy: Policy = field(default_factory=Policy)
    checks: Mapping[str, CheckState] = field(default_factory=dict)
    held: Mapping[str, Check] = field(default_factory=dict)
    waiting: Revision | None = None
    restrictions: tuple[Restriction, ...] = ()
    refused: tuple[str, ...] = ()
    revision: int = 0
    committed: int = 0
    clock: int | None = None
    seen: Seen = field(default_factory=Seen)
    stream_id: str = "0-0"
    head: str = GENESIS
    entries: int = 0

    @classmethod
    def empty(cls, code: str) -> "State":
        return cls(code)
