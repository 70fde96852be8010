"""No changed or added leg takes off or lands during an airport's curfew."""

from collections.abc import Iterator

import numpy as np

from tailswap_schemas.fields import minute_text
from tailswap_solver.domain.arrays import Ints, Mask, ints
from tailswap_solver.domain.legs import Legs
from tailswap_solver.plan import Span
from tailswap_solver.rules.periods import Periods
from tailswap_solver.rules.revised import Fault, Revised
from tailswap_solver.rules.rule import Rule

SPARE_MINUTES = 3 * 24 * 60


class Curfews(Rule):
    name = "the curfews"
    depends_on_time = shapes_window = True
    _known: tuple[Span, Periods] | None = None

    def applies(self) -> bool:
        return bool(self.airline.geography.curfewed)

    def _curfews_for(self, legs: Legs) -> Periods:
        """Curfews repeat daily, so they are listed only for the days that have been asked about."""
        needed = Span(int(legs.departure.min()), int(legs.arrival.max()))
        if not self._known or Span.around([needed, self._known[0]]) != self._known[0]:
            span = Span.around([needed, self._known[0] if self._known else needed])
            span, geography = (
                Span(span.start - SPARE_MINUTES, span.end + SPARE_MINUTES),
                self.airline.geography,
            )
            closed = [
                (self.numbering.airport_number[airport], *curfew)
                for airport in geography.curfewed
                for curfew in geography.closures(airport, span)
            ]
            self._known = span, Periods(*ints(closed).reshape(-1, 3).T)
        return self._known[1]

    def forbids(self, legs: Legs) -> Mask:
        curfews = self._curfews_for(legs)
        return (curfews.find(legs.origin, legs.departure) >= 0) | (
            curfews.find(legs.destination, legs.arrival) >= 0
        )

    def next_change(self, legs: Legs, *, later: bool) -> Ints:
        curfews = self._curfews_for(legs)
        leaving = curfews.minutes_to_change(legs.origin, legs.departure, later=later)
        return np.minimum(leaving, curfews.minutes_to_change(legs.destination, legs.arrival, later=later))

    def faults(self, revised: Revised) -> Iterator[Fault]:
        for leg, _, _ in revised.changed:
            for airport, moment in ((leg.origin, leg.departure), (leg.destination, leg.arrival)):
                if not self.airline.geography.is_open(airport, moment):
                    yield Fault(f"{leg.id}: {airport} is under curfew at {minute_text(moment)}")
