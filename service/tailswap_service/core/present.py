"""The present: the latest `time` of the events that took effect. Nothing that departed before it changes.

A wrong time must not become the present. How we tell that a time is wrong depends on the airline:

- It is live once an event arrives at its own time while the schedule is being flown. An event's stream id
  says when it arrived, so a time ahead of that is wrong, and is refused.
- Any other airline is a rehearsal of a past or future schedule, where arrivals say nothing. There, a time
  far ahead is doubted: the event is decided at that time, but only a later event can make it the present.
"""

from dataclasses import dataclass, replace
from datetime import datetime

from tailswap_schemas import inputs
from tailswap_schemas.decisions import Commitment, Revision
from tailswap_schemas.fields import minute_text, to_minute
from tailswap_schemas.follow import id_order
from tailswap_service.core.refusals import RejectedError
from tailswap_service.core.rotations import departed_change
from tailswap_service.core.state import State
from tailswap_solver.plan import NEVER, Span

DAY = 24 * 60
CLOCK_SKEW = 15
"""How many minutes a producer's clock may differ from the Redis server's."""
LONGEST_STEP = 14 * DAY
"""In a rehearsal, a time further ahead of the present than this is doubted."""
SCHEDULE_STALE_AFTER = 31 * DAY
"""In a rehearsal, a time this long after the last flight has nothing to do with the schedule."""

_IF_RIGHT = "if the time is right, run `tailswap set-present` with it and send the event again"


@dataclass(frozen=True)
class Timing:
    """state: the airline, with the event's time counted. now: the present for this one decision.

    arrived: the minute in which the event entered the stream.
    credible_until: an earlier event with a time after this was stamped wrongly, so it outranks nothing.
    """

    state: State
    now: int
    arrived: int
    credible_until: int


def present(state: State, time: datetime) -> int:
    """The present for an event of this time. A late event does not turn it back."""
    return max(to_minute(time), state.clock or 0)


def for_what_if(state: State, time: datetime) -> State:
    """The state as if `time` had come, so that a what-if is never refused for being ahead."""
    return replace(state, clock=present(state, time), live=False, doubted=None)


def timed(state: State, event: inputs.Input, stream_id: str) -> Timing:
    """Raises `RejectedError` for a time that cannot be right."""
    time, arrived = to_minute(event.time), id_order(stream_id)[0] // 60_000
    on_time, flights = abs(time - arrived) <= CLOCK_SKEW, _departures(state, event)
    stale_from = flights.end + SCHEDULE_STALE_AFTER if flights else NEVER
    if isinstance(event, inputs.PresentCorrected):
        state = replace(state, clock=None, doubted=None, live=state.live and on_time)
    elif _is_whole_schedule(event) and arrived > stale_from:
        state = replace(state, live=False)

    if state.live or (on_time and flights and flights.start <= time <= flights.end):
        after, now = _live(state, time, arrived)
        credible_until = now
    elif time > stale_from:
        after, now = _past_the_schedule(state, event, flights or Span(time, time))
        credible_until = NEVER
    else:
        after, now = _rehearsal(state, event, flights or Span(NEVER, NEVER))
        credible_until = min(max(now, state.clock or 0), stale_from)
    if on_time:
        credible_until = min(credible_until, arrived + CLOCK_SKEW)
    return Timing(after, now, arrived, credible_until)


def require_in_time(timing: Timing, data: object) -> None:
    """A live airline commits no change to a leg that had left when the event arrived, whatever its time."""
    state = timing.state
    revision = state.waiting if isinstance(data, Commitment) else data
    commits = isinstance(data, Revision | Commitment) and data.status == "committed"
    if not (state.live and commits and isinstance(revision, Revision)):
        return
    if departed := departed_change(revision.changes, timing.arrived):
        raise RejectedError(
            f"time: the event arrived at {minute_text(timing.arrived)}, too late for the plan that fits its "
            f"own time: {departed}. Send it again with the current time"
        )


def _live(state: State, time: int, arrived: int) -> tuple[State, int]:
    latest = arrived + CLOCK_SKEW
    if time > latest:
        raise RejectedError(
            f"time: {minute_text(time)} is in the future, as the event arrived at {minute_text(arrived)}. "
            f"Check the sender's clock and time zone; {_IF_RIGHT}"
        )
    # A present that is still in the future was set wrongly before the airline went live.
    now = max(time, state.clock) if state.clock and state.clock <= latest else time
    return replace(state, clock=now, live=True, doubted=None), now


def _past_the_schedule(state: State, event: inputs.Input, flights: Span) -> tuple[State, int]:
    """For example, today's date on an event about a schedule of 2008. It never becomes the present."""
    time = to_minute(event.time)
    if _is_whole_schedule(event):
        return replace(state, clock=None, doubted=None), time
    frees_slot = isinstance(event, inputs.MaintenanceCancelled) and event.data.check in state.held
    if frees_slot or isinstance(event, inputs.MaintenanceExpected | inputs.PresentCorrected):
        raise RejectedError(
            f"time: {minute_text(time)} is more than {SCHEDULE_STALE_AFTER // DAY} days after the schedule's "
            f"last flight, of {minute_text(flights.end)}. Correct the time (`--time` on a command), or "
            "publish the current schedule first"
        )
    return state, state.doubted or state.clock or flights.start


def _rehearsal(state: State, event: inputs.Input, flights: Span) -> tuple[State, int]:
    time = to_minute(event.time)
    # A whole schedule that is more than merely late starts the rehearsal again.
    if _is_whole_schedule(event) and time < (state.clock or 0) - DAY:
        state = replace(state, clock=None, doubted=None)
    leaps = state.clock is not None and time > max(state.clock, flights.start) + LONGEST_STEP
    confirmed = isinstance(event, inputs.PresentCorrected) or time > (state.doubted or NEVER)
    if confirmed or not (leaps or time > flights.end):
        now = present(state, event.time)
        return replace(state, clock=now, doubted=None), now
    unsettled = [name for name, check in state.checks.items() if check.status in ("proposed", "open")]
    # Deciding at such a time would give up on the checks that it takes to be over.
    if leaps and unsettled and state.doubted is None:
        raise RejectedError(
            f"time: {minute_text(time)} is more than {LONGEST_STEP // DAY} days after the present, "
            f"{minute_text(state.clock or 0)}, and check {unsettled[0]} is not settled; {_IF_RIGHT}"
        )
    now = max(present(state, event.time), state.doubted or 0)
    return replace(state, doubted=now), now


def _is_whole_schedule(event: inputs.Input) -> bool:
    return isinstance(event, inputs.SchedulePublished) and not event.data.effective_from


def _departures(state: State, event: inputs.Input) -> Span | None:
    """The first and the last departure of the schedule, once the event has taken effect."""
    lines = state.airline.published.values() if state.airline and not _is_whole_schedule(event) else ()
    times = [leg.departure for line in lines for leg in (*line[:1], *line[-1:])]
    if isinstance(event, inputs.SchedulePublished):
        times += [to_minute(row.departure) for row in event.data.flights]
    return Span(min(times), max(times)) if times else None
