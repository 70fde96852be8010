"""A chart's time axis, and the bars that stand on it. Times are minutes since 1970, as in the solver."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from tailswap_schemas.fields import from_minute, to_minute
from tailswap_service.views.clock import local, shown_zone

HOUR = 60
DAY = 24 * HOUR
LONGEST_CHART = 70 * DAY
# A day of which the chart shows less than this share has no room for its date.
LABEL_SHARE = 0.08


class Bar(NamedTuple):
    """`left` and `width` are percentages of the chart. Bars with the same `twin` light up together."""

    style: str
    left: float
    width: float
    label: str
    signs: tuple[str, ...] = ()
    tip: str = ""
    twin: str = ""


class Day(NamedTuple):
    """`hours` are its clock hours: 23 or 25 of them on a day when the clocks change."""

    left: float
    width: float
    label: str
    hours: list[int]


@dataclass(frozen=True)
class Scale:
    start: int
    end: int

    @property
    def minutes(self) -> int:
        return self.end - self.start

    def place(self, start: int, end: int) -> tuple[float, float]:
        """The left edge and the width of a span, cut to the chart."""
        start, end = max(start, self.start), min(end, self.end)
        return round(100 * (start - self.start) / self.minutes, 3), round(
            100 * (end - start) / self.minutes, 3
        )

    def shows(self, start: int, end: int) -> bool:
        return start < self.end and end > self.start

    def days(self) -> Iterator[Day]:
        """Whole days in the zone shown, so the first and the last overhang the chart."""
        day = date_of(self.start)
        while (start := midnight(day)) < self.end:
            end = midnight(day + timedelta(days=1))
            seen = min(end, self.end) - max(start, self.start)
            label = f"{day:%a %d %b}" if seen == end - start or seen / self.minutes > LABEL_SHARE else ""
            hours = [local(from_minute(minute)).hour for minute in range(start, end, HOUR)]
            yield Day(
                100 * (start - self.start) / self.minutes, 100 * (end - start) / self.minutes, label, hours
            )
            day += timedelta(days=1)


def date_of(minute: int) -> date:
    return local(from_minute(minute)).date()


def midnight(day: date) -> int:
    return to_minute(datetime.combine(day, time(), shown_zone().info))


def tick_before(minute: int) -> int:
    """The last third hour of the clock at or before this time. A chart begins on one, so no label is cut."""
    shown = local(from_minute(minute))
    return minute - shown.hour % 3 * HOUR - shown.minute
