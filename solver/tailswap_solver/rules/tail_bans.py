"""No tail is given a leg that matches one of its bans, inside the window or after it.

A leg on its published tail is legal, and so is a leg that stays exactly as the current plan has it.
"""

from collections import defaultdict
from collections.abc import Iterator, Set
from functools import cached_property

import numpy as np

from tailswap_schemas.fields import from_minute, to_minute
from tailswap_schemas.tables import TailBanRow
from tailswap_solver.airline import Airline
from tailswap_solver.domain.arrays import Ints, Mask, ints, keys
from tailswap_solver.domain.legs import Legs
from tailswap_solver.plan import NEVER
from tailswap_solver.rules.revised import Fault, Revised
from tailswap_solver.rules.rule import Rule

ANYWHERE = slice(None)


def _bans_by_tail(airline: Airline) -> dict[str, list[TailBanRow]]:
    rows = defaultdict(list)
    for row in airline.schedule.tail_bans:
        rows[row.tail].append(row)
    return dict(rows)


class TailBans(Rule):
    name = "the tail bans"

    def applies(self) -> bool:
        return bool(self.airline.schedule.tail_bans)

    @cached_property
    def _rows(self) -> dict[str, list[TailBanRow]]:
        return self.airline.derived(_bans_by_tail)

    @cached_property
    def _routes(self) -> dict[str, dict[tuple[int, int], Mask]]:
        """For each tail asked about and each period of its bans: the banned routes, by origin and
        destination."""
        return {}

    @cached_property
    def _moments(self) -> Ints:
        bounds = {moment for row in self.airline.schedule.tail_bans for moment in (row.start, row.end)}
        return ints([-NEVER, *sorted(to_minute(moment) for moment in bounds if moment), 2 * NEVER])

    @cached_property
    def depends_on_time(self) -> bool:  # type: ignore[override]
        return len(self._moments) > 2

    def special_tails(self) -> Set[str]:
        return self._rows.keys()

    def forbids_tail(self, legs: Legs, tail: str) -> Mask:
        banned = legs.none()
        for (start, end), routes in self._routes_of(tail).items():
            banned |= (
                routes[legs.origin, legs.destination] & (start <= legs.departure) & (legs.departure < end)
            )
        if banned.any():
            published = self.numbering.published.tail[legs.leg] == self.numbering.tail_number[tail]
            banned &= ~(published & legs.is_planned)
            if (line := self.problem.plan[tail]) is not self.airline.published[tail]:
                banned &= ~np.isin(self._identities(legs), self._identities(Legs.of(self.numbering, line, 0)))
        return banned

    def _identities(self, legs: Legs) -> Ints:
        width = len(self.numbering.airports)
        return keys(
            np.where(legs.is_planned, width**2 + legs.leg, legs.origin * width + legs.destination),
            legs.departure,
        )

    def _routes_of(self, tail: str) -> dict[tuple[int, int], Mask]:
        if tail not in self._routes:
            number = self.numbering.airport_number
            periods = self._routes[tail] = {}
            for row in self._rows.get(tail, ()):
                ends = tuple(
                    number.get(airport) if airport else ANYWHERE for airport in (row.origin, row.destination)
                )
                period = (
                    to_minute(row.start) if row.start else -NEVER,
                    to_minute(row.end) if row.end else NEVER,
                )
                if None not in ends:
                    if period not in periods:
                        periods[period] = np.zeros((len(number), len(number)), dtype=bool)
                    periods[period][ends] = True
        return self._routes[tail]

    def next_change(self, legs: Legs, *, later: bool) -> Ints:
        following = np.searchsorted(self._moments, legs.departure, side="right")
        change = self._moments[following] if later else self._moments[following - 1] - 1
        return ints(np.minimum(np.abs(change - legs.departure), NEVER))

    def faults(self, revised: Revised) -> Iterator[Fault]:
        for leg, tail in revised.after.values():
            if tail not in self._rows or revised.before.get(leg.id) == (leg, tail):
                continue
            if leg.kind == "planned" and self.airline.flight_of[leg.id].tail == tail:
                continue
            departure = from_minute(leg.departure)
            if any(
                row.origin in (None, leg.origin)
                and row.destination in (None, leg.destination)
                and (row.start is None or row.start <= departure)
                and (row.end is None or departure < row.end)
                for row in self._rows[tail]
            ):
                yield Fault(f"{leg.id}: {tail} is banned from flying {leg.origin} to {leg.destination}", tail)
