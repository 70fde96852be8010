"""Comparing two plans, and finding the changes that come too late."""

from collections.abc import Iterable

from tailswap_schemas.fields import minute_text, to_minute
from tailswap_schemas.revision import Change, Rotation
from tailswap_solver.plan import Plan


def differences(old: Plan, new: Plan) -> tuple[Rotation, ...]:
    """The rotations that turn `old` into `new`: the whole line of each tail that differs."""
    return tuple(
        Rotation(tail=tail, legs=tuple(leg.to_row() for leg in new[tail]))
        for tail, line in old.items()
        if new[tail] != line
    )


def departed_change(changes: Iterable[Change], now: int) -> str | None:
    """Names the first changed leg that departs before `now`, with or without the change."""
    departures = [
        (to_minute(flown.departure), change.leg)
        for change in changes
        for flown in (change.before, change.after)
        if flown
    ]
    if departures and (first := min(departures))[0] < now:
        return f"it changes {first[1]} at {minute_text(first[0])}"
    return None
