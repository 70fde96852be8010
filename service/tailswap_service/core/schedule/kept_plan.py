"""Checks the plan that a roll forward keeps against the bans and capacities that are now in force."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping

from tailswap_schemas.fields import minute_text, to_minute
from tailswap_schemas.tables import TailBanRow
from tailswap_solver.airline import Airline
from tailswap_solver.plan import Leg, Plan


def faults(airline: Airline, plan: Plan, now: int, named: Mapping[str, str]) -> Iterator[str]:
    """Only legs that are still to depart count. `named` gives the tail that the sender put each leg on."""
    for ban in airline.schedule.tail_bans:
        for leg in plan.get(ban.tail, ()):
            if leg.departure >= now and _forbids(airline, ban, leg, named):
                yield f"{ban.tail} would fly {leg.id}, which it is banned from"
    yield from _capacity_faults(airline, plan, now)


def banned_tails(airline: Airline, legs: Iterable[Leg], now: int, named: Mapping[str, str]) -> frozenset[str]:
    """The tails that may not take over these legs."""
    to_come = [leg for leg in legs if leg.departure >= now]
    bans = airline.schedule.tail_bans
    return frozenset(ban.tail for ban in bans if any(_forbids(airline, ban, leg, named) for leg in to_come))


def _forbids(airline: Airline, ban: TailBanRow, leg: Leg, named: Mapping[str, str]) -> bool:
    """A leg on the tail that the schedule gives it is always legal."""
    return (
        ban.origin in (None, leg.origin)
        and ban.destination in (None, leg.destination)
        and (ban.start is None or to_minute(ban.start) <= leg.departure)
        and (ban.end is None or leg.departure < to_minute(ban.end))
        and not (leg.kind == "planned" and ban.tail == named.get(leg.id, airline.flight_of[leg.id].tail))
    )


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
