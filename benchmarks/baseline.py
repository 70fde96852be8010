"""The plain MIP that an analyst would write, as the yardstick for speed.

A node for every event time, every flight option, HiGHS on its defaults with a gap of 0.1%. A tail with a
standing check keeps its route until that check ends. Idle ferries are offered to the checked tail's fleet,
every 12 hours. It finds the flows and their cost, and does not split them into tails.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, permutations

import highspy
import numpy as np

from tailswap_solver.airline import Fleet, Flight
from tailswap_solver.domain.costs import leg_cancellation_cost, trip_cost
from tailswap_solver.plan import NEVER, Leg, Line, Trip
from tailswap_solver.problem import Problem
from tailswap_solver.search.window import window_of

CHECKED = "the checked tail"
GRID_MINUTES = 12 * 60
HORIZON_MINUTES = 24 * 60
Node = tuple[str, str, int]
HANGAR: Node = (CHECKED, "hangar", 0)


class Baseline:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.airline, self.policy = problem, problem.airline, problem.policy
        (self.check,), self.window = problem.checks, window_of(problem)
        self.fleet = self.airline.fleet_of[self.check.tail]
        self.supply: dict[Node, int] = defaultdict(int)
        self.arcs: list[tuple[Node | None, Node | None, float, list[str]]] = []
        for flight in self._place_aircraft():
            for leg in flight.legs:
                cost = sum(leg_cancellation_cost(self.airline, self.policy, leg.id))
                self.arcs.append((None, None, cost, [leg.id]))
            for fleet in self.airline.fleets.values():
                for legs in self._options(flight, fleet):
                    self._fly(legs, fleet)
        self._add_ferries()

    def _place_aircraft(self) -> list[Flight]:
        """Sets supplies and demands, and gives the flights that are open to change."""
        airline, (start, end), flights = self.airline, self.window, []
        for tail, fleet in airline.fleet_of.items():
            held = max((check.end for check in self.problem.standing if check.tail == tail), default=start)
            airport, ready, last = airline.home[tail], max(start, held), airline.home[tail]
            for trip in airline.trips(tail, airline.published[tail]):
                if trip.departure < max(start, held):
                    airport, ready = trip.destination, max(ready, trip.ready)
                elif trip.departure <= end:
                    flights.append(airline.flight_of[trip.legs[0].id])
                elif trip.departure <= end + HORIZON_MINUTES:
                    self.supply[fleet.name, trip.origin, trip.departure] -= 1
                    self.supply[fleet.name, trip.destination, trip.ready] += 1
                else:
                    break
                last = trip.destination
            if tail == self.check.tail:
                self.supply[CHECKED, airport, min(ready, self.check.start)] += 1
                self.supply[HANGAR] -= 1
            else:
                self.supply[fleet.name, airport, ready] += 1
            self.supply[fleet.name, last, NEVER] -= 1
        return flights

    def _options(self, flight: Flight, fleet: Fleet) -> Iterator[Line]:
        allowed = self.policy.strategies
        if fleet is not flight.fleet and ("swap" not in allowed or fleet.group != flight.fleet.group):
            return
        forms = [flight.legs]
        if "modify" in allowed and len(flight.legs) == 2:
            first, second = flight.legs
            minutes = self.airline.geography.minutes(first.origin, second.destination)
            route = first.origin, second.destination, first.departure, first.departure + minutes
            forms += [(first,), (second,)]
            forms += [(Leg("", "nonstop", "", *route, (first.id, second.id)),)] * (minutes < NEVER)
        for legs in forms:
            if all(leg.minutes <= fleet.range or (fleet is flight.fleet and leg.id) for leg in legs):
                for late in (0, *self.policy.delay_minutes) if "delay" in allowed else (0,):
                    yield tuple(leg.later_by(late) for leg in legs)

    def _fly(self, legs: Line, fleet: Fleet) -> None:
        trip, check = self.airline.trip(legs, fleet), self.check
        cost = sum(trip_cost(self.airline, self.policy, legs, fleet))
        served = [name for leg in legs for name in leg.serves]
        self.arcs.append((*_ends(fleet.name, trip), cost, served))
        if fleet is self.fleet and legs[-1].arrival <= check.start:
            leaves, lands = _ends(CHECKED, trip)
            self.arcs.append(
                (
                    leaves,
                    HANGAR if lands[1] == check.airport and lands[2] > check.start else lands,
                    cost,
                    served,
                )
            )

    def _add_ferries(self) -> None:
        fleet, check, (start, end) = self.fleet, self.check, self.window
        airports = self.airline.geography.airports

        def ferry(origin: str, destination: str, departure: int) -> tuple[Leg, float] | None:
            minutes = self.airline.geography.minutes(origin, destination)
            if minutes == NEVER or minutes > fleet.range or fleet.barred & {origin, destination}:
                return None
            leg = Leg("", "ferry", "", origin, destination, departure, departure + minutes)
            return leg, self.policy.ferry_cost + fleet.hourly * minutes / 60

        released: Node = (fleet.name, "hangar", check.end)
        self.supply[released] += 1
        self.arcs.append((released, (fleet.name, check.airport, check.end), 0, []))
        self.arcs.append(((CHECKED, check.airport, check.start), HANGAR, 0, []))
        for airport in airports:
            if (way_in := ferry(airport, check.airport, 0)) and check.start - way_in[0].minutes >= start:
                self.arcs.append(((CHECKED, airport, check.start - way_in[0].minutes), HANGAR, way_in[1], []))
            if way_out := ferry(check.airport, airport, check.end):
                self.arcs.append(
                    (released, (fleet.name, airport, way_out[0].arrival + fleet.turn), way_out[1], [])
                )
        for departure in range(start, end + 1, GRID_MINUTES) if "ferry" in self.policy.strategies else ():
            for origin, destination in permutations(airports, 2):
                if idle := ferry(origin, destination, departure):
                    self._fly((idle[0],), fleet)

    def solve(self) -> float:
        """The cost of the plan found; infinite if there is none."""
        nodes = sorted({*self.supply, *(node for arc in self.arcs for node in arc[:2] if node)})
        arcs = self.arcs + [
            (here, there, 0.0, []) for here, there in pairwise(nodes) if here[:2] == there[:2]
        ]
        legs = dict.fromkeys(leg for arc in arcs for leg in arc[3])
        row = {name: index for index, name in enumerate([*nodes, *legs])}
        starts, index, value = [0], [], []
        for leaves, lands, _, served in arcs:
            if leaves and lands:
                index += row[leaves], row[lands]
                value += 1, -1
            index += (row[leg] for leg in served)
            value += [1] * len(served)
            starts.append(len(index))
        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = len(arcs), len(row)
        model.col_cost_ = np.array([arc[2] for arc in arcs])
        model.col_lower_, model.col_upper_ = (
            np.zeros(len(arcs)),
            np.array([1 if arc[3] else np.inf for arc in arcs]),
        )
        model.row_lower_ = model.row_upper_ = np.array(
            [self.supply.get(node, 0) for node in nodes] + [1.0] * len(legs)
        )
        model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = starts, index, value
        model.integrality_ = [highspy.HighsVarType.kInteger] * len(arcs)
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_rel_gap", 1e-3)
        highs.passModel(model)
        highs.run()
        solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return float(highs.getInfo().objective_function_value) if solved else np.inf


def _ends(network: str, trip: Trip) -> tuple[Node, Node]:
    return (network, trip.origin, trip.departure), (network, trip.destination, trip.ready)
