"""When the disturbance must start, and when it can end."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from tailswap_solver.airline import Airline
from tailswap_solver.domain.arrays import ints
from tailswap_solver.domain.legs import Legs
from tailswap_solver.plan import NEVER, Check, Line, Span
from tailswap_solver.problem import Problem
from tailswap_solver.rules.all_rules import Rules
from tailswap_solver.rules.ferry_times import lawful_departures

# Where no stay has a direct ferry, scheduled legs or several ferries may still make the journey in this time.
DETOUR_MINUTES = 48 * 60
# How far a ferry is moved to get clear of curfews.
LONGEST_WAIT = 48 * 60


class Stay(NamedTuple):
    """A tail on the ground between two flights."""

    airport: str
    landed: int
    ready: int
    leaves: int


def stays(airline: Airline, tail: str, line: Line) -> Iterator[Stay]:
    airport, landed, ready = airline.home[tail], -NEVER, -NEVER
    for trip in airline.trips(tail, line):
        # The next trip leaves another airport only after an absence that ends there.
        yield Stay(airport, landed, ready, trip.departure if trip.origin == airport else max(ready, 0))
        airport, landed, ready = trip.destination, trip.legs[-1].arrival, trip.ready
    yield Stay(airport, landed, ready, NEVER)


def ferry_departure(
    rules: Rules, tail: str, origin: str, destination: str, wanted: int, *, later: bool
) -> int | None:
    """The nearest time, later or else earlier, at which range,
    barred airports and curfews allow the ferry."""
    numbering = rules.numbering
    route = (ints([numbering.airport_number[airport]]) for airport in (origin, destination))
    fleet = numbering.fleet_number[rules.problem.airline.fleet_of[tail].name]
    ferry = Legs.ferries(numbering, fleet, next(route), next(route), wanted)
    span = Span(max(wanted - LONGEST_WAIT, 0), wanted + LONGEST_WAIT)
    departure = int(
        lawful_departures(ferry, [rule for rule in rules if rule.shapes_window], span, later=later)[0]
    )
    return departure if departure >= 0 else None


def starting_time(rules: Rules, check: Check) -> int:
    """The last moment at which the tail can leave its line and reach the check within the check's limits."""
    airline, line = rules.problem.airline, rules.problem.plan[check.tail]
    counted = check.counted(line) if check.is_limited else ()

    def within_limits(stay: Stay, *ferry_minutes: int) -> bool:
        flown = [*(leg.minutes for leg in counted if leg.arrival <= stay.landed), *ferry_minutes]
        limits = (sum(flown), check.minutes_left), (len(flown), check.cycles_left)
        return all(left is None or used <= left for used, left in limits)

    for stay in reversed(list(stays(airline, check.tail, line))):
        if stay.landed > check.start:
            continue
        minutes = airline.geography.minutes(stay.airport, check.airport)
        if stay.airport == check.airport and within_limits(stay):
            return min(stay.leaves, check.start)
        if minutes < NEVER and within_limits(stay, minutes):
            latest = min(stay.leaves, check.start - minutes)
            departure = ferry_departure(rules, check.tail, stay.airport, check.airport, latest, later=False)
            if departure is not None and departure >= stay.ready:
                return departure
    return min([check.start - DETOUR_MINUTES, *(leg.departure for leg in counted[:1])])


def ending_time(rules: Rules, check: Check) -> int:
    """The first moment after the check at which the tail can be back on its line."""
    airline = rules.problem.airline
    airport, free = check.release_airport, check.starting_at(check.deadline).end
    for stay in stays(airline, check.tail, rules.problem.plan[check.tail]):
        if stay.leaves < free:
            continue
        if stay.airport == airport:
            return max(stay.ready, free)
        departure = ferry_departure(rules, check.tail, airport, stay.airport, free, later=True)
        if departure is not None:
            ready = (
                departure
                + airline.geography.minutes(airport, stay.airport)
                + airline.fleet_of[check.tail].turn
            )
            if ready <= stay.leaves:
                return max(stay.ready, ready)
    return free + DETOUR_MINUTES


def window_around(rules: Rules, checks: Iterable[Check], margin_hours: float) -> list[Span]:
    """Each check's own window."""
    margin = round(margin_hours * 60)
    return [
        Span(starting_time(rules, check) - margin, ending_time(rules, check) + margin) for check in checks
    ]


def window_of(problem: Problem, margin_hours: float | None = None) -> Span:
    """The checks' windows and the span to reopen, joined, and never starting in the past."""
    rules = Rules(problem)
    hours = problem.policy.margin_hours if margin_hours is None else margin_hours
    spans = window_around(rules, problem.checks, hours)
    spans += [problem.reopen] if problem.reopen else window_around(rules, problem.released, hours)
    start, end = Span.around(spans or [Span(problem.now, problem.now)])
    if problem.released:
        end = max(end, _last_delayed_past(problem, end))
    return Span(max(start, problem.now), max(end, problem.now))


def _last_delayed_past(problem: Problem, end: int) -> int:
    """A flight that an earlier revision delayed past the end must be in the window, to get its time back."""
    published = problem.airline.legs
    delayed = (
        leg.departure
        for tail, line in problem.plan.items()
        if line is not problem.airline.published[tail]
        for leg in line
        if leg.serves and published[leg.serves[0]].departure <= end
    )
    return max(delayed, default=end)
