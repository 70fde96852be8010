"""The exact method: solve the linear relaxation, and if its solution is fractional, branch and price."""

import heapq
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from tailswap_solver.domain.arrays import Ints
from tailswap_solver.methods.exact.lp import INTEGER, Choices, Proof, Relaxation
from tailswap_solver.methods.result import Flow, Optimum, Statistics
from tailswap_solver.network.arcs import Arcs, Kind
from tailswap_solver.network.build import Network
from tailswap_solver.work import WorkBudget

RELATIVE_GAP = 8e-4
ABSOLUTE_GAP = 0.01
DIVE_BRANCHES = 12
MOST_BRANCHES = 300


class Aim(NamedTuple):
    """floor: a cost that no plan can beat. cutoff: a cost that a plan must beat to be of use.
    branches: how many to explore once a plan is known."""

    floor: float
    cutoff: float = np.inf
    branches: int = MOST_BRANCHES
    proof: Proof = Proof.EXACT


def solve_exactly(network: Network, aim: Aim, budget: WorkBudget, earlier: Optimum | None = None) -> Flow:
    relaxation = Relaxation(network, budget, earlier)
    floor = aim.floor + gap_allowed(aim.floor - network.candidates.base_cost) / 2 + network.usual_tie_breaks
    value = relaxation.solve(floor, aim.proof)
    statistics = Statistics.of(network, relaxation.arcs, relaxation.timeline, relaxation.iterations)
    if value is None:
        bound = relaxation.bound_so_far() if aim.proof is not Proof.NONE else aim.floor
        return Flow(network, relaxation.best, relaxation.best_cost, bound, statistics)
    optimum = relaxation.optimum() if value < np.inf else None
    best = Flow(network, relaxation.best, relaxation.best_cost, value, statistics, optimum)
    # A solve that stopped at the floor has not priced every arc, and proves only the floor.
    bound = (
        max(aim.floor, value if relaxation.proved is None else relaxation.proved)
        if value > floor
        else aim.floor
    )
    if not optimum or _is_settled(value, best, aim):
        return replace(best, bound=bound)
    if len(relaxation.left_out) or relaxation.proved is not None:
        # Branching among some of the arcs proves nothing about the others.
        best = replace(_branch_and_price(relaxation, best, aim), bound=value)
        if _is_settled(value, best, aim) or (best.found and aim.branches <= DIVE_BRANCHES) or budget.is_spent:
            return replace(best, bound=bound)
        relaxation, best = Relaxation(network, budget, optimum, sift=False), replace(best, bound=bound)
    best = _branch_and_price(relaxation, best, aim)
    return best if best.bound > floor else replace(best, bound=bound)


def gap_allowed(cost: float) -> float:
    """For a revision of this cost."""
    return max(ABSOLUTE_GAP, RELATIVE_GAP * abs(cost))


def _is_settled(bound: float, best: Flow, aim: Aim) -> bool:
    """Whether no plan above this bound is worth finding."""
    to_beat = min(best.cost, aim.cutoff)
    if to_beat == np.inf:
        return bound == np.inf
    return (
        bound
        >= to_beat - gap_allowed(to_beat - best.network.candidates.base_cost) - best.network.usual_tie_breaks
    )


class _Node(NamedTuple):
    """Pricing cannot be kept from adding a ferry again, so it is off below a branch on a ferry. What such a
    node proves is then only `proved`, the bound of its last ancestor that priced every ferry."""

    bound: float
    order: int
    choices: Choices
    proved: float | None = None


