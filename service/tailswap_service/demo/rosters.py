"""Crews for a week of generated trips, legal under every built-in table and with little to spare."""

from collections import defaultdict
from dataclasses import dataclass, field

from tailswap_service.demo.routes import RATINGS
from tailswap_service.demo.timetable import LIMITS, Hop, Trip, within_duty_limits

SHORTEST_SIT = 40
LONGEST_SIT = 5 * 60


@dataclass
class Roster:
    ratings: tuple[str, ...]
    duties: list[list[Hop]] = field(default_factory=list)

    @property
    def hops(self) -> list[Hop]:
        return [hop for duty in self.duties for hop in duty]

    @property
    def landed(self) -> int:
        return self.duties[-1][-1].arrival

    def can_add(self, hops: tuple[Hop, ...]) -> bool:
        duty = self.duties[-1]
        in_time = SHORTEST_SIT <= hops[0].departure - self.landed <= LONGEST_SIT
        return in_time and within_duty_limits(duty[0], hops[-1], len(duty) + len(hops))

    def is_rested(self, hop: Hop) -> bool:
        flown = self.landed - self.duties[-1][0].departure
        return all(
            hop.departure - limits.report_before_departure - self.landed
            >= limits.rest_needed(flown + limits.report_before_departure, at_base=True)
            for limits in LIMITS
        )


def rosters(trips: list[Trip]) -> list[Roster]:
    """Gives each piece of work to the crew on duty that landed last, or else to the one most rested."""
    everyone: list[Roster] = []
    at: dict[tuple[str, tuple[str, ...]], list[Roster]] = defaultdict(list)
    pieces = [(hops, RATINGS[trip.fleet]) for trip in trips for hops in _pieces(trip)]
    for hops, ratings in sorted(pieces, key=lambda piece: piece[0][0].departure):
        here = at[hops[0].origin, ratings]
        here.sort(key=lambda roster: roster.landed)
        crew = next((roster for roster in reversed(here) if roster.can_add(hops)), None)
        if crew is None:
            crew = next((roster for roster in here if roster.is_rested(hops[0])), None)
            if crew is None:
                crew = Roster(ratings)
                everyone.append(crew)
                here.append(crew)
            crew.duties.append([])
        here.remove(crew)
        crew.duties[-1] += hops
        at[hops[-1].destination, ratings].append(crew)
    return everyone


def _pieces(trip: Trip) -> list[tuple[Hop, ...]]:
    """The trip as one piece of work if it fits in one duty, and otherwise a piece for each leg."""
    first, last = trip.hops[0], trip.hops[-1]
    whole = within_duty_limits(first, last, len(trip.hops))
    return [trip.hops] if whole else [(hop,) for hop in trip.hops]
