"""Why no plan meets the checks, and what would work. Each remedy named has been tried."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product

from tailswap_schemas.fields import minute_text
from tailswap_schemas.restrictions import Restriction
from tailswap_solver.domain.window import ferry_minutes, stays, window_of
from tailswap_solver.plan import NEVER, Check
from tailswap_solver.problem import Problem, TooLargeError
from tailswap_solver.search.solve import Solution, search

SLIP_MINUTES = 48 * 60
WIDER_HOURS = 24
MOST_TRIALS = 12


def explain(problem: Problem) -> str:
    names = ", ".join(check.id for check in problem.checks or problem.released)
    opening = f"no plan meets check {names}" if problem.checks else f"no plan can do without check {names}"
    return f"{opening}: {next(_reasons(problem))}"


def hopeless(problem: Problem) -> bool:
    """Whether a glance shows that there is no plan, which spares the search."""
    return any(_clashes(problem)) or any(_unconnected(problem, check) for check in problem.checks)


def _reasons(problem: Problem) -> Iterator[str]:
    yield from _clashes(problem)
    yield from filter(None, (_unconnected(problem, check) for check in problem.checks))
    policy = problem.policy
    if problem.restrictions and _trial(replace(problem, restrictions=())):
        needed = "; ".join(map(str, _conflicting(problem)))
        yield f"it conflicts with crew scheduling's restrictions ({needed}); lift one"
    yield from filter(None, (_already_left(problem, check) for check in problem.checks))
    yield from filter(None, (_out_of_reach(problem, check) for check in problem.checks))
    remedies: list[tuple[bool, dict[str, object], str]] = [
        (policy.method != "exact" or policy.two_stage, {"method": "exact", "two_stage": False},
         'method = "exact" without two_stage'),
        ("ferry" not in policy.strategies, {"strategies": (*policy.strategies, "ferry")},
         "the ferry strategy"),
        (True, {"margin_hours": policy.margin_hours + WIDER_HOURS},
         f"margin_hours = {policy.margin_hours + WIDER_HOURS:g}"),
    ]  # fmt: skip
    for applies, change, name in remedies:
        if applies and _trial(replace(problem, policy=policy.model_copy(update=change))):
            yield f"the policy leaves too little room; there is a plan with {name}"
    for check in problem.checks[:MOST_TRIALS]:
        if found := _trial(_with(problem, replace(check, latest_start=check.deadline + SLIP_MINUTES))):
            start = next(slot.start for slot in found.placed if slot.id == check.id)
            yield f"{check.tail} cannot be spared then; check {check.id} would work from {minute_text(start)}"
    for check in problem.checks:
        if check.airport in (fleet := problem.airline.fleet_of[check.tail]).barred:
            yield f"{fleet.name} is barred from {check.airport}, and no planned leg brings {check.tail} there"
    yield (
        "the aircraft cannot be brought there and back into the schedule, even with a wider window or a "
        "start two days later; look at block times, ranges, barred airports and the tail's other checks"
    )


def _trial(problem: Problem) -> Solution | None:
    # Savings change which plan is best and never whether there is one, and counting them widens the search.
    problem = replace(problem, policy=problem.policy.model_copy(update={"count_savings": False}))
    try:
        return None if hopeless(problem) else search(problem, window_of(problem))
    except TooLargeError:
        return None


def _with(problem: Problem, changed: Check) -> Problem:
    return replace(
        problem, checks=tuple(changed if check.id == changed.id else check for check in problem.checks)
    )


def _conflicting(problem: Problem) -> list[Restriction]:
    """The restrictions, less those without which there is still no plan."""
    needed = list(dict.fromkeys(problem.restrictions))
    for rule in needed[:MOST_TRIALS]:
        rest = [other for other in needed if other != rule]
        if rest and not _trial(replace(problem, restrictions=tuple(rest))):
            needed = rest
    return needed


def _clashes(problem: Problem) -> Iterator[str]:
    """Two checks of one tail may overlap only where it stays in one place."""
    for new, other in (*combinations(problem.checks, 2), *product(problem.checks, problem.standing)):
        overlap = new.tail == other.tail and new.deadline < other.end and other.deadline < new.end
        if overlap and len({new.airport, new.release_airport, other.airport, other.release_airport}) > 1:
            free = other.end + _transfer_minutes(problem, new, other.release_airport)
            span = f"from {minute_text(other.start)} to {minute_text(other.end)}"
            advice = f"; after that it can start {new.id} at {minute_text(free)}" if free < NEVER else ""
            yield f"{new.tail} is in check {other.id} at {other.airport} {span}{advice}"


def _transfer_minutes(problem: Problem, check: Check, origin: str) -> int:
    if origin == check.airport:
        return 0
    return (
        ferry_minutes(problem.airline, problem.airline.fleet_of[check.tail], origin, check.airport) or NEVER
    )


def _unconnected(problem: Problem, check: Check) -> str | None:
    airline, fleet, airport = problem.airline, problem.airline.fleet_of[check.tail], check.airport
    others = (other for other in (*problem.standing, *problem.checks) if other.tail == check.tail)
    if (
        any(ferry_minutes(airline, fleet, origin, airport) for origin in airline.geography.airports)
        or airport in (airline.home[check.tail], *(other.end_airport for other in others))
        or any(leg.destination == airport for leg in airline.legs.values())
    ):
        return None
    if airport in fleet.barred:
        return f"{fleet.name} is barred from {airport}; choose another airport"
    return f"no leg lands at {airport}, and no block time brings a {fleet.name} there within its range"


def _already_left(problem: Problem, check: Check) -> str | None:
    """The check has begun, and within it lies a leg that by the plan has left and cannot be taken back."""
    for leg in problem.plan[check.tail] if check.deadline < problem.now else ():
        if check.deadline < leg.arrival and leg.departure < min(problem.now, check.end):
            return (
                f"by the plan {check.tail} left {leg.origin} on {leg.id} at {minute_text(leg.departure)}, "
                f"before the present ({minute_text(problem.now)}), and flew within the check; give the "
                "start at which the check really began, or publish a schedule of what was really flown"
            )
    return None


def _out_of_reach(problem: Problem, check: Check) -> str | None:
    """The soonest that the tail's own line and one ferry bring it there, if that is too late."""
    airline, landings, whereabouts = problem.airline, [], None
    absences = [other for other in problem.standing if other.tail == check.tail]
    for stay in stays(airline, check.tail, problem.plan[check.tail]):
        if stay.leaves < problem.now:
            continue
        ready = max(stay.ready, problem.now)
        for other in sorted(absences, key=lambda other: other.start):
            if stay.landed <= other.start < min(stay.leaves, check.deadline):
                ready = max(ready, other.end)
        whereabouts = whereabouts or f"it is free at {stay.airport} from {minute_text(ready)}"
        if stay.airport == check.airport:
            landings.append(stay.landed)
        elif (minutes := _transfer_minutes(problem, check, stay.airport)) < NEVER:
            departure = airline.geography.clear_departure(stay.airport, check.airport, ready, later=True)
            if departure is not None and departure <= stay.leaves:
                landings.append(departure + minutes)
    earliest = min(landings, default=check.deadline)
    if earliest <= check.deadline or not _trial(
        _with(problem, check.starting_at(max(earliest, problem.now)))
    ):
        return None
    return (
        f"{check.tail} cannot reach {check.airport} by {minute_text(check.deadline)}: {whereabouts}; "
        f"the earliest start that it can make is {minute_text(max(earliest, problem.now))}"
    )
