"""The exact method: the linear relaxation, which is nearly always whole, and else branch and price."""

import heapq
from dataclasses import replace
from itertools import count

import numpy as np

from tailswap_solver.methods.exact.lp import Relaxation
from tailswap_solver.methods.result import Effort, Flow
from tailswap_solver.methods.warm_start import Optimum
from tailswap_solver.network.arcs import Arcs, Ints, Kind, Mask
from tailswap_solver.network.build import Network

RELATIVE_GAP = 8e-4
ABSOLUTE_GAP = 0.01
# After this much work the best plan so far is returned, with the bound that is proved.
FIRST_BRANCHES, MOST_BRANCHES = 12, 300
MOST_ITERATIONS = 100_000
PATIENCE = 10  # times that much while no plan is known
NEAR_ARCS = 1000
WHOLE = 1e-6


def solve_exactly(network: Network, floor: float, earlier: Optimum | None = None) -> Flow:
    """`floor` is a cost that no plan can beat."""
    relaxation = Relaxation(network, earlier)
    bound = relaxation.solve(floor + ABSOLUTE_GAP / 2)
    arcs, optimum = relaxation.arcs, relaxation.optimum()
    effort = Effort.on(network, arcs, relaxation.timeline, relaxation.iterations)
    best = Flow(network, Arcs.of(0), np.inf, bound, effort)
    if bound == np.inf:
        return best
    if not _parted(relaxation).any():
        best = Flow.of(network, arcs, np.rint(relaxation.flow).astype(np.int64), bound, effort)
    else:
        best = _made_whole(optimum, arcs, best)
    return replace(best, optimum=optimum)


def _made_whole(optimum: Optimum, arcs: Arcs, none: Flow) -> Flow:
    """A short search among the arcs of least reduced cost finds a plan, and a longer one closes its gap."""
    reduced = optimum.duals.reduced(arcs)

    def among(chosen: Mask) -> Relaxation:
        return Relaxation(optimum.network.with_arcs(arcs[chosen | (arcs.kind >= Kind.STAY)]), optimum)

    near = reduced <= np.sort(reduced[reduced > WHOLE])[:NEAR_ARCS].max(initial=WHOLE)
    first = _branch_and_price(among(near | (arcs.kind == Kind.TRIP)), none, FIRST_BRANCHES)
    best = replace(first, bound=none.bound)
    if best.cost - best.bound <= _tolerance(best):
        return best
    # An arc whose reduced cost is above the gap is in no better plan.
    return _branch_and_price(among(reduced <= best.cost - best.bound), best, MOST_BRANCHES)


def _tolerance(best: Flow) -> float:
    if best.cost == np.inf:
        return 0
    return max(ABSOLUTE_GAP, RELATIVE_GAP * abs(best.cost - best.network.options.current_cost))


def _parted(relaxation: Relaxation) -> Mask:
    """Ferries are left out: once all else is whole, they are a pure flow and whole too."""
    arcs, flow = relaxation.arcs, relaxation.flow
    parted: Mask = (np.abs(flow - np.rint(flow)) > WHOLE) & ((arcs.span > 0) | (arcs.check >= 0))
    return parted


def _branch_and_price(relaxation: Relaxation, best: Flow, most_branches: int) -> Flow:
    """Dives until a branch is settled, then takes the one with the lowest bound."""
    order, proved = count(), np.inf
    waiting = [(best.bound, 0, np.zeros(0, dtype=np.int64))]
    diving = None
    for branches in count():
        spent = max(branches / most_branches, relaxation.iterations / MOST_ITERATIONS)
        if not (diving or waiting) or spent >= (1 if best.feasible else PATIENCE):
            break
        bound, _, shut = diving or heapq.heappop(waiting)
        diving, cutoff = None, best.cost - _tolerance(best)
        if bound < cutoff:
            relaxation.shut(shut)
            bound = relaxation.solve(bound + ABSOLUTE_GAP / 2)
        if bound < cutoff and _parted(relaxation).any():
            diving, other = (
                (bound, -next(order), np.union1d(shut, closed)) for closed in _branch(relaxation)
            )
            heapq.heappush(waiting, other)
            continue
        proved = min(proved, bound)
        if bound < cutoff:
            flow = np.rint(relaxation.flow).astype(np.int64)
            best = Flow.of(best.network, relaxation.arcs, flow, best.bound, best.effort)
    proved = min([proved, best.cost, *(node[0] for node in (*waiting, diving) if node)])
    return replace(best, bound=proved, effort=best.effort + Effort(iterations=relaxation.iterations))


def _branch(relaxation: Relaxation) -> tuple[Ints, Ints]:
    """What each child forbids, the likelier child first.

    Cancellations and costly options come first, as they move the bound; which layer flies a leg, last.
    """
    arcs, flow, rows = relaxation.arcs, relaxation.flow, relaxation.rows
    parted = np.flatnonzero(_parted(relaxation))
    arc, row = arcs.served()
    doubt = np.minimum(relaxation.unserved, 1 - relaxation.unserved)
    if doubt.max() > WHOLE:
        chosen = int(np.argmax((doubt > WHOLE) * doubt * (np.abs(relaxation.network.slack_cost) + 1)))
        cancel, fly = rows + arc[row == chosen], np.array([chosen])
        return (cancel, fly) if relaxation.unserved[chosen] > 0.5 else (fly, cancel)

    legs = parted[arcs.span[parted] > 0]
    alike = np.stack([arcs.row, arcs.span, arcs.fleet, arcs.departure, arcs.kind])
    _, first, group = np.unique(alike[:, legs], axis=1, return_index=True, return_inverse=True)
    share = np.bincount(group.ravel(), flow[legs], len(first))
    stake = np.minimum(share, 1 - share) * (share < 1 - WHOLE) * (np.abs(arcs.cost[legs[first]]) + 1)
    if len(stake) and stake.max() > WHOLE:
        pick = legs[first[np.argmax(stake)]]
        taken = np.flatnonzero((alike == alike[:, [pick]]).all(axis=0))
        served = arcs.row[pick] + np.arange(arcs.span[pick])
    else:
        taken = parted[[np.argmax(flow[parted])]]
        served = row[arc == taken[0]]
    rivals = np.setdiff1d(arc[np.isin(row, served)], taken)
    insist, refuse = np.concatenate([served, rows + rivals]), rows + taken
    return (insist, refuse) if flow[taken].sum() >= 0.5 - WHOLE else (refuse, insist)
