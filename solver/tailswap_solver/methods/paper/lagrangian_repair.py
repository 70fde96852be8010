"""The Lagrangian heuristic: from flows that may serve a leg twice to a plan, by network simplex alone."""

import numpy as np

from tailswap_solver.domain.arrays import Floats, Ints, Mask
from tailswap_solver.methods.paper.lagrangian_subproblem import Subproblem
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.network.build import Network

EVER_USED = 5e-4
SURE, LIKELY = 0.85, 0.3
SHARE_OF_LIKELY = 0.25  # awarded in each round, beside the sure ones
MOST_ROUNDS, STEPS_PER_ROUND = 25, 30
OPEN_ROUNDS = 3  # the first, in which nothing is awarded
MEMORY = 0.97
LEAST_AIM, LONGEST_STEP = 300, 3000  # in money


class Incumbent:
    """The best plan so far, as a flow."""

    def __init__(self, network: Network) -> None:
        self.network, self.cost, self._flow = network, np.inf, np.zeros(0, dtype=np.int64)

    def flow_on(self, arcs: Arcs) -> Ints:
        return np.pad(self._flow, (0, len(arcs) - len(self._flow)))

    def improve(self, subproblem: Subproblem, flow: Ints, usage: Floats, dual: Floats) -> None:
        """`usage` is each arc's average flow of late. The dive keeps to arcs that have had some."""
        network, arcs, best = self.network, subproblem.arcs, self.flow_on(subproblem.arcs)
        if subproblem.subgradient(flow, dual).any():
            planned = (arcs.kind == Kind.TRIP) & (
                arcs.source < len(network.scope.numbering.fleets) * network.width
            )
            core = np.flatnonzero((usage > EVER_USED) | (flow > 0) | (best > 0) | planned | (arcs.span == 0))
            flow = np.zeros_like(flow)
            flow[core] = self._dive(Subproblem(network, arcs[core], subproblem.budget), usage[core], dual)
        self._flow = flow if self.cost == np.inf else _best_of_both(subproblem, best, flow)
        self.cost = network.cost_of(arcs.repeated(self._flow))

    def _dive(self, core: Subproblem, usage: Floats, dual: Floats) -> Ints:
        """Each round fixes a few legs to the arcs that mostly fly them, and moves the duals of the others."""
        usable, settled, dual = np.ones(len(core.arcs), dtype=bool), ~core.contested, dual.copy()
        for rounds_left in range(MOST_ROUNDS, -1, -1):
            bidders = np.unique(core.arc[~settled[core.row] & usable[core.arc]])
            bidders = bidders[np.argsort(-usage[bidders], kind="stable")]
            rounds_left *= not core.budget.is_spent
            if rounds_left <= MOST_ROUNDS - OPEN_ROUNDS:
                _award(
                    core, _winners(core, bidders, usage, usable) if rounds_left else bidders, usable, settled
                )
            settled |= np.bincount(core.row, usable[core.arc], len(dual)) <= 1
            dual[settled] = core.top_dual[settled]
            for _ in range(STEPS_PER_ROUND):
                flow, value = core.solve(dual, usable)
                gradient = core.subgradient(flow, dual) * ~settled
                if not gradient.any():
                    return flow
                usage = MEMORY * usage + (1 - MEMORY) * flow
                step = min(max(self.cost - value, LEAST_AIM) / float(gradient @ gradient), LONGEST_STEP)
                dual = np.minimum(dual + step * gradient, core.top_dual)
        return flow


def _winners(core: Subproblem, bidders: Ints, usage: Floats, usable: Mask) -> Ints:
    """Only from the flow nearest to the average, so that what is awarded together can be flown together."""
    leaning = np.minimum(usage, 1) - 0.5
    kind = core.arcs.kind
    nearest = core.simplex.solve(
        np.where(kind == Kind.ESCAPE, len(kind), -leaning * (kind != Kind.STAY)), usable
    )
    bidders = bidders[nearest[bidders] > 0]
    sure, likely = (int((usage[bidders] >= level).sum()) for level in (SURE, LIKELY))
    return bidders[: sure + max(1, int(SHARE_OF_LIKELY * (likely - sure)))]


def _award(core: Subproblem, winners: Ints, usable: Mask, settled: Mask) -> None:
    """In order, each arc still open gets its rows, and its rivals for them are closed."""
    arc, row = core.arc, core.row
    owner = np.full(len(settled), -1)
    first, stop = np.searchsorted(arc, winners).tolist(), np.searchsorted(arc, winners, "right").tolist()
    for winner, begin, end in zip(winners.tolist(), first, stop, strict=True):
        rows = [each for each in row[begin:end].tolist() if core.contested[each]]
        if all(owner[each] < 0 for each in rows):
            owner[rows] = winner
    usable[arc[(owner[row] >= 0) & (owner[row] != arc)]] = False
    settled |= owner >= 0


def _best_of_both(subproblem: Subproblem, old: Ints, new: Ints) -> Ints:
    """Two plans differ in parts that share no leg and no ground time. Each part is taken from the cheaper."""
    import networkx as nx  # slow to import, and the exact method does without it

    arcs, timeline, change = subproblem.arcs, subproblem.simplex.timeline, new - old
    differing, nodes = np.flatnonzero(change), len(timeline)
    gained = np.bincount(timeline.head, change, nodes) - np.bincount(timeline.tail, change, nodes)
    waiting = np.flatnonzero(np.cumsum(gained))
    arc, row = arcs[differing].served()
    tail, head = timeline.tail[differing], timeline.head[differing]
    links = nx.Graph()
    for ends in ((tail, head), (waiting, waiting + 1), (tail[arc], nodes + row)):
        links.add_edges_from(zip(*(end.tolist() for end in ends), strict=True))
    part = np.zeros(nodes + len(subproblem.contested), dtype=np.int64)
    for number, members in enumerate(nx.connected_components(links)):
        part[list(members)] = number
    net = arcs.cost[differing] - arcs[differing].sum_over_rows(subproblem.network.unserved_cost)
    better = differing[np.bincount(part[tail], net * change[differing])[part[tail]] < 0]
    best = old.copy()
    best[better] = new[better]
    return best
