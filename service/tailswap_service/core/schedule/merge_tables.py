"""The tables in force, with their flights from `effective_from` on replaced."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from tailswap_schemas.consistency import TableProblem, problems
from tailswap_schemas.fields import minute_text, to_minute
from tailswap_schemas.follow import published_lines
from tailswap_schemas.inputs import ScheduleData
from tailswap_schemas.limits import MAX_LEGS
from tailswap_schemas.suggest import did_you_mean
from tailswap_schemas.tables import AircraftRow, CrewRow, FlightRow, Schedule
from tailswap_service.core.checks.lifecycle import moves_tail
from tailswap_service.core.inputs.messages import listed
from tailswap_service.core.refusals import RejectedError
from tailswap_service.core.schedule.join_lines import SpliceError, cut_at, hand_over, of_tail, onward, stand
from tailswap_solver.airline import Airline
from tailswap_solver.plan import Leg

Row = TypeVar("Row")


def extended(airline: Airline, data: ScheduleData) -> Schedule:
    assert data.effective_from
    old, cut = airline.schedule, data.effective_from
    aircraft = _aircraft(airline, data)
    _check_rows(data, {row.tail for row in aircraft})
    past = tuple(row for row in old.flights if row.departure < cut)
    if len(past) + len(data.flights) > MAX_LEGS:
        raise RejectedError(f"data.flights: with those in force, more than the limit of {MAX_LEGS:,} legs")
    standing = _updated([row for row in old.checks if row.start < cut], data.checks, "check")
    schedule = Schedule(
        fleets=_updated(old.fleets, data.fleets, "fleet"),
        aircraft=aircraft,
        flights=data.flights,
        block_times=old.block_times if data.block_times is None else data.block_times,
        checks=standing,
        airports=_updated(old.airports, data.airports, "airport"),
        crews=_crews(old.crews, data, past),
    )
    # The rows sent come first, so that a problem's row is the sender's.
    flights = (*renamed(data.flights, _takers(airline, schedule, to_minute(cut))), *past)
    schedule, found = without_missed_checks(schedule.model_copy(update={"flights": flights}))
    if found:
        raise RejectedError(listed([_placed(problem, data) for problem in found]))
    return schedule


def _placed(problem: TableProblem, data: ScheduleData) -> str:
    sent = problem.row is not None and problem.row < len(getattr(data, problem.table) or ())
    return f"data.{problem}" if sent else f"data.{problem.table}: with those in force, {problem.message}"


def renamed(flights: Iterable[FlightRow], takers: Mapping[str, str]) -> tuple[FlightRow, ...]:
    return tuple(
        row if takers[row.tail] == row.tail else row.model_copy(update={"tail": takers[row.tail]})
        for row in flights
    )


def without_missed_checks(schedule: Schedule) -> tuple[Schedule, list[TableProblem]]:
    """The tables less the standing checks that their lines miss, and the problems left.

    Those checks are not lost: the committed plan must meet them, and it alone.
    """
    found = problems(schedule)
    missed = {p.row for p in found if p.table == "checks" and p.column not in ("check", "tail")}
    met = tuple(row for index, row in enumerate(schedule.checks) if index not in missed or moves_tail(row))
    if len(met) == len(schedule.checks):
        return schedule, found
    return without_missed_checks(schedule.model_copy(update={"checks": met}))


def _updated(old: Iterable[Row], new: tuple[Row, ...], key: str) -> tuple[Row, ...]:
    sent = {getattr(row, key) for row in new}
    return (*new, *(row for row in old if getattr(row, key) not in sent))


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


def _crews(old: tuple[CrewRow, ...], data: ScheduleData, past: tuple[FlightRow, ...]) -> tuple[CrewRow, ...]:
    legs = {row.leg_id for row in (past if data.crews else (*past, *data.flights))}
    legs -= {row.leg for row in data.crews}
    return (*data.crews, *(row for row in old if row.leg in legs))


def _takers(airline: Airline, stretch: Schedule, cut: int) -> dict[str, str]:
    """The published line that each new one continues.

    Revisions leave tails on each other's lines, so a sender may name either the published or the real one.
    """
    heads, _ = cut_at(airline.published, cut, lambda leg: [leg.departure])
    links = list(filter(moves_tail, stretch.checks))
    last = {line[-1].id: tail for tail, line in heads.items() if line}
    through = {row.leg_id: last[row.through_from] for row in stretch.flights if row.through_from in last}
    stands = {tail: stand(airline.home[tail], heads[tail], of_tail(links, tail, end=cut)) for tail in heads}
    takers, lines = {}, {}
    for tail, rows in published_lines(stretch).items():
        line = onward(tail, tuple(map(Leg.from_row, rows[:1])), of_tail(links, tail, start=cut))
        if tail not in heads:
            takers[tail] = tail
        elif line:
            lines[tail] = line._replace(wished=through.get(rows[0].leg, tail)) if rows else line
    try:
        return takers | hand_over(stands, lines, {row.tail: row.fleet for row in stretch.aircraft})
    except SpliceError as error:
        raise RejectedError(f"data.flights: they do not continue the published schedule: {error}") from None
