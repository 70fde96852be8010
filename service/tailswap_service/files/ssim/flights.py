"""From periods and weekdays to dated flights."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

from tailswap_schemas.limits import MAX_LEGS_PER_FLIGHT
from tailswap_service.files.findings import Findings, Place
from tailswap_service.files.ssim.records import Call, LegRecord
from tailswap_service.text import plural

DAY = timedelta(days=1)
# A flight that begins within the dates is taken whole, and one that began before them is left out whole.
_MARGIN = 4 * DAY


@dataclass(frozen=True, eq=False)
class DatedLeg:
    """`day` is the date of departure in the file's own time mode."""

    record: LegRecord
    day: date
    departure: datetime
    arrival: datetime


Flight = list[DatedLeg]
"""The legs that one aircraft flies under one number, in order."""


def dated_flights(
    records: list[LegRecord], first: date, last: date, label: str, findings: Findings
) -> list[Flight]:
    """The flights that begin from `first` to `last`, in order of departure."""
    leaders = {(record.flight, record.itinerary): record for record in records if record.sequence == 1}
    legs: dict[tuple[str, str, datetime], DatedLeg] = {}
    repeated = []
    for record in records:
        lag = _lag(record, leaders.get((record.flight, record.itinerary)))
        for day in _days(record, first - _MARGIN, last + _MARGIN):
            leg = _dated(record, day + lag)
            if legs.setdefault((record.flight, record.departure.station, leg.departure), leg) is not leg:
                repeated += [record.line] if first <= leg.day <= last else []
    if repeated:
        message = (
            f"left out {plural(len(repeated), 'leg')} that an earlier record already gives, this one first"
        )
        findings.note(Place(label, repeated[0]), message)
    flights = _joined(sorted(legs.values(), key=lambda leg: (leg.departure, leg.record.line)))
    return [flight for flight in flights if first <= flight[0].day <= last]


def _lag(record: LegRecord, leader: LegRecord | None) -> timedelta:
    """The days to add to a record's period.

    A flight's later leg normally has its own period, already moved to the day on which it departs. Some
    files repeat the first leg's period instead, and give the day as a date variation.
    """
    repeats = leader and (leader.first_day, leader.weekdays) == (record.first_day, record.weekdays)
    return DAY * (record.departure.day or 0) if repeats and record.sequence > 1 else timedelta()


def _days(record: LegRecord, first: date, last: date) -> Iterator[date]:
    start, end = max(first, record.first_day or first), min(last, record.last_day or last)
    for day in (start + DAY * offset for offset in range((end - start).days + 1)):
        week = (day - (record.first_day or first)).days // 7
        if day.isoweekday() in record.weekdays and week % record.every_weeks == 0:
            yield day


def _dated(record: LegRecord, day: date) -> DatedLeg:
    def moment(call: Call) -> datetime:
        midnight = datetime.combine(day, time(), UTC if record.in_utc else call.zone)
        return (midnight + call.clock).astimezone(call.zone)

    departure, arrival = moment(record.departure), moment(record.arrival)
    arrival += DAY * ((record.arrival.day or 0) - (record.departure.day or 0))
    if record.arrival.day is None or arrival <= departure:
        # With no date variation to go by, the leg lands within a day of leaving.
        arrival += DAY * ((departure - arrival) // DAY + 1)
    return DatedLeg(record, day, departure, arrival)


def _joined(legs: list[DatedLeg]) -> list[Flight]:
    flights: list[Flight] = []
    waiting: dict[tuple[str, str, int], list[Flight]] = defaultdict(list)
    for leg in legs:
        record = leg.record
        before = waiting[record.flight, record.itinerary, record.sequence - 1]
        flight = next((flight for flight in reversed(before) if _continues(flight, leg)), None)
        if flight is None:
            flights.append(flight := [])
        else:
            before.remove(flight)
        flight.append(leg)
        waiting[record.flight, record.itinerary, record.sequence].append(flight)
    return flights


def _continues(flight: Flight, leg: DatedLeg) -> bool:
    return len(flight) < MAX_LEGS_PER_FLIGHT and follows(flight[-1], leg, flight[-1].record.transit_layover)


def follows(before: DatedLeg, after: DatedLeg, layover: int) -> bool:
    """Whether one aircraft can fly both, with that many whole days on the ground between."""
    return (
        before.record.arrival.station == after.record.departure.station
        and before.record.aircraft_type == after.record.aircraft_type
        and (after.departure - before.arrival) // DAY == layover
    )
