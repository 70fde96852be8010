"""Legs, checks and plans. Times are minutes since 1970, UTC."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from tailswap_schemas.fields import from_minute, to_minute
from tailswap_schemas.revision import LegKind, Rotation, RotationLeg
from tailswap_schemas.tables import CheckRow

__all__ = ["NEVER", "Check", "Leg", "Line", "Plan", "Span", "Trip", "apply_rotations"]

NEVER = 10**9


class Leg(NamedTuple):
    id: str
    kind: LegKind
    flight: str
    origin: str
    destination: str
    departure: int
    arrival: int
    replaces: tuple[str, ...] = ()

    @property
    def minutes(self) -> int:
        return self.arrival - self.departure

    @property
    def serves(self) -> tuple[str, ...]:
        """The published legs that it flies or stands for."""
        return (self.id,) if self.kind == "planned" else self.replaces

    def later_by(self, minutes: int) -> "Leg":
        return self._replace(departure=self.departure + minutes, arrival=self.arrival + minutes)

    @classmethod
    def from_row(cls, row: RotationLeg) -> "Leg":
        times = to_minute(row.departure), to_minute(row.arrival)
        return cls(row.leg, row.kind, row.flight, row.origin, row.destination, *times, row.replaces or ())

    def to_row(self) -> RotationLeg:
        return RotationLeg(
            leg=self.id,
            kind=self.kind,
            flight=self.flight,
            origin=self.origin,
            destination=self.destination,
            departure=from_minute(self.departure),
            arrival=from_minute(self.arrival),
            replaces=(self.replaces[0], self.replaces[1]) if self.replaces else None,
        )


Line = tuple[Leg, ...]
"""One tail's legs, in order."""

Plan = Mapping[str, Line]
"""Every tail's line; a spare's is empty."""


class Span(NamedTuple):
    start: int
    end: int

    @classmethod
    def around(cls, spans: Iterable["Span"]) -> "Span":
        starts, ends = zip(*spans, strict=True)
        return cls(min(starts), max(ends))


@dataclass(frozen=True)
class Check:
    """An absence from `start` to `end`. Given `latest_start` it may begin later, and lasts as long.

    From `counted_from` (None: the schedule's beginning) until the check, its tail may fly at most
    `minutes_left` block minutes and `cycles_left` legs.
    """

    id: str
    tail: str
    airport: str
    start: int
    end: int
    latest_start: int | None = None
    end_airport: str | None = None
    minutes_left: int | None = None
    cycles_left: int | None = None
    counted_from: int | None = None

    @property
    def is_limited(self) -> bool:
        return self.minutes_left is not None or self.cycles_left is not None

    @property
    def release_airport(self) -> str:
        return self.end_airport or self.airport

    @property
    def deadline(self) -> int:
        """When the tail must have landed."""
        return self.start if self.latest_start is None else self.latest_start

    def earliest_start(self, now: int) -> int:
        """A movable check does not begin in the past while it still has a choice."""
        return min(max(self.start, now), self.deadline)

    def counted(self, line: Line) -> Line:
        """The legs of the tail's line that count against this check's limits."""
        since = -NEVER if self.counted_from is None else self.counted_from
        return tuple(leg for leg in line if since <= leg.departure < self.start)

    def covers(self, other: "Check") -> bool:
        """Whether this one, wherever it is placed, takes in all of the other."""
        places = ((check.tail, check.airport, check.release_airport) for check in (self, other))
        return len(set(places)) == 1 and self.deadline <= other.start and other.end <= self.end

    def starting_at(self, start: int) -> "Check":
        return replace(self, start=start, end=start + self.end - self.start, latest_start=None)

    @classmethod
    def from_row(cls, row: CheckRow, latest_start: int | None = None) -> "Check":
        times = to_minute(row.start), to_minute(row.end)
        limits = row.minutes_left, row.cycles_left, to_minute(row.counted_from) if row.counted_from else None
        return cls(row.check, row.tail, row.airport, *times, latest_start, row.end_airport, *limits)

    def to_row(self) -> CheckRow:
        return CheckRow(
            check=self.id,
            tail=self.tail,
            airport=self.airport,
            start=from_minute(self.start),
            end=from_minute(self.end),
            end_airport=self.end_airport,
            minutes_left=self.minutes_left,
            cycles_left=self.cycles_left,
            counted_from=None if self.counted_from is None else from_minute(self.counted_from),
        )


class Trip(NamedTuple):
    """What one aircraft does without coming free in between: legs, checks or both."""

    departure: int
    ready: int
    origin: str
    destination: str
    legs: Line
    checks: tuple[Check, ...] = ()

    def then(self, other: "Trip") -> "Trip":
        ready, legs = max(self.ready, other.ready), self.legs + other.legs
        return Trip(self.departure, ready, self.origin, other.destination, legs, self.checks + other.checks)


def apply_rotations(plan: Plan, rotations: Iterable[Rotation]) -> Plan:
    lines = dict(plan)
    for rotation in rotations:
        start = to_minute(rotation.start) if rotation.start else -NEVER
        end = to_minute(rotation.end) if rotation.end else NEVER
        old = lines[rotation.tail]
        lines[rotation.tail] = (
            *(leg for leg in old if leg.departure < start),
            *map(Leg.from_row, rotation.legs),
            *(leg for leg in old if leg.departure >= end),
        )
    return lines
