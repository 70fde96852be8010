"""The paper's baseline: one aircraft after another takes the most profitable path that is left."""

import numpy as np

from tailswap_solver.domain.arrays import Ints
from tailswap_solver.methods.paper.min_cost_flow import MinCostFlow
from tailswap_solver.methods.paper.shortest_path import shortest_path
from tailswap_solver.methods.result import Flow, Statistics
from tailswap_solver.network.arcs import Kind
from tailswap_solver.network.build import Network
from tailswap_solver.work import WorkBudget


def solve_by_paths(network: Network, budget: WorkBudget) -> Flow:
    """For a network of planned legs alone, with the checked tails' routes fixed. It proves no bound."""
    arcs, graph = network.arcs, MinCostFlow(network, network.arcs, budget)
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
    statistics, bound = Statistics.of(network, arcs, graph.timeline, len(aircraft)), -np.inf
    found = Flow.of(network, arcs, flow, bound, statistics)
    if found.found and not stranded:
        return found
    return Flow.of(network, arcs, _nearest_plan(network, graph, flow), bound, statistics)


def _nearest_plan(network: Network, graph: MinCostFlow, flow: Ints) -> Ints:
    """Greedy paths can leave the fleet unable to resume. This undoes as few of their choices as it must."""
    arcs = network.arcs
    needed = np.isinf(network.cancel_cost)
    needed[network.implied_rows] = False
    change = np.where(flow > 0, -1.0, 1.0) * (arcs.kind != Kind.STAY)
    weight = 2.0 * len(arcs)
    return graph.solve(change + weight * ((arcs.kind == Kind.ESCAPE) - arcs.sum_over_rows(needed * 1.0)))
