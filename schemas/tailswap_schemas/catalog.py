"""The one list of a schedule's tables. Reading files, rolling forward and pruning all go by it."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime

from tailswap_schemas import tables
from tailswap_schemas.fields import Record
from tailswap_schemas.tables import Schedule

__all__ = ["TABLES", "Table", "from_departure"]


@dataclass(frozen=True)
class Table:
    """One table, which is also a field of `Schedule`.

    row: the model of its rows.
    key: the columns that identify a row. In a roll forward, a row that is sent replaces the rows in force
        that have the same values there. A table with no key is replaced whole, if it is sent.
    legs: the columns that name a leg. A row leaves the schedule together with any leg that it names.
    end: the column with the time at which a row stops mattering, after which it may be pruned.
    """

    name: str
    row: type[Record]
    key: tuple[str, ...] = ()
    legs: tuple[str, ...] = ()
    end: str | None = None

    def rows(self, schedule: Record) -> tuple[Record, ...]:
        """This table's rows in a `Schedule`, or in the data of `schedule.published`."""
        return getattr(schedule, self.name) or ()

    def key_of(self, row: Record) -> tuple[object, ...]:
        return tuple(getattr(row, column) for column in self.key)

    def legs_of(self, row: Record) -> set[str]:
        return {getattr(row, column) for column in self.legs}

    def is_over(self, row: Record, moment: datetime) -> bool:
        end = getattr(row, self.end) if self.end else None
        return end is not None and end <= moment


TABLES = {
    table.name: table
    for table in (
        Table("fleets", tables.FleetRow, key=("fleet",)),
        Table("aircraft", tables.AircraftRow),
        Table("flights", tables.FlightRow, key=("leg_id",), legs=("leg_id",)),
        Table("block_times", tables.BlockTimeRow),
        Table("checks", tables.CheckRow, key=("check",), end="end"),
        Table("airports", tables.AirportRow, key=("airport",)),
        Table("crews", tables.CrewRow, key=("leg",), legs=("leg",)),
        Table("tail_bans", tables.TailBanRow, key=("tail", "origin", "destination", "start"), end="end"),
        Table("capacities", tables.CapacityRow, key=("airport", "start"), end="end"),
        Table("connections", tables.ConnectionRow, key=("inbound", "outbound"), legs=("inbound", "outbound")),
        Table("hangars", tables.HangarRow, key=("airport",)),
    )
}


def from_departure(schedule: Schedule, moment: datetime) -> Schedule:
    """The part of a whole schedule that a roll forward from `moment` sends.

    It leaves out the earlier legs, and the rows that name no other leg. A check's limits without
    `counted_from` get the whole schedule's first departure there, since that part no longer shows it.
    """
    past = {row.leg_id for row in schedule.flights if row.departure < moment}
    first = min((row.departure for row in schedule.flights), default=moment)
    kept = {table.name: _naming_other_legs(table, schedule, past) for table in TABLES.values() if table.legs}
    checks = tuple(
        row.model_copy(update={"counted_from": first})
        if row.counted_from is None and (row.minutes_left, row.cycles_left) != (None, None)
        else row
        for row in schedule.checks
    )
    return schedule.model_copy(update={**kept, "checks": checks})


def _naming_other_legs(table: Table, schedule: Schedule, legs: Collection[str]) -> tuple[Record, ...]:
    return tuple(row for row in table.rows(schedule) if any(leg not in legs for leg in table.legs_of(row)))
