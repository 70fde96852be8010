"""Notes where the published plan already breaks an operating rule, and rows that can have no effect.

All of this is legal: a revision may only not make it worse. But it is as often a slip in the file, such as
capacities in the wrong zone.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta

from tailswap_schemas.tables import FlightRow, Schedule
from tailswap_service.files.findings import Findings
from tailswap_service.files.review.trace import Trace
from tailswap_service.text import plural

_HOUR = timedelta(hours=1)
_MINUTE = timedelta(minutes=1)

_Remark = tuple[int, str | None, str]
"""A row of the table, its column, and what to say."""


def note_rules(schedule: Schedule, trace: Trace, findings: Findings) -> None:
    for table, remarks in (
        ("tail_bans", _bans(schedule)),
        ("capacities", _capacities(schedule)),
        ("connections", _connections(schedule)),
        ("checks", _limits(schedule)),
        ("checks", _hangars(schedule)),
    ):
        for row, column, message in remarks:
            findings.note(trace.place(table, row, column), message, f"rule {column}")


def _legs_by_tail(schedule: Schedule) -> dict[str, list[FlightRow]]:
    legs = defaultdict(list)
    for leg in schedule.flights:
        legs[leg.tail].append(leg)
    return legs


def _bans(schedule: Schedule) -> Iterator[_Remark]:
    legs = _legs_by_tail(schedule)
    for row, ban in enumerate(schedule.tail_bans):
        matching = [
            leg
            for leg in legs[ban.tail]
            if ban.origin in (None, leg.origin) and ban.destination in (None, leg.destination)
            if (ban.start is None or ban.start <= leg.departure)
            and (ban.end is None or leg.departure < ban.end)
        ]
        if matching:
            flown = f"{plural(len(matching), 'leg')} that this bans, {matching[0].leg_id} first"
            yield (
                row,
                "tail",
                f"the plan already gives {ban.tail} {flown}; a leg on its published tail is legal",
            )


def _capacities(schedule: Schedule) -> Iterator[_Remark]:
    movements: dict[tuple[str, str], list[datetime]] = defaultdict(list)
    for leg in schedule.flights if schedule.capacities else ():
        movements[leg.origin, "departures"].append(leg.departure)
        movements[leg.destination, "arrivals"].append(leg.arrival)
    for times in movements.values():
        times.sort()
    for row, capacity in enumerate(schedule.capacities):
        for column, most in (("departures", capacity.departures), ("arrivals", capacity.arrivals)):
            times = movements[capacity.airport, column]
            within = times[bisect_left(times, capacity.start) : bisect_left(times, capacity.end)]
            for hour, count in Counter((time - capacity.start) // _HOUR for time in within).most_common(1):
                if most is not None and count > most:
                    when = f"in the hour from {capacity.start + hour * _HOUR:%Y-%m-%d %H:%M}"
                    message = f"the plan already has {count} at {capacity.airport} {when}, over {most}"
                    yield row, column, f"{message}; a revision may not add to them"


def _connections(schedule: Schedule) -> Iterator[_Remark]:
    legs = {leg.leg_id: leg for leg in schedule.flights}
    for row, connection in enumerate(schedule.connections):
        inbound, outbound = legs[connection.inbound], legs[connection.outbound]
        gap = (outbound.departure - inbound.arrival) // _MINUTE
        if gap < 0:
            yield row, "inbound", f"{outbound.leg_id} leaves before {inbound.leg_id} lands; are they swapped?"
        elif inbound.destination != outbound.origin:
            yield (
                row,
                "outbound",
                f"the passengers land at {inbound.destination} but leave from {outbound.origin}",
            )
        elif gap < connection.minutes:
            yield row, "minutes", f"the plan allows only {gap} minutes, which is then taken as enough"


def _limits(schedule: Schedule) -> Iterator[_Remark]:
    legs = _legs_by_tail(schedule)
    for row, check in enumerate(schedule.checks):
        since = check.counted_from
        if since and since >= check.start:
            yield (
                row,
                "counted_from",
                "this is not before the check's start, so no leg counts against its limits",
            )
        counted = [leg for leg in legs[check.tail] if (since or leg.departure) <= leg.departure < check.start]
        minutes = sum((leg.arrival - leg.departure) // _MINUTE for leg in counted)
        for column, left, used in (
            ("minutes_left", check.minutes_left, minutes),
            ("cycles_left", check.cycles_left, len(counted)),
        ):
            if left is not None and used > left:
                message = f"the plan already uses {used:,} of the {left:,} left to {check.tail}"
                yield row, column, f"{message}; a revision may not use more"


def _hangars(schedule: Schedule) -> Iterator[_Remark]:
    fleet_of = {aircraft.tail: aircraft.fleet for aircraft in schedule.aircraft}
    docked = [
        (row, each) for row, each in enumerate(schedule.checks) if each.end_airport in (None, each.airport)
    ]
    for row, check in docked if schedule.hangars else ():
        here, fleet = (
            [hangar for hangar in schedule.hangars if hangar.airport == check.airport],
            fleet_of[check.tail],
        )
        at_once = {
            other.tail
            for _, other in docked
            if other.airport == check.airport and other.start <= check.start < other.end
        }
        if not any(hangar.bays and fleet in (hangar.fleets or (fleet,)) for hangar in here):
            yield row, "airport", f"the hangars table has no bay for fleet {fleet} at {check.airport}"
        elif len(at_once) > (bays := sum(hangar.bays for hangar in here)):
            yield (
                row,
                "start",
                f"{len(at_once)} tails are then in check at {check.airport}, with {plural(bays, 'bay')}",
            )
