"""What was understood of a schedule, in a few lines, so that a misreading shows at a glance."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from tailswap_schemas.catalog import TABLES
from tailswap_schemas.tables import FlightRow, Schedule
from tailswap_service.files.findings import Columns, listed
from tailswap_service.text import plural

_SAMPLE_LEGS = 6


@dataclass(frozen=True)
class Summary:
    schedule: Schedule
    columns: dict[str, Columns]

    def lines(self) -> list[str]:
        schedule, lines = self.schedule, []
        for name, (source, headers) in self.columns.items():
            taken = (field if field == header else f"{field} = {header}" for field, header in headers.items())
            lines.append(f"{name} ({source}): {', '.join(taken)}")
        if not schedule.flights:
            return lines
        first, last = self._days()
        tails = Counter(row.fleet for row in schedule.aircraft)
        fleets = (
            f"{row.fleet} ({plural(tails[row.fleet], 'tail')}, {row.seats} seats)"
            for row in schedule.fleets
            if tails[row.fleet]
        )
        airports = {code for leg in schedule.flights for code in (leg.origin, leg.destination)}
        others = [f"{name} {rows:,}" for name, rows in self._rows().items()][3:]
        rotation = self._rotation()
        return [
            *lines,
            f"dates: {first} to {last}",
            f"legs: {len(schedule.flights):,}, at {plural(len(airports), 'airport')}",
            f"tails: {len(schedule.aircraft):,}, in {listed(fleets, 8)}",
            *([f"other rows: {', '.join(others)}"] if others else []),
            f"rotation of {rotation[0].tail}:",
            *(f"  {_leg_text(leg)}" for leg in rotation[:_SAMPLE_LEGS]),
            *([f"  and {len(rotation) - _SAMPLE_LEGS:,} more"] if len(rotation) > _SAMPLE_LEGS else []),
        ]

    def as_json(self) -> dict[str, Any]:
        first, last = self._days() if self.schedule.flights else (None, None)
        rotation = self._rotation()[:_SAMPLE_LEGS] if self.schedule.flights else []
        return {
            "tables": {
                name: {"file": source, "columns": headers} for name, (source, headers) in self.columns.items()
            },
            "rows": self._rows(),
            "first_day": first,
            "last_day": last,
            "rotation": [leg.model_dump(mode="json", exclude_defaults=True) for leg in rotation],
        }

    def _rows(self) -> dict[str, int]:
        counts = {name: len(table.rows(self.schedule)) for name, table in TABLES.items()}
        return {
            name: rows for name, rows in counts.items() if rows or name in ("fleets", "aircraft", "flights")
        }

    def _days(self) -> tuple[str, str]:
        days = {leg.departure.date() for leg in self.schedule.flights}
        return min(days).isoformat(), max(days).isoformat()

    def _rotation(self) -> list[FlightRow]:
        """That of the tail in the first row, which is the easiest to compare with the file."""
        flights = self.schedule.flights
        return sorted((leg for leg in flights if leg.tail == flights[0].tail), key=lambda leg: leg.departure)


def _leg_text(leg: FlightRow) -> str:
    departure, arrival = (
        moment.isoformat(" ", "minutes").replace("+00:00", "Z") for moment in (leg.departure, leg.arrival)
    )
    hours, minutes = divmod(round((leg.arrival - leg.departure).total_seconds() / 60), 60)
    load = f", {leg.passengers} passengers" if leg.passengers else ""
    return (
        f"{leg.flight}  {leg.origin} {departure}  {leg.destination} {arrival}  ({hours}:{minutes:02}{load})"
    )
