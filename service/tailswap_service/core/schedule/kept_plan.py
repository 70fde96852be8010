"""Checks the plan that a roll forward keeps against the bans and capacities that are now in force."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import product

from tailswap_schemas.fields import minute_text, to_minute
from tailswap_solver.airline import Airline
from tailswap_solver.plan import NEVER, Leg, Plan


class Bans:
    """A schedule's tail bans, for the legs that depart from `now`.

    A leg on the tail that the schedule gives it is always legal. `named` gives that tail where the sender
    of a roll forward named another than the published one.
    """

    def __init__(self, airline: Airline, now: int, named: Mapping[str, str]) -> None:
        self._airline, self._now, self._named = airline, now, named
        self._by_route: dict[tuple[str | None, str | None], list[tuple[str, int, int]]] = defaultdict(list)
        for ban in airline.schedule.tail_bans:
            period = to_minute(ban.start) if ban.start else -NEVER, to_minute(ban.end) if ban.end else NEVER
            self._by_route[ban.origin, ban.destination].append((ban.tail, *period))

    def tails(self, legs: Iterable[Leg]) -> frozenset[str]:
        """The tails that may not fly all of these legs."""
        return (
            frozenset(tail for leg in legs for tail in self._of_leg(leg)) if self._by_route else frozenset()
        )

    def _of_leg(self, leg: Leg) -> Iterator[str]:
        if leg.departure < self._now:
            return
        own = self._named.get(leg.id, self._airline.flight_of[leg.id].tail) if leg.kind == "planned" else None
        for route in product((leg.origin, None), (leg.destination, None)):
            for tail, start, end in self._by_route.get(route, ()):
                if start <= leg.departure < end and tail != own:
                    yield tail


def faults(airline: Airline, plan: Plan, now: int, bans: Bans) -> Iterator[str]:
    """Only legs that are still to depart count."""
    for tail, line in plan.items():
        if tail in bans.tails(line):
            leg = next(leg for leg in line if tail in bans.tails([leg]))
            yield f"{tail} would fly {leg.id}, which it is banned from"
    yield from _capacity_faults(airline, plan, now)


def _capacity_faults(airline: Airline, plan: Plan, now: int) -> Iterator[str]:
    if not airline.schedule.capacities:
        return
    kept, published = _movements(plan), _movements(airline.published)
    changed = {place for place, times in kept.items() if times - published[place]}
    for row in airline.schedule.capacities:
        start, end = to_minute(row.start), to_minute(row.end)
        for kind, most in (("departures", row.departures), ("arrivals", row.arrivals)):
            if most is None or (row.airport, kind) not in changed:
                continue
            flown, planned = (
                Counter(
                    time - (time - start) % 60
                    for time in each[row.airport, kind].elements()
                    if start <= time < end
                )
                for each in (kept, published)
            )
            for hour, count in sorted(flown.items()):
                if hour >= now and count > max(most, planned[hour]):
                    yield f"{row.airport} would have {count} {kind} in the hour from {minute_text(hour)}"


def _movements(plan: Plan) -> Mapping[tuple[str, str], Counter[int]]:
    times: dict[tuple[str, str], Counter[int]] = defaultdict(Counter)
    for line in plan.values():
        for leg in line:
            times[leg.origin, "departures"][leg.departure] += 1
            times[leg.destination, "arrivals"][leg.arrival] += 1
    return times
