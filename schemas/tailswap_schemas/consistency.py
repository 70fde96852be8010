"""The checks that span rows and tables. The solver can take any schedule that passes them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import NamedTuple

from tailswap_schemas.limits import MAX_LEGS_PER_FLIGHT
from tailswap_schemas.suggest import did_you_mean
from tailswap_schemas.tables import AirportRow, FlightRow, Schedule
from tailswap_schemas.zones import airport_zones, timezones

__all__ = ["Gap", "Quote", "TableProblem", "problems"]

# Looking for a near name is slow, and a table that is wrong throughout gains nothing from it.
_MAX_SUGGESTIONS = 20

Quote = Callable[[str, int, str], str | None]
"""Given a table, a row's index and a column, that cell as the user wrote it, if it is known."""


@dataclass(frozen=True)
class TableProblem:
    """`row` is the index in the table, from 0.

    `kind` is "break" where a tail is at the wrong airport, and `gap` then says where it would have to go.
    It is "overlap" where a tail has two things to do at once.
    """

    table: str
    row: int | None
    column: str | None
    message: str
    gap: "Gap | None" = None
    kind: str | None = None

    def __str__(self) -> str:
        row = "" if self.row is None else f"[{self.row}]"
        column = f".{self.column}" if self.column else ""
        return f"{self.table}{row}{column}: {self.message}"


class Gap(NamedTuple):
    """A tail that is at `origin` from `since` (None: from the outset) and at `destination` by `until`."""

    tail: str
    origin: str
    destination: str
    since: datetime | None
    until: datetime


class _Duty(NamedTuple):
    """A leg or a standing check, as a step in one tail's line."""

    start: datetime
    end: datetime
    table: str
    row: int
    name: str
    origin: str
    destination: str
    quote: Quote

    def __str__(self) -> str:
        if self.table == "checks":
            return f"check {self.name}"
        return f"leg {self.quote(self.table, self.row, 'leg') or self.name}"

    @property
    def start_text(self) -> str:
        column = "start" if self.table == "checks" else "departure"
        return self.quote(self.table, self.row, column) or _when(self.start)

    @property
    def end_text(self) -> str:
        column = "end" if self.table == "checks" else "arrival"
        return self.quote(self.table, self.row, column) or _when(self.end)


def problems(schedule: Schedule, quote: Quote | None = None) -> list[TableProblem]:
    """Every problem, in the order of the tables and their rows. Without `quote`, times are given in UTC."""
    quote = quote or (lambda table, row, column: None)
    ids = [row.leg_id for row in schedule.flights]
    found = [
        *_names(schedule, ids),
        *_rule_tables(schedule, ids),
        *_lines(schedule, ids, quote),
        *_through_flights(schedule.flights, ids, quote),
        *_block_times(schedule),
        *(problem for index, row in enumerate(schedule.airports) for problem in _airport(index, row)),
    ]
    tables = list(Schedule.model_fields)
    return sorted(found, key=lambda problem: (tables.index(problem.table), problem.row or 0))


def _names(schedule: Schedule, ids: list[str]) -> Iterator[TableProblem]:
    fleets = [row.fleet for row in schedule.fleets]
    tails = [row.tail for row in schedule.aircraft]
    if not tails:
        yield TableProblem("aircraft", None, None, "the schedule has no aircraft")
    yield from _repeated("fleets", "fleet", fleets)
    yield from _repeated("aircraft", "tail", tails)
    yield from _repeated("flights", "leg", ids)
    yield from _repeated("checks", "check", (row.check for row in schedule.checks))
    yield from _repeated("airports", "airport", (row.airport for row in schedule.airports))
    yield from _repeated("crews", "leg", (f"{row.leg} of crew {row.crew}" for row in schedule.crews))
    yield from _unknown("aircraft", "fleet", (row.fleet for row in schedule.aircraft), fleets, "fleets")
    yield from _unknown("flights", "tail", (row.tail for row in schedule.flights), tails, "aircraft")
    yield from _unknown("checks", "tail", (row.tail for row in schedule.checks), tails, "aircraft")
    yield from _unknown("crews", "leg", (row.leg for row in schedule.crews), ids, "flights")
    firsts = (row.through_from for row in schedule.flights)
    yield from _unknown("flights", "through_from", firsts, ids, "flights")


