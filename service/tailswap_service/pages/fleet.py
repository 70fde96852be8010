"""The fleet page: every tail's committed plan on one timeline, with the waiting proposal beside it."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta

from tailswap_schemas.fields import to_minute
from tailswap_schemas.tables import TailBanRow
from tailswap_service.core.restrictions import without_expired
from tailswap_service.core.state import State
from tailswap_service.pages.gantt import Chart, pixels_for, window_bar
from tailswap_service.pages.rows import Painter, involved_tails
from tailswap_service.pages.timeline import DAY, HOUR, LONGEST_CHART, Scale, date_of, midnight, tick_before
from tailswap_solver.plan import Leg

MOST_LEGS = 12_000
"""A plan with more is shown a few days at a time, so that the page stays quick."""
LEG_PIXELS = 40
"""Wide enough for a flight number."""


@dataclass(frozen=True)
class FleetView:
    """`earlier` and `later` are the first days of the pages beside this one, if it shows a part of the plan.

    cancelled: the published legs that no tail flies, and that no non-stop stands for.
    """

    chart: Chart
    scale: Scale
    earlier: date | None
    later: date | None
    cancelled: list[Leg]


def fleet_view(state: State, first_day: date | None = None) -> FleetView:
    assert state.airline
    whole, waiting = _whole_plan(state), state.waiting
    departures = sorted(leg.departure for line in state.plan.values() for leg in line)
    focus = to_minute(waiting.window.start) if waiting else state.clock or whole.start
    focus = min(max(focus, whole.start), whole.end - 1)
    if first_day:
        start = min(midnight(first_day), midnight(date_of(whole.end - 1)))
    else:
        fits = len(departures) <= MOST_LEGS and whole.minutes <= LONGEST_CHART
        start = whole.start if fits else midnight(date_of(focus))
    scale = _page_from(max(start, whole.start), whole, departures)

    painter = Painter(state, waiting, without_expired(state).restrictions, scale)
    by_fleet = sorted(state.airline.fleet_of.items(), key=lambda pair: (pair[1].name, _natural(pair[0])))
    tails = dict.fromkeys([*(involved_tails(waiting) if waiting else ()), *(tail for tail, _ in by_fleet)])
    rows = [painter.row(tail) for tail in tails if tail in state.plan]
    present = state.clock
    # A little before the focus, and early enough in its day to leave room for the date.
    opens_at = min(focus - HOUR, midnight(date_of(focus - HOUR) + timedelta(days=1)) - 6 * HOUR)
    chart = Chart(
        rows=rows,
        days=list(scale.days()),
        window=window_bar(waiting, scale, f"Window of proposal {waiting.revision}") if waiting else None,
        least_pixels=pixels_for(rows, LEG_PIXELS),
        present=scale.place(present, present)[0] if present and scale.shows(present, present) else None,
        opens_at=scale.place(opens_at, focus)[0] if scale.shows(focus, focus) else 0,
    )
    served = {name for line in state.plan.values() for leg in line for name in leg.serves}
    cancelled = [leg for name, leg in state.airline.legs.items() if name not in served]
    days = timedelta(days=max(1, scale.minutes // DAY))
    return FleetView(
        chart=chart,
        scale=scale,
        earlier=date_of(scale.start) - days if scale.start > whole.start else None,
        later=date_of(scale.end) if scale.end < whole.end else None,
        cancelled=sorted(cancelled, key=lambda leg: leg.departure),
    )


def bans_by_tail(bans: Iterable[TailBanRow]) -> dict[str, list[TailBanRow]]:
    grouped: dict[str, list[TailBanRow]] = defaultdict(list)
    for ban in sorted(bans, key=lambda ban: _natural(ban.tail)):
        grouped[ban.tail].append(ban)
    return grouped


def _whole_plan(state: State) -> Scale:
    """From the first departure to the last arrival. Checks may widen that, by up to two days on each side."""
    moments = [
        moment for line in state.plan.values() if line for moment in (line[0].departure, line[-1].arrival)
    ]
    checks = [moment for check in state.held.values() for moment in (check.start, check.end)]
    moments = moments or checks or [state.clock or 0]
    first, last = min(moments), max(moments)
    moments += [moment for moment in checks if first - 2 * DAY <= moment <= last + 2 * DAY]
    return Scale(tick_before(min(moments) - HOUR), max(moments) + HOUR)


def _page_from(start: int, whole: Scale, departures: list[int]) -> Scale:
    """To the plan's end if that fits. Else to the last midnight that does, but for a day at least."""
    too_many = bisect_left(departures, start) + MOST_LEGS
    limit = min(departures[too_many] if too_many < len(departures) else whole.end, start + LONGEST_CHART)
    if limit >= whole.end:
        return Scale(start, whole.end)
    return Scale(start, min(whole.end, midnight(max(date_of(limit), date_of(start) + timedelta(days=1)))))


def _natural(name: str) -> list[str]:
    """A key by which A320#2 comes before A320#10."""
    return [part.zfill(12) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]
