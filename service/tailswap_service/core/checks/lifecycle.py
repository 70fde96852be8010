"""One check's life: what it asks of the solver, and where it stands afterwards."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from tailswap_schemas.decisions import CheckState, Revision
from tailswap_schemas.fields import from_minute, minute_text, to_minute
from tailswap_schemas.inputs import ExpectedCheck
from tailswap_schemas.limits import MAX_WINDOW_DAYS
from tailswap_schemas.revision import Window
from tailswap_schemas.suggest import did_you_mean
from tailswap_schemas.tables import CheckRow
from tailswap_service.core.state import State
from tailswap_solver.airline import Airline
from tailswap_solver.plan import Check


class Demand(NamedTuple):
    """A check that is not settled: the slot to find, the slot to give up, or both."""

    check: CheckState
    requested: ExpectedCheck | None
    released: CheckRow | None


def changed(check: CheckState, **fields: Any) -> CheckState:
    return check.model_copy(update=fields)


def as_request(slot: CheckRow) -> ExpectedCheck:
    return ExpectedCheck(**dict(slot))


def as_check(request: ExpectedCheck) -> Check:
    return Check.from_row(request, to_minute(request.latest_start) if request.latest_start else None)


def latest_end(request: ExpectedCheck) -> int:
    return to_minute(request.end + ((request.latest_start or request.start) - request.start))


def is_over(slot: CheckRow, now: int) -> bool:
    return to_minute(slot.end) <= now


def is_under_way(slot: CheckRow, now: int) -> bool:
    return to_minute(slot.start) < now < to_minute(slot.end)


def moves_tail(slot: CheckRow) -> bool:
    """Whether it ends at another airport, as a charter may. The tail's line does not connect without it."""
    return slot.end_airport not in (None, slot.airport)


def satisfies(slot: CheckRow, request: ExpectedCheck) -> bool:
    """Whether the slot is the check asked for, at one of the starts that the request allows."""
    asked, held = as_check(request), Check.from_row(slot)
    return asked.start <= held.start <= asked.deadline and asked.starting_at(held.start) == held


def unknown_name(airline: Airline, request: ExpectedCheck) -> str | None:
    """A message that names the tail or the airport that the schedule does not know, if there is one."""
    if request.tail not in airline.fleet_of:
        hint = did_you_mean(request.tail, airline.fleet_of)
        return f"tail: unknown tail {request.tail}, which is not in the schedule{hint}"
    for field, airport in (("airport", request.airport), ("end_airport", request.end_airport)):
        if airport and not airline.geography.knows(airport):
            hint = did_you_mean(airport, airline.geography.airports)
            return f"{field}: unknown airport {airport}, which the schedule has no way to reach{hint}"
    return None


def demand(check: CheckState, now: int) -> Demand | None:
    """What the check asks of the solver. None if it is too late to plan for it."""
    request, held = check.request, check.held
    begun = held if held and is_under_way(held, now) else None
    if check.cancelled:
        if begun:
            return Demand(check, _ending(as_request(begun), now), held)
        return None if held and is_over(held, now) else Demand(check, None, held)
    if begun and (request.tail, request.airport) == (begun.tail, begun.airport):
        if request.latest_start and request.start <= begun.start <= request.latest_start:
            request = as_request(as_check(request).starting_at(to_minute(begun.start)).to_row())
        if latest_end(request) <= now:
            # An early finish is reported afterwards, and the tail is free only from now.
            return Demand(check, _ending(request, now), held)
    if latest_end(request) <= now or undoes_a_journey(check, now):
        return None
    unchanged = held and as_check(request) == Check.from_row(held)
    # The id of a check that is over may be used again for the next one, which frees nothing.
    next_time = held and is_over(held, now) and held.end <= request.start and not moves_tail(held)
    return Demand(check, request, None if unchanged or next_time else held)


def undoes_a_journey(check: CheckState, now: int) -> bool:
    """Whether the request would move an absence that is over, and has left its tail at another airport."""
    held, request = check.held, check.request
    if not (held and is_over(held, now) and moves_tail(held)):
        return False
    return (request.tail, request.airport, request.start) != (held.tail, held.airport, held.start)


def _ending(request: ExpectedCheck, now: int) -> ExpectedCheck:
    return request.model_copy(update={"end": from_minute(now), "latest_start": None})


def lapsed(check: CheckState, now: int) -> CheckState:
    reason = f"it was over by {minute_text(now)}, before a plan for it was agreed"
    return changed(check, status="committed" if check.held else "failed", cancelled=False, reason=reason)


def committed(state: State, revision: Revision) -> tuple[CheckState, ...]:
    """The checks whose state changes when this revision, made for the `proposed` ones, is committed."""
    return tuple(_committed(state, revision))


def _committed(state: State, revision: Revision) -> Iterator[CheckState]:
    slots = {slot.check: slot for slot in revision.checks}
    for name, check in state.checks.items():
        if check.status == "proposed":
            held = slots.get(name)
            yield changed(
                check,
                status="cancelled" if check.cancelled else "committed",
                held=held,
                window=_window_after(check, revision) if held else None,
            )
        elif revision.released and check.held and (wider := _shared_window(check.window, revision)):
            yield changed(check, window=wider)


def _window_after(check: CheckState, revision: Revision) -> Window | None:
    earlier = check.window if check.window and check.window.end >= revision.present else None
    if not revision.rotations:
        return earlier
    return (earlier and _within_limit(joined([earlier, revision.window]), revision)) or revision.window


def _shared_window(window: Window | None, revision: Revision) -> Window | None:
    """Widens another check's window to include that of a revision which frees a slot, if the two overlap.

    For example, a ferry made for check A may also bring a tail to check B. Cancelling A then leaves the
    ferry in place. Cancelling B later must reopen A's window too, or the ferry would stay for ever.
    """
    if not window or window.end < revision.window.start or revision.window.end < window.start:
        return None
    wider = joined([window, revision.window])
    return None if wider == window else _within_limit(wider, revision)


def _within_limit(window: Window, revision: Revision) -> Window | None:
    # A window too long to solve would make its check impossible to cancel.
    ahead = window.end - max(window.start, revision.present)
    return window if ahead.days < MAX_WINDOW_DAYS // 2 else None


def joined(spans: list[Window | CheckRow]) -> Window:
    return Window(start=min(span.start for span in spans), end=max(span.end for span in spans))
