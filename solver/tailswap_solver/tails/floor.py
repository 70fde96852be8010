"""A lower bound on a tail assignment's cost. The local search stops when it gets there.

It is exact when two tails exchange legs around a check, which is the commonest plan.
"""

import numpy as np

from tailswap_solver.domain.arrays import Floats, Ints, ints
from tailswap_solver.tails.assignment import TailAssignment


def floor(assignment: TailAssignment, flyer: Ints) -> float:
    """One checked tail takes its best route, and each trip off that route gets its next best tail.

    The tail is the one that loses most of its trips in the answer `flyer`.
    """
    first, checked, least = assignment.first, assignment.checked, assignment.least_costs()
    displaced = assignment.costs_off_first_tail()
    for check in np.flatnonzero(checked >= 0):
        during = (assignment.departure < assignment.ready[check]) & (
            assignment.ready > assignment.departure[check]
        )
        least = np.where(during & (first == checked[check]) & (checked < 0), displaced, least)
    lost = first[(first != flyer) & (first >= 0) & np.isin(first, checked)]
    if not len(lost) or assignment.total(flyer) <= least.sum() + 1e-9:
        return float(least.sum())
    tail = int(np.bincount(lost).argmax())
    elsewhere = np.where((first == tail) & (checked < 0), displaced, least)
    elsewhere = np.where(checked == tail, assignment.stake, elsewhere)
    on_tail = assignment.costs(np.arange(len(first)), np.full(len(first), tail))
    return float(elsewhere.sum()) + _cheapest_route(assignment, tail, on_tail - elsewhere)


def _cheapest_route(assignment: TailAssignment, tail: int, costs: Floats) -> float:
    """Over any trips that connect, to any airport."""
    trips, count, price = assignment.trips, len(assignment.trips), costs.tolist()
    # The events are each trip's end, then the tail's own start, then each departure.
    moments = assignment.ready[:count], ints([assignment.opening_ready[tail]]), assignment.departure[:count]
    airports = [*(trip.destination for trip in trips), assignment.opening_airport[tail]]
    airports += (trip.origin for trip in trips)
    at, after = dict.fromkeys(airports, np.inf), [np.inf] * count + [0.0]
    for event in np.argsort(np.concatenate(moments), kind="stable").tolist():
        if event > count:
            after[event - count - 1] = at[airports[event]] + price[event - count - 1]
        elif after[event] < at[airports[event]]:
            at[airports[event]] = after[event]
    return min(at.values())
