"""Other flows of the same cost. One of them may be flown with fewer legs moved to other tails."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tailswap_solver.methods.exact.branch import ABSOLUTE_GAP
from tailswap_solver.methods.exact.lp import Choices, Relaxation
from tailswap_solver.methods.result import Flow
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.work import WorkBudget

MOST_FLOWS, MOST_TRIES = 3, 5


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
    tried: list[int] = []
    flows = 0
    while flows < MOST_FLOWS and len(tried) < MOST_TRIES:
        changed = flown[(flown.kind == Kind.VARIANT) & ~np.isin(flown.row, tried)]
        if not len(changed):
            return
        tried.append(changed.row[changed.departure.argmin()])
        fewer = forbidden | ((arcs.kind == Kind.VARIANT) & (arcs.row == tried[-1]))
        relaxation.decide(Choices(relaxation.rows + np.flatnonzero(fewer)))
        if relaxation.solve_within(flow.cost + ABSOLUTE_GAP) and not relaxation.fractional().any():
            flown, forbidden, flows = (
                arcs.repeated(np.rint(relaxation.flow).astype(np.int64)),
                fewer,
                flows + 1,
            )
            yield replace(flow, flown=flown)
