"""The paper's first stage: each checked tail's route is fixed before the fleets are solved."""

from collections.abc import Set

import numpy as np

from tailswap_solver.domain.arrays import ints
from tailswap_solver.methods.paper.min_cost_flow import MinCostFlow
from tailswap_solver.methods.paper.shortest_path import shortest_path
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.network.build import Network
from tailswap_solver.network.candidates import Candidates
from tailswap_solver.network.layers import OwnLayers
from tailswap_solver.plan import Trip
from tailswap_solver.work import WorkBudget


def fix_routes(candidates: Candidates, budget: WorkBudget) -> OwnLayers:
    """A tail with only standing checks keeps its line. One with a new check takes the most profitable path.

    That path may strand the aircraft whose legs it takes. The tail then keeps to legs of its own.
    """
    scope = candidates.scope
    checks = {check.id for aircraft in scope.aircraft for check in aircraft.checks}
    kept: dict[str, Set[Trip]] = {
        aircraft.tail: {trip for trip in aircraft.trips if trip.departure < aircraft.checks[-1].start}
        for aircraft in scope.aircraft
        if aircraft.checks and scope.to_place_ids.isdisjoint(check.id for check in aircraft.checks)
    }
    network = Network(candidates, OwnLayers(checks, routes=kept), Arcs.of(0))
    best = OwnLayers(checks, routes=kept | _shortest_routes(network, budget, own_legs_only=False))
    if _has_a_plan(Network(candidates, best, Arcs.of(0)), budget):
        return best
    return OwnLayers(checks, routes=kept | _shortest_routes(network, budget, own_legs_only=True))


def _shortest_routes(network: Network, budget: WorkBudget, *, own_legs_only: bool) -> dict[str, Set[Trip]]:
    arcs, graph, routes = network.arcs, MinCostFlow(network, network.arcs, budget), dict[str, Set[Trip]]()
    arc, row = arcs.served()
    saving = np.where(np.isfinite(network.cancel_cost), network.cancel_cost, 0)
    cost = np.where(arcs.kind == Kind.ESCAPE, np.inf, arcs.cost - arcs.sum_over_rows(saving))
    for index, aircraft in enumerate(network.scope.aircraft):
        if not aircraft.checks or aircraft.tail in network.own.routes:
            continue
        visit = next(each for each in network.visits if each.check is aircraft.checks[-1])
        foreign = network.tail_in_base(arcs) != network.scope.numbering.tail_number[aircraft.tail]
        usable = np.where((arcs.kind == Kind.TRIP) & foreign & own_legs_only, np.inf, cost)
        source = int(np.searchsorted(graph.timeline.place, network.first_source + index))
        path = ints(
            shortest_path(graph, usable, source, np.flatnonzero(graph.timeline.place == visit.place)) or []
        )
        routes[aircraft.tail] = set(map(network.trip_of, arcs.option[path[arcs.kind[path] == Kind.TRIP]]))
        cost[arc[np.isin(row, arcs[path].served()[1])]] = np.inf
    return routes


def _has_a_plan(network: Network, budget: WorkBudget) -> bool:
    arcs = network.arcs
    flow = MinCostFlow(network, arcs, budget).solve(network.net_cost(arcs))
    return network.cost_of(arcs.repeated(flow)) < network.penalty / 2
