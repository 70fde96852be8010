"""Meeting one check by tail changes alone. Such a plan costs nothing, so it needs no network and no proof.

It exists if an aircraft of the fleet is idle at the airport throughout the check, and the checked tail can
be that aircraft.
"""

from collections import Counter
from typing import NamedTuple

from tailswap_solver.domain.plan_index import changed_tails
from tailswap_solver.network.scope import Aircraft, Scope, check_trip, itinerary
from tailswap_solver.plan import Check, Plan, Trip
from tailswap_solver.search.job import Job, Judged
from tailswap_solver.tails.assign import assign_tails
from tailswap_solver.tails.assignment import BROKEN_RULE, NoAssignmentError
from tailswap_solver.tails.trips import FleetTrips
from tailswap_solver.work import WorkBudget


def by_tail_changes_alone(job: Job, scope: Scope, base: Judged, budget: WorkBudget) -> Judged | None:
    """A plan for the scope that is as cheap as any can be; None if this finds none."""
    if len(scope.to_place) != 1 or not _nothing_can_be_saved(scope):
        return None
    (check,) = scope.to_place
    if check.start < check.deadline and len(scope.problem.checks) > 1:
        return None  # its earliest start might take the bay that another check needs
    slot = check.starting_at(check.start)
    if slot.start < scope.window.start or slot.release_airport != slot.airport:
        return None
    fleet = scope.airline.fleet_of[slot.tail]
    trips = _fleet_trips(scope, [each for each in scope.aircraft if each.fleet is fleet], slot)
    if trips is None:
        return None
    try:
        assigned = assign_tails(scope, {scope.numbering.fleet_number[fleet.name]: trips}, {}, budget)
    except NoAssignmentError:
        return None
    job.on_stage("tails")
    plan = job.judge(assigned.plan(), budget)
    is_valid = all(fault.tail not in scope.tails and fault in base.faults for fault in plan.faults)
    return plan if is_valid and not assigned.missed and plan.cost <= base.cost + 1e-6 else None


def _nothing_can_be_saved(scope: Scope) -> bool:
    """Whether no change can pay for itself, and the plan has no costly change that could be undone."""
    airline, policy, lines = scope.airline, scope.policy, scope.base.lines
    if policy.count_savings or policy.tail_change_cost or scope.base.to_release:
        return False
    tails = scope.tails.intersection(changed_tails(airline.published, lines))

    def flown(plan: Plan) -> set[tuple[Trip, str]]:
        return {
            (trip, airline.fleet_of[tail].name)
            for tail in tails
            for trip in airline.trips(tail, plan[tail])
            if trip.departure >= scope.window.start
        }

    return flown(lines) == flown(airline.published)


class _Start(NamedTuple):
    airport: str
    ready: int


def _fleet_trips(scope: Scope, aircraft: list[Aircraft], slot: Check) -> FleetTrips | None:
    """With the check as one more trip, and the checked tail's route to it. None if there is no such route."""
    fleet, starts, planned = FleetTrips(), {}, list[tuple[Trip, str]]()
    for each in aircraft:
        trips = itinerary(each.trips, scope.settled_checks(each))
        trips = _with_check(trips, slot) if each.tail == slot.tail else trips
        starts[each.tail], ready = _Start(each.airport, each.ready), max(each.ready, scope.window.start)
        if trips and trips[0].departure < ready:
            opening = fleet.openings[each.tail] = trips[0]._replace(ready=max(trips.pop(0).ready, ready))
            starts[each.tail] = _Start(opening.destination, opening.ready)
        planned += ((trip, each.tail) for trip in trips)
    if (route := _route_to_check(planned, starts, slot)) is None:
        return None
    fleet.trips = [(trip, slot.tail if n in route else None) for n, (trip, _) in enumerate(planned)]
    return fleet


class _Route(NamedTuple):
    """`trips` are positions among the planned trips.
    `cost` counts the legs taken from other tails, less the tail's own."""

    cost: float
    trips: tuple[int, ...]


def _route_to_check(
    planned: list[tuple[Trip, str]], starts: dict[str, _Start], slot: Check
) -> set[int] | None:
    """The trips that bring the tail into its check with the fewest changes, while all others can be flown."""
    tail, ends, departs = slot.tail, 0, 1
    events = [(start.ready, ends, -1, start.airport, name) for name, start in starts.items()]
    for n, (trip, owner) in enumerate(planned):
        if trip.departure <= slot.end:
            events += (
                (trip.departure, departs, n, trip.origin, owner),
                (trip.ready, ends, n, trip.destination, owner),
            )
    on_ground, found = Counter[str](), None
    # The best route so far that leaves the tail at each airport, and on each trip. Number -1 is its start.
    at: dict[str, _Route] = {}
    on = {-1: _Route(0, ())}
    for _, kind, n, airport, owner in sorted(events):
        if kind == ends:
            on_ground[airport] += 1
            if n in on and (n >= 0 or owner == tail):
                at[airport] = min(at.get(airport, on[n]), on[n])
            continue
        trip, on_ground[airport] = planned[n][0], on_ground[airport] - 1
        if on_ground[airport] < 0:
            return None
        if route := at.get(airport):
            price = (len(trip.legs) + BROKEN_RULE * len(trip.checks)) * (-1 if owner == tail else 1)
            on[n] = _Route(route.cost + price, (*route.trips, n))
            found = {*on[n].trips} if slot in trip.checks else found
        if not on_ground[airport]:
            at.pop(airport, None)  # the last aircraft has left, so the tail cannot have stayed
    return found


def _with_check(trips: list[Trip], slot: Check) -> list[Trip]:
    """A check needs no turn before it, so it joins a trip of its tail that lands there just in time."""
    for index, trip in enumerate(trips):
        landed = trip.legs[-1].arrival if trip.legs else trip.departure
        if trip.destination == slot.airport and landed <= slot.start < trip.ready:
            return [*trips[:index], trip.then(check_trip(slot)), *trips[index + 1 :]]
    return [*trips, check_trip(slot)]
