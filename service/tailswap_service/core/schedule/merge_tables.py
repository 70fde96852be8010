"""Merges the tables that a roll forward sends with those in force."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

from tailswap_schemas.catalog import TABLES, Table
from tailswap_schemas.consistency import TableProblem, problems
from tailswap_schemas.fields import Record, minute_text, to_minute
from tailswap_schemas.follow import published_lines
from tailswap_schemas.inputs import ScheduleData
from tailswap_schemas.limits import MAX_LEGS
from tailswap_schemas.suggest import did_you_mean
from tailswap_schemas.tables import AircraftRow, FlightRow, Schedule
from tailswap_service.core.checks.lifecycle import moves_tail
from tailswap_service.core.inputs.messages import listed
from tailswap_service.core.refusals import RejectedError
from tailswap_service.core.schedule.join_lines import (
    SpliceError,
    cut_at,
    hand_over,
    links_in,
    onward,
    stands_after,
)
from tailswap_solver.airline import Airline
from tailswap_solver.plan import Leg


def extended(airline: Airline, data: ScheduleData, complete: bool) -> Schedule:
    """The tables in force, with their flights from `effective_from` on replaced.

    complete: the tables come from a whole schedule, so a row that they leave out is gone.
    """
    assert data.effective_from
    old, cut = airline.schedule, data.effective_from
    aircraft = _aircraft(airline, data)
    _check_rows(data, {row.tail for row in aircraft})
    past = tuple(row for row in old.flights if row.departure < cut)
    if len(past) + len(data.flights) > MAX_LEGS:
        raise RejectedError(f"data.flights: with those in force, more than the limit of {MAX_LEGS:,} legs")
    past_legs, new_legs = ({row.leg_id for row in rows} for rows in (past, data.flights))
    tables: dict[str, Any] = {
        name: _merged(table, old, data, past_legs, new_legs, complete) for name, table in TABLES.items()
    }
    # The new lines may miss an old standing check after the cut. It stays in the state, and is planned for.
    sent_checks = {row.check for row in data.checks}
    checks = (*data.checks, *(row for row in old.checks if row.start < cut and row.check not in sent_checks))
    schedule = Schedule(**tables | {"aircraft": aircraft, "flights": data.flights, "checks": checks})
    flights = (*renamed(data.flights, _takers(airline, schedule, to_minute(cut))), *past)
    schedule, found = without_missed_checks(schedule.model_copy(update={"flights": flights}))
    if found:
        raise RejectedError(listed([_placed(problem, data) for problem in found]))
    return schedule


def _merged(
    table: Table, old: Schedule, data: ScheduleData, past_legs: Set[str], new_legs: Set[str], complete: bool
) -> tuple[Record, ...] | None:
    """The rows sent come first, so that the row number in an error message is the sender's own."""
    sent: tuple[Record, ...] | None = getattr(data, table.name)
    if not table.legs and (complete or not table.key):
        return sent if complete or sent is not None else getattr(old, table.name)
    # Once a table of legs is sent, it says all there is to say about the new legs.
    legs = past_legs if sent or complete else past_legs | new_legs
    keys = set(map(table.key_of, table.rows(data)))
    stay = (row for row in table.rows(old) if table.key_of(row) not in keys and table.legs_of(row) <= legs)
    return (*table.rows(data), *stay)


def _placed(problem: TableProblem, data: ScheduleData) -> str:
    sent = problem.row is not None and problem.row < len(getattr(data, problem.table) or ())
    return f"data.{problem}" if sent else f"data.{problem.table}: with those in force, {problem.message}"


def renamed(flights: Iterable[FlightRow], takers: Mapping[str, str]) -> tuple[FlightRow, ...]:
    return tuple(
        row if takers[row.tail] == row.tail else row.model_copy(update={"tail": takers[row.tail]})
        for row in flights
    )


def without_missed_checks(schedule: Schedule) -> tuple[Schedule, list[TableProblem]]:
    """The tables without the standing checks that the published lines miss, and the problems that remain.

    Those checks stay in the state, where the committed plan must still meet them.
    """
    found = problems(schedule)
    missed = {p.row for p in found if p.table == "checks" and p.column not in ("check", "tail")}
    met = tuple(row for index, row in enumerate(schedule.checks) if index not in missed or moves_tail(row))
    if len(met) == len(schedule.checks):
        return schedule, found
    return without_missed_checks(schedule.model_copy(update={"checks": met}))


def _aircraft(airline: Airline, data: ScheduleData) -> tuple[AircraftRow, ...]:
    """A known tail starts where it always did, whatever the new table says of its next stretch."""
    rows = data.aircraft or airline.schedule.aircraft
    fleets = {row.tail: row.fleet for row in rows}
    for tail, fleet in airline.fleet_of.items():
        if fleets.get(tail) != fleet.name:
            raise RejectedError(
                f"data.aircraft: {tail} is no longer listed as a {fleet.name}; "
                "to retire an aircraft or change its fleet, publish a whole schedule"
            )
    return tuple(row.model_copy(update={"airport": airline.home.get(row.tail, row.airport)}) for row in rows)


def _check_rows(data: ScheduleData, tails: set[str]) -> None:
    assert data.effective_from
    for index, row in enumerate(data.flights):
        if row.departure < data.effective_from:
            cut = minute_text(to_minute(data.effective_from))
            raise RejectedError(f"data.flights[{index}].departure: is before effective_from, {cut}")
        if row.tail not in tails:
            hint = did_you_mean(row.tail, tails)
            raise RejectedError(f"data.flights[{index}].tail: {row.tail} is not in the aircraft table{hint}")


def _takers(airline: Airline, stretch: Schedule, cut: int) -> dict[str, str]:
    """For each tail that the new flights name, the published line that its flights continue.

    Revisions leave tails on each other's lines, so a sender may name either the published or the real tail.
    """
    heads, _ = cut_at(airline.published, cut)
    links = links_in(stretch.checks)
    last = {line[-1].id: tail for tail, line in heads.items() if line}
    through = {row.leg_id: last[row.through_from] for row in stretch.flights if row.through_from in last}
    firsts = {tail: tuple(map(Leg.from_row, rows[:1])) for tail, rows in published_lines(stretch).items()}
    lines = {
        tail: line._replace(wished=through.get(firsts[tail][0].id, tail)) if firsts[tail] else line
        for tail, line in onward(firsts, links, cut).items()
        if tail in heads
    }
    new_tails = {tail: tail for tail in firsts if tail not in heads}
    try:
        return new_tails | hand_over(stands_after(airline, heads, links, cut), lines, stretch)
    except SpliceError as error:
        raise RejectedError(f"data.flights: they do not continue the published schedule: {error}") from None