def _rule_tables(schedule: Schedule, ids: list[str]) -> Iterator[TableProblem]:
    """Only names are checked: a published plan may fly a banned leg, or exceed a capacity or a limit."""
    tails = [row.tail for row in schedule.aircraft]
    yield from _unknown("tail_bans", "tail", (row.tail for row in schedule.tail_bans), tails, "aircraft")
    for column in ("inbound", "outbound"):
        legs = (getattr(row, column) for row in schedule.connections)
        yield from _unknown("connections", column, legs, ids, "flights")
    for index, connection in enumerate(schedule.connections):
        if connection.inbound == connection.outbound:
            message = f"leg {connection.inbound} is both the inbound and the outbound leg"
            yield TableProblem("connections", index, "outbound", message)
    fleets = {row.fleet for row in schedule.fleets}
    for index, hangar in enumerate(schedule.hangars):
        for problem in _unknown("hangars", "fleets", hangar.fleets, fleets, "fleets"):
            yield replace(problem, row=index)


def _repeated(table: str, column: str, names: Iterable[str]) -> Iterator[TableProblem]:
    seen = set()
    for index, name in enumerate(names):
        if name in seen:
            yield TableProblem(table, index, column, f"{column} {name} is listed more than once")
        seen.add(name)


def _unknown(
    table: str, column: str, names: Iterable[str | None], listed: Collection[str], home: str
) -> Iterator[TableProblem]:
    known, hints = set(listed), dict[str, str]()
    for index, name in enumerate(names):
        if name is not None and name not in known:
            if name not in hints:
                hints[name] = did_you_mean(name, known) if len(hints) < _MAX_SUGGESTIONS else ""
            yield TableProblem(table, index, column, f"{name} is not in the {home} table{hints[name]}")


def _lines(schedule: Schedule, ids: list[str], quote: Quote) -> Iterator[TableProblem]:
    lines: dict[str, list[_Duty]] = defaultdict(list)
    for index, (leg, name) in enumerate(zip(schedule.flights, ids, strict=True)):
        duty = _Duty(leg.departure, leg.arrival, "flights", index, name, leg.origin, leg.destination, quote)
        if leg.arrival <= leg.departure:
            message = f"{duty} arrives at {duty.end_text}, not after it departs at {duty.start_text}"
            yield TableProblem("flights", index, "arrival", message)
        lines[leg.tail].append(duty)
    flying = set(lines)
    for index, row in enumerate(schedule.checks):
        release = row.end_airport or row.airport
        lines[row.tail].append(
            _Duty(row.start, row.end, "checks", index, row.check, row.airport, release, quote)
        )
    for index, aircraft in enumerate(schedule.aircraft):
        line = sorted(lines.pop(aircraft.tail, ()))
        home = aircraft.airport or next((duty.origin for duty in line if duty.table == "flights"), None)
        if home:
            yield from _walk(aircraft.tail, home, line)
        elif aircraft.tail not in flying:
            message = f"{aircraft.tail} has no legs, so it is a spare and needs the airport where it stands"
            yield TableProblem("aircraft", index, "airport", message)


def _walk(tail: str, at: str, line: list[_Duty]) -> Iterator[TableProblem]:
    last: _Duty | None = None
    for duty in line:
        if last and duty.start < last.end and not _share_a_stand(last, duty):
            yield _overlap(tail, last, duty)
            if last.table == "checks":
                at = duty.origin
        elif duty.origin != at:
            yield _break(tail, at, last, duty)
        # A check that the plan misses moves no aircraft, so the next leg is not blamed for it too.
        if duty.table == "flights" or duty.origin != duty.destination:
            at = duty.destination
        if not last or duty.end > last.end or duty.table == "flights":
            last = duty


def _share_a_stand(one: _Duty, other: _Duty) -> bool:
    """Two checks of one tail may overlap, if both keep it at the same airport."""
    places = {one.origin, one.destination, other.origin, other.destination}
    return one.table == other.table == "checks" and len(places) == 1


def _overlap(tail: str, last: _Duty, duty: _Duty) -> TableProblem:
    message = f"{tail} begins {duty} at {duty.start_text}, before {last} ends at {last.end_text}"
    if duty.table == last.table == "flights":
        return TableProblem("flights", duty.row, "departure", message, kind="overlap")
    check, column = (duty, "start") if duty.table == "checks" else (last, "end")
    return TableProblem(
        "checks", check.row, column, f"{message}; the plan must meet a standing check", kind="overlap"
    )


