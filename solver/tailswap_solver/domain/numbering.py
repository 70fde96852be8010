"""Numbers for airports, fleets, tails and legs, so that the solver can hold facts about them in arrays."""

from functools import cached_property

import numpy as np

from tailswap_solver.airline import Airline
from tailswap_solver.domain.arrays import Ints, ints
from tailswap_solver.domain.plan_index import PlanIndex
from tailswap_solver.problem import Problem


class Timetable:
    """The published legs as arrays. Each has one extra entry at the end,
    which a ferry's number (-1) finds."""

    def __init__(self, airline: Airline) -> None:
        self.airport_number = {name: number for number, name in enumerate(airline.geography.airports)}
        self.fleet_number = {name: number for number, name in enumerate(airline.fleets)}
        self.tail_number = {name: number for number, name in enumerate(airline.fleet_of)}
        self.legs = legs = list(airline.legs.values())
        self.leg_number = {name: number for number, name in enumerate(airline.legs)}
        self.origin = ints([*(self.airport_number[leg.origin] for leg in legs), -1])
        self.destination = ints([*(self.airport_number[leg.destination] for leg in legs), -1])
        self.departure = ints([*(leg.departure for leg in legs), 0])
        self.arrival = ints([*(leg.arrival for leg in legs), 0])
        lengths = [len(line) for line in airline.published.values()]
        self.tail = np.repeat([*range(len(lengths)), -1], [*lengths, 1])
        self.fleet_of_tail = ints([*(self.fleet_number[each.name] for each in airline.fleet_of.values()), -1])
        self.fleet = self.fleet_of_tail[self.tail]


class Numbering:
    """One problem's numbers. For example, `airports[airport_number["TPE"]]` is "TPE"."""

    def __init__(self, problem: Problem) -> None:
        self.problem, airline = problem, problem.airline
        self.published = published = airline.derived(Timetable)
        checks = (*problem.checks, *problem.standing, *problem.released)
        named = {airport for check in checks for airport in (check.airport, check.release_airport)}
        self.airports = (*airline.geography.airports, *sorted(named - published.airport_number.keys()))
        self.airport_number = {name: number for number, name in enumerate(self.airports)}
        self.fleets, self.fleet_number = tuple(airline.fleets.values()), published.fleet_number
        self.tails, self.tail_number = tuple(airline.fleet_of), published.tail_number
        self.leg_number = published.leg_number

    @cached_property
    def block_minutes(self) -> Ints:
        """Of an added leg, by origin and destination; NEVER where none may be flown."""
        return self.problem.airline.geography.matrix(self.airports)

    @cached_property
    def current(self) -> PlanIndex:
        """The plan that is being revised."""
        return PlanIndex(self.problem.airline, self.problem.plan)

    @cached_property
    def current_tail(self) -> Ints:
        """By leg: its tail in the plan being revised, or its published tail if that plan cancels it."""
        tails = self.published.tail.copy()
        for leg, tail in self.current.on_changed_tails.values():
            if leg.serves:
                tails[self.leg_number[leg.serves[0]]] = self.tail_number[tail]
        return tails
