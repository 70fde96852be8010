"""Says plainly where a revision undoes or alters a change that an earlier revision made."""

from collections import defaultdict

from tailswap_schemas.decisions import Revision
from tailswap_schemas.fields import to_minute
from tailswap_schemas.revision import Change
from tailswap_service.core.inputs.messages import listed
from tailswap_solver.airline import Airline


def noted(revision: Revision, first: str, **fields: object) -> Revision:
    """The revision with these fields set, and with a sentence put before its note."""
    note = f"{first}; {revision.note}" if revision.note else first
    return revision.model_copy(update={**fields, "note": note})


def with_undone(airline: Airline, revision: Revision) -> Revision:
    """The revision with its `undoes` filled in, and a note that lists them."""
    by_effect: dict[str, list[str]] = defaultdict(list)
    for change in revision.changes:
        if effect := _effect(airline, change):
            by_effect[effect].append(change.leg)
    if not by_effect:
        return revision
    effects = "; ".join(effect.format(listed(legs, ", ")) for effect, legs in by_effect.items())
    undone = tuple(dict.fromkeys(leg for legs in by_effect.values() for leg in legs))
    return noted(revision, f"this changes what an earlier revision agreed: it {effects}", undoes=undone)


def _effect(airline: Airline, change: Change) -> str | None:
    """What the change does to an earlier change, with {} for the legs. None if there was no earlier one."""
    before = change.before
    if change.kind == "reinstatement":
        return "reinstates {}"
    if before is None:
        return None
    if change.kind in ("ferry", "nonstop"):
        return "alters the added {}" if change.after else "withdraws {}"
    flight = airline.flight_of[change.leg]
    delayed = to_minute(before.departure) != airline.legs[change.leg].departure
    if change.kind == "delay":
        return "retimes the delayed {}" if delayed else None
    if change.kind == "cancellation":
        return "cancels the changed {}" if delayed or before.tail != flight.tail else None
    return "changes the tail of {} again" if before.tail != flight.tail else None
