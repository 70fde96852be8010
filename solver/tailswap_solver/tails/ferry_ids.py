"""Giving new ferries their ids."""

from collections.abc import Mapping
from itertools import count

from tailswap_schemas.fields import from_minute
from tailswap_solver.domain.plan_index import changed_tails
from tailswap_solver.plan import Leg, Line, Plan
from tailswap_solver.problem import Problem


def with_ferry_ids(problem: Problem, base: Plan, lines: Mapping[str, Line]) -> Plan:
    """The base plan with these lines, in which each ferry without an id is named by its route and time."""
    plan, published = {**base, **lines}, problem.airline.published
    unnamed = [tail for tail, line in lines.items() if not all(leg.id for leg in line)]
    if not unnamed:
        return plan
    taken = {
        leg.id
        for each in (problem.plan, plan)
        for tail in changed_tails(published, each)
        for leg in each[tail]
    }

    def named(ferry: Leg) -> Leg:
        stem = (
            f"ferry-{ferry.origin[:80]}-{ferry.destination[:80]}-{from_minute(ferry.departure):%Y%m%dT%H%M}"
        )
        names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        name = next(name for name in names if name not in taken and name not in problem.airline.legs)
        taken.add(name)
        return ferry._replace(id=name)

    return plan | {tail: tuple(leg if leg.id else named(leg) for leg in plan[tail]) for tail in unnamed}
