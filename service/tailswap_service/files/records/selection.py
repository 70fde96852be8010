"""Keeps the flights of the chosen carriers and days. It works on text, so other rows are never parsed."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from tailswap_schemas.suggest import did_you_mean
from tailswap_service.files.findings import AmbiguityError, CellError, Findings, listed
from tailswap_service.files.formats.text import narrow
from tailswap_service.files.layout.table import Table
from tailswap_service.files.options import ReadOptions
from tailswap_service.files.values.clocks import plain_clocks
from tailswap_service.files.values.dates import month_number
from tailswap_service.files.values.moments import Calendar
from tailswap_service.files.values.names import BLANKS, key, name
from tailswap_service.files.vocabulary.statuses import says_ground
from tailswap_service.text import plural

_PREFIX = re.compile(r"([A-Z]{2,3}|[A-Z]\d|\d[A-Z])[ -]?\d")


@dataclass
class LeftOut:
    """The flights rows that were left out, for the other tables that refer to them.

    Of the `tails` in those rows, `moved` flew before the first day and `foreign` fly for another carrier.
    """

    legs: set[str] = field(default_factory=set)
    tails: set[str] = field(default_factory=set)
    fleets: set[str] = field(default_factory=set)
    moved: set[str] = field(default_factory=set)
    foreign: set[str] = field(default_factory=set)
    rows: int = 0

    def drop(self, table: Table, indices: Iterable[int]) -> set[str]:
        """Leaves the rows out, and returns their tails."""
        dropped = set(indices)
        tails = _names(table, "tail", dropped)
        self.legs |= _names(table, "leg", dropped)
        self.fleets |= _names(table, "fleet", dropped)
        self.tails |= tails
        self.rows += len(dropped)
        table.drop(dropped)
        return tails


def _names(table: Table, column: str, indices: Iterable[int]) -> set[str]:
    cells = table.cells.get(column)
    return {name(text.strip()) for text in {cells[index] for index in indices}} if cells else set()


def join_date_parts(table: Table) -> None:
    """Makes one date column out of year, month and day columns."""
    parts = "year", "month", "day"
    if "date" not in table.cells and all(part in table.cells for part in parts):
        columns = [table.cells[part] for part in parts]
        joined = {row: _date_text(*row) for row in set(zip(*columns, strict=True))}
        table.cells["date"] = [joined[row] for row in zip(*columns, strict=True)]
        table.headers["date"] = ", ".join(table.headers[part] for part in parts)
    for part in parts:
        table.cells.pop(part, None)
        table.headers.pop(part, None)


def _date_text(*cells: str) -> str:
    year, month, day = (narrow(cell).strip().removesuffix(".0").rstrip("年日") for cell in cells)
    if not (year or month or day):
        return ""
    return f"{'20' * (len(year) == 2)}{year}-{month_number(month) or month}-{day}"


def select_flights(flights: Table, options: ReadOptions, left_out: LeftOut, findings: Findings) -> bool:
    """False if the choice cannot be made, which has then been reported."""
    before = len(findings.problems)
    if options.carrier:
        _select_carriers(flights, options.carrier, left_out, findings)
    if (options.first_day or options.last_day) and len(findings.problems) == before:
        _select_days(flights, options, left_out, findings)
    return len(findings.problems) == before


def ask_for_carrier(flights: Table, findings: Findings) -> bool:
    """Asks if the table holds several airlines, each with its own tails, which must not be swapped."""
    if "carrier" not in flights.cells or "tail" not in flights.cells:
        return False
    carriers_of = defaultdict(set)
    for tail, carrier in set(zip(flights.cells["tail"], flights.cells["carrier"], strict=True)):
        if tail.strip() not in BLANKS and carrier.strip() not in BLANKS:
            carriers_of[tail].add(key(carrier))
    shared = sum(len(carriers) > 1 for carriers in carriers_of.values())
    if len(set().union(*carriers_of.values())) < 2 or 2 * shared >= len(carriers_of):
        return False
    advice = "choose one with --carrier, or repeat the flag for those that may swap aircraft"
    message = f"the flights are of several carriers: {_with_counts(flights.cells['carrier'])}; {advice}"
    findings.problem(flights.place(None, "carrier"), message, "--carrier")
    return True


def _with_counts(carriers: list[str]) -> str:
    counts = Counter(carriers).most_common()
    return listed((f"{code.strip()} ({plural(rows, 'row')})" for code, rows in counts if code.strip()), 20)


def _select_carriers(flights: Table, chosen: tuple[str, ...], left_out: LeftOut, findings: Findings) -> None:
    carriers = flights.cells.get("carrier") or _prefixes(flights.cells["flight"])
    keys = {text: key(text) for text in set(carriers)}
    wanted = {key(code): code.strip() for codes in chosen for code in codes.split(",")}
    for code in sorted(wanted.keys() - keys.values()):
        present = (
            f"it has {_with_counts(carriers)}" if any(keys.values()) else "name one with --map carrier=COLUMN"
        )
        cause = (
            f"no flights of carrier {wanted[code]}" if any(keys.values()) else "no column gives the carrier"
        )
        findings.problem(flights.place(), f"{cause}; {present}{did_you_mean(code, keys)}", "--carrier")
        return
    if set(keys.values()) <= {*wanted, ""}:
        return
    # A row with no carrier, such as a maintenance block, goes with its tail.
    tails = flights.cells.get("tail") or [""] * len(carriers)
    own = {tail for tail, carrier in zip(tails, carriers, strict=True) if keys[carrier] in wanted}
    others = [
        index
        for index, carrier in enumerate(carriers)
        if keys[carrier] not in wanted and (keys[carrier] or tails[index] not in own)
    ]
    if others:
        findings.note(flights.place(), f"left out {plural(len(others), 'row')} of other carriers")
        left_out.foreign = left_out.drop(flights, others) - _names(flights, "tail", range(len(flights.lines)))


def _prefixes(numbers: list[str]) -> list[str]:
    found = {text: _PREFIX.match(text.strip().upper()) for text in set(numbers) if not says_ground(text)}
    return [match[1] if (match := found.get(text)) else "" for text in numbers]


def _select_days(flights: Table, options: ReadOptions, left_out: LeftOut, findings: Findings) -> None:
    """By the day of departure as the file writes it. A row whose day cannot be read stays, to be reported."""
    first, last = options.first_day or date.min, options.last_day or date.max
    try:
        days = _days(flights, options, "departure", "date")
        # A block of ground time that began earlier still holds its tail.
        ends = _days(flights, options, "arrival", "arrival_date")
    except AmbiguityError as error:
        findings.problem(flights.place(), error)
        return
    origins, destinations = flights.cells["origin"], flights.cells["destination"]
    early = {
        index
        for index, (day, end) in enumerate(zip(days, ends, strict=True))
        if day and day < first and not (end and end >= first and destinations[index] in (origins[index], ""))
    }
    outside = len(early) + sum(bool(day and day > last) for day in days)
    if outside == len(days) > 0:
        known = list(filter(None, days))
        message = f"no flight departs on those days; the flights run from {min(known)} to {max(known)}"
        findings.problem(flights.place(), message, "--first-day")
    elif outside:
        findings.note(flights.place(), f"left out {plural(outside, 'row')} of other days")
        days = [day for index, day in enumerate(days) if index not in early]
        left_out.moved = left_out.drop(flights, early)
        left_out.drop(flights, (index for index, day in enumerate(days) if day and day > last))


def _days(flights: Table, options: ReadOptions, time_column: str, date_column: str) -> list[date | None]:
    times, dates = flights.cells[time_column], flights.cells.get(date_column) or [""] * len(flights.lines)
    plain = plain_clocks(set(times))
    texts = {text: narrow(plain.get(text, text)).strip() for text in set(times)}
    texts |= {text: narrow(text).strip().removesuffix(".0") for text in set(dates)}
    calendar, day_of = Calendar(texts.values(), options, {}), {}
    # The week that is kept may not show whether the day or the month comes first. The whole file does.
    calendar.orders = flights.date_orders = flights.date_orders or calendar.orders
    for written, text in texts.items():
        try:
            day_of[written] = calendar.day(text)
        except AmbiguityError:
            raise
        except CellError:
            continue
    return [day_of.get(time) or day_of.get(day) for time, day in zip(times, dates, strict=True)]
