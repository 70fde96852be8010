"""The rules of a valid plan, checked leg by leg. Nothing here knows of the network."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from tailswap_schemas.fields import minute_text
from tailswap_solver.airline import Airline, Fleet
from tailswap_solver.domain.costs import changed_tails
from tailswap_solver.plan import NEVER, Check, Leg, Line, Plan, Span
from tailswap_solver.problem import Problem

Flown = dict[str, tuple[Leg, str]]


def plan_faults(airline: Airline, plan: Plan, checks: Iterable[Check]) -> list[str]:
    """Whether every line connects, turns and meets its checks, and no leg is flown twice."""
    checks = list(checks)
    faults = [fault for tail in plan for fault in line_faults(airline, tail, plan[tail], checks)]
    return faults + list(_repeats(plan))


def line_faults(airline: Airline, tail: str, line: Line, checks: Iterable[Check]) -> Iterator[str]:
    fleet, at, landed, ready = airline.fleet_of[tail], airline.home[tail], -NEVER, -NEVER
    due = sorted((check for check in checks if check.tail == tail), key=lambda check: -check.start)
    previous, busy = None, -NEVER
    for leg in (*line, None):
        while due and (leg is None or due[-1].start <= leg.departure):
            check = due.pop()
            if landed > check.start or (leg and leg.departure < check.end):
                yield f"{tail} is not on the ground throughout check {check.id}"
            elif at != check.airport:
                yield f"{tail} is at {at}, not at {check.airport}, for check {check.id}"
            if check.release_airport != check.airport:
                at, landed = check.release_airport, check.end
                if check.start < busy:
                    yield f"{tail} leaves on {check.id} before another check has ended"
            busy = max(busy, check.end)
        if leg is None:
            return
        if leg.origin != at:
            yield f"{tail}: {leg.id} leaves {leg.origin}, but the aircraft is at {at}"
        if previous and airline.next_leg.get(previous) == leg.id:
            ready = min(ready, landed + airline.ground[previous])
        if leg.departure < ready:
            yield f"{tail}: the turn before {leg.id} is {ready - leg.departure} minutes short"
        at, landed, previous = leg.destination, leg.arrival, leg.id
        ready = landed + airline.turn_after(leg, fleet)


def revision_faults(problem: Problem, plan: Plan, window: Span, placed: Sequence[Check]) -> list[str]:
    """All that is wrong with `plan` as an answer to the problem, with its checks placed as given."""
    airline, checks = problem.airline, (*problem.standing, *placed)
    tails = sorted(
        {*changed_tails(problem.plan, plan), *(check.tail for check in (*placed, *problem.released))}
    )
    before, after = _flown(problem.plan, tails), _flown(plan, tails)
    unknown = [served for leg, _ in after.values() for served in leg.serves if served not in airline.legs]
    if unknown:
        return [f"{served} is not a leg of the schedule" for served in unknown]
    faults = [*_slot_faults(problem, placed), *_repeats(plan), *_balance_faults(problem, plan, tails, checks)]
    for tail in tails:
        faults += line_faults(airline, tail, plan[tail], checks)
    faults += _window_faults(problem, plan, window, tails, before, after)
    for leg, tail in after.values():
        was = before.get(leg.id)
        if not (was and was[0] == leg and airline.fleet_of[was[1]] is airline.fleet_of[tail]):
            faults += (
                f"{leg.id}: {fault}" for fault in _leg_faults(problem, leg, airline.fleet_of[tail], window)
            )
            if leg.kind == "ferry" and not _always_allowed(problem, leg, plan[tail], tail, checks):
                faults += (f"{leg.id}: {fault}" for fault in _idle_ferry_faults(problem, leg))
    faults += _stop_faults(problem, plan, tails)
    dropped = _served(before) - {leg.id for leg, _ in after.values()}
    faults += (f"{leg}: may not be cancelled" for leg in sorted(dropped & problem.restricted("no_cancel")))
    return faults


def _flown(plan: Plan, tails: Iterable[str]) -> Flown:
    return {leg.id: (leg, tail) for tail in tails for leg in plan[tail]}


def _served(flown: Flown) -> set[str]:
    return {leg for leg in flown if flown[leg][0].kind == "planned"}


def _repeats(plan: Plan) -> Iterator[str]:
    served = [name for line in plan.values() for leg in line for name in leg.replaces or (leg.id,)]
    if len(set(served)) < len(served):
        yield from (f"{name} is flown {times} times" for name, times in Counter(served).items() if times > 1)


def _slot_faults(problem: Problem, placed: Sequence[Check]) -> Iterator[str]:
    slots = {check.id: check for check in placed}
    for check in problem.checks:
        slot = slots.get(check.id)
        if (
            not slot
            or slot != check.starting_at(slot.start)
            or not check.start <= slot.start <= check.deadline
        ):
            yield f"check {check.id} is not placed as it was asked for"


def _balance_faults(problem: Problem, plan: Plan, tails: list[str], checks: Sequence[Check]) -> Iterator[str]:
    def last_airport(tail: str, line: Line, absences: Sequence[Check]) -> str:
        moves = [
            (check.start, check.end_airport) for check in absences if check.tail == tail and check.end_airport
        ]
        moves += [(leg.departure, leg.destination) for leg in line[-1:]]
        return max(moves)[1] if moves else problem.airline.home[tail]

    surplus: Counter[tuple[str, str]] = Counter()
    for tail in tails:
        fleet = problem.airline.fleet_of[tail].name
        surplus[fleet, last_airport(tail, plan[tail], checks)] += 1
        surplus[fleet, last_airport(tail, problem.plan[tail], (*problem.standing, *problem.released))] -= 1
    for (fleet, airport), count in surplus.items():
        if count:
            yield f"the schedule ends with {count:+} {fleet} at {airport}"


def _window_faults(
    problem: Problem, plan: Plan, window: Span, tails: list[str], before: Flown, after: Flown
) -> Iterator[str]:
    airline, start = problem.airline, max(window.start, problem.now)
    for tail in tails:
        for trip in airline.trips(tail, problem.plan[tail]):
            if start <= trip.departure <= window.end:
                continue
            for leg in trip.legs:
                flown, flown_by = after.get(leg.id, (None, tail))
                if trip.departure < start and (flown, flown_by) != (leg, tail):
                    yield f"{leg.id}: changed before the window"
                elif flown != leg or airline.fleet_of[flown_by] is not airline.fleet_of[tail]:
                    yield f"{leg.id}: cancelled, retimed or refleeted after the window"
        for leg in plan[tail]:
            if leg.departure < start and before.get(leg.id) != (leg, tail):
                yield f"{leg.id}: put before the window"
            elif (
                leg.id not in before
                and leg.serves
                and airline.flight_of[leg.serves[0]].departure > window.end
            ):
                yield f"{leg.id}: reinstated after the window"


def _leg_faults(problem: Problem, leg: Leg, fleet: Fleet, window: Span) -> Iterator[str]:
    """Of a leg that is new, or whose time or fleet is."""
    airline = problem.airline
    if leg == airline.legs.get(leg.id) and fleet is airline.flight_of[leg.id].fleet:
        return
    if leg.kind != "planned":
        if leg.id in airline.legs:
            yield "an added leg with the id of a published one"
        if leg.minutes < airline.geography.minutes(leg.origin, leg.destination):
            yield "faster than the block time, or on a pair that has none"
        if not window.start <= leg.departure <= window.end:
            yield "added outside the window"
    if leg.kind == "ferry" and (leg.origin, leg.destination) in problem.closed_pairs:
        yield "a ferry that crew scheduling ruled out"
    if leg.kind != "ferry":
        yield from _service_faults(problem, leg, fleet)
    if leg.minutes > fleet.range and not (leg.kind == "planned" and airline.flight_of[leg.id].fleet is fleet):
        yield f"beyond the range of {fleet.name}"
    for airport, moment in ((leg.origin, leg.departure), (leg.destination, leg.arrival)):
        if airport in fleet.barred:
            yield f"{fleet.name} is barred from {airport}"
        if not airline.geography.is_open(airport, moment):
            yield f"{airport} is under curfew at {minute_text(moment)}"


def _service_faults(problem: Problem, leg: Leg, fleet: Fleet) -> Iterator[str]:
    airline, policy = problem.airline, problem.policy
    served = [airline.legs[name] for name in leg.serves]
    if leg.kind == "nonstop" and (len(served) != 2 or airline.next_leg.get(served[0].id) != served[1].id):
        yield "does not replace the two legs around a stop"
        return
    first, own = served[0], airline.flight_of[served[0].id].fleet
    if (leg.origin, leg.destination) != (first.origin, served[-1].destination):
        yield "its route is altered"
    if leg.kind == "planned" and leg.minutes != first.minutes:
        yield "its block time is altered"
    if late := leg.departure - first.departure:
        listed = policy.delayable_flights is None or {first.id, first.flight} & {*policy.delayable_flights}
        if "delay" not in policy.strategies or late not in policy.delay_minutes:
            yield f"{late:+} minutes is not a delay on offer"
        elif not listed or first.id in problem.restricted("no_delay"):
            yield "may not be delayed"
    if fleet is not own:
        listed_fleet = policy.stand_ins is None or fleet.name in policy.stand_ins.get(own.name, ())
        held = problem.restricted("no_refleet") & {*leg.serves}
        if "swap" not in policy.strategies or fleet.group != own.group or not listed_fleet or held:
            yield f"may not be flown by {fleet.name}"


def _always_allowed(problem: Problem, ferry: Leg, line: Line, tail: str, checks: Sequence[Check]) -> bool:
    """Into or out of a check, or away from one that is called off."""
    called_off = any((check.tail, check.airport) == (tail, ferry.origin) for check in problem.released)
    return called_off or serves_check(ferry, line, tail, checks)


def serves_check(ferry: Leg, line: Line, tail: str, checks: Sequence[Check]) -> bool:
    index = line.index(ferry)
    landed = line[index - 1].arrival if index else -NEVER
    leaves = line[index + 1].departure if index + 1 < len(line) else NEVER
    return any(
        (ferry.arrival <= check.start and check.end <= leaves)
        or (landed <= check.start and check.end <= ferry.departure)
        for check in checks
        if check.tail == tail
    )


def _idle_ferry_faults(problem: Problem, ferry: Leg) -> Iterator[str]:
    pairs = problem.policy.ferry_pairs
    if "ferry" not in problem.policy.strategies:
        yield "a ferry neither into nor out of a check, without the ferry strategy"
    elif pairs is not None and (ferry.origin, ferry.destination) not in pairs:
        yield "not one of the policy's ferry pairs"


def _stop_faults(problem: Problem, plan: Plan, tails: list[str]) -> Iterator[str]:
    airline, policy = problem.airline, problem.policy
    listed = policy.modifiable_flights
    if "modify" in policy.strategies and listed is None:
        return
    old, new = (
        {
            tuple(leg.id for leg in trip.legs): trip
            for tail in tails
            for trip in airline.trips(tail, lines[tail])
        }
        for lines in (problem.plan, plan)
    )
    for ids in sorted(new.keys() - old.keys()):
        if served := new[ids].legs[0].serves:
            legs = airline.flight_of[served[0]].legs
            named = {name for leg in legs for name in (leg.id, leg.flight)} & {*(listed or ())}
            if ids != tuple(leg.id for leg in legs) and not ("modify" in policy.strategies and named):
                yield f"{ids[0]}: the flight's stops may not be changed"
