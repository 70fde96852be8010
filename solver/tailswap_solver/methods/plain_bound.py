"""A lower bound that takes no search."""

import numpy as np

from tailswap_solver.network.arcs import Arcs
from tailswap_solver.network.candidates import Candidates


def plain_bound(candidates: Candidates) -> float:
    """Each open leg at its cheapest, beyond the published schedule. That is 0 unless savings count."""
    if not candidates.scope.policy.count_savings:
        return 0.0
    offered = Arcs.join([candidates.kept, candidates.variants])
    arc, row = offered.served()
    least = np.minimum(candidates.cancel_cost, 0)
    np.minimum.at(least, row, offered.cost[arc] / offered.span[arc])
    # The costs hold tie-breaks, which are far less than this for each leg.
    return float((least - 1e-4 * (least < 0)).sum())
