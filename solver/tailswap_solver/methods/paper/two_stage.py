"""The paper's first stage: each checked tail's route is fixed before the fleets are solved."""

import numpy as np

from tailswap_solver.methods.paper.min_cost_flow import Simplex
from tailswap_solver.methods.paper.shortest_path import shortest_path
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.network.build import Identities, Network
from tailswap_solver.network.candidates import Options
from tailswap_solver.network.scope import Scope
from tailswap_solver.plan import Trip


def hold_standing(scope: Scope) -> Identities:
    """Every check is named, and a tail with only standing ones keeps its line until the last."""
    named = {check.id for aircraft in scope.aircraft for check in aircraft.checks}
    held = {
        aircraft.tail: {trip for trip in aircraft.trips if trip.departure < aircraft.checks[-1].start}
        for aircraft in scope.aircraft
        if aircraft.checks and scope.fresh.isdisjoint(check.id for check in aircraft.checks)
    }
    return Identities(named, held)


def fix_routes(options: Options) -> Identities:
    """A tail with only standing checks keeps its line. One with a new check takes the most profitable path.

    That path may strand the aircraft whose legs it takes. The tail then keeps to legs of its own.
    """
    holding = hold_standing(options.scope)
    named, held = holding.named, dict(holding.routes)
    network = Network(options, holding, Arcs.of(0))
    best = Identities(named, held | _shortest_routes(network, own_legs_only=False))
    if _has_a_plan(Network(options, best, Arcs.of(0))):
        return best
    return Identities(named, held | _shortest_routes(network, own_legs_only=True))


def _shortest_routes(network: Network, *, own_legs_only: bool) -> dict[str, set[Trip]]:
    arcs, graph, routes = network.arcs, Simplex(network, network.arcs), {}
    arc, row = arcs.served()
    prize = np.where(np.isfinite(network.cancel_cost), network.cancel_cost, 0)
    cost = np.where(arcs.kind == Kind.ESCAPE, np.inf, arcs.cost - arcs.sum_over_rows(prize))
    flown_by = np.array([*network.tails, None], dtype=object)[np.where(arcs.kind == Kind.TRIP, arcs.ref, -1)]
    for index, aircraft in enumerate(network.scope.aircraft):
        if not aircraft.checks or aircraft.tail in network.identities.routes:
            continue
        hangar = next(each for each in network.hangars if each.check is aircraft.checks[-1])
        barred = (arcs.kind == Kind.TRIP) & (flown_by != aircraft.tail) & own_legs_only
        source = int(np.searchsorted(graph.timeline.place, network.first_source + index))
        targets = np.flatnonzero(graph.timeline.place == hangar.place)
        path = np.array(
            shortest_path(graph, np.where(barred, np.inf, cost), source, targets) or [], dtype=np.int64
        )
        routes[aircraft.tail] = {network.trips[ref] for ref in arcs.ref[path[arcs.kind[path] == Kind.TRIP]]}
        cost[arc[np.isin(row, arcs[path].served()[1])]] = np.inf
    return routes


def _has_a_plan(network: Network) -> bool:
    arcs = network.arcs
    flow = Simplex(network, arcs).solve(network.net_cost(arcs))
    return network.cost_of(arcs.repeated(flow)) < network.penalty / 2
