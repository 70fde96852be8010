"""Repeats the capacities that are given as daily clock times, such as 06:00 to 22:00, for each day."""

from collections.abc import Mapping
from datetime import UTC, date, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo

from tailswap_schemas.limits import MAX_ROWS
from tailswap_service.files.findings import CellError, Findings
from tailswap_service.files.formats.text import narrow, tidy
from tailswap_service.files.layout.evidence import spelling_of
from tailswap_service.files.layout.table import Table
from tailswap_service.files.options import AS_WRITTEN
from tailswap_service.files.values import names
from tailswap_service.files.values.clocks import plain_clocks
from tailswap_service.files.values.dates import Spelling
from tailswap_service.files.values.moments import Calendar
from tailswap_service.files.vocabulary.headings import heading
from tailswap_service.text import plural

# Ferries and delayed legs may move before the schedule's first leg, or after its last.
DAYS_AROUND = 3
_DAY = timedelta(days=1)


def repeat_daily_rows(
    table: Table, flights: Table | None, zones: Mapping[str, str], findings: Findings
) -> None:
    """Works on the cells. A row with neither a start nor an end lasts all day."""
    for column in ("start", "end"):
        table.cells.setdefault(column, [""] * len(table.lines))
        table.headers.setdefault(column, column)
    daily, days = _daily_rows(table), _days(flights)
    if not daily:
        return
    if len(daily) * len(days) > MAX_ROWS:
        findings.problem(
            table.place(), f"repeated for {len(days):,} days, it is over the limit of {MAX_ROWS:,} rows"
        )
        days = []
    rows = []
    for index in range(len(table.lines)):
        if index not in daily:
            rows.append((index, table.cells["start"][index], table.cells["end"][index]))
            continue
        start, end = daily[index]
        try:
            zone = _zone(table, index, start, zones)
        except CellError as error:
            findings.problem(table.place(index, "airport"), error)
            continue
        rows += [(index, *span) for day in days if (span := _span(day, start, end, zone))]
    if days:
        repeated = f"repeated {plural(len(daily), 'daily row')} from {days[0]} to {days[-1]}"
        findings.note(table.place(min(daily)), f"{repeated}, in each airport's time unless a zone is given")
    table.keep(index for index, _, _ in rows)
    table.cells["start"], table.cells["end"] = [row[1] for row in rows], [row[2] for row in rows]


def _daily_rows(table: Table) -> dict[int, tuple[Spelling, Spelling]]:
    texts = {cell: narrow(cell.strip()) for column in ("start", "end") for cell in set(table.cells[column])}
    plain = plain_clocks(set(texts.values()) - names.BLANKS)
    spelt = {}
    for cell, written in texts.items():
        text = plain.get(written, written)
        spelt[cell] = spelling_of(f"{text}:00" if text.isdecimal() and len(text) < 3 else text)
    daily = {}
    for index, cells in enumerate(zip(table.cells["start"], table.cells["end"], strict=True)):
        start, end = (spelt[cell] for cell in cells)
        if table.text(index, "date") not in names.BLANKS or start.day or end.day:
            continue
        if all(texts[cell] in names.BLANKS for cell in cells):
            daily[index] = Spelling({}, timedelta()), Spelling({}, _DAY)
        elif start.clock is not None and end.clock is not None:
            daily[index] = start, end
    return daily


def _days(flights: Table | None) -> list[date]:
    records = flights.records if flights else []
    flown = [record[end].date() for record in records for end in ("departure", "arrival") if end in record]
    if not flown:
        return []
    first = min(flown)
    return [first + step * _DAY for step in range(-DAYS_AROUND, (max(flown) - first).days + DAYS_AROUND + 1)]


def _zone(table: Table, index: int, start: Spelling, zones: Mapping[str, str]) -> tzinfo:
    """--times does not apply: like a curfew, a daily capacity follows the airport's clock."""
    if isinstance(start.zone, tzinfo):
        return start.zone
    if not start.zone and heading(table.headers["start"]).zone == "utc":
        return UTC
    airport = names.airport(narrow(tidy(table.text(index, "airport"))))
    if airport in names.BLANKS:
        raise CellError("a value is needed here for airport")
    return ZoneInfo(Calendar((), AS_WRITTEN, zones).airport_zone(airport))


def _span(day: date, start: Spelling, end: Spelling, zone: tzinfo) -> tuple[str, str] | None:
    """An end that is not after the start is on the next day. None if the clocks skip the whole span."""
    midnight = datetime(day.year, day.month, day.day, tzinfo=zone)
    begins, ends = (midnight + (each.clock or timedelta()) for each in (start, end))
    ends += _DAY if ends <= begins else timedelta()
    if ends.timestamp() <= begins.timestamp():
        return None
    return begins.isoformat(), ends.isoformat()
