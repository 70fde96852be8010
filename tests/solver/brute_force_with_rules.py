"""Tries every plan of a tiny schedule, and lets the validator judge each. It uses no network.

Ferries and checks start on the half hour, and a tail flies at most two ferries, so the solver may do better.
"""

from collections import Counter, defaultdict
from itertools import product

from tailswap_solver.domain.costs import leg_cancellation_cost, trip_cost
from tailswap_solver.plan import NEVER, Leg
from tailswap_solver.rules.all_rules import Rules
from tailswap_solver.rules.revised import Revised
from tests.solver.brute_force import ways_to_fly

MOST_FERRIES = 2
MOST_PLANS = 1500


class TooManyPlansError(Exception):
    pass


def cheaper_plan(problem, window, cost):
    """A valid plan that costs less than this, with its cost; None if there is none. Savings must not
    count."""
    airline, rules, tried = problem.airline, Rules(problem), 0
    by_tail = [_lines_by_outcome(problem, window, tail, cost) for tail in airline.fleet_of]
    ends = Counter(
        (airline.fleet_of[tail].name, line[-1].destination if line else airline.home[tail])
        for tail, line in airline.published.items()
    )
    cancelling = {
        leg.id: sum(leg_cancellation_cost(airline, problem.policy, leg.id))
        if flight.departure <= window.end and leg.id not in problem.restricted("no_cancel")
        else NEVER
        for flight in airline.flights
        for leg in flight.legs
        if flight.departure >= window.start
    }
    for outcomes in product(*by_tail):
        served = [name for names, _ in outcomes for name in names]
        if len(served) > len(set(served)) or Counter(end for _, end in outcomes) != ends:
            continue
        room = min(cost, NEVER) - sum(price for name, price in cancelling.items() if name not in served)
        for lines in _within(
            [lines[outcome] for lines, outcome in zip(by_tail, outcomes, strict=True)], room
        ):
            if (tried := tried + 1) > MOST_PLANS:
                raise TooManyPlansError
            plan = {tail: legs for tail, (_, legs, _) in zip(airline.fleet_of, lines, strict=True)}
            placed = [slot for *_, slots in lines for slot in slots if slot not in problem.standing]
            revised = Revised(problem, plan, window, placed)
            if (total := sum(rules.cost(revised))) < cost and not rules.faults(revised):
                return total, plan
    return None


def _keeps_locks(problem, tail, legs):
    """The validator would refuse the others too, but there are too many to try."""
    own, locked = problem.plan[tail], problem.restricted("lock_leg")
    keeps_its_legs = locked & {leg.id for leg in legs} == locked & {leg.id for leg in own}
    return legs == own if tail in problem.locked_tails else keeps_its_legs


def _within(choices, room):
    """Each way to take one line from every list, for less than `room` in all."""
    if not choices:
        yield from [()] * (room > 0)
        return
    for line in choices[0]:
        if line[0] + sum(rest[0][0] for rest in choices[1:]) >= room:
            return
        yield from ((line, *rest) for rest in _within(choices[1:], room - line[0]))


def _lines_by_outcome(problem, window, tail, most):
    """(cost, legs, slots), cheapest first, by the legs served and where the tail ends."""
    airline, policy, fleet = problem.airline, problem.policy, problem.airline.fleet_of[tail]
    trips = [
        (legs, sum(trip_cost(airline, policy, legs, fleet))) for legs in ways_to_fly(problem, window, fleet)
    ]
    past = tuple(leg for leg in airline.published[tail] if airline.flight_of[leg.id].departure < window.start)
    checks = sorted(
        (c for c in (*problem.checks, *problem.standing) if c.tail == tail), key=lambda c: c.deadline
    )
    done = tuple(check for check in checks if past and check.end <= past[-1].departure)
    found = defaultdict(list)

    def extend(cost, legs, slots, airport, landed, ready):
        if cost >= most or (len(slots) < len(checks) and landed > checks[len(slots)].deadline):
            return
        served = frozenset(name for leg in legs[len(past) :] for name in leg.serves)
        if len(slots) == len(checks):
            if _keeps_locks(problem, tail, legs):
                found[served, (fleet.name, airport)].append((cost, legs, slots))
        elif (due := checks[len(slots)]).airport == airport:
            for slot in map(due.starting_at, range(due.earliest_start(problem.now), due.deadline + 1, 30)):
                if landed <= slot.start:
                    extend(cost, legs, (*slots, slot), airport, landed, max(ready, slot.end))
        for more, price in trips:
            is_next = legs and airline.next_leg.get(legs[-1].id) == more[0].id
            fits = more[0].origin == airport and more[0].departure >= ready and not is_next
            if fits and served.isdisjoint(name for leg in more for name in leg.serves):
                turned = more[-1].arrival + airline.turn_after(more[-1], fleet)
                extend(cost + price, legs + more, slots, more[-1].destination, more[-1].arrival, turned)
        if sum(leg.kind == "ferry" for leg in legs) < MOST_FERRIES:
            first = max(ready, window.start)
            for other, departure in product("ABC", range(first + -first % 30, window.end + 1, 30)):
                if (minutes := airline.geography.minutes(airport, other)) < NEVER:
                    ferry = Leg(
                        f"{tail}-{departure}", "ferry", "", airport, other, departure, departure + minutes
                    )
                    price = policy.ferry_cost + fleet.hourly * minutes / 60
                    extend(
                        cost + price, (*legs, ferry), slots, other, ferry.arrival, ferry.arrival + fleet.turn
                    )

    if past:
        ready = past[-1].arrival + airline.turn_after(past[-1], fleet)
        extend(0, past, done, past[-1].destination, past[-1].arrival, ready)
    else:
        extend(0, (), (), airline.home[tail], -NEVER, -NEVER)
    return {outcome: sorted(lines, key=lambda line: line[0]) for outcome, lines in found.items()}
