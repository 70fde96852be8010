"""Other flows of the same cost. One of them may be flown with fewer legs moved to other tails."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tailswap_solver.methods.exact.branch import ABSOLUTE_GAP
from tailswap_solver.methods.exact.lp import Choices, Relaxation
from tailswap_solver.methods.result import Flow
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.work import WorkBudget

MOST_FLOWS = 3


def equal_cost_flows(flow: Flow, budget: WorkBudget) -> Iterator[Flow]:
    """Each does without a delay or swap of the one before. Only arcs of no reduced cost can be in one."""
    network, optimum, flown = flow.network, flow.optimum, flow.flown
    if not optimum or not (flown.kind == Kind.VARIANT).any():
        return
    tight = (optimum.duals.reduced(network.arcs) < optimum.duals.tolerance) | (network.arcs.kind >= Kind.STAY)
    arcs = Arcs.join([network.arcs[tight], flown[flown.kind == Kind.FERRY]])
    relaxation, forbidden = (
        Relaxation(network.with_arcs(arcs), budget, optimum, sift=False),
        np.zeros(len(arcs), dtype=bool),
    )
    for _ in range(MOST_FLOWS):
        changed = flown[flown.kind == Kind.VARIANT]
        if not len(changed):
            return
        forbidden |= (arcs.kind == Kind.VARIANT) & (arcs.row == changed.row[changed.departure.argmin()])
        relaxation.decide(Choices(relaxation.rows + np.flatnonzero(forbidden)))
        # With an infinite floor no ferry is sought: a dearer flow is of no use, with or without more ferries.
        value = relaxation.solve(np.inf)
        if value is None or value > flow.cost + ABSOLUTE_GAP or relaxation.fractional().any():
            return
        flown = arcs.repeated(np.rint(relaxation.flow).astype(np.int64))
        yield replace(flow, flown=flown)
