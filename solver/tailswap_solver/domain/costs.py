"""What a plan costs beyond the published schedule, and a revision beyond the plan that it revises.

The formulas take plain numbers for one flight, or arrays for many flights of the same shape. So the network
and the published cost are priced by the same code.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from tailswap_schemas.policy import Policy
from tailswap_solver.airline import Airline, Fleet, Flight, Party, board
from tailswap_solver.domain.plan_index import PlanIndex, changed_tails
from tailswap_solver.plan import Leg, Line, Plan, Span
from tailswap_solver.problem import Problem

Amount = Any
"""A number, or an array of numbers."""


class Parts(NamedTuple):
    fares_lost: Amount = 0
    stranded_passengers: Amount = 0
    cancellations: Amount = 0
    delays: Amount = 0
    swaps: Amount = 0
    ferries: Amount = 0
    operating: Amount = 0
    missed_connections: Amount = 0
    tail_changes: Amount = 0

    @classmethod
    def total_of(cls, items: Iterable["Parts"]) -> "Parts":
        return cls(*map(sum, zip(*items, strict=True)))

    def negated(self) -> "Parts":
        return Parts(*(-part for part in self))


class Booked(NamedTuple):
    """A flight as published: its passengers, and each leg's fare and operating cost."""

    parties: Sequence[Party]
    fares: Sequence[Amount]
    operating: Sequence[Amount]

    @classmethod
    def of(cls, flight: Flight) -> "Booked":
        hourly = flight.fleet.hourly
        return cls(flight.parties, flight.fares, [operating_cost(hourly, leg.minutes) for leg in flight.legs])


class Operated(NamedTuple):
    """One leg as it is flown. `serves` is its position in the flight, or both positions of a non-stop."""

    serves: range
    minutes: Amount
    delay: Amount


def operating_cost(hourly: Amount, minutes: Amount) -> Amount:
    return hourly * minutes / 60


def ferry_cost(policy: Policy, hourly: Amount, minutes: Amount) -> Amount:
    return policy.ferry_cost + operating_cost(hourly, minutes)


def cancellation_cost(policy: Policy, booked: Booked, index: int) -> Parts:
    """Of one leg. The cost of stranding a through passenger is shared among the legs that they ride."""
    aboard = [party for party in booked.parties if party.first <= index <= party.last]
    stranded = sum(party.size / (party.last - party.first + 1) for party in aboard)
    return Parts(
        fares_lost=sum(party.size for party in aboard) * booked.fares[index],
        stranded_passengers=stranded * policy.stranded_passenger_cost,
        cancellations=policy.cancel_cost,
        operating=-booked.operating[index] if policy.count_savings else 0,
    )


def flying_cost(
    policy: Policy, booked: Booked, legs: Sequence[Operated], seats: Amount, hourly: Amount, swapped: Amount
) -> Parts:
    """Of one aircraft flying these legs of a flight back to back."""
    boarding, leaving = {leg.serves[0] for leg in legs}, {leg.serves[-1] for leg in legs}
    riding = (party for party in booked.parties if party.first in boarding and party.last in leaving)
    seated = board(riding, seats, np.minimum)
    everyone = Parts.total_of(
        cancellation_cost(policy, booked, index) for leg in legs for index in leg.serves
    )
    fares = sum(size * sum(booked.fares[first : last + 1]) for first, last, size in seated)
    carried = sum(party.size for party in seated) * policy.stranded_passenger_cost
    parts = [Parts(everyone.fares_lost - fares, everyone.stranded_passengers - carried)]
    for serves, minutes, delay in legs:
        extra = operating_cost(hourly, minutes) - sum(booked.operating[index] for index in serves)
        aboard = sum(party.size for party in seated if party.first <= serves[0] <= party.last)
        parts.append(
            Parts(
                cancellations=2 * policy.cancel_cost if len(serves) > 1 else 0,
                delays=(delay > 0) * policy.delay_cost
                + delay * aboard * policy.delay_cost_per_passenger_minute,
                swaps=swapped * policy.swap_cost,
                operating=extra if policy.count_savings else np.maximum(extra, 0),
            )
        )
    return Parts.total_of(parts)


def trip_cost(airline: Airline, policy: Policy, legs: Line, fleet: Fleet) -> Parts:
    """Of a ferry, a non-stop, or legs of one flight flown back to back."""
    if legs[0].kind == "ferry":
        return Parts(ferries=ferry_cost(policy, fleet.hourly, legs[0].minutes))
    flight = airline.flight_of[legs[0].serves[0]]
    if fleet is flight.fleet and legs == flight.legs:
        return Parts()
    operated = []
    for leg in legs:
        published = airline.legs[leg.serves[0]]
        index = flight.legs.index(published)
        serves = range(index, index + len(leg.serves))
        operated.append(Operated(serves, leg.minutes, leg.departure - published.departure))
    swapped = fleet is not flight.fleet
    return Parts(
        *map(float, flying_cost(policy, Booked.of(flight), operated, fleet.seats, fleet.hourly, swapped))
    )


def leg_cancellation_cost(airline: Airline, policy: Policy, leg: str) -> Parts:
    flight = airline.flight_of[leg]
    return cancellation_cost(policy, Booked.of(flight), flight.legs.index(airline.legs[leg]))


def revision_cost(airline: Airline, policy: Policy, before: Plan, after: Plan) -> Parts:
    """Of the changes to what is flown. Tail changes and the rules' own charges are added by the caller."""
    tails = changed_tails(before, after)
    old, new = (
        {
            (trip.legs, airline.fleet_of[tail].name)
            for tail in tails
            for trip in airline.trips(tail, plan[tail])
        }
        for plan in (before, after)
    )

    def cost(flown: set[tuple[Line, str]], others: set[tuple[Line, str]]) -> Parts:
        unserved = _served(others) - _served(flown)
        return Parts.total_of(
            [trip_cost(airline, policy, legs, airline.fleets[fleet]) for legs, fleet in sorted(flown)]
            + [leg_cancellation_cost(airline, policy, leg) for leg in sorted(unserved)]
        )

    added, dropped = new - old, old - new
    return Parts.total_of([cost(added, dropped), cost(dropped, added).negated()])


def _served(trips: set[tuple[Line, str]]) -> set[str]:
    return {served for legs, _ in trips for leg in legs for served in leg.serves}


def moved_legs(problem: Problem, current: PlanIndex, flown: Iterable[tuple[Leg, str]]) -> int:
    """How many of these legs pay `tail_change_cost`: those on another tail than in the current plan.

    When a check is given back, a leg that returns to its published tail does not pay.
    """
    flight_of, returns_free, moved = problem.airline.flight_of, problem.gives_back, 0
    for leg, tail in flown:
        if leg.kind != "ferry":
            name = leg.serves[0]
            published, was = flight_of[name].tail, current.serving(name)
            was_on = was[1] if was and was[0].serves[0] == name else published
            moved += tail != was_on and not (returns_free and tail == published)
    return moved


def planned_profit(airline: Airline, window: Span) -> dict[str, float]:
    """Each fleet's fares less operating cost, over the published flights that first depart in the window."""
    profit = dict.fromkeys(airline.fleets, 0.0)
    for flight in airline.flights_in(window):
        profit[flight.fleet.name] += flight.profit
    return profit
