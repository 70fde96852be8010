"""Curfews over one window, asked about many legs at once."""

import numpy as np

from tailswap_solver.airports import CURFEW_SEARCH_MINUTES
from tailswap_solver.network.arcs import Ints, Mask, keys, time_of
from tailswap_solver.network.scope import Scope
from tailswap_solver.plan import Span


class Curfews:
    def __init__(self, scope: Scope) -> None:
        geography, window = scope.airline.geography, scope.window
        span = Span(window.start, window.end + 2 * CURFEW_SEARCH_MINUTES)
        shut = sorted(
            (scope.airport_index[airport], *closure)
            for airport in geography.curfewed
            for closure in geography.closures(airport, span)
        )
        airport, start, end = np.array([(-1, 0, 0), *shut]).T
        self._starts, self._ends, self.exist = keys(airport, start), keys(airport, end), bool(shut)

    def steps(self, origin: Ints, departure: Ints, destination: Ints, minutes: Ints, *, later: bool) -> Ints:
        """By how much each leg must move to leave the curfew that it meets; 0 if it meets none."""
        step = np.zeros(len(departure), dtype=np.int64)
        if self.exist:
            for airport, moment in ((origin, departure), (destination, departure + minutes)):
                key = keys(airport, moment)
                last = np.searchsorted(self._starts, key, side="right") - 1
                out = time_of(self._ends[last]) if later else time_of(self._starts[last]) - 1
                step = np.where(key < self._ends[last], out - moment, step)
        return step

    def allow(self, origin: Ints, departure: Ints, destination: Ints, minutes: Ints) -> Mask:
        return np.equal(self.steps(origin, departure, destination, minutes, later=True), 0)
