"""In each hour an airport has at most its capacity of departures and of arrivals, ferries included.

An hour in which more were published, or more are in the current plan, may keep that many.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import product

import numpy as np

from tailswap_schemas.fields import minute_text, to_minute
from tailswap_solver.airline import Airline
from tailswap_solver.domain.arrays import Ints, Mask, ints, ranges
from tailswap_solver.domain.legs import Legs
from tailswap_solver.domain.numbering import Numbering
from tailswap_solver.domain.plan_index import PlanIndex
from tailswap_solver.plan import NEVER, Leg, Span
from tailswap_solver.rules.constraints import Constraints, OpenPart, Terms, Use
from tailswap_solver.rules.periods import Periods
from tailswap_solver.rules.revised import Fault, Revised
from tailswap_solver.rules.rule import Rule

MOVEMENTS = ("departures", "arrivals")
# A leg that leaves in the window has landed this long after its end, whatever its delay.
LANDED_WITHIN = 4 * 24 * 60

Place = tuple[str, str]
"""An airport, and one of MOVEMENTS."""


class _Table:
    """The table's rows in minutes. Rows that overlap at one place are put on different tracks."""

    def __init__(self, airline: Airline) -> None:
        self.rows: dict[Place, list[tuple[int, int, int]]] = defaultdict(list)
        for row in airline.schedule.capacities:
            for movement, most in zip(MOVEMENTS, (row.departures, row.arrivals), strict=True):
                if most is not None:
                    self.rows[row.airport, movement].append((to_minute(row.start), to_minute(row.end), most))
        self.places, columns = list(self.rows), []
        for number, rows in enumerate(self.rows.values()):
            track_ends: list[int] = []
            for start, end, most in sorted(rows):
                track = next(
                    (index for index, free in enumerate(track_ends) if free <= start), len(track_ends)
                )
                track_ends[track : track + 1] = [end]
                columns.append((number, track, start, end, most))
        self.place, self.track, self.start, self.end, self.most = ints(columns).reshape(-1, 5).T


