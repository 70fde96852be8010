"""Airports: how long an added leg takes between them, and when they are closed."""

import math
from collections import defaultdict
from datetime import datetime, time, timedelta
from statistics import median_high
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from tailswap_schemas.fields import from_minute, to_minute
from tailswap_schemas.tables import Schedule
from tailswap_schemas.zones import airport_zones, atlas
from tailswap_solver.plan import NEVER, Span

TAXI_MINUTES = 30
KM_PER_MINUTE = 13
EARTH_RADIUS_KM = 6371


def estimated_minutes(origin: str, destination: str) -> int | None:
    """A jet's block time over the great circle, rounded up to five minutes."""
    if origin not in atlas() or destination not in atlas():
        return None
    lat1, lon1, lat2, lon2 = (
        math.radians(degrees)
        for code in (origin, destination)
        for degrees in (atlas()[code]["lat"], atlas()[code]["lon"])
    )
    chord = math.sin((lat2 - lat1) / 2) ** 2
    chord += math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    km = 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(chord)))
    return 5 * math.ceil((TAXI_MINUTES + km / KM_PER_MINUTE) / 5)


class Geography:
    def __init__(self, schedule: Schedule) -> None:
        self._listed = schedule.block_times is not None
        self._minutes = (
            _scheduled_minutes(schedule)
            if schedule.block_times is None
            else {(row.origin, row.destination): row.minutes for row in schedule.block_times}
        )
        names = {airport for pair in self._minutes for airport in pair}
        names |= {airport for row in schedule.flights for airport in (row.origin, row.destination)}
        names |= {row.airport for row in schedule.aircraft if row.airport}
        names |= {row.airport for row in schedule.checks} | {row.airport for row in schedule.airports}
        self.airports = tuple(sorted(names))
        self._curfews: dict[str, tuple[ZoneInfo, time, time]] = {}
        for row in schedule.airports:
            if row.curfew_start is not None and row.curfew_end is not None:
                zone = ZoneInfo(row.timezone or airport_zones().get(row.airport) or "UTC")
                self._curfews[row.airport] = zone, row.curfew_start, row.curfew_end
        self._matrix: tuple[tuple[str, ...], NDArray[np.int64]] | None = None

    def knows(self, airport: str) -> bool:
        """Whether the tables name the airport, or a ferry to it can be timed from coordinates."""
        return airport in self.airports or (not self._listed and airport in atlas())

    def minutes(self, origin: str, destination: str) -> int:
        """The block time of an added leg; NEVER where none may be flown."""
        if origin == destination:
            return NEVER
        listed = self._minutes.get((origin, destination))
        return listed or (None if self._listed else estimated_minutes(origin, destination)) or NEVER

    def matrix(self, airports: tuple[str, ...]) -> NDArray[np.int64]:
        """`minutes` for every pair. The last answer is kept, as it seldom differs between revisions."""
        if self._matrix is None or self._matrix[0] != airports:
            rows = [[self.minutes(origin, destination) for destination in airports] for origin in airports]
            self._matrix = airports, np.array(rows, dtype=np.int64)
        return self._matrix[1]

    @property
    def curfewed(self) -> tuple[str, ...]:
        return tuple(self._curfews)

    def closures(self, airport: str, span: Span) -> list[Span]:
        """The curfews that touch the span, in order. Each includes its start and not its end."""
        if airport not in self._curfews:
            return []
        zone, begins, ends = self._curfews[airport]
        first = from_minute(span.start).date() - timedelta(days=2)
        found = []
        for offset in range((span.end - span.start) // (24 * 60) + 5):
            day = first + timedelta(days=offset)
            start = to_minute(datetime.combine(day, begins, zone))
            end = to_minute(datetime.combine(day + timedelta(days=ends < begins), ends, zone))
            if max(start, span.start) < end and start <= span.end:
                found.append(Span(start, end))
        return found

    def is_open(self, airport: str, minute: int) -> bool:
        return not self.closures(airport, Span(minute, minute))


def _scheduled_minutes(schedule: Schedule) -> dict[tuple[str, str], int]:
    """Each flown pair's median block time, lent to the way back where that is not flown."""
    seen: dict[tuple[str, str], list[int]] = defaultdict(list)
    for row in schedule.flights:
        seen[row.origin, row.destination].append(to_minute(row.arrival) - to_minute(row.departure))
    flown = {pair: median_high(minutes) for pair, minutes in seen.items()}
    return {(destination, origin): minutes for (origin, destination), minutes in flown.items()} | flown
