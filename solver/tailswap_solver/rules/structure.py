"""What every plan must satisfy, whatever rules apply: lines connect, checks are met, the window is kept.

It is checked leg by leg, and nothing here knows of the network.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from tailswap_solver.airline import Airline
from tailswap_solver.plan import NEVER, Check, Leg, Line, Plan
from tailswap_solver.rules.revised import Fault, Revised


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


def unknown_leg_faults(revised: Revised) -> list[Fault]:
    """With one of these, nothing else can be judged."""
    legs, flown = revised.problem.airline.legs, [leg for leg, _ in revised.after.values()]
    unknown = [
        f"{name} is not a leg of the schedule" for leg in flown for name in leg.serves if name not in legs
    ]
    unknown += (
        f"{leg.id}: does not replace the two legs around a stop"
        for leg in flown
        if leg.kind == "nonstop" and not leg.replaces
    )
    return [*map(Fault, unknown)]


def structure_faults(revised: Revised) -> Iterator[Fault]:
    airline, plan = revised.problem.airline, revised.plan
    yield from _slot_faults(revised)
    # A tail that did not change can only repeat a leg that the changed tails did not have before.
    had = {name for leg, _ in revised.before.values() for name in leg.replaces or (leg.id,)}
    has_more = any(name not in had for leg, _ in revised.after.values() for name in leg.replaces or (leg.id,))
    yield from map(Fault, _repeats(plan if has_more else {tail: plan[tail] for tail in revised.tails}))
    yield from map(Fault, _balance_faults(revised))
    for tail in revised.tails:
        yield from (Fault(text, tail) for text in line_faults(airline, tail, plan[tail], revised.checks))
    yield from map(Fault, _window_faults(revised))
    for leg, _, _ in revised.changed:
        yield from (Fault(f"{leg.id}: {text}") for text in _leg_faults(revised, leg))


def _repeats(plan: Plan) -> Iterator[str]:
    served = [name for line in plan.values() for leg in line for name in leg.replaces or (leg.id,)]
    if len(set(served)) < len(served):
        yield from (f"{name} is flown {times} times" for name, times in Counter(served).items() if times > 1)


def _slot_faults(revised: Revised) -> Iterator[Fault]:
    slots = {check.id: check for check in revised.placed}
    for check in revised.problem.checks:
        slot = slots.get(check.id)
        if (
            not slot
            or slot != check.starting_at(slot.start)
            or not check.start <= slot.start <= check.deadline
        ):
            yield Fault(f"check {check.id} is not placed as it was asked for", check.tail, check.id)


def _balance_faults(revised: Revised) -> Iterator[str]:
    problem, plan, checks = revised.problem, revised.plan, revised.checks

    def last_airport(tail: str, line: Line, absences: Sequence[Check]) -> str:
        moves = [
            (check.start, check.end_airport) for check in absences if check.tail == tail and check.end_airport
        ]
        moves += [(leg.departure, leg.destination) for leg in line[-1:]]
        return max(moves)[1] if moves else problem.airline.home[tail]

    surplus: Counter[tuple[str, str]] = Counter()
    for tail in revised.tails:
        fleet = problem.airline.fleet_of[tail].name
        surplus[fleet, last_airport(tail, plan[tail], checks)] += 1
        surplus[fleet, last_airport(tail, problem.plan[tail], (*problem.standing, *problem.released))] -= 1
    for (fleet, airport), count in surplus.items():
        if count:
            yield f"the schedule ends with {count:+} {fleet} at {airport}"


def _window_faults(revised: Revised) -> Iterator[str]:
    problem, plan, window = revised.problem, revised.plan, revised.window
    before, after = revised.before, revised.after
    airline, start = problem.airline, max(window.start, problem.now)
    for tail in revised.tails:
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


def _leg_faults(revised: Revised, leg: Leg) -> Iterator[str]:
    """Of a leg that is new, or whose time or fleet is."""
    airline, window = revised.problem.airline, revised.window
    if leg.kind != "planned":
        if leg.id in airline.legs:
            yield "an added leg with the id of a published one"
        if leg.minutes < airline.geography.minutes(leg.origin, leg.destination):
            yield "faster than the block time, or on a pair that has none"
        if not window.start <= leg.departure <= window.end:
            yield "added outside the window"
    served = [airline.legs[name] for name in leg.serves]
    if leg.kind == "nonstop" and (len(served) != 2 or airline.next_leg.get(served[0].id) != served[1].id):
        yield "does not replace the two legs around a stop"
    elif served and (leg.origin, leg.destination) != (served[0].origin, served[-1].destination):
        yield "its route is altered"
    if leg.kind == "planned" and leg.minutes != served[0].minutes:
        yield "its block time is altered"