def _break(tail: str, at: str, last: _Duty | None, duty: _Duty) -> TableProblem:
    where = f"is at {at} after {last}" if last else f"starts at {at}"
    gap = Gap(tail, at, duty.origin, last.end if last else None, duty.start)
    if duty.table == "checks":
        message = f"{tail} {where}, not at {duty.origin} for {duty}; the plan must meet a standing check"
        return TableProblem("checks", duty.row, "airport", message, gap, "break")
    message = f"the rotation breaks: {tail} {where}, but {duty} leaves {duty.origin} at {duty.start_text}"
    return TableProblem("flights", duty.row, "origin", message, gap, "break")


def _through_flights(flights: tuple[FlightRow, ...], ids: list[str], quote: Quote) -> Iterator[TableProblem]:
    by_id = dict(zip(ids, flights, strict=True))
    row_of = {name: index for index, name in enumerate(ids)}
    continued = set()
    for index, leg in enumerate(flights):
        if not leg.through_from and leg.through_passengers:
            message = "through passengers need through_from: the leg on which they arrive"
            yield TableProblem("flights", index, "through_passengers", message)
        first = by_id.get(leg.through_from or "")
        if first is None:
            continue
        landing = quote("flights", row_of[first.leg_id], "arrival") or _when(first.arrival)
        if fault := _link_fault(first, leg, by_id, landing):
            yield TableProblem("flights", index, "through_from", fault)
        elif leg.through_from in continued:
            message = f"another leg already continues {leg.through_from}"
            yield TableProblem("flights", index, "through_from", message)
        continued.add(leg.through_from)
        fewer = min(leg, first, key=lambda row: row.passengers)
        if leg.through_passengers > fewer.passengers:
            message = (
                f"{leg.through_passengers} through passengers are counted within both legs' passengers, "
                f"but leg {fewer.leg_id} has {fewer.passengers}"
            )
            yield TableProblem("flights", index, "through_passengers", message)


def _link_fault(first: FlightRow, leg: FlightRow, by_id: dict[str, FlightRow], landing: str) -> str | None:
    if first.destination != leg.origin:
        return f"leg {first.leg_id} lands at {first.destination}, but this one leaves {leg.origin}"
    if first.arrival > leg.departure:
        return f"leg {first.leg_id} lands at {landing}, after this one leaves"
    for _ in range(MAX_LEGS_PER_FLIGHT - 1):
        if first.through_from not in by_id:
            return None
        first = by_id[first.through_from]
    return f"a flight may have at most {MAX_LEGS_PER_FLIGHT} legs"


def _block_times(schedule: Schedule) -> Iterator[TableProblem]:
    minutes: dict[tuple[str, str], int] = {}
    for index, row in enumerate(schedule.block_times or ()):
        earlier = minutes.setdefault((row.origin, row.destination), row.minutes)
        if earlier != row.minutes:
            message = f"{row.origin} to {row.destination} is already listed, with {earlier} minutes"
            yield TableProblem("block_times", index, "minutes", message)


def _airport(index: int, row: AirportRow) -> Iterator[TableProblem]:
    if row.timezone and row.timezone not in timezones():
        hint = did_you_mean(row.timezone, timezones()) if index < _MAX_SUGGESTIONS else ""
        message = f"{row.timezone} is not a time zone name such as Asia/Taipei{hint}"
        yield TableProblem("airports", index, "timezone", message)
    start, end = row.curfew_start, row.curfew_end
    if start is None and end is None:
        return
    if start is None or end is None:
        column = "curfew_start" if start is None else "curfew_end"
        yield TableProblem("airports", index, column, "a curfew needs both its start and its end")
    elif start.tzinfo or end.tzinfo:
        yield TableProblem("airports", index, "curfew_start", "a curfew is in local time, with no offset")
    elif start == end:
        message = "the curfew ends when it starts; leave both blank for an airport that never closes"
        yield TableProblem("airports", index, "curfew_end", message)
    if not row.timezone and row.airport not in airport_zones():
        message = f"{row.airport} is not a known IATA or ICAO code, so its curfew needs a time zone"
        yield TableProblem("airports", index, "timezone", message)


def _when(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M}Z"
