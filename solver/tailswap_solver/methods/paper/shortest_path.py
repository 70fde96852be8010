"""Shortest paths through the network, which is acyclic."""

import numpy as np

from tailswap_solver.domain.arrays import Floats, Ints
from tailswap_solver.methods.paper.min_cost_flow import MinCostFlow


def shortest_path(graph: MinCostFlow, cost: Floats, source: int, targets: Ints) -> list[int] | None:
    """The arcs from the source to the nearest target, in one pass by time. An infinite cost bars an arc."""
    weight = np.concatenate([cost, np.zeros(len(graph.tail) - len(cost))])
    edges = np.flatnonzero(np.isfinite(weight))
    edges = edges[np.argsort(graph.time[graph.tail[edges]], kind="stable")]
    distance, reached_by = {source: 0.0}, {}
    for edge, tail, head, length in zip(
        edges.tolist(),
        graph.tail[edges].tolist(),
        graph.head[edges].tolist(),
        weight[edges].tolist(),
        strict=True,
    ):
        if tail in distance and distance[tail] + length < distance.get(head, np.inf):
            distance[head], reached_by[head] = distance[tail] + length, edge
    node = min(
        (target for target in targets.tolist() if target in distance), key=distance.__getitem__, default=None
    )
    if node is None:
        return None
    path = []
    while node != source:
        path.append(reached_by[node])
        node = int(graph.tail[path[-1]])
    return [edge for edge in reversed(path) if edge < len(cost)]
