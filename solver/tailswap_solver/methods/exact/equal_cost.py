"""Other flows of the same cost. One of them may split into tails with fewer legs moved."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tailswap_solver.methods.exact.branch import ABSOLUTE_GAP
from tailswap_solver.methods.exact.lp import Relaxation
from tailswap_solver.methods.result import Flow
from tailswap_solver.network.arcs import Arcs, Kind

MOST_TIES = 3


def tied_flows(flow: Flow) -> Iterator[Flow]:
    """Each does without a delay or swap of the one before. Only arcs of no reduced cost can be in one."""
    network, optimum, flown = flow.network, flow.optimum, flow.flown
    if not optimum or not (flown.kind == Kind.VARIANT).any():
        return
    tight = (optimum.duals.reduced(network.arcs) < optimum.duals.tolerance) | (network.arcs.kind >= Kind.STAY)
    arcs = Arcs.join([network.arcs[tight], flown[flown.kind == Kind.FERRY]])
    relaxation, shut = Relaxation(network.with_arcs(arcs), optimum), np.zeros(len(arcs), dtype=bool)
    for _ in range(MOST_TIES):
        changed = flown[flown.kind == Kind.VARIANT]
        if not len(changed):
            return
        shut |= (arcs.kind == Kind.VARIANT) & (arcs.row == changed.row[changed.departure.argmin()])
        relaxation.shut(relaxation.rows + np.flatnonzero(shut))
        # No floor is too high here: a dearer flow is of no use, with or without more ferries.
        value, whole = relaxation.solve(np.inf), np.rint(relaxation.flow)
        if value > flow.cost + ABSOLUTE_GAP or not np.allclose(relaxation.flow, whole, atol=1e-6):
            return
        flown = arcs.repeated(whole.astype(np.int64))
        yield replace(flow, flown=flown)
