"""What a revision newly breaks for the crews. Pure: the same plans always give the same findings."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, tzinfo
from zoneinfo import ZoneInfo

from tailswap_schemas.crew.breaches import Breach, Rules
from tailswap_schemas.crew.duties import Flying, Roster, Stint, flying, nonstops, rosters, stints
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
        self.rosters = rosters(schedule, self.published)
        self._limits = limits
        self._zones = _zones(schedule) if self.rosters else {}

    def review(self, committed: Flying, revised: Flying) -> Findings:
        found = sorted(
            (
                (roster.legs[breach.span[-1]].departure, roster.crew, breach)
                for roster, breaches in self.breaches(committed, revised)
                for breach in breaches
            ),
            key=lambda each: each[:2],
        )
        direct = nonstops(revised)
        crewed = {stint.flown.leg for roster in self.rosters for stint in stints(roster, revised, direct)}
        return Findings(
            tuple(f"{breach.rule}: crew {crew} {breach.reason}" for _, crew, breach in found),
            tuple(dict.fromkeys(ban for *_, breach in found for ban in breach.restrictions)),
            _uncrewed(committed, revised, crewed),
        )

    def breaches(self, committed: Flying, revised: Flying) -> Iterator[tuple[Roster, list[Breach]]]:
        """What the revision newly breaks, for each crew whose legs it changes."""
        plans = [(plan, nonstops(plan)) for plan in (revised, committed)]
        for roster in self.rosters:
            after, before = (stints(roster, *plan) for plan in plans)
            if after != before:
                yield roster, self.new_breaches(roster, after, self.breaches_known(roster, before))

    def breaches_known(self, roster: Roster, committed: list[Stint]) -> list[Breach]:
        """Those that the published or the committed plan already has."""
        rules = Rules(roster, self._limits, self._zones)
        return [*rules.breaches(committed), *rules.breaches(stints(roster, self.published, {}))]

    def new_breaches(self, roster: Roster, flown: list[Stint], known: list[Breach]) -> list[Breach]:
        """A known breach counts only if it gets worse."""
        found = Rules(roster, self._limits, self._zones).breaches(flown)
        return [breach for breach in found if not any(old.excuses(breach) for old in known)]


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