def _branch_and_price(relaxation: Relaxation, best: Flow, aim: Aim) -> Flow:
    """Dives until a branch is settled, and then takes up the one with the lowest bound."""
    order, proved, iterations = count(), np.inf, relaxation.iterations
    relaxation.left_out = Arcs.of(0)
    waiting, branches = [_Node(best.bound, 0, Choices())], 0
    diving: _Node | None = None
    while diving or waiting:
        if relaxation.budget.is_spent or (
            branches >= aim.branches and min(best.cost, aim.cutoff) < np.inf and not diving
        ):
            break
        node, diving = diving or heapq.heappop(waiting), None
        bound: float | None = node.bound
        if not _is_settled(node.bound, best, aim):
            relaxation.decide(node.choices)
            bound = relaxation.solve(
                node.bound + ABSOLUTE_GAP / 2 if node.proved is None else np.inf, aim.proof
            )
            if relaxation.proved is not None and node.proved is None:
                node = node._replace(proved=node.bound)
            branches += 1
            if relaxation.best_cost < best.cost:
                best = replace(best, flown=relaxation.best, cost=relaxation.best_cost)
        if bound is None or _is_settled(bound, best, aim) or not relaxation.fractional().any():
            proved = min(
                proved, node.bound if bound is None else bound, np.inf if node.proved is None else node.proved
            )
            continue
        children, on_a_ferry = _children(relaxation, node.choices)
        known = bound if on_a_ferry and node.proved is None else node.proved
        diving, other = (_Node(bound, -next(order), choices, known) for choices in children)
        heapq.heappush(waiting, other)
    left = (node.bound if node.proved is None else node.proved for node in (*waiting, diving) if node)
    statistics = best.statistics + Statistics(iterations=relaxation.iterations - iterations)
    bound = max(best.bound, min([proved, best.cost, *left]))
    return replace(best, bound=bound, statistics=statistics, branches=best.branches + branches)


def _children(relaxation: Relaxation, parent: Choices) -> tuple[list[Choices], bool]:
    """The likelier child first, and whether the branch is on a ferry."""
    arcs, fractional = relaxation.arcs, relaxation.fractional()
    if (covering := fractional & ((arcs.span > 0) | (arcs.check >= 0))).any():
        forbidden = _branch_on_cover(relaxation, np.flatnonzero(covering))
        return [parent._replace(forbidden=np.union1d(parent.forbidden, more)) for more in forbidden], False
    # Only side constraints can leave a ferry fractional once all else is integer.
    ferry = relaxation.rows + np.argmax(relaxation.flow * fractional * (arcs.kind < Kind.STAY))
    flown = parent._replace(required=np.union1d(parent.required, [ferry]))
    return [flown, parent._replace(forbidden=np.union1d(parent.forbidden, [ferry]))], True


def _branch_on_cover(relaxation: Relaxation, fractional: Ints) -> tuple[Ints, Ints]:
    """What each child forbids. Cancellations and costly options come first, because they move the bound.
    Which layer flies a leg comes last."""
    arcs, flow, rows = relaxation.arcs, relaxation.flow, relaxation.rows
    arc, row = arcs.served()
    doubt = np.minimum(relaxation.unserved, 1 - relaxation.unserved)
    if doubt.max() > INTEGER:
        chosen = int(np.argmax((doubt > INTEGER) * doubt * (np.abs(relaxation.network.unserved_cost) + 1)))
        cancel, fly = rows + arc[row == chosen], np.array([chosen])
        return (cancel, fly) if relaxation.unserved[chosen] > 0.5 else (fly, cancel)

    flights = fractional[arcs.span[fractional] > 0]
    _, first, group = np.unique(arcs.option[flights], return_index=True, return_inverse=True)
    share = np.bincount(group, flow[flights], len(first))
    stake = np.minimum(share, 1 - share) * (share < 1 - INTEGER) * (np.abs(arcs.cost[flights[first]]) + 1)
    if len(stake) and stake.max() > INTEGER:
        pick = flights[first[np.argmax(stake)]]
        taken, served = (
            np.flatnonzero(arcs.option == arcs.option[pick]),
            arcs.row[pick] + np.arange(arcs.span[pick]),
        )
    else:
        taken = fractional[[np.argmax(flow[fractional])]]
        served = row[arc == taken[0]]
    rivals = np.setdiff1d(arc[np.isin(row, served)], taken)
    insist, refuse = np.concatenate([served, rows + rivals]), rows + taken
    return (insist, refuse) if flow[taken].sum() >= 0.5 - INTEGER else (refuse, insist)
