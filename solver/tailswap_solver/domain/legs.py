"""Many legs at once, as columns of arrays. This is the form in which rules are asked about legs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np

from tailswap_solver.domain.arrays import Ints, Mask, ints
from tailswap_solver.domain.numbering import Numbering
from tailswap_solver.plan import Leg


class LegType(IntEnum):
    PLANNED = 0
    NONSTOP = 1
    FERRY = 2


_TYPE_OF = {"planned": LegType.PLANNED, "nonstop": LegType.NONSTOP, "ferry": LegType.FERRY}
_COLUMNS = ("type", "leg", "origin", "destination", "departure", "arrival", "fleet")


@dataclass(frozen=True)
class Legs:
    """Airports, fleets and legs are given by their numbers in `numbering`. Times are minutes since 1970.

    leg: the published leg that is flown; for a non-stop, the first of the two that it replaces;
        -1 for a ferry.
    idle: whether these are ferries that lead neither into nor out of a check.
    """

    numbering: Numbering
    type: Ints
    leg: Ints
    origin: Ints
    destination: Ints
    departure: Ints
    arrival: Ints
    fleet: Ints
    idle: bool = False

    @classmethod
    def of(cls, numbering: Numbering, legs: Sequence[Leg], fleet: Any) -> "Legs":
        """`fleet` is one number, or one for each leg."""
        leg = ints([numbering.leg_number.get(each.id, -1) for each in legs])
        published = numbering.published
        origin, destination = published.origin[leg], published.destination[leg]
        kind = np.zeros_like(leg)
        for index in np.flatnonzero(leg < 0).tolist():
            added = legs[index]
            kind[index] = _TYPE_OF[added.kind]
            leg[index] = numbering.leg_number[added.replaces[0]] if added.replaces else -1
            origin[index] = numbering.airport_number[added.origin]
            destination[index] = numbering.airport_number[added.destination]
        times = ints([each.departure for each in legs]), ints([each.arrival for each in legs])
        return cls(numbering, kind, leg, origin, destination, *times, np.zeros_like(leg) + ints(fleet))

    @classmethod
    def planned(cls, numbering: Numbering, leg: Ints, fleet: Ints, delay: Ints) -> "Legs":
        published = numbering.published
        route = published.origin[leg], published.destination[leg]
        times = published.departure[leg] + delay, published.arrival[leg] + delay
        return cls(numbering, np.zeros_like(leg), leg, *route, *times, fleet)

    @classmethod
    def ferries(
        cls, numbering: Numbering, fleet: Any, origin: Ints, destination: Ints, departure: Any
    ) -> "Legs":
        zero = np.zeros_like(origin)
        times = zero + departure, departure + numbering.block_minutes[origin, destination]
        return cls(numbering, zero + LegType.FERRY, zero - 1, origin, destination, *times, zero + fleet)

    @classmethod
    def join(cls, parts: Sequence["Legs"]) -> "Legs":
        columns: list[Any] = [np.concatenate([getattr(part, name) for part in parts]) for name in _COLUMNS]
        return cls(parts[0].numbering, *columns)

    def __len__(self) -> int:
        return len(self.leg)

    def __getitem__(self, which: Ints | Mask) -> "Legs":
        index = np.flatnonzero(which) if which.dtype == bool else which
        return replace(self, **{name: getattr(self, name)[index] for name in _COLUMNS})

    def later_by(self, minutes: Ints) -> "Legs":
        return replace(self, departure=self.departure + minutes, arrival=self.arrival + minutes)

    def none(self) -> Mask:
        return np.zeros(len(self), dtype=bool)

    @property
    def minutes(self) -> Ints:
        return self.arrival - self.departure

    @property
    def is_ferry(self) -> Mask:
        return np.equal(self.type, LegType.FERRY)

    @property
    def is_planned(self) -> Mask:
        return np.equal(self.type, LegType.PLANNED)

    @property
    def delay(self) -> Ints:
        """Minutes after the published time; 0 for a ferry."""
        delay: Ints = (self.departure - self.numbering.published.departure[self.leg]) * (self.leg >= 0)
        return delay

    @property
    def is_swapped(self) -> Mask:
        """Whether another fleet than the published one flies the leg."""
        swapped: Mask = (self.leg >= 0) & (self.fleet != self.numbering.published.fleet[self.leg])
        return swapped

    def serve(self, numbers: Ints) -> Mask:
        """Whether each flies one of these published legs, or replaces it as a non-stop."""
        # A flight's legs have consecutive numbers.
        second = (self.type == LegType.NONSTOP) & np.isin(self.leg + 1, numbers)
        serving: Mask = np.isin(self.leg, numbers) | second
        return serving

    def to_legs(self) -> list[Leg]:
        """A new ferry gets a blank id."""
        published, airports, found = self.numbering.published.legs, self.numbering.airports, []
        columns = (getattr(self, name).tolist() for name in _COLUMNS[:-1])
        for kind, number, origin, destination, departure, arrival in zip(*columns, strict=True):
            where = airports[origin], airports[destination], departure, arrival
            if kind == LegType.FERRY:
                found.append(Leg("", "ferry", "FERRY", *where))
            elif kind == LegType.NONSTOP:
                first, second = published[number : number + 2]
                found.append(
                    Leg(f"{first.id}-nonstop", "nonstop", first.flight, *where, (first.id, second.id))
                )
            else:
                found.append(published[number]._replace(departure=departure, arrival=arrival))
        return found
