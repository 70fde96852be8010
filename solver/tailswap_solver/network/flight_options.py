"""The table of each arc's legs and their times. An arc's copies in several layers share one entry."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tailswap_solver.domain.arrays import Ints, ints, ranges
from tailswap_solver.domain.legs import Legs
from tailswap_solver.domain.numbering import Numbering
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.plan import Trip


@dataclass(frozen=True)
class FlightOptions:
    """An option is one way to fly a flight, or a ferry of the plan. It has `count` consecutive `legs`.

    `tail` is the number of the tail that flies just this option in the plan; -1 if none does.
    """

    legs: Legs
    count: Ints
    tail: Ints

    @classmethod
    def of_trips(
        cls, numbering: Numbering, trips: Sequence[Trip], fleet: Ints, tail: Ints
    ) -> "FlightOptions":
        count = ints([len(trip.legs) for trip in trips])
        legs = Legs.of(numbering, [leg for trip in trips for leg in trip.legs], np.repeat(fleet, count))
        return cls(legs, count, tail)

    @classmethod
    def join(cls, parts: Sequence["FlightOptions"]) -> "FlightOptions":
        count, tail = (
            np.concatenate([part.count for part in parts]),
            np.concatenate([part.tail for part in parts]),
        )
        return cls(Legs.join([part.legs for part in parts]), count, tail)

    def __len__(self) -> int:
        return len(self.count)

    @property
    def first(self) -> Ints:
        return np.cumsum(self.count) - self.count

    def legs_of(self, options: Ints) -> tuple[Ints, Legs]:
        """The legs of these options, and for each leg the position of its option among them."""
        owner, index = ranges(self.first[options], self.count[options])
        return owner, self.legs[index]

    def arcs(self, kind: Kind, **columns: object) -> Arcs:
        """An arc for each option."""
        legs, first = self.legs, self.first
        last = first + self.count - 1
        return Arcs.of(
            len(self),
            kind=kind,
            fleet=legs.fleet[first],
            origin=legs.origin[first],
            destination=legs.destination[last],
            departure=legs.departure[first],
            landed=legs.arrival[last],
            **columns,
        )
