"""What a plan costs beyond the published schedule, and a revision beyond the plan that it revises."""

from collections.abc import Iterable
from typing import NamedTuple

from tailswap_schemas.policy import Policy
from tailswap_solver.airline import Airline, Fleet, Flight, Party, board
from tailswap_solver.plan import Leg, Line, Plan, Span


class Parts(NamedTuple):
    fares_lost: float = 0
    stranded_passengers: float = 0
    cancellations: float = 0
    delays: float = 0
    swaps: float = 0
    ferries: float = 0
    operating: float = 0

    @classmethod
    def total_of(cls, items: Iterable["Parts"]) -> "Parts":
        return cls(*map(sum, zip(*items, strict=True)))

    def negated(self) -> "Parts":
        return Parts(*(-part for part in self))


def operating_cost(fleet: Fleet, minutes: int) -> float:
    return fleet.hourly * minutes / 60


def cancellation_cost(policy: Policy, flight: Flight, index: int) -> Parts:
    """Of one leg. A through passenger's stranding is shared among the legs of the ride."""
    aboard = [party for party in flight.parties if party.first <= index <= party.last]
    stranded = sum(party.size / (party.last - party.first + 1) for party in aboard)
    saved = operating_cost(flight.fleet, flight.legs[index].minutes) if policy.count_savings else 0
    return Parts(
        fares_lost=sum(party.size for party in aboard) * flight.fares[index],
        stranded_passengers=stranded * policy.stranded_passenger_cost,
        cancellations=policy.cancel_cost,
        operating=-saved,
    )


def trip_cost(airline: Airline, policy: Policy, legs: Line, fleet: Fleet) -> Parts:
    """Of a ferry, a non-stop, or legs of one flight flown back to back."""
    if legs[0].kind == "ferry":
        return Parts(ferries=policy.ferry_cost + operating_cost(fleet, legs[0].minutes))
    flight = airline.flight_of[legs[0].serves[0]]
    if fleet is flight.fleet and legs == flight.legs:
        return Parts()
    first = flight.legs.index(airline.legs[legs[0].serves[0]])
    if legs[0].kind == "nonstop":
        served = range(first, first + 2)
        seated = board((party for party in flight.parties if party[:2] == (first, first + 1)), fleet.seats)
        flying = [_flying_cost(policy, flight, legs[0], fleet, served, seated)]
        flying.append(Parts(cancellations=2 * policy.cancel_cost))
    else:
        served = range(first, first + len(legs))
        riding = (party for party in flight.parties if party.first in served and party.last in served)
        seated = board(riding, fleet.seats)
        flying = [
            _flying_cost(policy, flight, leg, fleet, range(index, index + 1), seated)
            for index, leg in zip(served, legs, strict=True)
        ]
    everyone = Parts.total_of(cancellation_cost(policy, flight, index) for index in served)
    fares = sum(size * sum(flight.fares[boards : leaves + 1]) for boards, leaves, size in seated)
    spared = sum(party.size for party in seated) * policy.stranded_passenger_cost
    left_behind = Parts(everyone.fares_lost - fares, everyone.stranded_passengers - spared)
    return Parts.total_of([left_behind, *flying])


def _flying_cost(
    policy: Policy, flight: Flight, leg: Leg, fleet: Fleet, served: range, seated: tuple[Party, ...]
) -> Parts:
    planned_minutes = sum(flight.legs[index].minutes for index in served)
    extra = operating_cost(fleet, leg.minutes) - operating_cost(flight.fleet, planned_minutes)
    late = leg.departure - flight.legs[served[0]].departure
    aboard = sum(party.size for party in seated if party.first <= served[0] <= party.last)
    return Parts(
        delays=(late > 0) * policy.delay_cost + late * aboard * policy.delay_cost_per_passenger_minute,
        swaps=(fleet is not flight.fleet) * policy.swap_cost,
        operating=extra if policy.count_savings else max(extra, 0),
    )


def changed_tails(before: Plan, after: Plan) -> list[str]:
    return [tail for tail, line in after.items() if line is not before[tail] and line != before[tail]]


def revision_cost(airline: Airline, policy: Policy, before: Plan, after: Plan) -> Parts:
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
            + [_leg_cancellation_cost(airline, policy, leg) for leg in sorted(unserved)]
        )

    added, dropped = new - old, old - new
    return Parts.total_of([cost(added, dropped), cost(dropped, added).negated()])


def _served(trips: set[tuple[Line, str]]) -> set[str]:
    return {served for legs, _ in trips for leg in legs for served in leg.serves}


def _leg_cancellation_cost(airline: Airline, policy: Policy, leg: str) -> Parts:
    flight = airline.flight_of[leg]
    return cancellation_cost(policy, flight, flight.legs.index(airline.legs[leg]))


def planned_profit(airline: Airline, window: Span) -> dict[str, float]:
    """Each fleet's fares less operating cost, over the published flights that first depart in the window."""
    profit = dict.fromkeys(airline.fleets, 0.0)
    for flight in airline.flights_in(window):
        profit[flight.fleet.name] += flight.profit
    return profit
