"""Constraints on whether, and how late, published legs are flown. Connections and crews both use them."""

from typing import NamedTuple

import numpy as np

from tailswap_solver.domain.arrays import Floats, Ints, matches
from tailswap_solver.domain.legs import Legs, LegType
from tailswap_solver.rules.constraints import Constraints, OpenPart, Terms, Use

# A leg's state is its delay. A non-stop's is its delay plus this, and belongs to the first leg replaced.
NONSTOP = 1_000_000
CANCELLED = -1


class Conditions(NamedTuple):
    """Condition i adds `amount[i]` to `row[i]` if `leg[i]` flies in a state from `least[i]` to `most[i]`."""

    row: Ints
    leg: Ints
    least: Ints
    most: Ints
    amount: Ints


def states(legs: Legs) -> Ints:
    state: Ints = legs.delay + NONSTOP * (legs.type == LegType.NONSTOP)
    return state


def states_in(part: OpenPart) -> Ints:
    """By published leg, its state in the plan."""
    numbering, plan = part.flown.numbering, part.plan
    state = np.zeros(len(part.is_open), dtype=np.int64)
    state[np.isin(numbering.published.tail, [numbering.tail_number[tail] for tail in plan.changed_tails])] = (
        CANCELLED
    )
    flown = Legs.of(numbering, [leg for leg, _ in plan.on_changed_tails.values() if leg.serves], 0)
    state[flown.leg] = states(flown)
    return state


class DelayRows(Constraints):
    """Conditions on fixed legs are moved into the limits."""

    def __init__(
        self,
        part: OpenPart,
        conditions: Conditions,
        limit: Ints,
        excess_cost: Floats | None = None,
        excess_group: Ints | None = None,
    ) -> None:
        is_open, state = part.is_open[conditions.leg], states_in(part)[conditions.leg]
        holds = ~is_open & (conditions.least <= state) & (state <= conditions.most)
        fixed = np.bincount(conditions.row[holds], conditions.amount[holds], len(limit))
        # This solve cannot change a row that has no open leg.
        reachable = np.bincount(conditions.row[is_open], minlength=len(limit)) > 0
        super().__init__(np.where(reachable, limit - fixed, 0), excess_cost, excess_group)
        self._open = Conditions(*(column[is_open] for column in conditions))

    def terms(self, use: Use) -> Terms:
        conditions = self._open
        index, met = matches(np.where(use.is_open, use.legs.leg, -1), conditions.leg)
        state = states(use.legs)[index]
        holds = (conditions.least[met] <= state) & (state <= conditions.most[met])
        return Terms.of(index[holds], conditions.row[met[holds]], conditions.amount[met[holds]])
