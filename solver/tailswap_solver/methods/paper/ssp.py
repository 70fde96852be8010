"""The paper's baseline: one aircraft after another takes the most profitable path that is left."""

import numpy as np

from tailswap_solver.methods.paper.min_cost_flow import Simplex
from tailswap_solver.methods.paper.shortest_path import shortest_path
from tailswap_solver.methods.result import Effort, Flow
from tailswap_solver.network.arcs import Arcs, Ints, Kind
from tailswap_solver.network.build import Network


def solve_by_paths(network: Network) -> Flow:
    """For a network of planned legs alone, with the checked tails' routes fixed."""
    arcs, graph = network.arcs, Simplex(network, network.arcs)
    arc, row = arcs.served()
    cost = np.where(arcs.kind == Kind.ESCAPE, np.inf, network.net_cost(arcs))
    room, flow = np.maximum(-graph.timeline.supply, 0), np.zeros(len(arcs), dtype=np.int64)
    aircraft, stranded = network.scope.aircraft, False
    for index in sorted(
        range(len(aircraft)), key=lambda index: (not aircraft[index].checks, aircraft[index].ready)
    ):
        source = int(np.searchsorted(graph.timeline.place, network.first_source + index))
        path = shortest_path(graph, cost, source, np.flatnonzero(room))
        if path is None:
            stranded = True
            continue
        flow[path] += 1
        room[np.flatnonzero(graph.timeline.place == arcs.target[path[-1]])[-1]] -= 1
        cost[arc[np.isin(row, row[np.isin(arc, path)])]] = np.inf
    effort, bound = Effort.on(network, arcs, graph.timeline, len(aircraft)), _cheapest_conceivable(network)
    found = Flow.of(network, arcs, flow, bound, effort)
    if found.feasible and not stranded:
        return found
    return Flow.of(network, arcs, _nearest_plan(network, graph, flow), bound, effort)


def _nearest_plan(network: Network, graph: Simplex, flow: Ints) -> Ints:
    """Greedy paths can leave the fleet unable to resume. This undoes as few of their choices as it must."""
    arcs = network.arcs
    needed = np.isinf(network.cancel_cost)
    needed[network.implied_rows] = False
    change = np.where(flow > 0, -1.0, 1.0) * (arcs.kind != Kind.STAY)
    weight = 2.0 * len(arcs)
    return graph.solve(change + weight * ((arcs.kind == Kind.ESCAPE) - arcs.sum_over_rows(needed * 1.0)))


def _cheapest_conceivable(network: Network) -> float:
    """The method proves no bound, so this is a plain one: each leg at its cheapest under the policy."""
    options = network.options
    offered = Arcs.join([options.kept, options.variants])
    arc, row = offered.served()
    least = np.minimum(options.cancel_cost, network.penalty)
    np.minimum.at(least, row, offered.cost[arc] / offered.span[arc])
    return float(least.sum())
