"""The paper's algorithm: Lagrangian relaxation of the side constraints, with a subgradient search.

A cover row's `dual` is what an aircraft earns for serving it: its cancellation cost less its multiplier.
"""

import numpy as np

from tailswap_solver.domain.arrays import Floats
from tailswap_solver.methods.paper.lagrangian_repair import Incumbent
from tailswap_solver.methods.paper.lagrangian_subproblem import Subproblem
from tailswap_solver.methods.result import Flow, Statistics
from tailswap_solver.network.build import Network
from tailswap_solver.work import WorkBudget

GAP = 1e-3
MOST_ITERATIONS = 500
DEFLECTION = 1.5  # as Camerini, Fratta and Maffioli advise
FIRST_DUAL = 100
FIRST_STEP_SIZE, TOP_STEP_SIZE, QUICKEN, SLOW, PATIENCE = 0.5, 1.5, 1.1, 0.7, 10
BOUND_EVERY, REPAIR_EVERY = 10, 20
MEMORY = 0.97


class Subgradient:
    """Steps towards a target value, deflected by the last step wherever the two directions oppose."""

    def __init__(self, rows: int) -> None:
        self._direction, self._step_size, self._stalled = np.zeros(rows), FIRST_STEP_SIZE, 0
        self.peak = -np.inf

    def step(self, gradient: Floats, value: float, target: float) -> Floats:
        self._stalled += 1
        if value > self.peak:
            self.peak, self._stalled, self._step_size = (
                value,
                0,
                min(self._step_size * QUICKEN, TOP_STEP_SIZE),
            )
        elif self._stalled >= PATIENCE:
            self._step_size, self._stalled = self._step_size * SLOW, 0
        last, against = self._direction, float(self._direction @ gradient)
        direction = gradient - DEFLECTION * against / (last @ last) * last if against < 0 else gradient
        self._direction = direction
        return direction * self._step_size * max(target - value, 0) / max(float(direction @ direction), 1e-9)


def solve_lagrangian(network: Network, floor: float, tolerance: float, budget: WorkBudget) -> Flow:
    """Stops when the bounds are within `tolerance`. `floor` is a cost that no plan can beat."""
    subproblem, incumbent = Subproblem(network, network.arcs, budget), Incumbent(network)
    # From a dual this small the first flows are close to the plan, and no fleet bids for another's legs.
    dual = np.where(subproblem.contested, np.minimum(subproblem.top_dual, FIRST_DUAL), subproblem.top_dual)
    search, bound, usage, peak_dual = Subgradient(len(dual)), floor, np.zeros(0), dual
    for iteration in range(1, MOST_ITERATIONS + 1):
        flow, value = subproblem.solve(dual)
        if incumbent.cost - value <= tolerance or iteration % BOUND_EVERY == 1:
            known = len(subproblem.arcs)
            flow, value = subproblem.solve_with_every_ferry(dual)
            bound = max(bound, value)
            # New ferries lower the value everywhere, so the old peak is out of reach.
            search.peak = bound if len(subproblem.arcs) > known else search.peak
        usage = MEMORY * np.pad(usage, (0, len(flow) - len(usage))) + (1 - MEMORY) * flow
        gradient = subproblem.subgradient(flow, dual)
        if iteration % REPAIR_EVERY == 1 or not gradient.any() or iteration == MOST_ITERATIONS:
            incumbent.improve(subproblem, flow, usage, dual)
        if incumbent.cost - bound <= tolerance or bound > network.penalty / 2 or budget.is_spent:
            break
        peak_dual = dual if value > search.peak else peak_dual
        # Until there is a good plan, its cost would be too far a target.
        target = min(
            incumbent.cost, max(search.peak, value) + max(10 * tolerance, abs(value), 100 * FIRST_DUAL)
        )
        dual = np.minimum(dual + search.step(gradient, value, target), subproblem.top_dual)
    else:
        bound = max(bound, subproblem.solve_with_every_ferry(peak_dual)[1])
    statistics = Statistics.of(network, subproblem.arcs, subproblem.simplex.timeline, iteration)
    return Flow.of(
        network, subproblem.arcs, incumbent.flow_on(subproblem.arcs), min(bound, incumbent.cost), statistics
    )
