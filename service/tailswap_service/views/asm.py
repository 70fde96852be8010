"""A revision in the style of an IATA ad hoc schedules message. It is not claimed to conform."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime

from tailswap_schemas.decisions import Revision
from tailswap_schemas.outcomes import Outcome
from tailswap_schemas.revision import Assignment, Change
from tailswap_schemas.tables import Schedule
from tailswap_service.text import printable
from tailswap_service.views.changes import ChangedLeg, changed_legs

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")

Action = list[str]


def asm_text(outcome: Outcome, schedule: Schedule | None = None) -> str:
    """Empty unless the outcome is a revision with changes.

    A flight is named by the day on which its first leg was published to leave. Without the schedule,
    each leg's own departure is used instead.
    """
    revision = outcome.data
    if not isinstance(revision, Revision) or not revision.changes:
        return ""
    legs = {leg.change.leg: leg for leg in changed_legs(revision.changes)}
    # One RRT action covers a non-stop and the two legs that it replaces, so those get no action of their own.
    rerouted = {name for leg in legs.values() for name in _rerouted(leg.change, legs)}
    days = _flight_days(schedule) if schedule else {}
    actions = [
        "\n".join(map(printable, action))
        for name, leg in legs.items()
        if name not in rerouted
        for action in _actions(leg, _identifier(leg, days), legs)
    ]
    note = f"SI REVISION {revision.revision} {revision.status.upper()}"
    return "\n".join(["ASM", "UTC", "\n//\n".join(actions), note, ""])


def _flight_days(schedule: Schedule) -> dict[str, datetime]:
    days: dict[str, datetime] = {}
    for row in sorted(schedule.flights, key=lambda row: row.departure):
        days[row.leg_id] = days.get(row.through_from or "", row.departure)
    return days


def _identifier(leg: ChangedLeg, days: Mapping[str, datetime]) -> str:
    name = leg.change.replaces[0] if leg.change.replaces else leg.change.leg
    day = days.get(name, leg.flown.departure).astimezone(UTC)
    return f"{leg.change.flight}/{day:%d}{_MONTHS[day.month - 1]}{day:%y}"


def _rerouted(change: Change, legs: Mapping[str, ChangedLeg]) -> list[str]:
    """The legs of a flight that goes non-stop, or that gets its stop back."""
    own = [legs[name].change for name in change.replaces or () if name in legs]
    if change.after:
        return [leg.leg for leg in own]
    return [leg.leg for leg in own] if len(own) == 2 and all(leg.after for leg in own) else []


def _actions(leg: ChangedLeg, flight: str, legs: Mapping[str, ChangedLeg]) -> Iterator[Action]:
    change, before, after = leg.change, leg.change.before, leg.change.after
    one_leg = f"{flight} {change.origin}/{change.destination}"
    if after is None:
        restored = [legs[name].change for name in _rerouted(change, legs)]
        lines = [line for each in restored if each.after for line in _flown(each, each.after)]
        reason = "TECH" if change.kind == "cancellation" else "RTNS"
        yield ["RRT RTNS", flight, *lines] if restored else [f"CNL {reason}", one_leg]
    elif before is None and change.kind in ("ferry", "nonstop"):
        yield ["NEW POSI" if change.kind == "ferry" else "RRT TECH", flight, *_flown(change, after)]
    else:
        if before is None:
            yield ["RIN RTNS", one_leg]
        if leg.shift or "delay" in leg.kinds:
            yield [f"TIM {'RTNS' if leg.shift < 0 else 'TECH'}", flight, _times(change, after)]
        if before is None or before.tail != after.tail:
            reason = "TECH" if "fleet_swap" in leg.kinds else "ROTA"
            yield [f"EQT {reason}", one_leg, _equipment(change, after)]


def _flown(change: Change, assignment: Assignment) -> list[str]:
    return [_equipment(change, assignment), _times(change, assignment)]


def _equipment(change: Change, assignment: Assignment) -> str:
    return f"{'P' if change.kind == 'ferry' else 'J'} {assignment.fleet} {assignment.tail}"


def _times(change: Change, assignment: Assignment) -> str:
    departure, arrival = assignment.departure.astimezone(UTC), assignment.arrival.astimezone(UTC)
    return f"{change.origin}{departure:%d%H%M} {change.destination}{arrival:%d%H%M}"
