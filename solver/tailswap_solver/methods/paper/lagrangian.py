"""The paper's algorithm: Lagrangian relaxation of the side constraints, with a subgradient search.

A row's `prize` is what an aircraft earns for serving it: its cancellation cost less its multiplier.
"""

import numpy as np

from tailswap_solver.methods.paper.lagrangian_repair import Incumbent
from tailswap_solver.methods.paper.lagrangian_subproblem import Relaxed
from tailswap_solver.methods.result import Effort, Flow
from tailswap_solver.network.arcs import Floats
from tailswap_solver.network.build import Network

GAP = 1e-3
MOST_ITERATIONS = 500
DEFLECTION = 1.5  # as Camerini, Fratta and Maffioli advise
FIRST_PRIZE = 100
FIRST_PACE, TOP_PACE, QUICKEN, SLOW, PATIENCE = 0.5, 1.5, 1.1, 0.7, 10
BOUND_EVERY, REPAIR_EVERY = 10, 20
MEMORY = 0.97


class Subgradient:
    """Steps towards a target value, deflected by the last step wherever the two directions oppose."""

    def __init__(self, rows: int) -> None:
        self._direction, self._pace, self._stalled = np.zeros(rows), FIRST_PACE, 0
        self.peak = -np.inf

    def step(self, gradient: Floats, value: float, target: float) -> Floats:
        self._stalled += 1
        if value > self.peak:
            self.peak, self._stalled, self._pace = value, 0, min(self._pace * QUICKEN, TOP_PACE)
        elif self._stalled >= PATIENCE:
            self._pace, self._stalled = self._pace * SLOW, 0
        last, against = self._direction, float(self._direction @ gradient)
        direction = gradient - DEFLECTION * against / (last @ last) * last if against < 0 else gradient
        self._direction = direction
        return direction * self._pace * max(target - value, 0) / max(float(direction @ direction), 1e-9)


def solve_lagrangian(network: Network, floor: float, tolerance: float) -> Flow:
    """Stops when the bounds are within `tolerance`. `floor` is a cost that no plan can beat."""
    relaxed, incumbent = Relaxed(network, network.arcs), Incumbent(network)
    # From a prize this small the first flows are close to the plan, and no fleet bids for another's legs.
    prize = np.where(relaxed.contested, np.minimum(relaxed.top_prize, FIRST_PRIZE), relaxed.top_prize)
    search, bound, usage, peak_prize = Subgradient(len(prize)), floor, np.zeros(0), prize
    for iteration in range(1, MOST_ITERATIONS + 1):
        flow, value = relaxed.solve(prize)
        if incumbent.cost - value <= tolerance or iteration % BOUND_EVERY == 1:
            known = len(relaxed.arcs)
            flow, value = relaxed.solve_with_every_ferry(prize)
            bound = max(bound, value)
            # New ferries lower the value everywhere, so the old peak is out of reach.
            search.peak = bound if len(relaxed.arcs) > known else search.peak
        usage = MEMORY * np.pad(usage, (0, len(flow) - len(usage))) + (1 - MEMORY) * flow
        gradient = relaxed.subgradient(flow, prize)
        if iteration % REPAIR_EVERY == 1 or not gradient.any() or iteration == MOST_ITERATIONS:
            incumbent.improve(relaxed, flow, usage, prize)
        if incumbent.cost - bound <= tolerance or bound > network.penalty / 2:
            break
        peak_prize = prize if value > search.peak else peak_prize
        # Until there is a good plan, its cost would be too far a target.
        target = min(
            incumbent.cost, max(search.peak, value) + max(10 * tolerance, abs(value), 100 * FIRST_PRIZE)
        )
        prize = np.minimum(prize + search.step(gradient, value, target), relaxed.top_prize)
    else:
        bound = max(bound, relaxed.solve_with_every_ferry(peak_prize)[1])
    effort = Effort.on(network, relaxed.arcs, relaxed.simplex.timeline, iteration)
    return Flow.of(network, relaxed.arcs, incumbent.flow_on(relaxed.arcs), min(bound, incumbent.cost), effort)
