"""Adds random operating rules to a tiny random problem."""

from dataclasses import replace
from itertools import permutations
from random import Random

from tailswap_schemas.crew.limits import built_in_limits
from tailswap_schemas.fields import from_minute
from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.tables import Schedule
from tailswap_solver.airline import Airline
from tailswap_solver.plan import Check
from tests.solver.airlines import MIDNIGHT
from tests.solver.random_problems import random_problem


def problem_with(seed, rules):
    asked = random_problem(seed, count_savings=False, margin_hours=1)
    asked = replace(asked, checks=tuple(replace(check, end_airport=None) for check in asked.checks))
    random = Random(f"rules {seed}")
    for rule in rules:
        asked = RULES[rule](asked, random)
    return asked


def _with_tables(asked, **tables):
    airline = Airline(Schedule(**dict(asked.airline.schedule) | tables))
    return replace(asked, airline=airline, plan=airline.published)


def _with_policy(asked, **keys):
    return replace(asked, policy=asked.policy.model_copy(update=keys))


def _moment(random, first=10, last=30):
    return MIDNIGHT + 30 * random.randint(first, last)


def _bans(asked, random):
    rows = []
    for _ in range(4):
        start = _moment(random)
        period = (
            {"start": from_minute(start), "end": from_minute(start + 120)} if random.random() < 0.4 else {}
        )
        origin, destination = random.sample([*"ABC", None], 2)
        rows.append(
            {"tail": random.choice(list(asked.plan)), "origin": origin, "destination": destination, **period}
        )
    return _with_tables(asked, tail_bans=rows)


def _limits(asked, random):
    def limited(check):
        unit, left = random.choice([("minutes_left", 60), ("cycles_left", 1)])
        return replace(
            check, counted_from=random.choice([None, MIDNIGHT + 480]), **{unit: left * random.randint(0, 3)}
        )

    tail = random.choice(list(asked.plan))
    airport = asked.plan[tail][-1].destination if asked.plan[tail] else asked.airline.home[tail]
    standing = (*asked.standing, Check("late", tail, airport, MIDNIGHT + 1800, MIDNIGHT + 1900))
    checks = tuple(limited(check) if random.random() < 0.6 else check for check in asked.checks)
    return replace(asked, checks=checks, standing=tuple(map(limited, standing)))


def _capacities(asked, random):
    rows = []
    for airport in "ABC":
        for _ in range(2):
            start, most = _moment(random), [random.choice([0, 1, 1, None]) for _ in range(2)]
            period = {"start": from_minute(start), "end": from_minute(start + 30 * random.randint(2, 10))}
            rows.append({"airport": airport, **period, "departures": most[0], "arrivals": most[1]})
    return _with_tables(asked, capacities=rows)


def _connections(asked, random):
    rows = [
        {
            "inbound": a.id,
            "outbound": b.id,
            "passengers": random.choice([2, 20, 90]),
            "minutes": random.choice([30, 90, 150]),
        }
        for a, b in permutations(asked.airline.legs.values(), 2)
        if a.destination == b.origin and a.arrival <= b.departure
    ]
    return _with_tables(_with_policy(asked, strategies=(*asked.policy.strategies, "delay")), connections=rows)


def _hangars(asked, random):
    first = replace(asked.checks[0], latest_start=asked.checks[0].start + 240)
    tail = random.choice([tail for tail in asked.plan if tail != first.tail])
    start = first.start + random.choice([-30, 0, 30])
    second = Check("rival", tail, first.airport, start, start + 90, random.choice([None, start + 180]))
    rows = [{"airport": first.airport, "bays": 1, "fleets": random.choice([(), (), ("small",)])}]
    rows += [{"airport": first.airport, "bays": 1, "fleets": ("big",)}] * (random.random() < 0.3)
    return _with_tables(replace(asked, checks=(first, second)), hangars=rows)


def _crews(asked, random):
    rows, number = [], 0
    for tail, line in asked.plan.items():
        for index, leg in enumerate(line):
            number += index == 0 or random.random() < 0.2
            ratings = ["small", "big"] if number % 2 else [asked.airline.fleet_of[tail].name]
            rows.append({"crew": f"K{number}", "fleets": ratings, "leg": leg.id})
    limits = built_in_limits("faa").model_copy(
        update={
            "longest_duty": {0: (random.choice([200, 300, 420]),)},
            "shortest_connection": 60,
            "rest_away": 60,
            "longest_sit": 120,
        }
    )
    return _with_tables(_with_policy(asked, respect_crews=True, crew_limits=limits), crews=rows)


def _tail_changes(asked, random):
    return _with_policy(asked, tail_change_cost=random.choice([100, 1500, 5000]))


def _locks(asked, random):
    locks = [Restriction(kind="lock_leg", leg=leg) for leg in asked.airline.legs if random.random() < 0.4]
    locks += [Restriction(kind="lock_tail", tail=tail) for tail in asked.plan if random.random() < 0.15]
    return replace(asked, restrictions=(*asked.restrictions, *locks))


def _restrictions(asked, random):
    kinds = ("no_delay", "no_refleet", "no_cancel")
    given = [
        Restriction(kind=kind, leg=leg)
        for leg in asked.airline.legs
        for kind in kinds
        if random.random() < 0.15
    ]
    origin, destination = random.sample("ABC", 2)
    given.append(Restriction(kind="no_ferry", origin=origin, destination=destination))
    return replace(asked, restrictions=(*asked.restrictions, *given))


RULES = {
    "hangars": _hangars,
    "bans": _bans,
    "limits": _limits,
    "capacities": _capacities,
    "connections": _connections,
    "crews": _crews,
    "tail changes": _tail_changes,
    "locks": _locks,
    "restrictions": _restrictions,
}
