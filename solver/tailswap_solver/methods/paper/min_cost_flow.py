"""The network without its side constraints: a pure flow problem for each fleet, solved by network simplex."""

import numpy as np
import pylmcf

from tailswap_solver import work
from tailswap_solver.domain.arrays import END_OF_TIME, Floats, Ints, Mask, time_of
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.network.build import Network
from tailswap_solver.network.nodes import Timeline
from tailswap_solver.work import WorkBudget

FINEST_SCALE = 10_000
LARGEST_TOTAL = 2.0**60


class MinCostFlow:
    """Each solve restarts from the last one's basis. Edges are the arcs, then the ground arcs."""

    def __init__(self, network: Network, arcs: Arcs, budget: WorkBudget) -> None:
        self._budget = budget
        self.arcs, self.timeline = arcs, Timeline(network, arcs)
        timeline, self._aircraft = self.timeline, len(network.scope.aircraft)
        self.tail = np.concatenate([timeline.tail, timeline.ground])
        self.head = np.concatenate([timeline.head, timeline.ground + 1])
        self._capacity = np.full(len(self.tail), self._aircraft)
        self._capacity[: len(arcs)][(arcs.span > 0) | (arcs.check >= 0) | (arcs.kind == Kind.TRIP)] = 1

        minute = time_of(timeline.last_arrivals(arcs))
        minute = np.minimum(minute, minute[minute < END_OF_TIME].max() + 1) - minute.min()
        # Within a minute an aircraft may pass through its checks in order, and then reach an airport.
        check, checks = timeline.place - network.first_check, len(network.visits)
        self.time = minute * (checks + 1) + np.where((check >= 0) & (check < checks), check, checks)
        fleet_of = np.zeros(len(timeline), dtype=np.int64)
        fleet_of[timeline.tail] = fleet_of[timeline.head] = arcs.fleet
        self._fleets = []
        for fleet in np.unique(fleet_of):
            nodes, edges = np.flatnonzero(fleet_of == fleet), np.flatnonzero(fleet_of[self.tail] == fleet)
            edges = edges[np.lexsort((self.head[edges], self.tail[edges]))]
            ends = (np.searchsorted(nodes, end[edges]).astype(np.int32) for end in (self.tail, self.head))
            graph = pylmcf.Graph(len(nodes), *ends)
            graph.set_node_supply(timeline.supply[nodes].astype(np.int64))
            self._fleets.append((graph, nodes, edges))

    def solve(self, cost: Floats, usable: Mask | None = None) -> Ints:
        """The flow on each arc. Sets `value`, the least cost, rounded down so that it is a safe bound."""
        self._budget.spend(work.STEPS_FOR_AN_ARC_IN_NETWORK_SIMPLEX * len(self.tail))
        count, ticks = len(self.arcs), self.time[self.head] - self.time[self.tail]
        # LEMON takes no negative cost. Charging for the time on each edge makes all costs positive,
        # and adds the same amount to every flow.
        gaining = np.flatnonzero(cost < 0)
        rate = float(np.max(-cost[gaining] / ticks[gaining], initial=0)) + 1
        dearest = (rate * self.time.max() + cost.max()) * 2 * self._aircraft
        self._scale = min(FINEST_SCALE, LARGEST_TOTAL / dearest)
        self._rate = int(rate * self._scale) + 1
        scaled = np.floor(cost * self._scale).astype(np.int64)
        lifted, capacity = self._rate * ticks, self._capacity.copy()
        lifted[:count] += scaled
        if usable is not None:
            capacity[:count] *= usable
        flow = np.zeros(len(capacity), dtype=np.int64)
        for graph, _, edges in self._fleets:
            graph.set_edge_capacities(capacity[edges])
            graph.set_edge_costs(lifted[edges])
            graph.solve()
            flow[edges] = graph.result()
        self.value = float(scaled / self._scale @ flow[:count])
        return flow[:count]

    def node_duals(self) -> Floats:
        """Those of the last solve."""
        potential = np.zeros(len(self.timeline), dtype=np.int64)
        for graph, nodes, _ in self._fleets:
            own = graph.potentials() - self._rate * self.time[nodes]
            potential[nodes] = own - own.max()
        return potential / self._scale
