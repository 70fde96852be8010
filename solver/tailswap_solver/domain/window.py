"""When the disturbance must start, and when it can end."""

from collections.abc import Iterator
from typing import NamedTuple

from tailswap_solver.airline import Airline, Fleet
from tailswap_solver.plan import NEVER, Check, Line, Span
from tailswap_solver.problem import Problem

# Where no stay has a direct ferry, scheduled legs or several ferries may still make the journey.
DETOUR_MINUTES = 48 * 60


class Stay(NamedTuple):
    airport: str
    landed: int
    ready: int
    leaves: int


def stays(airline: Airline, tail: str, line: Line) -> Iterator[Stay]:
    airport, landed, ready = airline.home[tail], -NEVER, -NEVER
    for trip in airline.trips(tail, line):
        # The two differ only across an absence that ends elsewhere.
        yield Stay(airport, landed, ready, trip.departure if trip.origin == airport else max(ready, 0))
        airport, landed, ready = trip.destination, trip.legs[-1].arrival, trip.ready
    yield Stay(airport, landed, ready, NEVER)


def ferry_minutes(airline: Airline, fleet: Fleet, origin: str, destination: str) -> int | None:
    minutes = airline.geography.minutes(origin, destination)
    barred = origin in fleet.barred or destination in fleet.barred
    return None if barred or minutes == NEVER or minutes > fleet.range else minutes


def earliest_start(check: Check, now: int) -> int:
    """A movable check does not begin in the past while it still has a choice."""
    return min(max(check.start, now), check.deadline)


def starting_time(problem: Problem, check: Check) -> int:
    airline = problem.airline
    for stay in reversed(list(stays(airline, check.tail, problem.plan[check.tail]))):
        if stay.landed > check.start:
            continue
        if stay.airport == check.airport:
            return min(stay.leaves, check.start)
        if minutes := ferry_minutes(airline, airline.fleet_of[check.tail], stay.airport, check.airport):
            latest = min(stay.leaves, check.start - minutes)
            departure = airline.geography.clear_departure(stay.airport, check.airport, latest, later=False)
            if departure is not None and departure >= stay.ready:
                return departure
    return check.start - DETOUR_MINUTES


def ending_time(problem: Problem, check: Check) -> int:
    airline, fleet = problem.airline, problem.airline.fleet_of[check.tail]
    airport, free = check.release_airport, check.starting_at(check.deadline).end
    for stay in stays(airline, check.tail, problem.plan[check.tail]):
        if stay.leaves < free:
            continue
        if stay.airport == airport:
            return max(stay.ready, free)
        if minutes := ferry_minutes(airline, fleet, airport, stay.airport):
            departure = airline.geography.clear_departure(airport, stay.airport, free, later=True)
            if departure is not None and departure + minutes + fleet.turn <= stay.leaves:
                return max(stay.ready, departure + minutes + fleet.turn)
    return free + DETOUR_MINUTES


def window_of(problem: Problem) -> Span:
    """The checks' windows and the span to reopen, joined, and never starting in the past."""
    margin = round(problem.policy.margin_hours * 60)

    def around(check: Check) -> Span:
        return Span(starting_time(problem, check) - margin, ending_time(problem, check) + margin)

    spans = [around(check) for check in problem.checks]
    spans += [problem.reopen] if problem.reopen else [around(check) for check in problem.released]
    start, end = Span.around(spans or [Span(problem.now, problem.now)])
    if problem.released:
        end = max(end, _last_delayed_out(problem, end))
    return Span(max(start, problem.now), max(end, problem.now))


def _last_delayed_out(problem: Problem, end: int) -> int:
    """A flight that a revision delayed past the end must still be open, to get its time back."""
    published = problem.airline.legs
    delayed = (
        leg.departure
        for tail, line in problem.plan.items()
        if line is not problem.airline.published[tail]
        for leg in line
        if leg.serves and published[leg.serves[0]].departure <= end
    )
    return max(delayed, default=end)
