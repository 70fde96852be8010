"""Reads a table's time columns, each with the date and the airport that go with it."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import NamedTuple

from tailswap_service.files.findings import CellError, Findings, quoted
from tailswap_service.files.layout.table import Table
from tailswap_service.files.options import ReadOptions
from tailswap_service.files.values.clocks import plain_clocks
from tailswap_service.files.values.moments import Calendar
from tailswap_service.files.vocabulary.headings import heading
from tailswap_service.text import plural

# No flight is this long, so a longer one is a slip in the clock times and not an overnight leg.
LONGEST_UNMARKED_LEG = timedelta(hours=20)


class TimeColumn(NamedTuple):
    """The columns that may give a time its airport and its date, in order of preference."""

    airports: tuple[str, ...]
    dates: tuple[str, ...]


TIME_COLUMNS = {
    "departure": TimeColumn(("origin",), ("date",)),
    "arrival": TimeColumn(("destination", "origin"), ("arrival_date", "date", "departure")),
    "start": TimeColumn(("airport", "origin", "destination"), ("date",)),
    "end": TimeColumn(("end_airport", "airport", "origin", "destination"), ("end_date", "date", "start")),
    "latest_start": TimeColumn(("airport",), ("date", "start")),
    "counted_from": TimeColumn(("airport",), ()),
}
DATE_COLUMNS = "date", "arrival_date", "end_date", "arrival_days"


def read_times(table: Table, options: ReadOptions, zones: Mapping[str, str], findings: Findings) -> None:
    """Replaces the text of each time in the table's records."""
    columns = [column for column in TIME_COLUMNS if column in table.headers]
    if not columns:
        return
    texts = [{key: row.pop(key) for key in (*columns, *DATE_COLUMNS) if key in row} for row in table.records]
    plain = plain_clocks({row[column] for row in texts for column in columns if column in row})
    for row in texts:
        for key, text in row.items():
            row[key] = plain.get(text, text) if key in columns else text.removesuffix(".0")
    calendar = Calendar((text for row in texts for text in row.values()), options, zones)
    calendar.orders = table.date_orders or calendar.orders
    reader = _Reader(table, calendar, texts)
    for column in columns:
        for index, record in enumerate(table.records):
            if text := texts[index].get(column):
                try:
                    record[column] = calendar.clean.get(text) or reader.moment(index, column)
                except CellError as error:
                    table.reported.add((index, column))
                    blamed = index, reader.blamed
                    if reader.blamed == column or blamed not in table.reported:
                        findings.problem(table.place(*blamed), error)
                    table.reported.add(blamed)
    if reader.overnight:
        legs = f"{plural(len(reader.overnight), 'arrival')} with no +1, this one first"
        message = f"{legs}, taken to be on the day that puts it within 20 hours after the departure"
        findings.note(table.place(reader.overnight[0], "arrival"), message)


class _Reader:
    def __init__(self, table: Table, calendar: Calendar, texts: list[dict[str, str]]) -> None:
        self._table, self._calendar, self._texts = table, calendar, texts
        self._zones = {column: heading(text).zone for column, text in table.headers.items()}
        self._marks_days = any(
            "arrival_days" in row or _has_day_mark(row.get("arrival", "")) for row in texts
        )
        self.overnight: list[int] = []
        # The column that a CellError from `moment` is about: the time's own, or the date beside it.
        self.blamed = ""

    def moment(self, index: int, column: str) -> datetime:
        row, record = self._texts[index], self._table.records[index]
        airport = next((record[key] for key in TIME_COLUMNS[column].airports if key in record), None)
        self.blamed = column
        spelling = self._calendar.spelling(row[column])
        source = next((key for key in TIME_COLUMNS[column].dates if key in row), None)
        zone = self._zones[column] or self._zones.get(source if source in DATE_COLUMNS else "")
        if (
            spelling.day
            and spelling.clock is None
            and (self._table.name == "tail_bans" or column == "counted_from")
        ):
            # A period given in whole days includes its last.
            clock = "24:00" if column == "end" else "00:00"
            return self._calendar.moment(clock, airport, self._calendar.day(row[column]), zone)
        if spelling.day or source is None:
            return self._calendar.moment(row[column], airport, None, zone)
        self.blamed = source
        day = self._calendar.day(row[source])
        if source in ("arrival_date", "end_date"):
            day -= timedelta(days=spelling.days_later or 0)  # Its own date has counted the +1 already.
        elif column == "arrival" and spelling.days_later is None:
            day += self._days_later(row.get("arrival_days", "0"))
        self.blamed = column
        if (
            column == "arrival"
            and source != "arrival_date"
            and not self._marks_days
            and "departure" in record
        ):
            return self._next_arrival(index, airport, day, zone)
        return self._calendar.moment(row[column], airport, day, zone)

    def _days_later(self, text: str) -> timedelta:
        if text.removeprefix("+") not in ("-1", "0", "1", "2"):
            self.blamed = "arrival_days"
            raise CellError(f"expected a number of days such as +1, not {quoted(text)}")
        return timedelta(days=int(text))

    def _next_arrival(self, index: int, airport: str | None, day: date, zone: str | None) -> datetime:
        """The first such time after the departure, for a file that marks no arrival with +1.

        Across the date line, that may be on the day before, or two days later.
        """
        text, departure = self._texts[index]["arrival"], self._table.records[index]["departure"]
        record, errors = self._table.records[index], []
        # A block of ground time may last all day.
        stays = record.get("destination") in (record.get("origin"), None)
        longest = timedelta(days=1) if stays else LONGEST_UNMARKED_LEG
        for later in (0, 1, 2, -1):
            try:
                arrival = self._calendar.moment(text, airport, day + timedelta(days=later), zone)
            except CellError as error:
                errors.append(error)
                continue
            if timedelta() < arrival - departure <= longest:
                self.overnight += [index] if later else []
                return arrival
        cause = f"{quoted(text)} is not within 20 hours after the departure; mend it, or mark its day with +1"
        raise errors[0] if errors else CellError(cause)


def _has_day_mark(text: str) -> bool:
    return text.rstrip("dD)")[-2:] in ("+1", "+2", "-1")
