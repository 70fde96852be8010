"""The jobs that the service sends a solver process, and the replies, over a private pipe."""

import pickle
import struct
from dataclasses import dataclass

from tailswap_service.core.inputs.parse import Entry
from tailswap_service.store.commit import Position
from tailswap_service.store.streams import Item
from tailswap_service.store.url import Address

HEADER = struct.Struct("!Q")


@dataclass(frozen=True)
class Prepare:
    """Load the airline's state at this position, unless the process has it already."""

    code: str
    position: Position
    address: Address


@dataclass(frozen=True)
class Decide:
    """Decide on the prepared state, with this share of the usual work. Given a reason, give up instead."""

    code: str
    entry: Item | Entry
    give_up: str | None = None
    share: float = 1.0


@dataclass(frozen=True)
class Ready:
    pass


@dataclass(frozen=True)
class Unavailable:
    """The state cannot be read just now. This does not count as a try at the event."""

    reason: str


@dataclass(frozen=True)
class Crashed:
    """`reason` goes into the failure outcome, so it holds nothing that differs from run to run.

    overdue: the process was stopped at the safety time limit.
    """

    reason: str
    overdue: bool = False


@dataclass(frozen=True)
class Decided:
    outcome: bytes
    position: Position
    type: str
    event_id: str | None
    gap: float | None
    stage_seconds: dict[str, float]
    peak_bytes: int


Job = Prepare | Decide
Reply = Ready | Unavailable | Crashed | Decided


def frame(message: object) -> bytes:
    body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return HEADER.pack(len(body)) + body
