"""Side constraints: rows that a rule adds to the linear program, to limit or price several legs together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tailswap_solver.domain.arrays import Floats, Ints, Mask, ints
from tailswap_solver.domain.legs import Legs
from tailswap_solver.domain.plan_index import PlanIndex
from tailswap_solver.plan import NEVER, Check, Line, Span


@dataclass(frozen=True)
class OpenPart:
    """What one solve decides. All the rest of `plan` is fixed, and a rule counts it as a constant.

    flown: the legs of `plan` that the solve may retime or drop.
    is_open: by published leg, whether the solve decides if and when it flies.
    delays: every delay that an open leg may get, 0 included.
    past: for each tail of the solve, the legs that it has flown as the window opens.
    to_place: the checks whose start the solve decides. settled: all others, at their times.
    """

    plan: PlanIndex
    window: Span
    flown: Legs
    is_open: Mask
    delays: Sequence[int]
    past: Mapping[str, Line]
    to_place: Sequence[Check]
    settled: Sequence[Check]


class Use(NamedTuple):
    """Legs as the network offers them.

    is_open: False for a leg that keeps its time and fleet, and may change only its tail.
    tail: the tail's number, or -1 where any tail of the fleet may fly the leg.
    last_check: the latest start of the check that this tail has last been in; -NEVER if none.
    """

    legs: Legs
    is_open: Mask
    tail: Ints
    last_check: Ints


class Terms(NamedTuple):
    """Leg or start `item[i]` adds `amount[i]` to the left side of constraint `row[i]`."""

    item: Ints
    row: Ints
    amount: Floats

    @classmethod
    def of(cls, index: Ints, row: Ints | int, amount: Floats | Ints | float = 1.0) -> "Terms":
        return cls(index, np.zeros_like(index) + row, np.zeros(len(index)) + amount)

    @classmethod
    def join(cls, parts: Sequence["Terms"]) -> "Terms":
        return cls(*map(np.concatenate, zip(NO_TERMS, *parts, strict=True)))


NO_TERMS = Terms(ints([]), ints([]), np.zeros(0))


class Constraints:
    """Row r says that the terms of all that is flown come to at most `limit[r]`.

    A row with a finite `excess_cost` may be exceeded at that price for each unit. Rows with the same
    `excess_group` pay once between them, for the greatest excess. A row that has the same `label` in two
    solves starts the second from its dual in the first, which only saves work.
    """

    def __init__(
        self, limit: Floats | Ints, excess_cost: Floats | None = None, excess_group: Ints | None = None
    ):
        self.limit = np.asarray(limit, dtype=np.float64)
        self.excess_cost = np.full(len(limit), np.inf) if excess_cost is None else excess_cost
        self.excess_group = np.arange(len(limit)) if excess_group is None else excess_group
        self.label = np.arange(len(limit))

    def terms(self, use: Use) -> Terms:
        """A ferry's amounts must not be negative, or the search for ferries could miss one."""
        return NO_TERMS

    def forbids(self, legs: Legs) -> Mask:
        """The legs that would break a row on their own. Leaving them out only saves work."""
        return legs.none()

    def next_change(self, legs: Legs, *, later: bool) -> Ints:
        """By how many minutes each ferry must move, later or else earlier, before its terms may change."""
        return np.full(len(legs), NEVER)

    def starts_for(self, check: Check) -> Ints | None:
        """The starts to offer a movable check; None if the earliest that its tail can make is always best."""
        return None

    def check_terms(self, check: Check, starts: Ints) -> Terms:
        """The terms of placing the check at each of these starts."""
        return NO_TERMS
