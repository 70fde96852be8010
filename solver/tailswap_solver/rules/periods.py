"""Spans of time at places, such as an airport's curfews, asked about many moments at once."""

import numpy as np

from tailswap_solver.domain.arrays import Ints, ints, keys, place_of, time_of
from tailswap_solver.plan import NEVER


class Periods:
    """Each includes its start and not its end. Those of one place do not overlap."""

    def __init__(self, place: Ints, start: Ints, end: Ints) -> None:
        order = np.argsort(keys(place, start))
        # One period before all places and one after them keep every search within the arrays.
        first, last = keys([-1], 0), keys([NEVER], 0)
        self._start = np.concatenate([first, keys(place, start)[order], last])
        self._end = np.concatenate([first, keys(place, end)[order], last])
        self._number = np.concatenate([ints([-1]), order, ints([-1])])

    def find(self, place: Ints, moment: Ints) -> Ints:
        """The number of the period that holds each moment; -1 if none does."""
        key = keys(place, moment)
        last = np.searchsorted(self._start, key, side="right") - 1
        return np.where(key < self._end[last], self._number[last], -1)

    def minutes_to_change(self, place: Ints, moment: Ints, *, later: bool) -> Ints:
        """How far each moment must move, later or else earlier, to enter or leave a period."""
        key = keys(place, moment)
        last = np.searchsorted(self._start, key, side="right") - 1
        inside = key < self._end[last]
        if later:
            change = np.where(inside, self._end[last], self._start[last + 1])
        else:
            change = np.where(inside, self._start[last], self._end[last]) - 1
        return np.where(place_of(change) == place, np.abs(time_of(change) - moment), NEVER)
