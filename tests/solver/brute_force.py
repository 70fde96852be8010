"""The cheapest revision of a tiny schedule, by trying every line for every tail. It uses no network."""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import pairwise, product
from math import inf

from tailswap_solver.domain.costs import leg_cancellation_cost, trip_cost
from tailswap_solver.plan import NEVER, Leg
from tailswap_solver.search.shortcuts import slots_in


def cheapest(problem, window):
    """For a problem on the published plan; infinite if no plan exists."""
    airline = problem.airline
    best = {(frozenset(), ()): 0.0}
    for tail, fleet in airline.fleet_of.items():
        own, joined = _lines(problem, window, tail), {}
        for (served, ends), cost in best.items():
            for (more, end), extra in own.items():
                if served.isdisjoint(more):
                    key = served | more, tuple(sorted([*ends, (fleet.name, end)]))
                    joined[key] = min(joined.get(key, inf), cost + extra)
        best = joined
    planned = Counter(
        (airline.fleet_of[tail].name, line[-1].destination if line else airline.home[tail])
        for tail, line in airline.published.items()
    )
    cancelling = {
        leg.id: sum(leg_cancellation_cost(airline, problem.policy, leg.id))
        if flight.departure <= window.end
        else inf
        for flight in airline.flights
        for leg in flight.legs
        if flight.departure >= window.start
    }
    totals = (
        cost + sum(price for leg, price in cancelling.items() if leg not in served)
        for (served, ends), cost in best.items()
        if Counter(ends) == planned
    )
    return min(totals, default=inf)


def _lines(problem, window, tail):
    """The least cost of each (legs served, last airport) that the tail can make."""
    airline, policy, fleet = problem.airline, problem.policy, problem.airline.fleet_of[tail]
    checks = sorted(
        (c for c in (*problem.checks, *problem.standing) if c.tail == tail), key=lambda c: (c.deadline, c.end)
    )
    trips = [
        (legs, sum(trip_cost(airline, policy, legs, fleet))) for legs in ways_to_fly(problem, window, fleet)
    ]

    @cache
    def onward(airport, landed, ready, last, done, owes_check):
        found = {}

        def follow(cost, served, *state):
            for (more, end), rest in onward(*state).items():
                if more.isdisjoint(served):
                    found[more | served, end] = min(found.get((more | served, end), inf), cost + rest)

        if done == len(checks):
            if not owes_check:
                found[frozenset(), airport] = 0.0
        elif landed > (due := checks[done]).deadline:
            return found
        elif airport == due.airport:
            moves = due.release_airport != airport
            slot = due.starting_at(
                max(
                    due.start,
                    landed,
                    ready if moves and last == "check" else 0,
                    min(problem.now, due.deadline),
                )
            )
            stood = slot.end if moves else landed
            if slot.start <= due.deadline:
                follow(
                    0, frozenset(), due.release_airport, stood, max(ready, slot.end), "check", done + 1, False
                )
        if owes_check:
            return found
        for legs, cost in trips:
            first, final = legs[0], legs[-1]
            if (
                first.origin == airport
                and first.departure >= ready
                and airline.next_leg.get(last) != first.id
            ):
                served = frozenset(name for leg in legs for name in leg.serves)
                turned = final.arrival + airline.turn_after(final, fleet)
                follow(cost, served, final.destination, final.arrival, turned, final.id, done, False)
        for other in airline.geography.airports:
            minutes = airline.geography.minutes(airport, other)
            for departure in range(max(ready, window.start), window.end + 1) if minutes < NEVER else ():
                ferry = Leg("", "ferry", "", airport, other, departure, departure + minutes)
                if _lawful(airline, fleet, ferry):
                    cost = policy.ferry_cost + fleet.hourly * minutes / 60
                    owes = "ferry" not in policy.strategies and last != "check"
                    follow(
                        cost, frozenset(), other, ferry.arrival, ferry.arrival + fleet.turn, "", done, owes
                    )
                    break
        return found

    past = [leg for leg in airline.published[tail] if airline.flight_of[leg.id].departure < window.start]
    if not past:
        return onward(airline.home[tail], -NEVER, -NEVER, "", 0, False)
    done = sum(max(check.end, check.deadline + 1) <= past[-1].departure for check in checks)
    if slots_in(replace(problem, standing=()), airline.published, checks[:done]) is None:
        return {}
    ready = past[-1].arrival + airline.turn_after(past[-1], fleet)
    return onward(past[-1].destination, past[-1].arrival, ready, past[-1].id, done, False)


def ways_to_fly(problem, window, fleet):
    airline, policy = problem.airline, problem.policy
    delays = [0, *policy.delay_minutes] if "delay" in policy.strategies else [0]
    for flight in airline.flights:
        own, count = flight.fleet is fleet, len(flight.legs)
        if flight.departure > window.end and own:
            yield flight.legs
        may_swap = "swap" in policy.strategies and fleet.group == flight.fleet.group
        if not window.start <= flight.departure <= window.end or not (own or may_swap):
            continue
        stretches = [
            flight.legs[first:stop] for first in range(count) for stop in range(first + 1, count + 1)
        ]
        for stretch in stretches if "modify" in policy.strategies else [flight.legs]:
            for lates in product(delays, repeat=len(stretch)):
                legs = tuple(leg.later_by(late) for leg, late in zip(stretch, lates, strict=True))
                turns = (
                    b.departure - a.arrival >= min(fleet.turn, airline.ground[a.id])
                    for a, b in pairwise(legs)
                )
                lawful = ((own and leg in stretch) or _lawful(airline, fleet, leg, own) for leg in legs)
                if all(turns) and all(lawful):
                    yield legs
        for (first, second), late in product(
            pairwise(flight.legs), delays if "modify" in policy.strategies else []
        ):
            minutes, departure = (
                airline.geography.minutes(first.origin, second.destination),
                first.departure + late,
            )
            route = first.origin, second.destination, departure, departure + minutes
            direct = Leg("direct", "nonstop", "", *route, (first.id, second.id))
            if minutes < NEVER and departure <= window.end and _lawful(airline, fleet, direct):
                yield (direct,)


def _lawful(airline, fleet, leg, in_range=False):
    ends = (leg.origin, leg.departure), (leg.destination, leg.arrival)
    welcome = all(
        airport not in fleet.barred and airline.geography.is_open(airport, when) for airport, when in ends
    )
    return welcome and (in_range or leg.minutes <= fleet.range)
