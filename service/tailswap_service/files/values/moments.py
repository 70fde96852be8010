"""Puts dates, clock times and zones together."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from tailswap_schemas.zones import airport_zones, timezones
from tailswap_service.files.findings import AmbiguityError, CellError, quoted
from tailswap_service.files.options import ReadOptions
from tailswap_service.files.values.dates import Spelling, settle_date, shown_orders, spell

_CLEAN = re.compile(r"2\d{3}-\d\d-\d\d[T ]\d\d:\d\d(?::00)?(?:Z|[-+]\d\d:[0-5]\d)")


class Calendar:
    """Reads the times of one file. It needs all their `texts`: one 13/02/2027 shows that days come first."""

    def __init__(self, texts: Iterable[str], options: ReadOptions, zones: Mapping[str, str]) -> None:
        self._times, self._zones, self._round = options.times, zones, options.round_seconds
        self.clean: dict[str, datetime] = {}
        self._spellings: dict[str, Spelling] = {}
        for text in set(texts):
            with suppress(ValueError):
                if _CLEAN.fullmatch(text):
                    self.clean[text] = datetime.fromisoformat(text)
                else:
                    self._spellings[text] = spell(text)
        self.orders: list[str] = [options.dates] if options.dates else shown_orders(self._spellings.values())

    def can_spell(self, text: str) -> bool:
        return text in self.clean or text in self._spellings

    def spelling(self, text: str) -> Spelling:
        return self._spellings.get(text) or spell(text)

    def day(self, text: str) -> date:
        spelling = self.spelling(text)
        if not spelling.day:
            raise CellError(f"{quoted(text)} is not a date such as 2027-03-01")
        return settle_date(text, spelling, self.orders)

    def moment(
        self, text: str, airport: str | None, day: date | None = None, zone: str | None = None
    ) -> datetime:
        """`day` is used if the text has no date. `zone` is what the column's name declares, if anything."""
        if text in self.clean:
            return self.clean[text]
        spelling = self.spelling(text)
        if spelling.clock is None:
            raise CellError(f"{quoted(text)} has no time of day")
        if spelling.day:
            day = self.day(text)
        if day is None:
            advice = (
                "--fill date=2027-03-01 gives one to all such rows, and --fill date=above repeats the last"
            )
            raise CellError(f"{quoted(text)} has no date, and no column named date gives one; {advice}")
        if not 1971 <= day.year < 2200:
            raise CellError(f"the year {day.year} is not between 1971 and 2199")
        wall = datetime.combine(day, time()) + self._clock(spelling.clock)
        wall += timedelta(days=spelling.days_later or 0)
        return _placed(wall, self._zone(text, spelling.zone or zone or self._times, airport))

    def _clock(self, clock: timedelta) -> timedelta:
        """A spreadsheet holds a time as a fraction of a day, and may write 07:00 back as 06:59:59.997."""
        rounded = timedelta(minutes=(clock.total_seconds() + 30) // 60)
        return rounded if self._round or abs(rounded - clock) < timedelta(seconds=1) else clock

    def _zone(self, text: str, zone: timezone | str | None, airport: str | None) -> tzinfo:
        if not zone:
            flags = "--times utc, --times local (each airport's own) or a zone such as --times Asia/Taipei"
            raise AmbiguityError(
                f"{quoted(text)} has no offset; say which time it is with {flags}", "--times"
            )
        if isinstance(zone, timezone):
            return zone
        if zone.lower() == "utc":
            return UTC
        return ZoneInfo(self.airport_zone(airport) if zone.lower() == "local" else zone)

    def airport_zone(self, airport: str | None) -> str:
        if not airport:
            raise CellError(
                "a local time needs its airport; name one, or end the time with an offset such as +08:00"
            )
        name = self._zones.get(airport) or airport_zones().get(airport)
        if name is None or name not in timezones():
            cause = (
                f"the time zone of {airport} is not known; give it in the airports table, or write offsets"
            )
            raise AmbiguityError(cause, f"--times at {airport}")
        return name


def _placed(wall: datetime, zone: tzinfo) -> datetime:
    """The time with a fixed offset, since Python compares two times of one zone by the wall clock."""
    first, second = (wall.replace(tzinfo=zone, fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    if first < second:
        raise CellError(f"{wall:%Y-%m-%d %H:%M} does not exist in {zone}: the clocks go forward over it")
    if first > second:
        both = " or ".join(
            wall.time().replace(tzinfo=timezone(o)).isoformat("minutes") for o in (first, second)
        )
        raise CellError(f"{wall:%Y-%m-%d %H:%M} comes twice in {zone}, as the clocks go back; write {both}")
    return wall.replace(tzinfo=timezone(first))


def time_of_day(text: str) -> time:
    with suppress(CellError):
        spelling = spell(f"{text}:00" if len(text) < 3 else text)
        if spelling.clock is not None and not spelling.day and spelling.zone in (None, "local"):
            return (datetime.min + spelling.clock).time()
    raise CellError(f"expected a local time of day such as 23:00, not {quoted(text)}")
