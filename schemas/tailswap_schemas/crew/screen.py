"""What a revision newly breaks for the crews. Pure: the same plans always give the same findings."""

from dataclasses import dataclass
from datetime import UTC, tzinfo
from zoneinfo import ZoneInfo

from tailswap_schemas.crew.breaches import Breach, Rules
from tailswap_schemas.crew.duties import Flying, flying, nonstops, rosters, stints
from tailswap_schemas.crew.limits import CrewLimits
from tailswap_schemas.fields import minute_text
from tailswap_schemas.lines import published_lines
from tailswap_schemas.restrictions import Restriction
from tailswap_schemas.tables import Schedule
from tailswap_schemas.zones import airport_zones

__all__ = ["Findings", "Screen"]


@dataclass(frozen=True)
class Findings:
    reasons: tuple[str, ...] = ()
    restrictions: tuple[Restriction, ...] = ()
    uncrewed: tuple[str, ...] = ()


class Screen:
    """The crews of one published schedule."""

    def __init__(self, schedule: Schedule, limits: CrewLimits) -> None:
        self.published = flying(schedule, published_lines(schedule))
        self._rosters = rosters(schedule, self.published)
        self._limits = limits
        self._zones = _zones(schedule) if self._rosters else {}

    def review(self, committed: Flying, revised: Flying) -> Findings:
        """A breach that the published or the committed plan already has counts only if it gets worse."""
        plans = [(plan, nonstops(plan)) for plan in (revised, committed, self.published)]
        found: list[tuple[int, str, Breach]] = []
        crewed: set[str] = set()
        for roster in self._rosters:
            after, *before = (stints(roster, *plan) for plan in plans)
            crewed.update(stint.flown.leg for stint in after)
            if after in before:
                continue
            rules = Rules(roster, self._limits, self._zones)
            known = [breach for flown in before for breach in rules.breaches(flown)]
            for breach in rules.breaches(after):
                if not any(old.excuses(breach) for old in known):
                    found.append((roster.legs[breach.span[-1]].departure, roster.crew, breach))
        found.sort(key=lambda each: each[:2])
        return Findings(
            tuple(f"{breach.rule}: crew {crew} {breach.reason}" for _, crew, breach in found),
            tuple(dict.fromkeys(ban for *_, breach in found for ban in breach.restrictions)),
            _uncrewed(committed, revised, crewed),
        )


def _uncrewed(committed: Flying, revised: Flying, crewed: set[str]) -> tuple[str, ...]:
    added = (leg for leg in revised.values() if leg.kind != "planned" and leg != committed.get(leg.leg))
    return tuple(
        f"{leg.kind} {leg.origin}-{leg.destination} on the {leg.fleet} "
        f"at {minute_text(leg.departure)}, leg {leg.leg}"
        for leg in sorted(added, key=lambda leg: (leg.departure, leg.leg))
        if leg.leg not in crewed
    )


def _zones(schedule: Schedule) -> dict[str, tzinfo]:
    """From the airports table, else by IATA or ICAO code, else the offset on the airport's departures."""
    zones = {row.origin: row.departure.tzinfo or UTC for row in schedule.flights}
    names = {code: airport_zones().get(code) for code in zones}
    names |= {row.airport: row.timezone for row in schedule.airports if row.timezone}
    return zones | {code: ZoneInfo(name) for code, name in names.items() if name}
