"""The tail assignment problem of one fleet: its trips, and what it costs to give each trip to each tail.

Costs are counted in legs that change tail. Breaking a rule costs far more than moving every leg.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from tailswap_solver.domain.arrays import END_OF_TIME, Floats, Ints, ints
from tailswap_solver.domain.legs import Legs
from tailswap_solver.network.scope import Aircraft, Scope
from tailswap_solver.plan import Trip
from tailswap_solver.rules.rule import RunningTotal
from tailswap_solver.tails.trips import FleetTrips

BROKEN_RULE = 1e4
# A rule that the network kept for a tail is never traded for one that it did not, because the next round
# could not tell which tail needs its own layer.
BROKEN_AGAIN = 1e7
SHUNNED = 2.0
# A leg moved a week into the window counts this much more, so that tails return to their own lines soonest.
LATENESS = 2e-3
WEEK = 7 * 24 * 60
# What a leg costs on its second-best tail: its current one when a check is given back,
# else its published one.
STAYS_CHANGED, GOES_BACK = 0.6, 0.99


class Limit(NamedTuple):
    """The `amount`s of the trips that the tail flies may come to at most `room`, or `stake` is lost."""

    tail: int
    amount: Floats
    room: float
    stake: float


def stakes(limits: Sequence[Limit]) -> float:
    return sum(limit.stake for limit in limits)


class TailAssignment:
    """Tails are numbered within the fleet. Trips are in order of departure, and after them comes a blank trip
    for each tail, which ends its line. An answer is an array, `flyer`, of each trip's tail.

    first, second: by trip, the tail that should fly it and the next best; -1 if there is none here.
    checked: by trip, the tail whose check it holds; -1 if it holds none.
    stake: by trip, what it costs to give its check to another tail.
    """

    def __init__(self, scope: Scope, aircraft: Sequence[Aircraft], fleet: FleetTrips) -> None:
        self.size, self._scope = len(aircraft), scope
        self._number = {each.tail: number for number, each in enumerate(aircraft)}
        ordered = sorted(fleet.trips, key=lambda pair: pair[0].departure)
        self.trips = trips = [trip for trip, _ in ordered]
        self._known = [self._number[flyer] if isinstance(flyer, str) else -1 for _, flyer in ordered]
        self._layer = [flyer if isinstance(flyer, int) else None for _, flyer in ordered]
        self.opening_airport, self.opening_ready = (
            [each.airport for each in aircraft],
            [each.ready for each in aircraft],
        )
        for tail, trip in fleet.openings.items():
            self.opening_airport[self._number[tail]] = trip.destination
            self.opening_ready[self._number[tail]] = trip.ready

        self._layer_of = [fleet.shared_layer.get(each.tail) for each in aircraft]
        self.departure = self._column([trip.departure for trip in trips], END_OF_TIME)
        self.ready = self._column([trip.ready for trip in trips], END_OF_TIME)
        self._names = [trip.legs[0].id if trip.legs else "" for trip in trips]
        self._wish(aircraft)
        legs = self._column([len(trip.legs) for trip in trips], 0) * ((self.first >= 0) | (self.second >= 0))
        self.weight: Floats = legs * (
            1 + LATENESS * np.minimum((self.departure - scope.window.start) / WEEK, 2)
        )
        self.checked = self._column([self._number[t.checks[0].tail] if t.checks else -1 for t in trips], -1)
        self.stake = (self.checked >= 0) * np.where(
            self._column(self._known, -1) >= 0, BROKEN_AGAIN, BROKEN_RULE
        )
        self._extra = self._extra_costs()
        totals = (
            total
            for rule in scope.rules
            for total in rule.running_totals()
            if total.check.tail in self._number
        )
        self.limits = [limit for total in totals if (limit := self._limit(total, aircraft, fleet))]

    def _column(self, values: list[int], blank: int) -> Ints:
        return ints(values + [blank] * self.size)

    def tails_in(self, tail_of: Mapping[str, str]) -> Ints:
        """The tail given for each trip's first leg; -1 if none of this fleet is."""
        return self._column([self._number.get(tail_of.get(name, ""), -1) for name in self._names], -1)

    def _wish(self, aircraft: Sequence[Aircraft]) -> None:
        """Legs should stay where they are; but when a check is given back, they should return as
        published."""
        problem, published = self._scope.problem, self._scope.airline.published
        self.first = self.second = current = self.tails_in(
            {leg.id: t for t in self._number for leg in problem.plan[t]}
        )
        self._second_cost = STAYS_CHANGED if problem.gives_back else GOES_BACK
        if any(problem.plan[each.tail] is not published[each.tail] for each in aircraft):
            original = self.tails_in({leg.id: tail for tail in self._number for leg in published[tail]})
            best, self.second = (original, current) if problem.gives_back else (current, original)
            self.first = np.where(best >= 0, best, self.second)

    def _extra_costs(self) -> Floats | None:
        """By trip and tail: for legs that a rule forbids, and for pairs that the problem shuns."""
        scope = self._scope
        if not (scope.rules.on_tails or scope.problem.shunned):
            return None
        extra = np.zeros((len(self.first), self.size))
        trip = np.repeat(np.arange(len(self.trips)), [len(each.legs) for each in self.trips])
        fleet = scope.numbering.fleet_number[scope.airline.fleet_of[next(iter(self._number))].name]
        legs = Legs.of(scope.numbering, [leg for each in self.trips for leg in each.legs], fleet)
        for tail, number in self._number.items():
            forbidden = trip[scope.rules.forbid_tail(legs, tail)]
            # Within the network's horizon, a leg of another layer may have been kept from this tail.
            is_kept = [
                self._known[n] >= 0 or self._layer[n] not in (None, self._layer_of[number])
                for n in forbidden.tolist()
            ]
            extra[forbidden, number] = np.where(is_kept, BROKEN_AGAIN, BROKEN_RULE)
        position = {name: index for index, name in enumerate(self._names)}
        for name, tail in scope.problem.shunned:
            if tail in self._number and name in position:
                extra[position[name], self._number[tail]] += SHUNNED
        return extra

    def _limit(self, total: RunningTotal, aircraft: Sequence[Aircraft], fleet: FleetTrips) -> Limit | None:
        tail, opening = self._number[total.check.tail], fleet.openings.get(total.check.tail)
        slots = (
            (n, check)
            for n, trip in enumerate(self.trips)
            for check in trip.checks
            if check.id == total.check.id
        )
        index, slot = next(slots, (0, None))
        if slot is None:
            return None
        total = total._replace(check=slot)
        amount = np.zeros(len(self.first))
        first, stop = np.searchsorted(self.departure, [total.since - 2 * 24 * 60, slot.start + 1]).tolist()
        amount[first:stop] = [total.used_by(trip.legs) for trip in self.trips[first:stop]]
        room = total.most - total.used_by(aircraft[tail].past + (opening.legs if opening else ()))
        return Limit(tail, amount, room, self.stake[index])

    def costs(self, trips: Ints, tails: Ints) -> Floats:
        """Of each trip on each tail, broadcast."""
        moved = np.where(self.second[trips] == tails, self._second_cost, 1.0) * (self.first[trips] != tails)
        costs: Floats = moved * self.weight[trips] + self.stake[trips] * (self.checked[trips] != tails)
        return costs if self._extra is None else costs + self._extra[trips, tails]

    def over_limit(self, flyer: Ints) -> list[Limit]:
        return [limit for limit in self.limits if limit.amount @ (flyer == limit.tail) > limit.room]

    def least_costs(self) -> Floats:
        """Of each trip on the tail that suits it best."""
        every = np.arange(len(self.first))
        best = np.where(self.checked >= 0, self.checked, np.where(self.first >= 0, self.first, self.second))
        least: Floats = self.costs(every, best) * (best >= 0)
        return np.where(least >= BROKEN_RULE, self.weight, least)

    def costs_off_first_tail(self) -> Floats:
        """The least that each trip costs on any tail but its `first`."""
        return self.weight * np.where(self.second != self.first, self._second_cost, 1)

    def total(self, flyer: Ints) -> float:
        return float(self.costs(np.arange(len(flyer)), flyer).sum()) + stakes(self.over_limit(flyer))

    def first_answer(self, wanted: Ints) -> Ints:
        """Each trip in turn takes its wanted tail if that is free,
        or else the free tail that is least needed."""
        at, ready = list(self.opening_airport), list(self.opening_ready)
        wants = np.where(self.checked >= 0, self.checked, wanted).tolist()
        ahead: list[list[Trip]] = [[] for _ in range(self.size)]
        reserved = [0] * self.size
        for trip, tail, known in reversed(list(zip(self.trips, wants, self._known, strict=False))):
            if tail >= 0:
                ahead[tail].append(trip)
            if known >= 0:
                reserved[known] += 1

        def need(tail: int, trip: Trip) -> tuple[int, int]:
            if not ahead[tail]:
                return 1, 0
            own = ahead[tail][-1]
            return (2 if own.origin == trip.origin else int(own.origin != trip.destination)), -own.departure

        def is_free(tail: int, trip: Trip, layer: int | None) -> bool:
            is_there = at[tail] == trip.origin and ready[tail] <= trip.departure
            return is_there and not reserved[tail] and layer in (None, self._layer_of[tail])

        flyer = []
        for trip, tail, known, layer in zip(self.trips, wants, self._known, self._layer, strict=False):
            if tail >= 0:
                ahead[tail].pop()
            if known >= 0:
                tail, reserved[known] = known, reserved[known] - 1
            elif tail < 0 or not is_free(tail, trip, layer):
                free = [
                    each
                    for each in range(self.size)
                    if at[each] == trip.origin and is_free(each, trip, layer)
                ]
                if not free:
                    raise NoAssignmentError
                tail = min(free, key=lambda each: need(each, trip))
            at[tail], ready[tail] = trip.destination, trip.ready
            flyer.append(tail)
        return ints([*flyer, *range(self.size)])


class NoAssignmentError(Exception):
    """A trip has no aircraft. It takes a base plan whose own lines do not connect."""
