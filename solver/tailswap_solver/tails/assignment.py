"""One fleet's trips and which tail flies each, with what it costs to move a leg to another tail."""

from collections.abc import Mapping, Sequence, Set
from typing import NamedTuple

import numpy as np

from tailswap_solver.network.arcs import END_OF_TIME, Floats, Ints
from tailswap_solver.network.scope import Aircraft
from tailswap_solver.plan import Trip
from tailswap_solver.tails.trips import Routes

# In legs moved. Only a check's own tail may take it.
MISSED_CHECK = 1e4
SHUNNED = 2.0
# A leg moved a week into the window counts this much more, so that tails go back to their own lines soonest.
LATENESS = 2e-3
WEEK = 7 * 24 * 60


class Wishes(NamedTuple):
    """For each leg: the tail that should fly it, and one that costs `share` of a change."""

    first: Mapping[str, str]
    second: Mapping[str, str]
    share: float
    shunned: Set[tuple[str, str]]


class Roster:
    """Trips are in order of departure. Each tail ends on a blank trip that never leaves."""

    def __init__(self, aircraft: Sequence[Aircraft], routes: Routes, wishes: Wishes, start: int) -> None:
        self.size, self._share = len(aircraft), wishes.share
        self._number = {each.tail: number for number, each in enumerate(aircraft)}
        ordered = sorted(routes.trips, key=lambda pair: pair[0].departure)
        self.trips = trips = [trip for trip, _ in ordered]
        self.pinned = [self._number[tail] if tail else -1 for _, tail in ordered]
        self.opening_airport = [each.airport for each in aircraft]
        self.opening_ready = [each.ready for each in aircraft]
        for tail, trip in routes.openings.items():
            self.opening_airport[self._number[tail]] = trip.destination
            self.opening_ready[self._number[tail]] = trip.ready

        self.departure = self._column([trip.departure for trip in trips], END_OF_TIME)
        self.ready = self._column([trip.ready for trip in trips], END_OF_TIME)
        self._names = [trip.legs[0].id if trip.legs else "" for trip in trips]
        self.first = self.tails_in(wishes.first)
        self.second = self.tails_in(wishes.second) if wishes.second else self.first
        legs = self._column([len(trip.legs) for trip in trips], 0) * ((self.first >= 0) | (self.second >= 0))
        self.weight: Floats = legs * (1 + LATENESS * np.minimum((self.departure - start) / WEEK, 2))
        self.bound = self._column([self._number[t.checks[0].tail] if t.checks else -1 for t in trips], -1)
        # A check that the flow itself gave to its tail is never traded for one that it did not.
        self._stake = MISSED_CHECK * (self.bound >= 0) * np.where(self._column(self.pinned, -1) >= 0, 1000, 1)
        self._shunned = np.zeros((len(legs) if wishes.shunned else 0, self.size))
        for name, tail in wishes.shunned:
            if tail in self._number and name in self._names:
                self._shunned[self._names.index(name), self._number[tail]] = SHUNNED

    def _column(self, values: list[int], blank: int) -> Ints:
        return np.array(values + [blank] * self.size, dtype=np.int64)

    def tails_in(self, tail_of: Mapping[str, str]) -> Ints:
        """The tail given for each trip's first leg; -1 if none of this fleet is."""
        return self._column([self._number.get(tail_of.get(name, ""), -1) for name in self._names], -1)

    def costs(self, trips: Ints, tails: Ints) -> Floats:
        """Of each trip on each tail, broadcast."""
        bound = self.bound[trips]
        moved = np.where(self.second[trips] == tails, self._share, 1.0) * (self.first[trips] != tails)
        if len(self._shunned):
            moved += self._shunned[trips, tails]
        costs: Floats = moved * self.weight[trips] + self._stake[trips] * (bound != tails)
        return costs

    def least_costs(self) -> Floats:
        """Of each trip on the tail that suits it best."""
        every = np.arange(len(self.first))
        best = np.where(self.bound >= 0, self.bound, np.where(self.first >= 0, self.first, self.second))
        return self.costs(every, best) * (best >= 0)

    def floor(self) -> float:
        """No answer costs less, as a tail cannot fly its own legs during its check."""
        least = self.least_costs()
        for check in np.flatnonzero(self.bound >= 0):
            during = (self.departure < self.ready[check]) & (self.ready > self.departure[check])
            lost = during & (self.first == self.bound[check]) & (self.bound < 0)
            least[lost] = (self.weight * np.where(self.second != self.first, self._share, 1))[lost]
        return float(least.sum())

    def total(self, flyer: Ints) -> float:
        return float(self.costs(np.arange(len(flyer)), flyer).sum())

    def deal(self, wanted: Ints) -> Ints:
        """A first answer: each trip in turn takes its wanted tail, or the one least needed there."""
        at, ready = list(self.opening_airport), list(self.opening_ready)
        wants = np.where(self.bound >= 0, self.bound, wanted).tolist()
        ahead: list[list[Trip]] = [[] for _ in range(self.size)]
        reserved = [0] * self.size
        for trip, tail, pinned in reversed(list(zip(self.trips, wants, self.pinned, strict=False))):
            if tail >= 0:
                ahead[tail].append(trip)
            if pinned >= 0:
                reserved[pinned] += 1

        def need(tail: int, trip: Trip) -> tuple[int, int]:
            if not ahead[tail]:
                return 1, 0
            own = ahead[tail][-1]
            return (2 if own.origin == trip.origin else int(own.origin != trip.destination)), -own.departure

        flyer = []
        for trip, tail, pinned in zip(self.trips, wants, self.pinned, strict=False):
            if tail >= 0:
                ahead[tail].pop()
            if pinned >= 0:
                tail, reserved[pinned] = pinned, reserved[pinned] - 1
            elif tail < 0 or reserved[tail] or at[tail] != trip.origin or ready[tail] > trip.departure:
                here = (each for each, airport in enumerate(at) if airport == trip.origin)
                free = (each for each in here if ready[each] <= trip.departure and not reserved[each])
                tail = min(free, key=lambda each: need(each, trip))
            at[tail], ready[tail] = trip.destination, trip.ready
            flyer.append(tail)
        return np.array([*flyer, *range(self.size)], dtype=np.int64)
