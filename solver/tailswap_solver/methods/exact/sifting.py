"""Sifting: a large network starts with its promising arcs, and the others join when the duals call for them.

An iteration of the simplex takes time in proportion to all the columns, and most delays and swaps are far too
dear to matter. The promising ones are the cheapest, or those of least reduced cost in a related network.
"""

import numpy as np

from tailswap_solver.domain.arrays import Floats, Ints, Mask
from tailswap_solver.network.arcs import Arcs, Kind

SMALLEST_NETWORK = 3000
# For each planned arc, this many other arcs are there from the start, and this many may join in a round.
AT_FIRST, IN_A_ROUND = 1.5, 0.5


def promising(arcs: Arcs, reduced: Floats) -> Mask:
    always = (arcs.kind == Kind.TRIP) | (arcs.kind >= Kind.STAY)
    others = np.sort(reduced[~always])
    most = others[min(int(AT_FIRST * always.sum()), len(others) - 1)] if len(others) else 0
    chosen: Mask = always | (reduced <= max(most, 0) + 0.1)
    return chosen


def worth_adding(reduced: Floats, tolerance: float, planned: int) -> Ints:
    gaining = np.flatnonzero(reduced < -tolerance)
    return gaining[np.argsort(reduced[gaining], kind="stable")[: 100 + int(IN_A_ROUND * planned)]]
