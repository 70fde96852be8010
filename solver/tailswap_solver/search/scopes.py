"""Dividing the tails into parts that can be solved one after another."""

from collections.abc import Collection

from tailswap_solver.domain.plan_index import changed_tails
from tailswap_solver.plan import Plan, Span
from tailswap_solver.rules.all_rules import Rules
from tailswap_solver.rules.rule import Rule

# Where rules tie the fleets together, all fleets are solved as one if the window has
# at most this many flights.
FEW_FLIGHTS = 400


def independent_parts(rules: Rules, window: Span, plan: Plan, checked: Collection[str]) -> list[list[str]]:
    """The tails of each swap group that has one of the `checked` tails; of every group, if savings count.

    Groups are one part where a rule ties them together, as an airport's capacity does.
    Locked tails are left out.
    """
    problem = rules.problem
    airline, swaps = problem.airline, "swap" in problem.policy.strategies
    group = {fleet.name: fleet.group if swaps else fleet.name for fleet in airline.fleet_of.values()}
    # Swaps made under an earlier policy tie their fleets together, so that they can be undone.
    for tail in changed_tails(airline.published, plan):
        tied = {group[airline.flight_of[name].fleet.name] for leg in plan[tail] for name in leg.serves}
        mine = group[airline.fleet_of[tail].name]
        group = {name: mine if label in tied else label for name, label in group.items()}
    touched = {group[airline.fleet_of[tail].name] for tail in checked}
    are_tied = any(rule.ties_fleets for rule in rules.using(Rule.constraints))
    if problem.policy.count_savings or (are_tied and len(airline.flights_in(window)) <= FEW_FLIGHTS):
        touched = set(group.values())
    parts: dict[str | None, list[str]] = {}
    locked = problem.locked_tails
    for tail, fleet in airline.fleet_of.items():
        if group[fleet.name] in touched and tail not in locked:
            parts.setdefault(None if are_tied else group[fleet.name], []).append(tail)
    return list(parts.values())
