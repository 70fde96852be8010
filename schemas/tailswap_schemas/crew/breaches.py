"""The rules that a roster can break under a plan, and the restriction that would mend each breach."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import tzinfo
from itertools import pairwise
from typing import Literal

from tailswap_schemas.crew.duties import Roster, Stint, duties, duty_minutes, rest_minutes
from tailswap_schemas.crew.limits import CrewLimits, hours_text
from tailswap_schemas.fields import from_minute
from tailswap_schemas.restrictions import Restriction

__all__ = ["Breach", "Rule", "Rules"]

Rule = Literal["rating", "position", "connection", "duty", "rest"]


@dataclass(frozen=True)
class Breach:
    """`span` is the roster's legs concerned. Of two breaches over the same legs, `strain` is
    higher for the worse one.

    The breach stands for as long as the same legs of `depends_on` are flown, the stints in `too_late` leave
    no earlier, and those in `too_early` leave no later.
    """

    rule: Rule
    span: range
    strain: int
    reason: str
    restrictions: tuple[Restriction, ...]
    fleet: str | None = None
    depends_on: range = range(0)
    too_late: tuple[Stint, ...] = ()
    too_early: tuple[Stint, ...] = ()

    def excuses(self, other: "Breach") -> bool:
        """Whether `other` is this same breach, and no worse."""
        same = (self.rule, self.fleet) == (other.rule, other.fleet) and other.span[-1] in self.span
        return same and other.strain <= self.strain


@dataclass(frozen=True)
class Rules:
    """The rules as they apply to one roster."""

    roster: Roster
    limits: CrewLimits
    zones: Mapping[str, tzinfo]

    def breaches(self, flown: list[Stint]) -> Iterator[Breach]:
        yield from self._ratings(flown)
        yield from self._positions(flown)
        worked = duties(self.roster, flown, self.limits)
        for duty in worked:
            yield from self._connections(duty)
            yield from self._length(duty)
        for duty, following in pairwise(worked):
            yield from self._rest(duty, following[0])

    def _ratings(self, flown: list[Stint]) -> Iterator[Breach]:
        for leg, first, last in flown:
            if leg.fleet not in self.roster.ratings:
                reason = f"is not rated on the {leg.fleet}, which would fly {leg.leg}"
                ban = Restriction(kind="no_refleet", leg=self.roster.legs[first].leg)
                yield Breach("rating", range(first, last + 1), 0, reason, (ban,), leg.fleet)

    def _positions(self, flown: list[Stint]) -> Iterator[Breach]:
        legs = self.roster.legs
        at, since, previous = self.roster.base, 0, 0
        for leg, first, last in flown:
            for index in range(max(since, 1), first + 1):
                # Where the published roster jumps, the crew travels by other means.
                if legs[index].origin != legs[index - 1].destination:
                    at, since = legs[index].origin, index
            if leg.origin != at:
                reason = f"would be at {at} and miss its connection to {leg.leg} from {leg.origin}"
                bans = _bans("no_cancel", self._way_there(range(since, first)))
                yield Breach(
                    "position", range(first, first + 1), 0, reason, bans, depends_on=range(previous, last + 1)
                )
            at, since, previous = leg.destination, last + 1, first

    def _way_there(self, cancelled: range) -> list[str]:
        """The cancelled legs that would have moved the crew, without the round trips among them."""
        way: list[int] = []
        legs = self.roster.legs
        for index in cancelled:
            way.append(index)
            origins = [legs[step].origin for step in way]
            if legs[index].destination in origins:
                del way[origins.index(legs[index].destination) :]
        return [legs[index].leg for index in way]

    def _connections(self, duty: list[Stint]) -> Iterator[Breach]:
        for before, after in pairwise(duty):
            inbound, outbound = before.flown, after.flown
            ground, needed = outbound.departure - inbound.arrival, self.limits.shortest_connection
            if ground < needed and inbound.destination == outbound.origin:
                when = f"{ground} min before" if ground >= 0 else f"{-ground} min after"
                reason = (
                    f"would land on {inbound.leg} {when} {outbound.leg} leaves {outbound.origin}; "
                    f"a connection needs {needed} min"
                )
                span = range(after.first, after.first + 1)
                yield Breach(
                    "connection",
                    span,
                    -ground,
                    reason,
                    self._landing_sooner(before),
                    depends_on=range(before.first, after.last + 1),
                    too_late=(before,),
                    too_early=(after,),
                )

    def _length(self, duty: list[Stint]) -> Iterator[Breach]:
        first, last = duty[0], duty[-1]
        report = from_minute(first.flown.departure - self.limits.report_before_departure)
        report = report.astimezone(self.zones[first.flown.origin])
        limit = self.limits.duty_limit(report.hour * 60 + report.minute, len(duty))
        length = duty_minutes(duty, self.limits)
        if length <= limit:
            return
        reason = (
            f"would be on duty for {hours_text(length)}, from {report:%H:%M} local "
            f"until {last.flown.leg} lands; {self.limits.name} allows {hours_text(limit)} "
            f"for {len(duty)} leg{'s' * (len(duty) > 1)}"
        )
        bans = self._landing_sooner(last) if length > self._published_length(duty) else ()
        # A duty that has not grown has come under a lower limit, by starting at another hour.
        bans = bans or self._not_delayed(first) or self._earlier_start(first)
        yield Breach(
            "duty",
            range(first.first, last.last + 1),
            length,
            reason,
            bans,
            depends_on=range(first.first, last.last + 1),
            too_late=(first, last),
            too_early=(first,),
        )

    def _rest(self, duty: list[Stint], following: Stint) -> Iterator[Breach]:
        rest = rest_minutes(duty[-1], following, self.limits)
        at_base = following.flown.origin == self.roster.base
        needed = self.limits.rest_needed(duty_minutes(duty, self.limits), at_base)
        if rest < needed:
            reason = (
                f"would have {hours_text(max(rest, 0))} of rest between {duty[-1].flown.leg} and "
                f"{following.flown.leg}; {self.limits.name} requires {hours_text(needed)}"
            )
            span = range(following.first, following.first + 1)
            # Where a long duty earns a longer rest, the duty's start matters too.
            earned = needed > self.limits.rest_needed(0, at_base)
            legs = range(duty[0 if earned else -1].first, following.last + 1)
            too_early = (duty[0], following) if earned else (following,)
            bans = self._landing_sooner(duty[-1])
            yield Breach(
                "rest", span, -rest, reason, bans, depends_on=legs, too_late=(duty[-1],), too_early=too_early
            )

    def _published_length(self, duty: list[Stint]) -> int:
        legs = self.roster.legs
        flying = legs[duty[-1].last].arrival - legs[duty[0].first].departure
        return flying + self.limits.report_before_departure

    def _not_delayed(self, stint: Stint) -> tuple[Restriction, ...]:
        published = self.roster.legs[stint.first]
        return _bans("no_delay", [published.leg] if stint.flown.departure > published.departure else [])

    def _landing_sooner(self, stint: Stint) -> tuple[Restriction, ...]:
        if stint.flown.arrival <= self.roster.legs[stint.last].arrival:
            return ()
        # Only a non-stop that is slower than its two legs lands late without leaving late.
        return self._not_delayed(stint) or _bans("no_cancel", [self.roster.legs[stint.first].leg])

    def _earlier_start(self, first: Stint) -> tuple[Restriction, ...]:
        """The cancelled leg with which the published duty began."""
        legs, index = self.roster.legs, first.first
        while index and legs[index].departure - legs[index - 1].arrival <= self.limits.longest_sit:
            index -= 1
        return _bans("no_cancel", [legs[index].leg] if index < first.first else [])


def _bans(kind: Literal["no_delay", "no_cancel"], legs: Iterable[str]) -> tuple[Restriction, ...]:
    return tuple(Restriction(kind=kind, leg=leg) for leg in legs)
