"""Finding a leg in a plan, without reading the tails that still fly as published."""

from collections.abc import Iterable

from tailswap_solver.airline import Airline
from tailswap_solver.plan import Leg, Plan

Flown = tuple[Leg, str]
"""A leg, and the tail that flies it."""


def changed_tails(before: Plan, after: Plan) -> list[str]:
    return [tail for tail, line in after.items() if line is not before[tail] and line != before[tail]]


def flown_by(plan: Plan, tails: Iterable[str]) -> dict[str, Flown]:
    """These tails' legs, by id."""
    return {leg.id: (leg, tail) for tail in tails for leg in plan[tail]}


class PlanIndex:
    def __init__(self, airline: Airline, plan: Plan) -> None:
        self.airline, self.plan = airline, plan
        self.changed_tails = changed_tails(airline.published, plan)
        self.on_changed_tails = flown_by(plan, self.changed_tails)
        self._changed = set(self.changed_tails)
        self._nonstops = {name: each for each in self.on_changed_tails.values() for name in each[0].replaces}

    def get(self, leg: str) -> Flown | None:
        """None if the plan does not fly a leg of this id."""
        if found := self.on_changed_tails.get(leg):
            return found
        flight = self.airline.flight_of.get(leg)
        return (self.airline.legs[leg], flight.tail) if flight and flight.tail not in self._changed else None

    def serving(self, leg: str) -> Flown | None:
        """The published leg as it is flown, or the non-stop that replaces it."""
        return self.get(leg) or self._nonstops.get(leg)
