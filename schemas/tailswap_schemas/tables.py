"""A schedule's tables, row by row. Rules that span rows are in `consistency`."""

from datetime import UTC, datetime, time
from typing import Self

from pydantic import model_validator

from tailswap_schemas.fields import Allowance, Count, Minutes, Moment, Money, Name, Record

__all__ = [
    "AircraftRow",
    "AirportRow",
    "BlockTimeRow",
    "CapacityRow",
    "CheckRow",
    "ConnectionRow",
    "CrewRow",
    "FleetRow",
    "FlightRow",
    "HangarRow",
    "Schedule",
    "TailBanRow",
    "derived_check_id",
    "derived_leg_id",
]


def _require_order(start: datetime | None, end: datetime | None) -> None:
    if start and end and end <= start:
        raise ValueError(f"end ({end.isoformat()}) must be after start ({start.isoformat()})")


class FleetRow(Record):
    fleet: Name
    seats: Count
    turn_minutes: Count
    cost_per_hour: Money
    range_minutes: Minutes | None = None
    swap_group: Name | None = None
    barred_airports: tuple[Name, ...] = ()


class AircraftRow(Record):
    tail: Name
    fleet: Name
    airport: Name | None = None


class FlightRow(Record):
    leg: Name | None = None
    flight: Name
    origin: Name
    destination: Name
    departure: Moment
    arrival: Moment
    tail: Name
    passengers: Count = 0
    fare: Money = 0
    through_from: Name | None = None
    through_passengers: Count = 0

    @property
    def leg_id(self) -> str:
        """`leg`, or an id that depends neither on the tail nor on the row's position."""
        return self.leg or derived_leg_id(self.flight, self.origin, self.departure)


class BlockTimeRow(Record):
    origin: Name
    destination: Name
    minutes: Minutes


class CheckRow(Record):
    """An absence of one tail. It ends at `end_airport` if that is given, as a charter may.

    The legs that the tail departs on from `counted_from` and before `start` may come to at most
    `minutes_left` block minutes and `cycles_left` legs.
    """

    check: Name
    tail: Name
    airport: Name
    start: Moment
    end: Moment
    end_airport: Name | None = None
    minutes_left: Allowance | None = None
    cycles_left: Allowance | None = None
    counted_from: Moment | None = None

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        _require_order(self.start, self.end)
        return self


class AirportRow(Record):
    airport: Name
    timezone: Name | None = None
    curfew_start: time | None = None
    curfew_end: time | None = None


class CrewRow(Record):
    crew: Name
    fleets: tuple[Name, ...]
    leg: Name


class TailBanRow(Record):
    """Legs that one tail may not fly: those that match, and depart from `start` and before `end`.

    A blank matches anything.
    """

    tail: Name
    origin: Name | None = None
    destination: Name | None = None
    start: Moment | None = None
    end: Moment | None = None

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        _require_order(self.start, self.end)
        return self


class CapacityRow(Record):
    """The most departures and arrivals in each hour, counted from `start`. A blank is no limit."""

    airport: Name
    start: Moment
    end: Moment
    departures: Count | None = None
    arrivals: Count | None = None

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        _require_order(self.start, self.end)
        return self


class ConnectionRow(Record):
    """Passengers who change from leg `inbound` to leg `outbound`, and the least time that they need."""

    inbound: Name
    outbound: Name
    passengers: Count
    minutes: Count


class HangarRow(Record):
    """Bays at an airport, for the fleets listed or else for all. Several rows of one airport add up."""

    airport: Name
    bays: Count
    fleets: tuple[Name, ...] = ()


class Schedule(Record):
    fleets: tuple[FleetRow, ...]
    aircraft: tuple[AircraftRow, ...]
    flights: tuple[FlightRow, ...]
    block_times: tuple[BlockTimeRow, ...] | None = None
    checks: tuple[CheckRow, ...] = ()
    airports: tuple[AirportRow, ...] = ()
    crews: tuple[CrewRow, ...] = ()
    tail_bans: tuple[TailBanRow, ...] = ()
    capacities: tuple[CapacityRow, ...] = ()
    connections: tuple[ConnectionRow, ...] = ()
    hangars: tuple[HangarRow, ...] = ()


def derived_leg_id(flight: str, origin: str, departure: datetime) -> str:
    return f"{flight[:80]}-{origin[:80]}-{departure.astimezone(UTC):%Y%m%dT%H%M}"


def derived_check_id(tail: str, start: datetime) -> str:
    """In UTC, so that a check keeps its id however its start is written."""
    return f"{tail}-{start.astimezone(UTC):%Y%m%dT%H%M}"
