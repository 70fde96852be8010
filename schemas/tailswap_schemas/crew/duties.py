"""Rosters, and the duties that a plan makes of them. Times are minutes since 1970, UTC."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from tailswap_schemas.crew.limits import CrewLimits
from tailswap_schemas.fields import to_minute
from tailswap_schemas.lines import Lines
from tailswap_schemas.revision import LegKind
from tailswap_schemas.tables import Schedule

__all__ = [
    "Flown",
    "Flying",
    "Roster",
    "Stint",
    "duties",
    "duty_minutes",
    "flying",
    "nonstops",
    "rest_minutes",
    "rosters",
    "stints",
]


class Flown(NamedTuple):
    """A leg as some plan flies it."""

    leg: str
    origin: str
    destination: str
    departure: int
    arrival: int
    fleet: str
    kind: LegKind = "planned"
    replaces: tuple[str, ...] = ()


Flying = Mapping[str, Flown]
"""A plan's legs by id. A cancelled leg is absent."""


@dataclass(frozen=True)
class Roster:
    """A crew's legs as published, in order."""

    crew: str
    ratings: frozenset[str]
    legs: tuple[Flown, ...]

    @property
    def base(self) -> str:
        return self.legs[0].origin


class Stint(NamedTuple):
    """What a plan flies for the roster's legs `first` to `last`, which differ only for a non-stop."""

    flown: Flown
    first: int
    last: int


def flying(schedule: Schedule, lines: Lines) -> Flying:
    return {
        leg.leg: Flown(
            leg.leg,
            leg.origin,
            leg.destination,
            to_minute(leg.departure),
            to_minute(leg.arrival),
            aircraft.fleet,
            leg.kind,
            leg.replaces or (),
        )
        for aircraft in schedule.aircraft
        for leg in lines[aircraft.tail]
    }


def rosters(schedule: Schedule, published: Flying) -> list[Roster]:
    legs: dict[str, set[Flown]] = defaultdict(set)
    ratings: dict[str, set[str]] = defaultdict(set)
    for row in schedule.crews:
        legs[row.crew].add(published[row.leg])
        ratings[row.crew].update(row.fleets)
    return [
        Roster(
            crew, frozenset(ratings[crew]), tuple(sorted(legs[crew], key=lambda leg: (leg.departure, leg)))
        )
        for crew in sorted(legs)
    ]


def nonstops(plan: Flying) -> dict[tuple[str, ...], Flown]:
    return {leg.replaces: leg for leg in plan.values() if leg.replaces}


def stints(roster: Roster, plan: Flying, direct: Mapping[tuple[str, ...], Flown]) -> list[Stint]:
    """The crew keeps its legs. It takes a non-stop over if it was to fly both legs replaced."""
    found = []
    for index, leg in enumerate(roster.legs):
        pair = tuple(each.leg for each in roster.legs[index : index + 2])
        if leg.leg in plan:
            found.append(Stint(plan[leg.leg], index, index))
        elif pair in direct:
            found.append(Stint(direct[pair], index, index + 1))
    return found


def duties(roster: Roster, flown: list[Stint], limits: CrewLimits) -> list[list[Stint]]:
    """Duties part where the published roster has more than a sit, or where the plan leaves a full rest.

    Keeping the published partings means that a delay shortens a rest, and never turns it into a sit.
    """
    parts = [after.departure - before.arrival > limits.longest_sit for before, after in pairwise(roster.legs)]
    found = [flown[:1]] if flown else []
    for before, after in pairwise(flown):
        at_base = after.flown.origin == roster.base
        needed = limits.rest_needed(duty_minutes(found[-1], limits), at_base)
        if any(parts[before.last : after.first]) or rest_minutes(before, after, limits) >= needed:
            found.append([])
        found[-1].append(after)
    return found


def duty_minutes(duty: list[Stint], limits: CrewLimits) -> int:
    return duty[-1].flown.arrival - duty[0].flown.departure + limits.report_before_departure


def rest_minutes(before: Stint, after: Stint, limits: CrewLimits) -> int:
    return after.flown.departure - limits.report_before_departure - before.flown.arrival
