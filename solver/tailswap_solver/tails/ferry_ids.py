"""Giving new ferries their ids."""

from itertools import count

from tailswap_schemas.fields import from_minute
from tailswap_solver.plan import Check, Leg, Line, Plan
from tailswap_solver.problem import Problem
from tailswap_solver.rules.validate import line_faults


def name_ferries(problem: Problem, lines: dict[str, Line], checks: tuple[Check, ...]) -> Plan:
    """The revised plan. A new ferry takes the place and time of a withdrawn one where that does as well."""
    airline, plan = problem.airline, {**problem.plan, **lines}
    if all(leg.id for line in lines.values() for leg in line):
        return plan
    kept = {leg.id for line in lines.values() for leg in line}
    withdrawn = [
        (leg, airline.fleet_of[tail])
        for tail in lines
        for leg in problem.plan[tail]
        if leg.kind == "ferry" and leg.id not in kept
    ]
    taken = {leg.id for line in problem.plan.values() for leg in line if leg.kind == "ferry"}

    def named(tail: str, index: int) -> Leg:
        line, ferry = plan[tail], plan[tail][index]
        for old, fleet in withdrawn:
            alike = fleet is airline.fleet_of[tail] and (old.origin, old.destination) == (
                ferry.origin,
                ferry.destination,
            )
            if alike and not any(
                line_faults(airline, tail, (*line[:index], old, *line[index + 1 :]), checks)
            ):
                withdrawn.remove((old, fleet))
                return old
        stem = (
            f"ferry-{ferry.origin[:80]}-{ferry.destination[:80]}-{from_minute(ferry.departure):%Y%m%dT%H%M}"
        )
        names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        name = next(name for name in names if name not in taken and name not in airline.legs)
        taken.add(name)
        return ferry._replace(id=name)

    for tail, line in lines.items():
        for index in (index for index, leg in enumerate(line) if not leg.id):
            plan[tail] = (*plan[tail][:index], named(tail, index), *line[index + 1 :])
    return plan
