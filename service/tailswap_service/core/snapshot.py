"""The state as bytes, so that a restart need not fold the whole log. A cache: the log can rebuild it."""

import zlib
from dataclasses import replace
from typing import Literal

from pydantic import Field

from tailswap_schemas.decisions import CheckState, PolicyInForce, Revision
from tailswap_schemas.fields import Instant, Record
from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.revision import Rotation
from tailswap_schemas.tables import Schedule
from tailswap_service.core.evolve import with_checks
from tailswap_service.core.inputs.repeats import Seen
from tailswap_service.core.rotations import differences
from tailswap_service.core.state import Offer, State
from tailswap_solver.airline import Airline
from tailswap_solver.plan import apply_rotations


class SnapshotError(ValueError):
    """The bytes are damaged, or from a later release. Fold the log instead."""


class _Plain(Record):
    """The parts of the state that are stored as they are."""

    code: str
    policy: PolicyInForce
    waiting: Revision | None = None
    restrictions: tuple[Restriction, ...]
    refused: tuple[str, ...]
    revision: int
    committed: int
    clock: int | None = None
    # A snapshot of release 0.1.0 has none of these.
    offer: Offer | None = None
    live: bool = False
    doubted: int | None = None
    policy_as_of: Instant | None = None
    schedule_as_of: Instant | None = None
    cancelled_as_of: dict[str, Instant] = Field(default_factory=dict)
    pruned_before: Instant | None = None
    stream_id: str
    head: str
    entries: int


class _Snapshot(_Plain):
    format: Literal[1]
    schedule: Schedule | None = None
    revised: tuple[Rotation, ...]
    checks: tuple[CheckState, ...]
    seen: tuple[str, ...]


def dump(state: State) -> bytes:
    """JSON under zlib, whose checksum shows damage."""
    snapshot = _Snapshot(
        **{name: getattr(state, name) for name in _Plain.model_fields},
        format=1,
        schedule=state.airline.schedule if state.airline else None,
        revised=differences(state.airline.published, state.plan) if state.airline else (),
        checks=tuple(state.checks.values()),
        seen=state.seen.pages,
    )
    return zlib.compress(snapshot.model_dump_json(exclude_none=True).encode(), 1)


def load(data: bytes) -> State:
    try:
        snapshot = _Snapshot.model_validate_json(zlib.decompress(data))
    except (zlib.error, ValueError) as error:
        raise SnapshotError("the snapshot is damaged, or from a later release") from error
    state = State(**{name: getattr(snapshot, name) for name in _Plain.model_fields}, seen=Seen(snapshot.seen))
    if snapshot.schedule:
        airline = Airline(snapshot.schedule)
        state = replace(state, airline=airline, plan=apply_rotations(airline.published, snapshot.revised))
    return with_checks(state, snapshot.checks)