class _Hours:
    """The limited hours that a window's legs can use, numbered. `most` is each one's limit."""

    def __init__(self, table: _Table, numbering: Numbering, window: Span) -> None:
        self.numbering, number = numbering, numbering.airport_number
        place = ints(
            [2 * number.get(airport, -1) + MOVEMENTS.index(movement) for airport, movement in table.places]
        )
        first = np.maximum(window.start - table.start, 0) // 60
        stop = -(-(np.minimum(table.end, window.end + LANDED_WITHIN) - table.start) // 60)
        row, hour = ranges(first, np.maximum(stop - first, 0) * (place[table.place] >= 0))
        start = table.start[row] + 60 * hour
        end, place = np.minimum(start + 60, table.end[row]), place[table.place[row]]
        tracks = (np.flatnonzero(table.track[row] == track) for track in np.unique(table.track[row]))
        self.tracks = [(hours, Periods(place[hours], start[hours], end[hours])) for hours in tracks]
        self.place, self.start, self.end = place, start, end
        self.most, legs = table.most[row], np.arange(len(numbering.published.legs))
        self._published = self.count(Legs.planned(numbering, legs, legs * 0, legs * 0))
        self.most = np.maximum(self.most, np.maximum(self._published, self.count_in(numbering.current)))

    def used_by(self, legs: Legs) -> Terms:
        found = []
        for hours, periods in self.tracks:
            for place, moment in _ends(legs):
                period = periods.find(place, moment)
                index = np.flatnonzero(period >= 0)
                found.append(Terms.of(index, hours[period[index]]))
        return Terms.join(found)

    def count(self, legs: Legs) -> Ints:
        return np.bincount(self.used_by(legs).row, minlength=len(self.most))

    def count_in(self, plan: PlanIndex) -> Ints:
        old, new = (
            Legs.of(self.numbering, [leg for tail in plan.changed_tails for leg in lines[tail]], 0)
            for lines in (plan.airline.published, plan.plan)
        )
        return self._published - self.count(old) + self.count(new)


class _Room(Constraints):
    """A row for each hour: the room that the fixed legs leave."""

    def __init__(self, hours: _Hours, part: OpenPart) -> None:
        super().__init__(hours.most - hours.count_in(part.plan) + hours.count(part.flown))
        self._hours = hours
        self._full = [self._runs(track[self.limit[track] < 1]) for track, _ in hours.tracks]

    def _runs(self, full: Ints) -> Periods:
        """Full hours that follow each other, as one period each."""
        place, start, end = self._hours.place[full], self._hours.start[full], self._hours.end[full]
        apart = (place[1:] != place[:-1]) | (start[1:] != end[:-1])
        first, last = np.append(True, apart)[: len(full)], np.append(apart, True)[: len(full)]
        return Periods(place[first], start[first], end[last])

    def terms(self, use: Use) -> Terms:
        index = np.flatnonzero(use.is_open)
        terms = self._hours.used_by(use.legs[index])
        return terms._replace(item=index[terms.item])

    def forbids(self, legs: Legs) -> Mask:
        full = legs.none()
        for periods, ends in product(self._full, _ends(legs)):
            full |= periods.find(*ends) >= 0
        return full

    def next_change(self, legs: Legs, *, later: bool) -> Ints:
        """To the end of the full hours that a leg is in; else to the next hour."""
        to_next_hour, to_room = np.full(len(legs), NEVER), np.zeros(len(legs), dtype=np.int64)
        for ((_, hours), full), ends in product(
            zip(self._hours.tracks, self._full, strict=True), _ends(legs)
        ):
            to_next_hour = np.minimum(to_next_hour, hours.minutes_to_change(*ends, later=later))
            to_room = np.maximum(
                to_room, full.minutes_to_change(*ends, later=later) * (full.find(*ends) >= 0)
            )
        return ints(np.maximum(to_next_hour, to_room))


def _ends(legs: Legs) -> tuple[tuple[Ints, Ints], tuple[Ints, Ints]]:
    """The places and times of the take-offs, and of the landings."""
    return (2 * legs.origin, legs.departure), (2 * legs.destination + 1, legs.arrival)


class AirportCapacity(Rule):
    name = "the airport capacities"
    _hours: tuple[Span, _Hours] | None = None

    def applies(self) -> bool:
        return bool(self.airline.schedule.capacities)

    def constraints(self, part: OpenPart) -> Constraints:
        if not self._hours or Span.around([part.window, self._hours[0]]) != self._hours[0]:
            self._hours = part.window, _Hours(self.airline.derived(_Table), self.numbering, part.window)
        return _Room(self._hours[1], part)

    def faults(self, revised: Revised) -> Iterator[Fault]:
        old, new = ({leg for leg, _ in flown.values()} for flown in (revised.before, revised.after))
        rows = self.airline.derived(_Table).rows
        busier: set[tuple[Place, int, int, int]] = set()
        for place, moment in _movements(new - old):
            for start, end, most in rows.get(place, ()):
                if start <= moment < end:
                    hour = moment - (moment - start) % 60
                    busier.add((place, hour, min(hour + 60, end), most))
        published, current = self.airline.derived(_published_movements), self.numbering.current
        replaced = [leg for tail in current.changed_tails for leg in self.airline.published[tail]]
        agreed = _difference(replaced, (leg for leg, _ in current.on_changed_tails.values()))
        proposed = _difference(old, new)
        for place, start, end, most in sorted(busier):
            in_schedule, more_agreed, more_proposed = (
                sum(count for moment, count in counts.get(place, {}).items() if start <= moment < end)
                for counts in (published, agreed, proposed)
            )
            count = in_schedule + more_agreed + more_proposed
            if more_proposed > 0 and count > max(most, in_schedule):
                when = f"in the hour from {minute_text(start)}"
                yield Fault(f"{place[0]} has {count} {place[1]} {when}, over its capacity of {most}")


def _movements(legs: Iterable[Leg]) -> Iterator[tuple[Place, int]]:
    for leg in legs:
        yield (leg.origin, "departures"), leg.departure
        yield (leg.destination, "arrivals"), leg.arrival


def _difference(old: Iterable[Leg], new: Iterable[Leg]) -> dict[Place, Counter[int]]:
    """How many more movements the new legs make than the old ones, by place and minute."""
    counts: dict[Place, Counter[int]] = defaultdict(Counter)
    before, after = set(old), set(new)
    for sign, legs in ((-1, before - after), (1, after - before)):
        for place, moment in _movements(legs):
            counts[place][moment] += sign
    return counts


def _published_movements(airline: Airline) -> dict[Place, Counter[int]]:
    return _difference((), airline.legs.values())
