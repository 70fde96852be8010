"""Where the network's bound does not hold, and the bound of a revision that needed no search."""

from tailswap_solver.domain.working_plan import WorkingPlan
from tailswap_solver.methods.plain_bound import plain_bound
from tailswap_solver.network.candidates import Candidates
from tailswap_solver.network.flight_arcs import delays_on_offer
from tailswap_solver.network.scope import Scope
from tailswap_solver.plan import Check, Span
from tailswap_solver.problem import Problem
from tailswap_solver.rules.all_rules import Rules, optional_rules


def may_wait_in_a_stop(scope: Scope) -> bool:
    """Whether some check is short enough to fit in the stop of one of the window's flights.

    Through passengers who sit out a check count as carried, and the network has no arc for that. Its bound
    then says nothing about such plans, and only the plain bound holds.
    """
    checks: dict[str, list[Check]] = {}
    for check in (*scope.to_place, *scope.settled) if scope.airline.next_leg else ():
        if check.tail in scope.tails:
            checks.setdefault(check.airport, []).append(check)
    longest_delay = delays_on_offer(scope.policy)[-1]
    return any(
        before.arrival <= check.deadline
        and max(check.start, before.arrival) + check.end - check.start <= after.departure + longest_delay
        for flight in (
            scope.airline.flights_in(Span(scope.window.start - longest_delay, scope.window.end))
            if checks
            else ()
        )
        for before, after in zip(flight.legs, flight.legs[1:], strict=False)
        for check in checks.get(after.origin, ())
    )


def bound_without_a_search(problem: Problem, window: Span) -> float:
    """Each leg of the window at its cheapest, over the cost of the plan that is revised."""
    rules = Rules(problem, without=optional_rules())
    candidates = Candidates(Scope(rules, window, WorkingPlan.unchanged(problem), problem.plan, ()))
    return plain_bound(candidates) - candidates.base_cost
